"""What orders reveal of the loads. Each shows only that some load lies between two cut-offs.

The prior is a Dirichlet process, cut down to a few dozen point masses, each at any of a list of
places. It can be a few types as well as a smooth law. A Gibbs sampler keeps one draw from the
posterior: each sweep draws every mass's place given the others, and then all their weights.
"""

from collections import Counter, deque

import numpy as np

MASSES = 40
_CONCENTRATION = 4.0
_SLIP = 1e-4  # the chance of an order that fits no load, so that none is fatal
_REMEMBERED = 4_000  # ranges; the oldest rounds are forgotten first

Ranges = dict[tuple[int, int], int]  # how many loads lie from one place to just before another


class Posterior:
    """For operators who are drawn independently."""

    def __init__(self, places: int, rng: np.random.Generator) -> None:
        self._places, self._rng = places, rng
        self._rounds: deque[Ranges] = deque()
        self._seen = Counter[tuple[int, int]]()
        self._held = 0
        self._at = rng.integers(places, size=MASSES)
        self._weights = np.full(MASSES, 1 / MASSES)

    def learn(self, ranges: Ranges) -> None:
        self._rounds.append(ranges)
        self._seen.update(ranges)
        self._held += 1 + len(ranges)
        while self._held > _REMEMBERED:
            oldest = self._rounds.popleft()
            self._seen -= Counter(oldest)
            self._held -= 1 + len(oldest)

    def draw(self) -> np.ndarray:
        """The share of the operators at each place, after one more sweep."""
        low, end = np.array(list(self._seen), dtype=np.int64).reshape(-1, 2).T
        counts = np.array(list(self._seen.values()), dtype=np.int64)
        at, weights, rng = self._at, self._weights, self._rng
        inside = weights[:, None] * ((low <= at[:, None]) & (at[:, None] < end))
        chances, size = inside.sum(axis=0) + _SLIP, self._places + 1
        for mass, luck in enumerate(rng.random(MASSES).tolist()):
            chances -= inside[mass]
            gains = counts * np.log1p(weights[mass] / chances)
            fit = (np.bincount(low, gains, size) - np.bincount(end, gains, size))[:-1].cumsum()
            odds = np.exp((fit - fit.max()).clip(min=-50)).cumsum()
            at[mass] = place = odds.searchsorted(luck * odds[-1])
            inside[mass] = weights[mass] * ((low <= place) & (place < end))
            chances += inside[mass]
        causes = np.vstack((inside, np.full(len(low), _SLIP))).T
        explained = rng.multinomial(counts, causes / causes.sum(axis=1, keepdims=True)).sum(axis=0)
        self._weights = rng.dirichlet(explained[:-1] + _CONCENTRATION / MASSES)
        return np.bincount(at, self._weights, self._places)


class Cast:
    """For operators who never change: the places between which the i-th lowest load must lie.

    It holds until the orders contradict it, which fresh operators do within a few rounds.
    """

    def __init__(self, operators: int, places: int) -> None:
        self.low, self.end = np.zeros(operators, dtype=np.int64), np.full(operators, places)
        self.rounds, self.holds = 0, True

    def learn(self, ranges: Ranges) -> None:
        self.holds &= sum(ranges.values()) == len(self.low)
        if self.holds:
            rising = sorted(ranges)
            low, end = np.repeat(rising, [ranges[each] for each in rising], axis=0).T
            self.low, self.end = np.maximum(self.low, low), np.minimum(self.end, end)
            self.rounds, self.holds = self.rounds + 1, bool((self.low < self.end).all())

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """A place for each operator. Those whom no order has parted stay together."""
        return self.low + (rng.random() * (self.end - self.low)).astype(np.int64)
