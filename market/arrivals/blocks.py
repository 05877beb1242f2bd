"""Streams of users. For a block of ticks, each tells how busy every channel would have been.

That one tally gives what a station would have served with any number of channels, so every option
can be judged on the same users without keeping the ticks.
"""

from collections.abc import Callable
from functools import partial
from itertools import count
from operator import mul
from typing import NamedTuple, Protocol

import numpy as np

from ..geography.crowd import Crowd
from ..laws import ticks_busy
from .dependence import Dependence
from .windows import HeadcountWindow, Window


class Block(NamedTuple):
    """Some ticks at one station. `served` and `squares` sum over the channels asked about."""

    users: np.ndarray  # active in each tick, served or not
    busy: np.ndarray  # for the 1st, 2nd, ... channel, the ticks in which it has a user
    served: int
    squares: int


def added(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The sum of two blocks' `busy`, which is left in the longer of them."""
    shorter, longer = sorted((first, second), key=len)
    longer[: len(shorter)] += shorter
    return longer


class Arrivals(Protocol):
    window: type[Window]
    dependence: Dependence
    cells_a_tick: int  # about how many numbers a tick takes in a window

    def next_piece(self, ticks: int) -> np.ndarray:
        """The next ticks, as its kind of window takes them."""
        ...

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        """The next ticks, with the users served by the channels above `low` and up to `high`."""
        ...


class Headcounts:
    """Users who are there for one tick: a station with w channels serves min(users, w)."""

    window: type[Window] = HeadcountWindow
    cells_a_tick = 1

    def __init__(
        self, draw: Callable[[int], np.ndarray], dependence: Dependence | None = None
    ) -> None:
        self._draw = draw
        self.dependence = dependence or Dependence()

    def next_piece(self, ticks: int) -> np.ndarray:
        return self._draw(ticks)

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        users = self._draw(ticks)
        histogram = np.bincount(users)
        busy = ticks_busy(histogram, len(histogram) - 1)
        # Serving n users adds 1 + 3 + ... + (2n - 1) = n² to the squares.
        band = busy[low:high].tolist()
        return Block(users, busy, sum(band), sum(map(mul, band, count(1, 2))))


def replay(users: np.ndarray, start: int, dependence: Dependence) -> Headcounts:
    """A recording, played in order from the tick `start`, and then again from its beginning."""
    return Headcounts(_Playback(users, start).draw, dependence)


class _Playback:
    def __init__(self, users: np.ndarray, start: int) -> None:
        self._users, self._position = users, start % len(users)

    def draw(self, ticks: int) -> np.ndarray:
        start, self._position = self._position, (self._position + ticks) % len(self._users)
        return self._users[np.arange(start, start + ticks) % len(self._users)]


class SharedCrowd:
    """One drop of users on the map, of which each UAV reads its own part, block by block."""

    def __init__(self, crowd: Crowd) -> None:
        self._crowd = crowd
        self._latest = np.empty((0, 0))
        self._have_read: set[int] | None = None

    def around(self, uav: int) -> Headcounts:
        return Headcounts(partial(self._read, uav))

    def _read(self, uav: int, ticks: int) -> np.ndarray:
        if self._have_read is None or uav in self._have_read:
            self._have_read, self._latest = set(), self._crowd.draw(ticks)
        self._have_read.add(uav)
        return self._latest[:, uav]
