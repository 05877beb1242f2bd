"""The optimal menu, for the manager's revenue (14) or for welfare (30). Picks the method.

The paper's dynamic programme needs increasing preference (Proposition 2): a higher type values
every channel at least as much as a lower one. Other demand takes an integer programme.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .contract import Contract, best_of
from .laws import Law, Poisson, running_total
from .menu import TIE
from .problem import Goal, Market, Objective
from .solvers import advice, ordered_types
from .solvers.assignment import EQUALLY_GOOD, ValueTable


def optimal_menu(
    loads: Sequence[float],
    counts: Sequence[int],
    channels: int,
    mbs_load: float,
    objective: Objective = "revenue",
    margin: float = 0.0,
    *,
    law: Callable[[float], Law] = Poisson,
    rationing: bool = False,
    max_options: int | None = None,
) -> Contract:
    """The best contract for `counts[t]` operators of each load `loads[t]`.

    Every type prefers its own option by at least `margin`. `law` turns a load into a demand law.
    With `rationing`, quotas may leave operators of one type on different options.
    Among equally good contracts, this is the one that sells the fewest channels.
    """
    market = Market.of(loads, counts, channels, mbs_load, law)
    return solve(market, Goal.of(objective, margin, rationing, max_options))


def solve(market: Market, goal: Goal = Goal()) -> Contract:  # noqa: B008 - it is frozen
    """`optimal_menu` for a market and a goal that are already checked."""
    return Solver(market).with_notes(goal)


def best_contract(market: Market, goal: Goal) -> Contract:
    """`solve` without the notes, which can take longer than the menu."""
    return Solver(market).best(goal)


class _Unrationed(NamedTuple):
    contract: Contract
    ceiling: float  # which not even rationing can beat
    rationed: Callable[[], Contract]  # goes on from there, to the best contract with rationing


class Solver:
    """The best contracts of one market. Each is worked out once, however often it is needed."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self._unrationed: dict[Goal, _Unrationed] = {}
        self._rationed: dict[Goal, Contract] = {}

    def best(self, goal: Goal) -> Contract:
        if not goal.rationing:
            return self._start(goal).contract
        if goal not in self._rationed:
            self._rationed[goal] = self._start(replace(goal, rationing=False)).rationed()
        return self._rationed[goal]

    def with_notes(self, goal: Goal) -> Contract:
        contract, rationed = self.best(goal), None
        if not goal.rationing and advice.rationing_may_pay(contract, self._start(goal).ceiling):
            rationed = self.best(replace(goal, rationing=True))
        notes = advice.notes(contract, rationed)
        return contract.saying(notes=notes) if notes else contract

    def _start(self, goal: Goal) -> _Unrationed:
        if not (found := self._unrationed.get(goal)):
            found = self._unrationed[goal] = _unrationed(self.market, goal)
        return found


def _unrationed(market: Market, goal: Goal) -> _Unrationed:
    if not market.laws:  # a map on which no UAV covers anything
        empty = Contract(market, (), goal, optimal=True, bound=0.0)
        return _Unrationed(empty, 0.0, partial(_allowing_rationing, empty))
    gains = market.gains()
    if (gains[1:] < gains[:-1] - TIE).any():
        return _for_any_demand(market, goal)
    contract, ceiling = ordered_types.best_rising(market, gains, goal)
    if contract.value >= ceiling - EQUALLY_GOOD:
        return _Unrationed(contract, ceiling, partial(_allowing_rationing, contract))
    if not goal.margin and ordered_types.order_may_matter(market, gains):
        other = _for_any_demand(market, goal).contract
        contract = best_of([contract, other]).under(other.bound or 0.0)
    return _Unrationed(contract, ceiling, partial(_rationed, gains, contract))


def _allowing_rationing(contract: Contract) -> Contract:
    return contract.saying(goal=replace(contract.goal, rationing=True))


def _rationed(gains: np.ndarray, unrationed: Contract) -> Contract:
    from .solvers.rationing import best_rationed  # imports slow parts of SciPy

    return best_rationed(gains, _allowing_rationing(unrationed))


def _for_any_demand(market: Market, goal: Goal) -> _Unrationed:
    from .solvers import any_demand  # imports slow parts of SciPy

    search = any_demand.best_for_any_demand(market, goal)
    rationed = partial(any_demand.best_rationed_for_any_demand, search)
    return _Unrationed(search.contract, search.ceiling, rationed)


@dataclass(frozen=True)
class Frontier:
    """For each W = 0 ... M, the contract of (24) that sells at most W, charged for W: Fig. 5."""

    revenue: np.ndarray
    welfare: np.ndarray


def frontier(contract: Contract) -> Frontier:
    """Revenue and welfare when the contract's objective is maximised for each total in turn.

    This is the paper's programme, with the contract's margin and limit on options. It rations no
    type, and takes increasing preference for granted.
    """
    market, goal = contract.market, replace(contract.goal, rationing=False)
    rows = ordered_types.Rows.of_types(market, running_total(market.gains()))
    sack = rows.knapsack(goal, by_price=bool(goal.margin))
    table = ValueTable(replace(sack, steps=goal.max_options), [range(n + 1) for n in sack.most])
    gross = np.zeros((len(market.costs), 2))
    record = 0.0
    for total, value in enumerate(table.values):
        if value > record + EQUALLY_GOOD:
            record = value
            best = rows.priced(table.assignment(total), goal)
            gross[total:] = best.payments, best.welfare + best.cost
    return Frontier(*(gross.T - market.costs))
