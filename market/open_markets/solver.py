"""The informed manager's menu: the best expected objective, and a bound that no menu beats.

Why refusals break no bound. An operator who is refused chooses again, so in effect each is shown
the options that still fit, and takes the best. What it is shown depends only on those who came
before it. So honesty is best whatever the others do, and no menu beats the best such mechanism.
What it is shown is also a menu, with no more options than the whole, so the bounds that take one
operator at a time hold too. With a margin, they cover the menus that keep it in second choices.

The method depends on the population.

- A few types: every assignment is tried (`exhaustive`), which proves the optimum among menus in
  which every option is some type's first choice.
- More types with increasing preference: `search`.
- Continuous loads: the same on a grid of cut-offs, and then on finer ones around those chosen.
- More types without increasing preference: `any_demand`.
- Types whose sales share no limit and no cost: as a fixed population, since no sale bears on
  another.

A menu that was not proved is called optimal only if it meets the bound, which is the least of those
that apply.

- For revenue with increasing preference: the best mechanism (`mechanisms`).
- For revenue without it: a linear programme for a fixed population with the expected number of
  each type.
- For either objective: the welfare under complete information.
- With a limit on options, or types with a margin: the best such menu at one cost per channel, plus
  what the base station would gain by selling at that cost.

Continuous loads are first rounded up, in slices, so that the bound stays true.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base_contract import PROVED
from ..errors import InputError
from ..laws import running_total
from ..menu import Menu
from ..problem import Goal, Market, OperatorType
from ..solvers.methods import Solver
from ..solvers.programme import Relaxation
from . import any_demand
from .advice import first_choice_notes, notes
from .contract import OpenContract
from .exhaustive import best_of_all
from .mechanisms import surplus, virtual_values
from .populations import Types
from .problem import OpenMarket
from .search import Search
from .steps import Steps
from .tables import GainsTable, cut_at, finely, quantiles

WORK = 60_000_000  # for each search; in entries of a table, or the like
_ROWS = 200
_MOST_FOR_A_BOUND = 20_000_000  # entries of the table
_FEW = (
    "every assignment",
    "Solved by trying every way to assign channels to the types, since there are few.",
)
_IN_ORDER = (
    "dynamic programme",
    "Found by a search that starts from the dynamic programme. That applies since the operators "
    "can be ranked: a higher one gains at least as much from every extra unit.",
)
_IN_NO_ORDER = (
    "local search",
    "Found by changing one option at a time, since the types cannot be ranked by what they gain "
    "from each extra unit, and there are too many menus to try them all.",
)


def solve(market: OpenMarket, goal: Goal = Goal()) -> OpenContract:  # noqa: B008 - it is frozen
    """The best contract found, with its bound and its notes."""
    contract = best_contract(market, goal)
    return contract.saying(notes=(*contract.notes, *notes(contract)))


class _Found(NamedTuple):
    """A menu, a value that none beats, and how they were found."""

    menu: Menu
    bound: float | None  # None, if every assignment was tried and this is the best
    method: str
    why: str  # a sentence on that method


def best_contract(market: OpenMarket, goal: Goal) -> OpenContract:
    """`solve` without the advice."""
    refuse_rationing(goal)
    found = _best_menu(market.for_solving(), goal.in_units(market.scale))
    menu = Menu((size, price * market.scale) for size, price in found.menu)
    contract = OpenContract(market, menu, goal)
    if contract.value < 0:  # the slices of a continuous law promised a little, and were wrong
        contract = OpenContract(market, Menu([]), goal)
    bound = contract.value if found.bound is None else found.bound * market.scale
    optimal = contract.value >= bound - PROVED * market.scale
    contract = contract.saying(optimal=optimal, bound=contract.value if optimal else bound)
    if market.supply.is_stated:
        contract = contract.saying(method=found.method, notes=(found.why,))
    if found.bound is None:
        contract = contract.saying(notes=contract.notes + first_choice_notes(contract))
    return contract


def _best_menu(market: OpenMarket, goal: Goal) -> _Found:
    population = market.population
    if isinstance(population, Types) and population.counts and not market.is_shared:
        return _as_for_a_fixed_population(market, population, goal)
    table = finely(market, rounded_up=True)
    if not isinstance(population, Types):
        return _Found(_for_continuous_loads(market, goal), _bound(market, table, goal), *_IN_ORDER)
    utilities = running_total(table.gains)
    if tried := best_of_all(market, table.shares, utilities, goal, table.is_rising):
        bound = None
        if tried.value < tried.ceiling - PROVED:
            relaxation = any_demand.relaxation(market, table.gains, goal)
            bound = _bound_for_any_demand(market, table, goal, relaxation)
        return _Found(tried.menu, bound, *_FEW)
    if not table.is_rising:
        return _for_any_demand(market, table, goal)
    search = _searched(market, Steps.of(market, table, goal, continuous=False))
    return _Found(search.steps.menu(search.plan), _bound(market, table, goal), *_IN_ORDER)


def _as_for_a_fixed_population(market: OpenMarket, types: Types, goal: Goal) -> _Found:
    """Where no sale bears on another, only the expected number of each type matters."""
    total = sum(types.counts)
    kinds = tuple(map(OperatorType, types.payoffs, types.names or [""] * len(types.counts)))
    fixed = Market(kinds, types.counts, total * market.largest, market.mbs, market.supply)
    contract = Solver(fixed).best(replace(goal, quotas=False))
    assert contract.bound is not None
    bound = contract.bound * market.operators / total
    return _Found(contract.menu, bound, contract.method, " ".join(contract.notes))


def refuse_rationing(goal: Goal) -> None:
    if goal.rationing:
        raise InputError(
            "contract.rationing sets quotas for known numbers of each type, so it needs a fixed "
            "population and an informed manager. Leave it out: an operator whose order no longer "
            "fits chooses again"
        )


def _searched(market: OpenMarket, steps: Steps) -> Search:
    """The best of a search from the plans that clear the market, and one from a single option."""
    search = Search(steps, market.operators, market.shared_costs, WORK)
    search.start(halvings=12 if market.counts_users else 20, tried=12)
    search.settle(halvings=8)
    search.polish(pairs=not steps.continuous)
    other = Search(steps, market.operators, market.shared_costs, WORK / 3)
    other.try_single_options()
    if other.value > 0.8 * search.value:
        other.polish(pairs=not steps.continuous)
        search.offer(other.plan)
    return search


def _for_continuous_loads(market: OpenMarket, goal: Goal) -> Menu:
    """Search on a coarse list of cut-offs, and then on a finer one around those that it chose."""
    coarse = quantiles(market, _ROWS, 0.03)
    coarse[-1] = coarse[-2] / 100
    first = _searched(market, Steps.of(market, cut_at(market, coarse), goal, continuous=True))
    rows = first.steps.options(first.plan)[0]
    near = rows[:, None] + np.linspace(-1.5, 1.5, 1 + 6 * min(8, 40 // max(1, len(rows))))
    places = np.unique(np.append(near, np.arange(_ROWS)).round(6).clip(0, _ROWS - 1))
    fine = np.interp(places, np.arange(_ROWS), coarse)
    steps = Steps.of(market, cut_at(market, fine), goal, continuous=True)
    second = Search(steps, market.operators, market.shared_costs, WORK / 2)
    is_kept = second.offer(first.plan[places.astype(int)])
    if not market.is_shared:
        second.start(halvings=0, tried=0)
    second.settle(halvings=6)
    second.polish(pairs=False)
    best = second if is_kept or second.value > first.value else first
    return best.steps.menu(best.plan)


def _for_any_demand(market: OpenMarket, table: GainsTable, goal: Goal) -> _Found:
    relaxation = any_demand.relaxation(market, table.gains, goal)
    menu = any_demand.best_found(market, table.gains, goal, relaxation)
    bound = _bound_for_any_demand(market, table, goal, relaxation)
    return _Found(menu, bound, *_IN_NO_ORDER)


def _bound_for_any_demand(
    market: OpenMarket, table: GainsTable, goal: Goal, relaxation: Relaxation | None
) -> float:
    bound = surplus(market, *table, market.operators)
    return min(bound, relaxation.bound) if relaxation and goal.objective == "revenue" else bound


def _bound(market: OpenMarket, table: GainsTable, goal: Goal) -> float:
    """The best mechanism's value; or less, where a margin or few options hold a menu back."""
    shares, gains = table
    bids = virtual_values(shares, gains)[0] if goal.objective == "revenue" else gains
    bound = surplus(market, shares, bids, market.operators)
    is_types = isinstance(market.population, Types)
    goal = goal if is_types else replace(goal, margin=0.0)
    cells = gains.size * (1 + (goal.max_options or 0))
    if not (goal.margin or goal.max_options) or cells > _MOST_FOR_A_BOUND:
        return bound
    steps = Steps.of(market, table, goal, continuous=False, fineness=gains.shape[1])
    if not market.is_shared:
        value = steps.best(0.0 * steps.sizes, parted=bool(goal.margin))[1]
        return min(bound, market.operators * value)
    # At any one cost per channel, the operators' part and the MBS's can be maximised apart.
    (low, high), marginal = steps.shadow_prices(market.costs), np.diff(market.costs)
    for _ in range(int(np.clip(_MOST_FOR_A_BOUND // (cells + 500 * len(shares)), 8, 30))):
        shadow = (low + high) / 2
        plan, value, _ = steps.best(shadow * steps.sizes, parted=bool(goal.margin))
        bound = min(bound, market.operators * value + (shadow - marginal).clip(min=0).sum())
        is_short = market.operators * shares @ plan > (marginal < shadow).sum()
        low, high = (shadow, high) if is_short else (low, shadow)
    return float(bound)
