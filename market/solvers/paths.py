"""Assignments as paths through (type, steps, size), each paying a price for its channels.

With a price in place of the limit, the total drops out of the paper's programme, and one pass takes
O(T K) steps. Where sales share no limit and no cost, that pass is the whole method.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from .assignment import EQUALLY_GOOD, Knapsack


def sellers_surplus(costs: np.ndarray, price: float) -> float:
    """The most that the manager could gain by selling any total at that price."""
    return float((price * np.arange(len(costs)) - costs).max())


class Paths:
    """The assignments that a knapsack allows, whatever their total."""

    def __init__(self, sack: Knapsack) -> None:
        self._sack, self._spent = sack, int(sack.steps is not None)
        self._widths = (sack.most + 1).tolist()
        # Where a step from each size may first land. The envelope only allows more, so L holds.
        self.landings = [
            np.minimum.accumulate(np.minimum(sack.first_steps(t)[:width], width)[::-1])[::-1]
            for t, width in enumerate(self._widths)
        ]

    def ceiling(self, price: float) -> float:
        return self.peak(price) + sellers_surplus(self._sack.costs, price)

    def peak(self, price: float) -> float:
        """What the best path earns over that price."""
        _, from_the_start = deque(self.ahead(price), maxlen=1).pop()
        return from_the_start.item(-1, 0)

    def best(self, price: float) -> list[int]:
        """The sizes of the best path; of those that are equally good, the smallest."""
        sack, sizes, steps = self._sack, [0], self._sack.depth - 1
        for t, own in enumerate([own for own, _ in self.ahead(price)][::-1]):
            below, values = sizes[-1], own[steps]
            if sack.must_rise:
                values = np.full(own.shape[1], -np.inf)
                values[below] = own[steps, below]
                if steps >= self._spent:
                    landing = self.landings[t][below]
                    values[landing:] = own[steps - self._spent, landing:] - sack.tolls[t]
            sizes.append(int((values >= values.max() - EQUALLY_GOOD).argmax()))
            steps -= self._spent * (sizes[-1] > below)
        return sizes[1:]

    def given_up(self, price: float) -> np.ndarray:
        """By how much the best path through each type and size falls short of the best of all."""
        sack, spent = self._sack, self._spent
        if not sack.must_rise:
            surplus = np.array([self.surplus(t, price) for t in range(len(self._widths))])
            return surplus.max(axis=1, keepdims=True) - surplus
        ahead = [own for own, _ in self.ahead(price)][::-1]
        through = np.full(sack.values.shape, -np.inf)
        behind = np.zeros((sack.depth, 1))
        for t, width in enumerate(self._widths):
            below, behind = behind, np.full((sack.depth, width), -np.inf)
            behind[:, : below.shape[1]] = below
            starts = self.landings[t][: below.shape[1]].searchsorted(np.arange(width), "right")
            best = np.maximum.accumulate(below[: sack.depth - spent], axis=1)[:, starts - 1]
            stepped = np.where(starts > 0, best - sack.tolls[t], -np.inf)
            np.maximum(behind[spent:], stepped, out=behind[spent:])
            through[t, :width] = (behind + ahead[t][::-1]).max(axis=0)
            behind += self.surplus(t, price)
        return through.max() - through

    def ahead(self, price: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """From the top type down, the best still to come: by its size, and by the size below."""
        sack, spent = self._sack, self._spent
        entering = np.zeros((sack.depth, self._widths[-1]))
        for t in reversed(range(len(self._widths))):
            width = self._widths[t]
            own = entering[:, :width] + self.surplus(t, price)
            if not sack.must_rise:
                entering = np.full(own.shape, own.max())
                yield own, entering
                continue
            best = np.full((sack.depth - spent, width + 1), -np.inf)
            np.maximum.accumulate(own[: sack.depth - spent, ::-1], axis=1, out=best[:, -2::-1])
            entering = own.copy()
            stepped = best[:, self.landings[t]] - sack.tolls[t]
            np.maximum(entering[spent:], stepped, out=entering[spent:])
            yield own, entering

    def surplus(self, t: int, price: float) -> np.ndarray:
        width = self._widths[t]
        return self._sack.values[t, :width] - price * self._sack.counts[t] * np.arange(width)
