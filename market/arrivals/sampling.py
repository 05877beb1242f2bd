"""Exact, fast draws of a number of users, by inversion through a lookup table.

A uniform u gives X = the number of k with u < P(X >= k). The first 16 bits of u settle X unless
one of those thresholds falls in the same 1/65,536 of the unit interval; only then are 53 more bits
drawn. Nothing is approximated, and the usual draw costs a quarter of a random word and a look-up.
"""

import sys
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..laws import Law, gains_table
from ..problem import MAX_TYPES

_BITS = 16
_SMALLEST_UNIFORM = 2.0**-69
_RARE = 2.0**-18  # a tail that a small table leaves out


class StreamName(NamedTuple):
    """What a `SeedSequence` is made from. Making one is slow, and only its children are needed."""

    entropy: int
    spawn_key: tuple[int, ...]


StreamSeed = StreamName | np.random.SeedSequence


def child_seed(seed: StreamSeed, number: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))


class Inversion:
    """The look-up table of one law."""

    def __init__(self, law: Law) -> None:
        size = 1 << _BITS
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


class _Uniforms:
    """The random numbers of a sampler. They are the same however they are cut into calls."""

    def __init__(self, seed: StreamSeed) -> None:
        self._seed = seed
        self._coarse = np.random.PCG64(child_seed(self._seed, 0))
        self._spare = np.empty(0, dtype="<u2")

    @cached_property
    def _fine(self) -> np.random.Generator:
        """Seeding a stream takes as long as thousands of draws, and a short run may need none."""
        return np.random.default_rng(child_seed(self._seed, 1))

    def _first_bits(self, ticks: int) -> np.ndarray:
        words = self._coarse.random_raw((ticks - len(self._spare) + 3) // 4)
        cells = words.astype("<u8", copy=False).view("<u2")
        if len(self._spare):
            cells = np.concatenate((self._spare, cells))
        self._spare = cells[ticks:].copy()
        return cells[:ticks]


class Sampler(_Uniforms):
    """Independent draws from a law."""

    def __init__(self, law: Law, seed: StreamSeed) -> None:
        super().__init__(seed)
        self._inversion = _inversion(law)

    def draw(self, ticks: int) -> np.ndarray:
        cells = self._first_bits(ticks)
        users = self._inversion.table.take(cells, mode="wrap")
        (unsettled,) = (users == self._inversion.unsettled).nonzero()
        if len(unsettled):
            positions = cells[unsettled] + self._fine.random(len(unsettled))
            users[unsettled] = self._inversion.users(positions)
        return users


class ChangingSampler(_Uniforms):
    """Independent draws from laws that follow one another.

    Their tables are built together, and the fewer ticks they last, the fewer bits they look up.
    """

    def follow(
        self, law_at: Callable[[float], Law], loads: Sequence[float], ticks: np.ndarray
    ) -> None:
        """From now on, draw at each of the loads for so many ticks."""
        distinct, self._rows = np.unique(loads, return_inverse=True)
        self._ends, self._done, laws = ticks.cumsum(), 0, [*map(law_at, distinct.tolist())]
        self._law_at, self._loads = law_at, distinct
        self._bits = min(_BITS, 5 + (self._ends.item(-1) // len(laws)).bit_length() // 2)
        size, rows = 1 << self._bits, np.arange(len(laws))[:, None]
        self._width = width = len(laws[-1].gains_above(_RARE, sys.maxsize)) + 1
        thresholds = gains_table(laws, width)[:, ::-1] * size
        # Complex numbers sort by their real part first, so one search serves all the rows.
        self._thresholds = (rows + 1j * thresholds).ravel()
        cells = thresholds.astype(np.int64)
        users = np.tile(np.arange(width, -1, -1, dtype=np.min_scalar_type(width)), len(laws))
        self._table = users.repeat(np.diff(cells, prepend=0, append=size).ravel())
        self._table[(rows * size + cells)[cells < size]] = width  # it stands for "unsettled"

    def draw(self, ticks: int) -> np.ndarray:
        start, self._done = self._done, self._done + ticks
        first, last = self._ends.searchsorted((start, self._done - 1), "right").tolist()
        cells, bits = self._first_bits(ticks) >> (_BITS - self._bits), self._bits
        if first == last:
            rows = self._rows[first]
            users = self._table[rows << bits :].take(cells, mode="wrap")
        else:
            edges = np.concatenate(((start,), self._ends[first:last], (self._done,)))
            rows = self._rows[first : last + 1].repeat(edges[1:] - edges[:-1])
            users = self._table.take((rows << bits) + cells, mode="wrap")
        (unsettled,) = (users == self._width).nonzero()
        if not len(unsettled):
            return users
        rows = rows if first == last else rows[unsettled]
        keys = rows + 1j * (cells[unsettled] + self._fine.random(len(unsettled)))
        found = (rows + 1) * self._width - self._thresholds.searchsorted(keys, "right")
        users[unsettled] = found
        for place in (found == self._width).nonzero()[0].tolist():  # beyond the table
            users, key = users.astype(np.int64, copy=False), keys[place]
            inversion = Inversion(self._law_at(self._loads.item(int(key.real))))
            users[unsettled[place]] = inversion.users(key.imag * (1 << (_BITS - bits)))
        return users
