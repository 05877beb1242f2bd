"""Exact, fast draws of a number of users, by inversion through a lookup table.

A uniform u gives X = the number of k with u < P(X >= k). The first 16 bits of u settle X unless
one of those thresholds falls in the same 1/65,536 of the unit interval; only then are 53 more bits
drawn. Nothing is approximated, and the usual draw costs a quarter of a random word and a look-up.
"""

import sys
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..laws import Law
from ..problem import MAX_TYPES

_BITS = 16
_FEWER_BITS = 12  # for a law that is soon replaced, whose table must be quick to build
_SMALLEST_UNIFORM = 2.0**-69


class StreamName(NamedTuple):
    """What a `SeedSequence` is made from. Making one is slow, and only its children are needed."""

    entropy: int
    spawn_key: tuple[int, ...]


StreamSeed = StreamName | np.random.SeedSequence


def child_seed(seed: StreamSeed, number: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))


class Inversion:
    """The look-up table of one law."""

    def __init__(self, law: Law, bits: int = _BITS) -> None:
        self.shift, size = _BITS - bits, 1 << bits
        self._thresholds = law.gains_above(_SMALLEST_UNIFORM, sys.maxsize)[::-1] * size
        self.most = len(self._thresholds)
        self.unsettled = self.most + 1
        cells = self._thresholds.astype(np.int64)
        users = np.arange(self.most, -1, -1, dtype=np.min_scalar_type(self.unsettled))
        edges = np.concatenate(((0,), cells, (size,)))
        self.table = users.repeat(edges[1:] - edges[:-1])
        self.table[cells[cells < size]] = self.unsettled

    def users(self, positions: np.ndarray) -> np.ndarray:
        """X for each u, given in cells of the table."""
        return self.most - self._thresholds.searchsorted(positions, side="right")


_inversion = lru_cache(maxsize=MAX_TYPES)(Inversion)
_small_inversion = lru_cache(maxsize=64)(Inversion)


class Sampler:
    """Independent draws from a law. The sequence is the same however it is cut into calls."""

    def __init__(self, law: Law, seed: StreamSeed) -> None:
        self._inversion = _inversion(law)
        self._seed = seed
        self._coarse = np.random.PCG64(child_seed(self._seed, 0))
        self._spare = np.empty(0, dtype="<u2")

    @cached_property
    def _fine(self) -> np.random.Generator:
        """Seeding a stream takes as long as thousands of draws, and a short run may need none."""
        return np.random.default_rng(child_seed(self._seed, 1))

    def switch(self, law: Law) -> None:
        """Go on with the same random numbers, and another law."""
        self._inversion = _small_inversion(law, _FEWER_BITS)

    def draw(self, ticks: int) -> np.ndarray:
        words = self._coarse.random_raw((ticks - len(self._spare) + 3) // 4)
        cells = words.astype("<u8", copy=False).view("<u2")
        if len(self._spare):
            cells = np.concatenate((self._spare, cells))
        self._spare = cells[ticks:].copy()
        if self._inversion.shift:
            cells = cells >> self._inversion.shift
        users = self._inversion.table.take(cells[:ticks], mode="wrap")
        (unsettled,) = (users == self._inversion.unsettled).nonzero()
        if len(unsettled):
            positions = cells[unsettled] + self._fine.random(len(unsettled))
            users[unsettled] = self._inversion.users(positions)
        return users
