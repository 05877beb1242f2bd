"""Users who stay: calls start at random in continuous time, and each tick is a snapshot.

Every call takes the lowest free channel of an endless row. The first w channels then see just what
a station with w channels would see, blocked calls being lost, so one run covers every option.
"""

import math
from heapq import heappop, heappush

import numpy as np

from .blocks import Block
from .dependence import Dependence

_CALLS_AT_ONCE = 1 << 16
_SETTLING = 12  # mean call lengths before the first tick, after which the empty start is forgotten


class CallStream:
    """Calls that last `holding_ticks` on average, and offer `load` erlangs in all."""

    def __init__(self, load: float, holding_ticks: float, seed: np.random.SeedSequence) -> None:
        self._rate, self._holding = load / holding_ticks, holding_ticks
        self._counts, self._times = (np.random.default_rng(child) for child in seed.spawn(2))
        self._now = 0
        self._ends, self._channels = np.empty(0), np.empty(0, dtype=np.int64)  # calls under way
        self._free: list[int] = []
        self._opened = 0
        # A loss system forgets at least as fast as one call ends. A band of its upper channels
        # is fed in bursts, and can take somewhat longer: hence the factor.
        self.dependence = Dependence(span=1.5 / math.tanh(0.5 / holding_ticks))
        self.next_block(math.ceil(_SETTLING * holding_ticks), 0, 0)

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        stride = max(1, int(_CALLS_AT_ONCE / max(self._rate, 1.0)))
        users, served, busy = [], [], np.zeros(0, dtype=np.int64)
        for done in range(0, ticks, stride):
            length = min(stride, ticks - done)
            first, last, channels = self._advance(length)
            band = (channels >= low) & (channels < high)
            users.append(_in_progress(first, last, length))
            served.append(_in_progress(first[band], last[band], length))
            busy = np.pad(busy, (0, self._opened - len(busy)))
            busy += np.bincount(channels, last - first, self._opened).astype(np.int64)
        in_band = np.concatenate(served)
        return Block(np.concatenate(users), busy, int(in_band.sum()), int(in_band @ in_band))

    def _advance(self, ticks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For every call seen in the next ticks: its first tick, its last plus one, its channel."""
        tick = np.repeat(np.arange(ticks), self._counts.poisson(self._rate, ticks))
        uniforms = self._times.random((len(tick), 2))
        starts = self._now + tick + uniforms[:, 0]
        ends = np.concatenate((self._ends, starts - self._holding * np.log1p(-uniforms[:, 1])))
        old, horizon = len(self._ends), self._now + ticks

        # An event is the number of the call that starts, or the complement of the one that ends.
        (ending,) = np.nonzero(ends < horizon)
        events = np.concatenate((np.arange(old, len(ends)), ~ending))
        order = np.argsort(np.concatenate((starts, ends[ending])), kind="stable")
        held, free = self._channels.tolist() + [0] * len(starts), self._free
        for call in events[order].tolist():
            if call < 0:
                heappush(free, held[~call])
            elif free:
                held[call] = heappop(free)
            else:
                held[call], self._opened = self._opened, self._opened + 1

        channels = np.array(held, dtype=np.int64)
        first = np.concatenate((np.zeros(old, dtype=np.int64), tick))
        last = np.minimum(np.floor(ends) - self._now, ticks).astype(np.int64)
        going_on = ends >= horizon
        self._now, self._ends, self._channels = horizon, ends[going_on], channels[going_on]
        return first, last, channels


def _in_progress(first: np.ndarray, last: np.ndarray, ticks: int) -> np.ndarray:
    changes = np.bincount(first, minlength=ticks + 1) - np.bincount(last, minlength=ticks + 1)
    return changes[:ticks].cumsum()
