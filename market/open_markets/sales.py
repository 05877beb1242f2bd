"""What sells when n independent orders come in turn, and one that no longer fits is refused.

The channels sold so far are a Markov chain on 0 ... M, with a step for each operator. A crowd needs
short cuts. While no order can be refused the chain is a plain sum, and is advanced by repeated
squaring. After that it is advanced one buyer at a time, and the results are mixed over the binomial
number of buyers among the operators that are left.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from ..contract import Earnings
from ..menu import Option

_NEGLIGIBLE = 1e-16
_FEW = 24  # operators; for so few, the short cuts save nothing
_CALL = 1_000  # a step of the chain costs as much as so many of its states


class Sales(NamedTuple):
    """`sold[W]` is the chance that W channels are sold, `filled[w]` that an order of w is met."""

    sold: np.ndarray
    filled: np.ndarray
    work: int

    def chance_of(self, sizes: np.ndarray) -> np.ndarray:
        """That an order of each size is met, be it larger than all that there is."""
        return self.filled.take(sizes, mode="clip") * (sizes < len(self.filled))


def sold_in_turn(orders: Iterable[tuple[Option, float]], costs: np.ndarray) -> Earnings:
    """What one queue brings. Each order is an option, with its utility to the operator."""
    sold, payments, utilities = 0, 0.0, 0.0
    for (channels, price), utility in orders:
        if sold + channels < len(costs):
            sold += channels
            payments += price
            utilities += utility
    cost = costs.item(sold)
    return Earnings(payments - cost, utilities - cost, cost)


def sales(sizes: np.ndarray, shares: np.ndarray, operators: int, channels: int) -> Sales:
    """Each operator orders `sizes[j]` channels with chance `shares[j]`, or else none."""
    buys = (sizes > 0) & (sizes <= channels) & (shares > 0)
    sold, met = np.zeros(channels + 1), np.zeros(channels + 1)
    if not (buys.any() and operators):
        sold[0] = 1.0
        return Sales(sold, np.ones(channels + 1), _CALL)
    order = np.bincount(sizes[buys], shares[buys])
    buying = min(float(order.sum()), 1.0)
    too_large = np.zeros(channels + 1)  # by the channels sold so far
    too_large[channels + 2 - len(order) :] = order[:0:-1].cumsum()
    work, a_state = 10 * (_CALL + channels), 1 + min(len(order), 200) // 20
    if operators <= _FEW:
        order[0], chances = 1 - buying, np.ones(1)
        for _ in range(operators):
            met[: len(chances)] += chances
            chances = _after_an_order(chances, order, too_large)
            work += _CALL + a_state * len(chances)
        sold[: len(chances)] = chances
        return Sales(sold, met.cumsum()[::-1] / operators, work)

    early, start, chances = _before_any_refusal(order, buying, operators, channels)
    late, too_large, order = operators - early, too_large / order.sum(), order / order.sum()
    full = channels + 1 - sizes[buys].min()  # from here on, nothing fits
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
        after = _after_an_order(chances, order, too_large[start:])
        start, chances = _trimmed(start, after) if buyers % 8 == 7 else (start, after)
        at_least, work = beyond, work + _CALL + a_state * len(after)
    in_time = met.cumsum()[::-1] / (met.sum() or 1.0)
    return Sales(sold, (early + late * in_time) / operators, work)


def _after_an_order(chances: np.ndarray, order: np.ndarray, too_large: np.ndarray) -> np.ndarray:
    """One step of the chain. `too_large` runs from the first state of `chances` to M."""
    after = _convolved(chances, order)[: len(too_large)]
    if len(after) == len(too_large):
        after[: len(chances)] += chances * too_large[: len(chances)]
    return after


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
