"""The best assignment alone, with most of the table ruled out first.

At any shadow price μ for a channel,

    L = sum max_k [G_t(k) - μ N_t k]  +  max_W [μ W - C(W)]

is at least the optimum, and an assignment falls short of L by at least what each of its w_t gives
up in its own term. So once some assignment comes within Δ of L, every w_t that gives up more than Δ
can go. The choice of μ affects only the speed.

Where that leaves a large table, L is tightened: its first term becomes the best *rising* assignment
at that price, tolls and the limit on options included, which takes a pass with no W in it.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .assignment import EQUALLY_GOOD, Knapsack, ValueTable
from .by_channel import shortcut

MOST_CELLS = 1_000_000_000  # two bytes each; the paper's own problem never has as many
_FEW_CELLS = 3_000_000
_NARROWINGS = 28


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
        return Found(*_best_by_paths(replace(sack, steps=max_options), nothing, 0), found.ceiling)
    return found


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
            sizes, value, bound = _best_by_paths(sack, sizes, value)
    return Found(sizes, value, bound, ceiling)


def sellers_surplus(costs: np.ndarray, price: float) -> float:
    """The last term of L."""
    return float((price * np.arange(len(costs)) - costs).max())


def best_price(ceiling: Callable[[float], float], narrowings: int) -> float:
    """The μ with the lowest L, by golden section: L is convex, and no channel is worth over 1."""
    low, high, ratio = 0.0, 1.0, (5**0.5 - 1) / 2
    left, right = 1 - ratio, ratio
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
    sack: Knapsack, sizes: list[int], value: float
) -> tuple[list[int], float, float]:
    """The best assignment, given one to beat; its value; and a bound, in case work runs out."""
    paths = _Paths(sack)
    price = best_price(paths.ceiling, _NARROWINGS)
    ceiling, given_up = paths.ceiling(price), paths.given_up(price)
    noise = 2 * (EQUALLY_GOOD + 1e-13 * ceiling)
    # A narrow table is quick, and what it finds makes the last one narrower.
    slack = (ceiling - value) / 4096
    while True:
        allowed, stride = given_up <= slack + noise, 1
        choices = [np.flatnonzero(row).tolist() for row in allowed]
        while ValueTable.cells(sack, choices) > MOST_CELLS and stride < allowed.shape[1]:
            stride *= 2
            choices = [[k for k in each if k % stride == 0] or [0] for each in choices]
        found, worth = _best_among(sack, choices)
        if worth > value - EQUALLY_GOOD:
            sizes, value = found, worth
        if stride > 1:
            return sizes, value, ceiling
        if ceiling - value <= slack + noise / 2:
            return sizes, value, value
        slack = min(8 * slack, ceiling - value)


class _Paths:
    """Rising assignments as paths through (type, steps, size), paying a price for each channel."""

    def __init__(self, sack: Knapsack) -> None:
        self._sack, self._spent = sack, int(sack.steps is not None)
        self._widths = (sack.most + 1).tolist()
        # Where a step from each size may first land. The envelope only allows more, so L holds.
        self._landings = [
            np.minimum.accumulate(np.minimum(sack.first_steps(t)[:width], width)[::-1])[::-1]
            for t, width in enumerate(self._widths)
        ]

    def ceiling(self, price: float) -> float:
        _, from_the_start = deque(self._ahead(price), maxlen=1).pop()
        return from_the_start.item(-1, 0) + sellers_surplus(self._sack.costs, price)

    def given_up(self, price: float) -> np.ndarray:
        """By how much the best path through each type and size falls short of the best of all."""
        sack, spent = self._sack, self._spent
        ahead = [own for own, _ in self._ahead(price)][::-1]
        through = np.full(sack.values.shape, -np.inf)
        behind = np.zeros((sack.depth, 1))
        for t, width in enumerate(self._widths):
            below, behind = behind, np.full((sack.depth, width), -np.inf)
            behind[:, : below.shape[1]] = below
            starts = self._landings[t][: below.shape[1]].searchsorted(np.arange(width), "right")
            best = np.maximum.accumulate(below[: sack.depth - spent], axis=1)[:, starts - 1]
            stepped = np.where(starts > 0, best - sack.tolls[t], -np.inf)
            np.maximum(behind[spent:], stepped, out=behind[spent:])
            through[t, :width] = (behind + ahead[t][::-1]).max(axis=0)
            behind += self._surplus(t, price)
        return through.max() - through

    def _ahead(self, price: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """From the top type down, the best still to come: by its size, and by the size below."""
        sack, spent = self._sack, self._spent
        entering = np.zeros((sack.depth, self._widths[-1]))
        for t in reversed(range(len(self._widths))):
            width = self._widths[t]
            own = entering[:, :width] + self._surplus(t, price)
            best = np.full((sack.depth - spent, width + 1), -np.inf)
            np.maximum.accumulate(own[: sack.depth - spent, ::-1], axis=1, out=best[:, -2::-1])
            entering = own.copy()
            stepped = best[:, self._landings[t]] - sack.tolls[t]
            np.maximum(entering[spent:], stepped, out=entering[spent:])
            yield own, entering

    def _surplus(self, t: int, price: float) -> np.ndarray:
        width = self._widths[t]
        return self._sack.values[t, :width] - price * self._sack.counts[t] * np.arange(width)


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
