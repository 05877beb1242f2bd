"""Users who stay: calls start at random in continuous time, and each tick is a snapshot.

Every call takes the lowest free channel of an endless row. The first w channels then see just what
a station with w channels would see, blocked calls being lost, so one run covers every option.
"""

import math

import numpy as np

from .blocks import Block
from .dependence import Dependence
from .sampling import StreamSeed, child_seed
from .windows import CallWindow, Window

_CALLS_AT_ONCE = 1 << 14
_MARKS = 255  # the channels that one byte can tell apart
_SETTLING = 12  # mean call lengths before the first tick, after which the empty start is forgotten


class CallStream:
    """Calls that last `holding_ticks` on average, and offer `load` erlangs in all."""

    window: type[Window] = CallWindow

    def __init__(self, load: float, holding_ticks: float, seed: StreamSeed) -> None:
        self._rate, self._holding = load / holding_ticks, holding_ticks
        self._counts, self._times = (np.random.default_rng(child_seed(seed, n)) for n in (0, 1))
        self._now = 0
        self._ends = np.empty(0)  # of the latest call on each channel that has had one
        self.cells_a_tick = math.ceil(load + 3 * math.sqrt(load) + 2 + self._rate)
        # A loss system forgets at least as fast as one call ends. A band of its upper channels
        # is fed in bursts, and can take somewhat longer: hence the factor.
        self.dependence = Dependence(span=1.5 / math.tanh(0.5 / holding_ticks))
        self.next_block(math.ceil(_SETTLING * holding_ticks), 0, 0)

    def next_piece(self, ticks: int) -> np.ndarray:
        first, last, channels = self._advance(ticks)
        width = len(self._ends)
        changes = _in_progress(channels * ticks + first, channels * ticks + last, width * ticks)
        return changes.astype(bool).reshape(width, ticks).T

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        # Each stride goes over every channel, so it should bring at least as many calls.
        stride = max(1, int(max(_CALLS_AT_ONCE, len(self._ends)) / max(self._rate, 1.0)))
        users, served, busy = [], [], np.zeros(0, dtype=np.int64)
        for done in range(0, ticks, stride):
            length = min(stride, ticks - done)
            first, last, channels = self._advance(length)
            band = (channels >= low) & (channels < high)
            users.append(_in_progress(first, last, length))
            served.append(_in_progress(first[band], last[band], length))
            earlier, busy = busy, np.bincount(channels, last - first, len(self._ends)).astype(int)
            busy[: len(earlier)] += earlier
        in_band = np.concatenate(served)
        return Block(np.concatenate(users), busy, int(in_band.sum()), int(in_band @ in_band))

    def _advance(self, ticks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For every call seen in the next ticks: its first tick, its last plus one, its channel."""
        tick = np.repeat(np.arange(ticks), self._counts.poisson(self._rate, ticks))
        uniforms = self._times.random((len(tick), 2))
        starts = self._now + tick + uniforms[:, 0]
        ends = starts - self._holding * np.log1p(-uniforms[:, 1])
        order = starts.argsort(kind="stable")
        starts, ends = starts[order], ends[order]

        (old,) = np.nonzero(self._ends >= self._now)
        channels = _lowest_free(starts, ends, self._ends)
        first = np.concatenate((np.zeros(len(old), dtype=np.int64), tick))
        last = np.minimum(np.concatenate((self._ends[old], ends)), self._now + ticks)
        opened = max(0, channels.max(initial=-1) + 1 - len(self._ends))
        self._ends = np.concatenate((self._ends, np.zeros(opened)))
        np.maximum.at(self._ends, channels, ends)
        self._now += ticks
        return first, last.astype(np.int64) - (self._now - ticks), np.concatenate((old, channels))


def _lowest_free(starts: np.ndarray, ends: np.ndarray, busy_until: np.ndarray) -> np.ndarray:
    """The channel of each call, given in the order of their starts.

    Channel by channel, from the lowest: whenever it falls free, it takes the next call that no
    lower one has taken. That is one search for a zero byte a call, and no queue of events.
    """
    calls = len(starts)
    following = starts.searchsorted(ends, "right").data
    free_from = starts.searchsorted(busy_until, "right")
    (usable,) = np.nonzero(free_from < calls)
    row = np.concatenate((usable, len(busy_until) + np.arange(calls)))
    firsts = np.concatenate((free_from[usable], np.zeros(calls, dtype=np.int64)))

    channels, taken = np.full(calls, -1), bytearray(calls)
    find, waiting, done = taken.find, 0, 0
    while (waiting := find(0, waiting)) >= 0:
        for mark, call in enumerate(firsts[done : done + _MARKS].tolist(), 1):
            while (call := find(0, call)) >= 0:
                taken[call] = mark
                call = following[call]
            if done + mark > len(usable) and find(0, waiting) < 0:
                break
        marks = np.frombuffer(taken, dtype=np.uint8)
        (fresh,) = np.nonzero((marks > 0) & (channels < 0))
        channels[fresh] = row[done:][marks[fresh] - 1]
        done += _MARKS
    return channels


def _in_progress(first: np.ndarray, last: np.ndarray, ticks: int) -> np.ndarray:
    changes = np.bincount(first, minlength=ticks + 1) - np.bincount(last, minlength=ticks + 1)
    return changes[:ticks].cumsum()
