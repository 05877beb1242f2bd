"""Exactly how much less a posted menu is expected to bring than the informed manager's.

Operators are rational and come in a random order. One whose order does not fit takes the best
option that does. For drawn operators, `OpenContract` has that expectation. For a fixed population,
let V(waiting, left) be what is still to be gained from the operators who are waiting, with so many
channels left. It is the mean, over who comes next, of what that one brings plus V after it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...market.errors import InputError
from ...market.menu import Menu
from ...market.open_markets.contract import OpenContract, OpenMarket
from ...market.open_markets.second_choices import best_so_far
from ...market.problem import Market, Objective
from .informed import InformedBenchmark

_MOST_WORK = 100_000_000  # entries of V, times the types: about a second


class Shortfall(NamedTuple):
    """One menu's regret per tick. It cannot be negative if `informed_is_optimal`."""

    regret: float
    informed: float
    informed_is_optimal: bool


class Regret:
    """Judges menus whose options have up to `largest` channels."""

    def __init__(self, informed: InformedBenchmark, largest: int) -> None:
        self._informed = informed
        market = informed.contract(0).market
        if isinstance(market, Market):
            _refuse_too_many_queues(market, largest)

    def of(self, menu: Menu, rounds_done: int) -> Shortfall:
        """The menu's regret, at the MBS's load in the round after `rounds_done`."""
        best = self._informed.contract(rounds_done)
        market, goal = best.market, best.goal
        # The informed manager keeps to limits that nothing holds the posted menu to.
        is_optimal = best.optimal and not goal.margin and not goal.max_options
        if isinstance(market, OpenMarket):
            value = OpenContract(market, menu, goal).value
        else:
            value, is_oversold = fixed_value(market, menu, goal.objective)
            is_optimal = is_optimal and not is_oversold  # to oversell is a way to ration
        return Shortfall(float(best.value - value), float(best.value), bool(is_optimal))


def fixed_value(market: Market, menu: Menu, objective: Objective) -> tuple[float, bool]:
    """The `menu`'s expected objective from a fixed population, and whether it is oversold."""
    left = np.arange(market.channels + 1)
    last_to_fit = menu.channels.searchsorted(left, "right") - 1
    counts, sizes, gains = [], [], []  # of the types that buy; the last two by the channels left
    for payoff, count in zip(market.payoffs, market.counts, strict=True):
        profits = menu.profits(payoff)
        taken = best_so_far(profits)[last_to_fit]
        if taken[-1]:
            counts.append(count)
            sizes.append(menu.channels[taken])
            gains.append((menu.prices if objective == "revenue" else menu.prices + profits)[taken])
    wanted = sum(count * size.item(-1) for count, size in zip(counts, sizes, strict=True))
    if wanted <= market.channels:
        total = sum(count * gain.item(-1) for count, gain in zip(counts, gains, strict=True))
        return total - market.costs.item(wanted), False

    shape = [count + 1 for count in counts]
    waiting = np.indices(shape).reshape(len(shape), -1)  # a column for each row of V
    in_all = waiting.sum(axis=0)
    values = np.zeros((len(in_all), len(left)))
    values[0] = -market.costs[::-1]
    for length in range(1, sum(counts) + 1):
        queues = np.flatnonzero(in_all == length)
        for t, (size, gain) in enumerate(zip(sizes, gains, strict=True)):
            rows = queues[waiting[t, queues] > 0]
            after = values[rows - math.prod(shape[t + 1 :])][:, left - size]
            values[rows] += waiting[t, rows, None] / length * (gain + after)
    return values.item(-1, -1), True


def _refuse_too_many_queues(market: Market, largest: int) -> None:
    operators = sum(market.counts)
    if operators * largest <= market.channels:  # no menu can oversell it
        return
    rows = math.prod(count + 1 for count in market.counts)
    if rows * len(market.counts) * max(market.channels + 1, operators) > _MOST_WORK:
        fitting = market.channels // operators
        raise InputError(
            f"a menu may oversell this fixed population, and its {operators:,} operators can "
            "queue in too many orders for the regret to be exact. Give regret=False, or draw them "
            f"anew in each round, with population.operators = {operators}"
            + (f"; or give max_channels={fitting}, so that all orders fit" if fitting else "")
        )
