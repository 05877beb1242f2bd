"""Picks the method that finds the best contract for a fixed population.

The paper's dynamic programme needs increasing preference (Proposition 2): a higher type values
every channel at least as much as a lower one. Other markets take an integer programme.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..contract import Contract, best_of
from ..menu import TIE
from ..problem import Goal, Market
from . import advice, ordered_types
from .assignment import EQUALLY_GOOD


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
        notes = advice.notes(contract, rationed, self.best)
        return contract.saying(notes=notes) if notes else contract

    def _start(self, goal: Goal) -> _Unrationed:
        if not (found := self._unrationed.get(goal)):
            found = self._unrationed[goal] = _unrationed(self.market, goal)
        return found


def _unrationed(market: Market, goal: Goal) -> _Unrationed:
    if not market.types:  # a map on which no UAV covers anything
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
    from .rationing import best_rationed  # imports slow parts of SciPy

    return best_rationed(gains, _allowing_rationing(unrationed))


def _for_any_demand(market: Market, goal: Goal) -> _Unrationed:
    from . import any_demand  # imports slow parts of SciPy

    search = any_demand.best_for_any_demand(market, goal)
    rationed = partial(any_demand.best_rationed_for_any_demand, search)
    return _Unrationed(search.contract, search.ceiling, rationed)
