"""Picks the method that finds the best contract for a fixed population.

The paper's dynamic programme needs increasing preference (Proposition 2): a higher type values
every channel at least as much as a lower one. Other markets take an integer programme.

Both work in units of the market's scale, so that their tolerances suit payoffs of any size.

The problem is always to find the best menu that sells as planned in every order of arrival. Menus
whose sales depend on that order are not searched, and a contract's `bound` does not cover them.
Every limit on a search counts work, never seconds, so a menu does not depend on the machine's
speed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base_contract import PROVED
from ..contract import Contract, best_of
from ..errors import InputError
from ..menu import TIE
from ..problem import Goal, Market
from . import advice, any_payoff, ordered_types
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
        notes = contract.notes + advice.notes(contract, rationed, self.best)
        return contract.saying(notes=notes) if notes else contract

    def _start(self, goal: Goal) -> _Unrationed:
        if not (found := self._unrationed.get(goal)):
            found = self._unrationed[goal] = _unrationed(self.market, goal)
        return found


def _unrationed(market: Market, goal: Goal) -> _Unrationed:
    if not market.types:  # a map on which no UAV covers anything
        empty = Contract(market, (), goal, optimal=True, bound=0.0)
        return _Unrationed(empty, 0.0, partial(_allowing_rationing, empty))
    if market.supply.is_stated or not market.counts_users:
        return _for_own_payoffs(market, goal)
    gains = market.gains()
    return _by_programme(market, gains, goal) if _rise(gains) else _for_any_demand(market, goal)


def _rise(gains: np.ndarray) -> bool:
    """Whether each row gains at least as much from every channel as the row before."""
    return not (gains[1:] < gains[:-1] - TIE).any()


def _for_own_payoffs(real: Market, goal: Goal) -> _Unrationed:
    """Solve in units of the scale, with the types in order if they have one, and say how."""
    market, own_goal = real.in_units(), goal.in_units(real.scale)
    gains = np.diff(any_payoff.rows_of(market).utilities)
    order = list(range(len(gains)))
    if not _rise(gains):
        order = np.argsort(gains.sum(axis=1), kind="stable").tolist()
    market, gains = market.reordered(order), gains[order]
    if not _rise(gains):
        found, why = _for_any_demand(market, own_goal), advice.why_no_order(market, gains)
    elif market.counts_users:
        found, why = _by_programme(market, gains, own_goal), ""
    else:
        found, why = _in_order_for_any_payoff(market, own_goal)
    method, note = advice.method_and_note(why)

    def restated(contract: Contract) -> Contract:
        asked = replace(goal, rationing=contract.goal.rationing)
        return contract.restated(real, asked, order).saying(method=method, notes=(note,))

    ceiling = found.ceiling * real.scale
    return _Unrationed(restated(found.contract), ceiling, lambda: restated(found.rationed()))


def _in_order_for_any_payoff(market: Market, goal: Goal) -> tuple[_Unrationed, str]:
    """With why the integer programme was needed after all, if it was."""
    best, why = any_payoff.best_in_order(market, goal)
    if why:
        other = _for_any_demand(market, goal).contract
        if other.value <= best.value + PROVED and not other.optimal:
            why = ""
        best = best_of([best, other]).under(min(best.bound or 0.0, other.bound or 0.0))
    return _Unrationed(best, np.inf, _no_rationing), why


def _no_rationing() -> Contract:
    raise InputError("rationing needs payoffs that are the users served, times a value")


def _by_programme(market: Market, gains: np.ndarray, goal: Goal) -> _Unrationed:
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
