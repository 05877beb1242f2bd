"""What orders reveal of the loads. Each shows only that some load lies between two cut-offs.

The loads are taken to be a mixture, with Dirichlet weights, of point masses that may each be at any
of a list of places, and of fixed, overlapping bumps. So they can be a few types, a smooth law, or
both. A Gibbs sampler keeps one draw from the posterior: each sweep draws every mass's place given
the others, and then all the weights.
"""

from collections import Counter, deque

import numpy as np

from ..laws import running_total

_MASSES = 24
_WIDTHS = (40, 160)  # places from a bump's peak to its foot
_PRIOR = 2.0, 10.0  # the weight of the masses and of the bumps, in operators
_TRADES = 40  # of weight, tried in each sweep
_MISTAKE = 1e-4  # the chance of an order that fits no load, so that none is fatal
_REMEMBERED = 4_000  # ranges; the oldest rounds are forgotten first

Ranges = dict[tuple[int, int], int]  # how many loads lie from one place to just before another


class Posterior:
    """For operators who are drawn independently."""

    def __init__(self, places: int, rng: np.random.Generator) -> None:
        self._places, self._rng = places, rng
        self._rounds: deque[Ranges] = deque()
        self._seen = Counter[tuple[int, int]]()
        self._held = 0
        self._at = rng.integers(places, size=_MASSES)
        peaks = [(peak, width) for width in _WIDTHS for peak in range(0, places + width - 1, width)]
        bumps = np.array([(w - abs(np.arange(places) - peak)).clip(min=0) for peak, w in peaks])
        self._bumps = bumps / bumps.sum(axis=1, keepdims=True)
        self._below = running_total(self._bumps)
        kinds = np.array([_MASSES, len(bumps)])
        self._prior = np.repeat(_PRIOR / kinds, kinds)
        self._weights = self._prior / self._prior.sum()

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
        masses = (low <= at[:, None]) & (at[:, None] < end)
        parts = np.vstack((masses, self._below[:, end] - self._below[:, low]))
        self._trade_weights(parts, counts)
        inside = weights[:, None] * parts
        chances, size = inside.sum(axis=0) + _MISTAKE, self._places + 1
        for mass, luck in enumerate(rng.random(_MASSES).tolist()):
            chances -= inside[mass]
            gains = counts * np.log1p(weights[mass] / chances)
            fit = (np.bincount(low, gains, size) - np.bincount(end, gains, size))[:-1].cumsum()
            odds = np.exp(np.maximum(fit - fit.max(), -50)).cumsum()
            at[mass] = place = odds.searchsorted(luck * odds[-1])
            inside[mass] = weights[mass] * ((low <= place) & (place < end))
            chances += inside[mass]
        causes = np.vstack((inside, np.full(len(low), _MISTAKE))).T
        explained = rng.multinomial(counts, causes / causes.sum(axis=1, keepdims=True)).sum(axis=0)
        self._weights = weights = rng.dirichlet(explained[:-1] + self._prior)
        return np.bincount(at, weights[:_MASSES], self._places) + weights[_MASSES:] @ self._bumps

    def _trade_weights(self, parts: np.ndarray, counts: np.ndarray) -> None:
        """Metropolis moves that share out two parts' weight afresh.

        Gibbs's steps shift a large weight only slowly, even between parts that fit equally well.
        """
        weights, rng = self._weights, self._rng
        chances = weights @ parts + _MISTAKE
        for luck, other, bar in zip(
            rng.random(_TRADES).tolist(),
            rng.integers(len(weights), size=_TRADES).tolist(),
            rng.exponential(size=_TRADES).tolist(),
            strict=True,
        ):
            one = int(weights.cumsum()[:-1].searchsorted(luck))
            kept = rng.beta(self._prior[one], self._prior[other]) * (weights[one] + weights[other])
            moved = max(weights[one] - kept, -weights[other])
            change = moved * (parts[other] - parts[one])
            if one != other and counts @ np.log1p(change / chances) > -bar:
                weights[one], weights[other] = weights[one] - moved, weights[other] + moved
                chances += change


class FixedLoads:
    """For operators who never change: the places between which the i-th lowest load must lie.

    It holds until the orders contradict it, which fresh operators do within a few rounds.
    """

    def __init__(self, operators: int, places: int) -> None:
        self.low, self.end = np.zeros(operators, dtype=np.int64), np.full(operators, places)
        self.holds = True

    def learn(self, ranges: Ranges) -> None:
        self.holds &= sum(ranges.values()) == len(self.low)
        if self.holds:
            rising = sorted(ranges)
            low, end = np.repeat(rising, [ranges[each] for each in rising], axis=0).T
            self.low, self.end = np.maximum(self.low, low), np.minimum(self.end, end)
            self.holds = bool((self.low < self.end).all())

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """A place for each operator. Those whom no order has parted stay together."""
        return self.low + (rng.random() * (self.end - self.low)).astype(np.int64)
