"""What sells when n independent orders come in turn.

An order that no longer fits is refused, and its operator chooses again from what does.

The channels sold so far are a Markov chain on 0 ... M, with a step for each operator. A crowd needs
short cuts. While no order can be refused the chain is a plain sum, and is advanced by repeated
squaring. After that it is advanced one buyer at a time, and the results are mixed over the binomial
number of buyers among the operators that are left.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from ..base_contract import Earnings
from ..menu import Menu, Option
from ..payoffs import Payoff
from .second_choices import SecondChoices, second_choice

_NEGLIGIBLE = 1e-16
_FEW = 24  # operators; for so few, the short cuts save nothing
_CALL = 1_000  # a step of the chain costs as much as so many of its states


class Sales(NamedTuple):
    """`sold[W]` is the chance that W channels are sold, `filled[w]` that an order of w is met.

    `cost` is the mean cost of the total. Where no sale bears on another, the chances are None.
    """

    sold: np.ndarray | None
    filled: np.ndarray | None
    cost: float
    work: int

    def chance_of(self, sizes: np.ndarray) -> np.ndarray:
        """That an order of each size is met, be it larger than all that there is."""
        if self.filled is None:
            return np.ones(len(sizes))
        return self.filled.take(sizes, mode="clip") * (sizes < len(self.filled))

    def chance_of_second(self, again: SecondChoices) -> np.ndarray:
        """That an operator comes while each entry of `again` applies."""
        return self.chance_of(again.least_left) - self.chance_of(again.too_many_left)


def sold_in_turn(
    menu: Menu,
    queue: Sequence[tuple[Payoff, Option, float]],
    costs: np.ndarray,
    costs_each: np.ndarray | None = None,
) -> Earnings:
    """What one queue brings, if an operator who is refused takes its best option that fits.

    Args:
        menu: the options on offer.
        queue: for each operator in turn, its payoff, its first choice, and its utility of that.
        costs: the cost of selling 0, 1, ... channels, up to all that there are.
        costs_each: what one sale of each size costs besides, if anything.
    """
    sold = 0
    payments = utilities = cost = 0.0
    for payoff, option, utility in queue:
        if sold + option.channels >= len(costs):
            option, utility = second_choice(menu, payoff, len(costs) - 1 - sold)
        sold += option.channels
        payments += option.price
        utilities += utility
        if costs_each is not None:
            cost += costs_each.item(option.channels)
    cost += costs.item(sold)
    return Earnings(payments - cost, utilities - cost, cost)


def sales(
    sizes: np.ndarray,
    shares: np.ndarray,
    again: SecondChoices,
    operators: int,
    costs: np.ndarray | None,
) -> Sales:
    """Each operator orders `sizes[j]` channels with chance `shares[j]`, or else none.

    `again` says what those who are refused take instead. `costs` are those of selling 0, 1, ...
    channels, up to all that there are; None if there is neither a limit nor a cost of the total.
    """
    if costs is None:
        return Sales(None, None, 0.0, 10 * _CALL)
    sold, filled, work = _chain(sizes, shares, again, operators, len(costs) - 1)
    return Sales(sold, filled, float(sold @ costs), work)


def sum_of_orders(sizes: np.ndarray, shares: np.ndarray, operators: int) -> tuple[int, np.ndarray]:
    """If none is refused: the least total that is at all likely, and the chances from there."""
    order = np.bincount(sizes, shares)
    return _before_any_refusal(order, order[1:].sum(), operators, operators * len(order))[1:]


def _chain(
    sizes: np.ndarray, shares: np.ndarray, again: SecondChoices, operators: int, channels: int
) -> tuple[np.ndarray, np.ndarray, int]:
    """The `sold` and the `filled` of `Sales`, and the work done."""
    buys = (sizes > 0) & (shares > 0)
    sold, met = np.zeros(channels + 1), np.zeros(channels + 1)
    if not (buys.any() and operators):
        sold[0] = 1.0
        return sold, np.ones(channels + 1), _CALL
    order = np.bincount(np.minimum(sizes[buys], channels + 1), shares[buys])
    buying = min(float(order.sum()), 1.0)
    work, a_state = 10 * (_CALL + channels), 1 + min(len(order), 200) // 20
    if operators <= _FEW:
        order[0], chances = 1 - buying, np.ones(1)
        step = _Transition(order, again, channels)
        for _ in range(operators):
            met[: len(chances)] += chances
            chances = step.after(0, chances)
            work += _CALL + a_state * len(chances)
        sold[: len(chances)] = chances
        return sold, met.cumsum()[::-1] / operators, work

    early, start, chances = _before_any_refusal(order, buying, operators, channels)
    late = operators - early
    of_buyers = again._replace(shares=again.shares / order.sum())
    step = _Transition(order / order.sum(), of_buyers, channels)
    full = channels + 1 - again.sizes.min(initial=sizes[buys].min())  # from here on, nothing sells
    more = _more_than(late, buying)
    at_least = 1.0
    for buyers, beyond in enumerate(more.tolist()):
        span = slice(start, start + len(chances))
        if start >= full or not beyond:
            sold[span] += at_least * chances
            met[span] += more[buyers:].sum() * chances
            break
        sold[span] += (at_least - beyond) * chances
        met[span] += beyond * chances
        after = step.after(start, chances)
        start, chances = _trimmed(start, after) if buyers % 8 == 7 else (start, after)
        at_least, work = beyond, work + _CALL + a_state * len(after)
    in_time = met.cumsum()[::-1] / (met.sum() or 1.0)
    return sold, (early + late * in_time) / operators, work


class _Transition:
    """One step of the chain. `order[w]` is the chance of a first order of w channels."""

    def __init__(self, order: np.ndarray, again: SecondChoices, channels: int) -> None:
        self._order, self._again, self._channels = order, again, channels

    def after(self, start: int, chances: np.ndarray) -> np.ndarray:
        """The chances of `start`, `start` + 1, ... channels sold, one operator later."""
        after, states = _convolved(chances, self._order), self._channels + 1 - start
        if len(after) <= states:
            return after
        left, then_left, shares = self._refusals
        near = min(len(self._order) - 1, states)  # the states in which an order may be refused
        by_left = np.zeros(len(self._order))
        tight = chances[states - near :]
        by_left[near - len(tight) : near] = tight[::-1]
        moved = np.bincount(then_left, by_left[left] * shares, near)
        after[states - near : states] += moved[near - 1 :: -1]
        return after[:states]

    @cached_property
    def _refusals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each way that a refusal may end: the channels left before and after, and its chance."""
        again, largest = self._again, len(self._order) - 1
        spans = np.maximum(np.minimum(again.too_many_left, largest) - again.least_left, 0)
        entries = np.arange(len(spans)).repeat(spans)
        left = np.arange(len(entries)) + (again.least_left + spans - spans.cumsum())[entries]
        shares, every = again.shares[entries], np.arange(largest)
        refused = self._order[:0:-1].cumsum()[::-1]
        leaving = np.maximum(refused - np.bincount(left, shares, largest), 0)
        return (
            np.concatenate((every, left)),
            np.concatenate((every, left - again.sizes[entries])),
            np.concatenate((leaving, shares)),
        )


def _before_any_refusal(
    order: np.ndarray, buying: float, operators: int, channels: int
) -> tuple[int, int, np.ndarray]:
    """How many operators are sure to be served; the least that they take; the chances from it."""
    served, start, chances = 0, 0, np.ones(1)
    powers = [(0, np.append(1 - buying, order[1:]))]
    while 2 ** len(powers) <= operators and powers[-1][0] + len(powers[-1][1]) <= channels:
        least, last = powers[-1]
        powers.append(_trimmed(2 * least, _convolved(last, last)))
    for power, (least, block) in reversed(list(enumerate(powers))):
        if served + 2**power <= operators:
            low, joint = _trimmed(start + least, _convolved(chances, block))
            if low + len(joint) <= channels + 1:
                served, start, chances = served + 2**power, low, joint / joint.sum()
    return served, start, chances


def _more_than(trials: int, chance: float) -> np.ndarray:
    """P(B > b) of a binomial B, for b = 0, 1, ... until it is zero."""
    mean = trials * chance
    reach = 9 * (mean * (1 - chance)) ** 0.5 + 25
    low, high = max(0, int(mean - reach)), min(trials, int(mean + reach))
    return np.concatenate((np.ones(low), bdtrc(np.arange(low, high), trials, chance), [0.0]))


def _convolved(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    length = len(first) + len(second) - 1
    if len(first) * len(second) <= 200 * length:
        return np.correlate(first, second[::-1], "full")  # np.convolve, without its checks
    size = 1 << length.bit_length()
    both = np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)
    return both[:length].clip(min=0)


def _trimmed(start: int, chances: np.ndarray) -> tuple[int, np.ndarray]:
    possible = np.flatnonzero(chances > _NEGLIGIBLE)
    return start + possible.item(0), chances[possible[0] : possible[-1] + 1]
