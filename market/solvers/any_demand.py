"""The best menu without increasing preference, where channels need not rise with the load.

A linear programme bounds what any menu can earn, and a local search finds a good one. Between them
they rule out most sizes, and an integer programme searches the rest, if few enough are left.
HiGHS's prices are good only to about 1e-6, so every assignment is priced again exactly.

If the integer programme rules out a menu that is known to work, it is repeated without presolve,
and no proof rests on that result. Where its limit on nodes ends a search, another release of SciPy
may have found another menu by then.

Short recordings can make two types value a step exactly alike. If no quota is then sure to sell the
optimum, or the order of arrival spoils its welfare, the next best menu is posted, with its gap.
Rationing is searched exactly for up to 30 operators with no margin. With a margin only the
unrationed menu and one option for all are tried, and the bound is that of complete information.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..base_contract import PROVED
from ..contract import Contract, best_of
from ..laws import Observed, Poisson
from ..menu import Menu
from ..payoffs import UsersServed
from ..problem import Goal, Market
from .any_payoff import informed_search, rows_of
from .any_schemes import linear_plan
from .local_search import chosen, improved
from .ordered_types import Rows
from .posted import complete_information, linear_holdings, single_option_contract
from .pricing import priced
from .programme import Relaxation, exact, relaxed

MOST_RATIONED = 30  # operators; up to this many, rationing gives each a row
_RETRIES = 8  # assignments that the programme allows, but that no menu is sure to sell
_OVERSTATED = 1e-4


@dataclass(frozen=True, eq=False)
class BestFound:
    """The best contract found with one option a type; `ceiling` holds for rationing too."""

    contract: Contract
    ceiling: float
    types: Rows
    relaxation: Relaxation | None


def best_for_any_demand(market: Market, goal: Goal) -> BestFound:
    """For a goal without rationing."""
    return (_remembered if _is_ours(market) else _best)(market, goal)


def best_rationed_for_any_demand(search: BestFound) -> Contract:
    """For the same goal with rationing."""
    return (_remembered_rationed if _is_ours(search.types.market) else _rationed)(search)


def _is_ours(market: Market) -> bool:
    """A user's own law may hold more than its equality shows, so only ours are remembered."""
    kinds = {type(each) for kind in market.types for each in (kind.law, kind.payoff)}
    return market.supply.is_stated or kinds | {type(market.mbs)} <= {Observed, Poisson, UsersServed}


def _best(market: Market, goal: Goal) -> BestFound:
    rows = rows_of(market)
    relaxation = relaxed(rows, goal)
    if market.counts_users:
        first_best = complete_information(market).welfare
    else:
        first_best = informed_search(rows).ceiling
    bound = min(first_best, relaxation.bound if relaxation else np.inf)
    starts = [priced(rows, sizes, goal) for sizes in _starts(rows, relaxation)]
    best, tightened = _searched(rows, _best_from(rows, starts), relaxation)
    # With a margin, a quota may keep an operator from an option that it envies.
    ceiling = first_best if goal.margin else bound
    return BestFound(best.under(min(bound, tightened)), ceiling, rows, relaxation)


def _starts(rows: Rows, relaxation: Relaxation | None) -> Iterator[list[int]]:
    """No trade; the best price per channel; and the linear programme's menu, rounded."""
    yield [0] * len(rows.counts)
    if rows.market.counts_users:
        yield (linear_holdings(rows.market, capped=False) > 0).sum(axis=1).tolist()
    else:
        yield linear_plan(rows)[0]
    if relaxation:
        sizes = (relaxation.shares > 1 - 1e-6).sum(axis=1)
        prices = rows.utilities[np.arange(len(sizes)), sizes] - relaxation.profits
        menu = Menu(option for option in zip(sizes, prices, strict=True) if option[0])
        yield sizes.tolist()
        yield menu.channels[chosen(rows, menu)[0]].tolist()


def _best_from(rows: Rows, starts: list[Contract | None]) -> Contract:
    distinct = {start.parts: start for start in starts if start}
    ends = [improved(rows, start) for start in distinct.values()]
    return best_of(sorted(ends, key=lambda contract: contract.channels_sold))


def _searched(rows: Rows, best: Contract, relaxation: Relaxation | None) -> tuple[Contract, float]:
    """The best contract after a search in integers, and the bound that the search proves."""
    if not relaxation or best.value >= relaxation.bound - PROVED:
        return best, relaxation.bound if relaxation else np.inf
    allowed = relaxation.given_up <= relaxation.bound - best.value + PROVED
    barred: list[list[int]] = []
    bounds = []
    while len(barred) <= _RETRIES:
        sizes, bound = exact(rows, best.goal, allowed, barred, best.value)
        bounds.append(bound)
        if not sizes or bound <= best.value + PROVED / 10:
            break
        if found := priced(rows, sizes, best.goal):
            best = best_of([best, improved(rows, found)])
            if not (best.margin and PROVED / 2 < bound - best.value < _OVERSTATED):
                break
            # HiGHS may break a constraint by 1e-6, and so overstate this one. It has now been
            # priced exactly, so only the others need a bound.
            if len(bounds) == 1 and len(barred) < _RETRIES:
                bounds.pop()
        barred.append(sizes)
    # Quotas that we cannot vouch for might yet sell what was barred, so it stays in the bound.
    return best, max(bounds[0], best.value)


def _rationed(search: BestFound) -> Contract:
    """Cut the types where the simple schemes and the linear programme do, and search again."""
    types, relaxation, ceiling = search.types, search.relaxation, search.ceiling
    market, goal = types.market, replace(search.contract.goal, rationing=True)
    unrationed, counts = search.contract.saying(goal=goal), np.array(market.counts)
    if not goal.margin and counts.max() == 1:
        return unrationed
    found = [unrationed, single_option_contract(market, goal)]
    if goal.margin:
        return best_of(found).under(ceiling)
    plans = [linear_holdings(market, capped=True)]
    if relaxation:
        plans.append(np.floor(relaxation.shares * counts[:, None] + 1e-6).astype(int))
    above = counts.sum() - counts.cumsum()
    is_exact = counts.sum() <= MOST_RATIONED
    cuts = range(counts.sum()) if is_exact else np.unique(above[:, None] + np.hstack(plans))
    rows = Rows.cut(market, types.utilities, cuts)
    places = rows.ranks - above[rows.types]  # from the top of each type
    starts = (priced(rows, (p[rows.types] >= places[:, None]).sum(axis=1), goal) for p in plans)
    good = best_of([unrationed, _best_from(rows, [*found, *starts])])
    best, bound = _searched(rows, good, relaxed(rows, goal))
    return best.under(min(ceiling, bound) if is_exact else ceiling)


# Replications and the rounds of a cycle ask for the same menu again.
_remembered = lru_cache(maxsize=16)(_best)
_remembered_rationed = lru_cache(maxsize=16)(_rationed)
