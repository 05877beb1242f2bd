"""The best assignment alone, with most of the table ruled out first.

At any shadow price μ for a channel,

    L = sum max_k [G_t(k) - μ N_t k]  +  max_W [μ W - C(W)]

is at least the optimum, and an assignment falls short of L by at least what each of its w_t gives
up in its own term. So once some assignment comes within Δ of L, every w_t that gives up more than Δ
can go. The choice of μ affects only the speed.

Where that leaves a large table, L is tightened: its first term becomes the best *rising* assignment
at that price, tolls and the limit on options included, which takes a pass with no W in it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..problem import MAX_CHANNELS
from .assignment import EQUALLY_GOOD, Knapsack, ValueTable
from .by_channel import shortcut
from .paths import Paths, sellers_surplus

MOST_CELLS = 1_000_000_000  # two bytes each; the paper's own problem never has as many
_MOST_WIDE_CELLS = 100_000_000  # where totals go beyond an MBS's channels, and a layer is larger
_FEW_CELLS = 3_000_000
_PRICES = 200
_NARROWINGS = 28  # of a range of prices of 1


class Found(NamedTuple):
    """An assignment and its value. `bound` is that value if it is the best, and `ceiling` is L."""

    sizes: list[int]
    value: float
    bound: float
    ceiling: float
    is_free: bool = False  # whether it is known to be the best even if every step were allowed


def best_assignment(sack: Knapsack, max_options: int | None = None) -> Found:
    """The best rising assignment with at most so many different sizes above 0."""
    # With equal counts the bound by type is tight, and with a margin the short cut seldom holds.
    is_uneven = len(set(sack.counts.tolist())) > 1
    if is_uneven and not sack.needs[0] and (quick := shortcut(sack)):
        found = Found(quick.sizes, quick.value, quick.value, quick.ceiling, is_free=True)
    else:
        found = _best_by_type(sack)
    if max_options is not None and len(set(found.sizes) - {0}) > max_options:
        nothing = [0] * len(found.sizes)
        fewer = _best_by_paths(replace(sack, steps=max_options), nothing, 0)
        return fewer._replace(ceiling=found.ceiling)
    return found


def best_of_any_shape(sack: Knapsack) -> Found:
    """The best rising assignment, where neither worth nor cost need be as in the paper."""
    bids, asks = np.diff(sack.values) / sack.counts[:, None], np.diff(sack.costs)
    prices = min(0.0, asks.min()), max(1.0, bids.max())
    found = _best_by_paths(sack, [0] * len(sack.counts), 0.0, prices)
    if found.bound == found.value:
        return found
    # Where the cost is not convex, each total is best bounded at a price of its own.
    paths, totals = Paths(sack), np.arange(len(sack.costs))
    gross = np.full(len(totals), np.inf)
    for price in np.unique(np.quantile(asks, np.linspace(0, 1, _PRICES))).tolist():
        np.minimum(gross, paths.peak(price) + price * totals, out=gross)
    return found._replace(bound=min(found.bound, float((gross - sack.costs).max())))


def _best_by_type(sack: Knapsack) -> Found:
    shadow = _shadow_price(sack)
    surplus = sack.values - (shadow * sack.counts)[:, None] * np.arange(sack.values.shape[1])
    peaks = surplus.max(axis=1)
    given_up = peaks[:, None] - surplus
    ceiling = float(peaks.sum() + sellers_surplus(sack.costs, shadow))
    noise = EQUALLY_GOOD + 1e-13 * ceiling

    sizes, value = _best_among(sack, _band(sack, given_up <= 3 * noise))
    bound = value
    if ceiling - value > noise:
        band = _band(sack, given_up <= ceiling - value + 2 * noise)
        if ValueTable.cells(sack, band) <= _FEW_CELLS:
            sizes, value = _best_among(sack, band)
            bound = value
        else:
            sizes, value, bound, *_ = _best_by_paths(sack, sizes, value)
    return Found(sizes, value, bound, ceiling)


def best_price(
    ceiling: Callable[[float], float], narrowings: int, low: float = 0.0, high: float = 1.0
) -> float:
    """The μ with the lowest L, by golden section, since L is convex.

    Where payoffs count users, no channel is worth over 1.
    """
    ratio = (5**0.5 - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    narrowings += round(math.log(high - low, 1 / ratio))
    at_left, at_right = ceiling(left), ceiling(right)
    for _ in range(narrowings):
        if at_left < at_right:
            high, right, at_right = right, left, at_left
            at_left = ceiling(left := high - ratio * (high - low))
        else:
            low, left, at_left = left, right, at_right
            at_right = ceiling(right := low + ratio * (high - low))
    return (low + high) / 2


def _band(sack: Knapsack, allowed: np.ndarray) -> list[range]:
    """A rising band around the allowed sizes."""
    last = allowed.shape[1] - 1
    low = list(accumulate(allowed.argmax(axis=1).tolist()[::-1], min))[::-1]
    high = list(accumulate((last - allowed[:, ::-1].argmax(axis=1)).tolist(), max))
    if low != high:
        high = np.clip(sack.most, low, high).tolist()
    return [range(least, most + 1) for least, most in zip(low, high, strict=True)]


def _best_among(sack: Knapsack, choices: Sequence[Sequence[int]]) -> tuple[list[int], float]:
    """The best assignment that takes each size from its `choices`; no trade if none pays."""
    low = [each[0] for each in choices]
    if sack.counts @ low >= len(sack.costs):
        sizes, value = low, -np.inf
    elif sack.steps is None and max(map(len, choices)) == 1:  # the usual case: no table to fill
        sizes, value = low, sack.worth(low)
    else:
        table = ValueTable(sack, choices)
        net = table.values - sack.costs[table.base : table.base + len(table.values)]
        value = float(net.max())
        fewest = table.base + int((net >= value - EQUALLY_GOOD).argmax())
        sizes = table.assignment(fewest) if value > 0 else low
    return (sizes, value) if value > EQUALLY_GOOD else ([0] * len(low), 0.0)


def _best_by_paths(
    sack: Knapsack, sizes: list[int], value: float, prices: tuple[float, float] = (0.0, 1.0)
) -> Found:
    """The best assignment, given one to beat and a range of shadow `prices`."""
    most_cells = MOST_CELLS if len(sack.costs) <= MAX_CHANNELS + 1 else _MOST_WIDE_CELLS
    paths = Paths(sack)
    price = best_price(paths.ceiling, _NARROWINGS, *prices)
    ceiling, given_up = paths.ceiling(price), paths.given_up(price)
    noise = 2 * (EQUALLY_GOOD + 1e-13 * ceiling)
    # A narrow table is quick, and what it finds makes the last one narrower.
    slack = (ceiling - value) / 4096
    while True:
        allowed, stride = given_up <= slack + noise, 1
        choices = [np.flatnonzero(row).tolist() for row in allowed]
        while ValueTable.cells(sack, choices) > most_cells and stride < allowed.shape[1]:
            stride *= 2
            choices = [[k for k in each if k % stride == 0] or [0] for each in choices]
        found, worth = _best_among(sack, choices)
        if worth > value - EQUALLY_GOOD:
            sizes, value = found, worth
        if stride > 1:
            return Found(sizes, value, ceiling, ceiling)
        if ceiling - value <= slack + noise / 2:
            return Found(sizes, value, value, ceiling)
        slack = min(8 * slack, ceiling - value)


def _shadow_price(sack: Knapsack) -> float:
    """A price at which the demand for channels, best first, meets the MBS's marginal cost."""
    worth = (sack.values[:, 1:] - sack.values[:, :-1]) / sack.counts[:, None]
    types, sizes = np.nonzero(worth > 0)
    bids = worth[types, sizes]
    order = bids.argsort()[::-1]
    bids, sold = bids[order], sack.counts[types[order]].cumsum()
    asks = np.concatenate(([0.0], sack.costs[1:] - sack.costs[:-1], [np.inf]))
    taken = int(np.count_nonzero(bids > asks.take(sold, mode="clip")))
    refused = bids.item(taken) if taken < len(bids) else 0.0
    if not taken:
        return refused
    total = sold.item(taken - 1)
    return (max(refused, asks.item(total)) + min(bids.item(taken - 1), asks.item(total + 1))) / 2
