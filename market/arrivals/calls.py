"""Users who stay: calls start at random in continuous time, and each tick is a snapshot.

Every call takes the lowest free channel of an endless row. The first w channels then see just what
a station with w channels would see, blocked calls being lost, so one run covers every option.
"""

import math

import numpy as np

from .blocks import Block, added
from .call_loops.by_numpy import in_progress
from .call_loops.choice import loops
from .dependence import Dependence
from .sampling import StreamSeed, child_seed
from .windows import CallWindow, Window

_CALLS_AT_ONCE = 1 << 14
_SETTLING = 12  # mean call lengths before the first tick, after which the empty start is forgotten


class CallStream:
    """Calls that last `holding_ticks` on average, and offer `load` erlangs in all."""

    window: type[Window] = CallWindow

    def __init__(self, load: float, holding_ticks: float, seed: StreamSeed) -> None:
        self.rate, self._holding = load / holding_ticks, holding_ticks
        self._counts, self._times = (np.random.default_rng(child_seed(seed, n)) for n in (0, 1))
        self._now = 0
        self._ends = np.empty(0)  # of the latest call on each channel that has had one
        self.cells_a_tick = math.ceil(load + 3 * math.sqrt(load) + 2 + self.rate)
        # A loss system forgets at least as fast as one call ends. A band of its upper channels
        # is fed in bursts, and can take somewhat longer: hence the factor.
        self.dependence = Dependence(span=1.5 / math.tanh(0.5 / holding_ticks))
        self.next_block(math.ceil(_SETTLING * holding_ticks), 0, 0)

    def next_piece(self, ticks: int) -> np.ndarray:
        first, last, channels = self._advance(ticks)
        width = len(self._ends)
        changes = in_progress(channels * ticks + first, channels * ticks + last, width * ticks)
        return changes.astype(bool).reshape(width, ticks).T

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        # Each stride goes over every channel, so it should bring at least as many calls.
        stride = max(1, int(max(_CALLS_AT_ONCE, len(self._ends)) / max(self.rate, 1.0)))
        users = np.empty(ticks, dtype=np.int64)
        served = np.empty(ticks, dtype=np.int64)
        busy = np.zeros(0, dtype=np.int64)
        for done in range(0, ticks, stride):
            length = min(stride, ticks - done)
            part = slice(done, done + length)
            calls = self._advance(length)
            users[part], served[part], more = loops.count_calls(*calls, length, low, high)
            busy = added(busy, more)
        busy = added(busy, np.zeros(len(self._ends), dtype=np.int64))
        return Block(users, busy, int(served.sum()), int(served @ served))

    def _advance(self, ticks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For every call seen in the next ticks: its first tick, its last plus one, its channel."""
        tick = np.repeat(np.arange(ticks), self._counts.poisson(self.rate, ticks))
        uniforms = self._times.random((len(tick), 2))
        starts = self._now + tick + uniforms[:, 0]
        ends = starts - self._holding * np.log1p(-uniforms[:, 1])
        order = starts.argsort(kind="stable")
        starts, ends = starts[order], ends[order]

        (old,) = np.nonzero(self._ends >= self._now)
        channels = loops.lowest_free(starts, ends, self._ends)
        first = np.concatenate((np.zeros(len(old), dtype=np.int64), tick))
        last = np.minimum(np.concatenate((self._ends[old], ends)), self._now + ticks)
        opened = max(0, channels.max(initial=-1) + 1 - len(self._ends))
        self._ends = np.concatenate((self._ends, np.zeros(opened)))
        np.maximum.at(self._ends, channels, ends)
        self._now += ticks
        return first, last.astype(np.int64) - (self._now - ticks), np.concatenate((old, channels))
