"""The paper's programme for payoffs and costs of any shape.

It needs only types that can be put in order. Worth may be negative, and may rise by more with each
channel; so may the manager's costs. Buying is selling with the signs turned. Where sales share no
limit and no cost, the total drops out, and one pass finds the best menu.
"""

from dataclasses import replace

import numpy as np

from ..base_contract import PROVED
from ..contract import Contract, best_of
from ..laws import running_total
from ..menu import TIE
from ..problem import Goal, Market
from .assignment import Knapsack
from .budget import BudgetLimits, BudgetSearch
from .ordered_types import Rows
from .paths import Paths
from .pricing import priced
from .pruning import Found, best_of_any_shape

MOST_PATH_CELLS = 60_000_000  # types × sizes × options, eight bytes each


def rows_of(market: Market) -> Rows:
    """A row a type, without the sizes so costly that any menu which sells one makes a loss."""
    utilities = running_total(market.gains())
    if market.counts_users:
        return Rows.of_types(market, utilities)
    surplus = utilities - market.costs_each[: utilities.shape[1]]
    most = np.array(market.counts) @ surplus.max(axis=1)
    most -= market.costs.min() if market.is_shared else 0.0
    may_sell = surplus.max(axis=0) + most >= 0
    if market.budget is not None:
        may_sell &= -utilities.max(axis=0) <= _budget(market)
    return Rows.of_types(market, utilities[:, : max(1, np.flatnonzero(may_sell)[-1]) + 1])


def best_in_order(market: Market, goal: Goal) -> tuple[Contract, str]:
    """For types in order: the best contract found, with its bound.

    If another method might close the gap, the text says what stopped this one.
    """
    rows = rows_of(market)
    found = _best(rows, goal, by_price=True)
    contracts, bound = [rows.priced(found.sizes, goal)], found.bound
    obstacle = ""
    is_coupled = market.is_shared or market.budget is not None
    if is_coupled and goal.quotas and not goal.margin and _some_look_alike(rows):
        # A quota may then part two types, and with unequal counts the sizes need not even rise.
        free = _best(rows, goal, by_price=False)
        bound = free.bound if len(set(market.counts)) == 1 else free.ceiling
        obstacle = "some types value some channels exactly alike"
        if free.value > found.value + PROVED / 10:
            contracts += filter(None, [priced(rows, free.sizes, goal)])
    if not _may_be_posted(contracts[0]):
        obstacle = "the dynamic programme's menu would have the manager pay an operator"
    contracts = [rows.priced([0] * len(rows.counts), goal), *contracts]
    best = best_of([each for each in contracts if _may_be_posted(each)]).under(bound)
    return best, "" if best.optimal else obstacle


def informed_search(rows: Rows) -> BudgetSearch:
    """For a manager who sees each type, and leaves it no profit."""
    market, counts = rows.market, np.array(rows.counts)
    none = np.zeros(len(counts))
    sack = replace(rows.knapsack(Goal("welfare"), by_price=False), must_rise=False)
    if market.budget is None:
        return BudgetSearch(
            sack, BudgetLimits(np.zeros(sack.values.shape), none, 0.0, market.is_shared)
        )
    payouts = -counts[:, None] * rows.utilities
    return BudgetSearch(sack, BudgetLimits(payouts, none, _budget(market), market.is_shared))


def _best(rows: Rows, goal: Goal, by_price: bool) -> Found:
    """The best rising assignment. A limit on options costs time, so it is first left out."""
    sack = rows.knapsack(goal, by_price)
    found = _within_limits(rows, goal, sack)
    if goal.max_options is None or len(set(found.sizes) - {0}) <= goal.max_options:
        return found
    sack = replace(sack, steps=goal.max_options)
    if sack.values.size * sack.depth <= MOST_PATH_CELLS:
        return _within_limits(rows, goal, sack)
    # That is too much work, so the menu without a limit is thinned out, and gives the bound.
    return found._replace(sizes=_merged(found.sizes, goal.max_options), value=0.0)


def _within_limits(rows: Rows, goal: Goal, sack: Knapsack) -> Found:
    market = rows.market
    if market.budget is not None:
        payments, tolls = rows.payments(goal.margin)
        return BudgetSearch(
            sack, BudgetLimits(-payments, tolls, _budget(market), market.is_shared)
        ).best()
    if market.is_shared:
        return best_of_any_shape(sack)
    sizes = Paths(sack).best(0.0)
    value = sack.worth(sizes)
    return Found(sizes, value, value, value)


def _merged(sizes: list[int], most: int) -> list[int]:
    """With only `most` of the sizes, evenly spread. Each type moves down to the nearest."""
    offered = np.unique([size for size in sizes if size])
    kept = np.append(0, offered[np.arange(most) * len(offered) // most])
    return kept[kept.searchsorted(sizes, "right") - 1].tolist()


def _budget(market: Market) -> float:
    """With room for rounding error, since rewards may add up to exactly the budget."""
    return (market.budget or 0.0) * (1 + 1e-12) + TIE


def _some_look_alike(rows: Rows) -> bool:
    """Whether two types value alike some channel that matters to them or to the manager."""
    gains = np.diff(rows.utilities)
    matters = (np.abs(gains[1:]) > 1e-9) | rows.market.may_want_to_sell_more
    return bool(((np.diff(gains, axis=0) < 2 * TIE) & matters).any())


def _may_be_posted(contract: Contract) -> bool:
    return contract.menu.prices.min() >= contract.market.least_price and contract.feasible
