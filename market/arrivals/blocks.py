"""Streams of users. For a block of ticks, each tells how busy every channel would have been.

That one tally gives what a station would have served with any number of channels, so every option
can be judged on the same users without keeping the ticks.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..geography.crowd import Crowd
from ..laws import ticks_busy


class Block(NamedTuple):
    """Some ticks at one station. `served` and `squares` sum over the channels asked about."""

    users: np.ndarray  # active in each tick, served or not
    busy: np.ndarray  # for the 1st, 2nd, ... channel, the ticks in which it has a user
    served: int
    squares: int


@dataclass(frozen=True)
class Dependence:
    """How far ticks fall short of being independent evidence."""

    span: float = 1.0  # this many successive ticks tell as much as one independent tick
    distinct: float = math.inf  # after this many, the same ticks come round again

    def independent_ticks(self, ticks: float, stations: int = 1) -> float:
        """What `ticks`, summed over some stations, are worth. Stations may share a recording."""
        if math.isfinite(self.distinct):
            ticks = min(ticks / stations, self.distinct)
        return ticks / self.span


class Arrivals(Protocol):
    dependence: Dependence

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        """The next ticks, with the users served by the channels above `low` and up to `high`."""
        ...


class Headcounts:
    """Users who are there for one tick: a station with w channels serves min(users, w)."""

    def __init__(
        self, draw: Callable[[int], np.ndarray], dependence: Dependence | None = None
    ) -> None:
        self._draw = draw
        self.dependence = dependence or Dependence()

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        users = self._draw(ticks)
        histogram = np.bincount(users)
        busy = ticks_busy(histogram, len(histogram) - 1)
        # Serving n users adds 1 + 3 + ... + (2n - 1) = n² to the squares.
        band = busy[low:high].tolist()
        return Block(users, busy, sum(band), sum(n * (2 * k + 1) for k, n in enumerate(band)))


def replay(users: np.ndarray) -> Headcounts:
    """A recording, played in order and then again from its start."""
    position = 0

    def draw(ticks: int) -> np.ndarray:
        nonlocal position
        start, position = position, (position + ticks) % len(users)
        return users[np.arange(start, start + ticks) % len(users)]

    return Headcounts(draw, Dependence(correlation_span(users), len(users)))


def correlation_span(series: np.ndarray) -> float:
    """The integrated autocorrelation time, by Geyer's initial positive sequence; at least 1."""
    spectrum = np.fft.rfft(series - series.mean(), 2 * len(series))
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[: len(series) // 2 * 2]
    if not len(covariances) or covariances[0] <= 0:
        return 1.0
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    return max(1.0, 2 * float(pairs[np.logical_and.accumulate(pairs > 0)].sum()) - 1)


class SharedCrowd:
    """One drop of users on the map, of which each UAV reads its own part, block by block."""

    def __init__(self, crowd: Crowd) -> None:
        self._crowd = crowd
        self._drops = 0
        self._latest = np.empty((0, 0))

    def around(self, uav: int) -> Headcounts:
        read = 0

        def draw(ticks: int) -> np.ndarray:
            nonlocal read
            read += 1
            if read > self._drops:
                self._drops, self._latest = read, self._crowd.draw(ticks)
            return self._latest[:, uav]

        return Headcounts(draw)
