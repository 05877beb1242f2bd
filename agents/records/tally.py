"""Counts the ticks in which each channel had a user, whether or not the operator held it.

That gives what an operator would have served with any number of channels. So every option can be
judged on the users who really came, in memory that does not grow with the ticks.
"""

import numpy as np

from ...market.arrivals.stations import Meters
from ...market.arrivals.windows import Window


class Tally:
    """Counts with a column for each of `channels`, or else for each user of the busiest tick."""

    def __init__(self, ticks: int, channels: int | None) -> None:
        self._ticks = ticks
        self._every_user = channels is None
        self._busy = np.zeros((0, channels or 0), dtype=np.int64)
        # Short rounds wait, and are counted many at a time.
        self._window: Window | None = None
        self._first_tick = 0
        self._waiting: list[np.ndarray] = []

    def make_room(self, rows: int, columns: int = 0) -> None:
        missing = max(0, rows - len(self._busy)), max(0, columns - self._busy.shape[1])
        if any(missing):
            self._busy = np.pad(self._busy, [(0, each) for each in missing])

    def add(self, meters: Meters, rows: np.ndarray) -> None:
        """Add each station's round to the row that `rows` gives for it."""
        if meters.window is None:
            if self._every_user:
                self.make_room(0, max(map(len, meters.busy), default=0))
            for row, busy in zip(rows.tolist(), meters.busy, strict=True):
                self._busy[row, : len(busy)] += busy[: self._busy.shape[1]]
            return
        if meters.window is not self._window:
            self._count_waiting()
            self._window = meters.window
            self._first_tick = meters.first_tick
        self._waiting.append(rows)

    def busy(self) -> np.ndarray:
        """For each row and channel, the ticks in which a station had a user for that channel."""
        self._count_waiting()
        return self._busy

    def clear(self) -> None:
        self.busy().fill(0)

    def _count_waiting(self) -> None:
        if self._window is not None:
            rounds = self._waiting
            ticks = slice(self._first_tick, self._first_tick + len(rounds) * self._ticks)
            if self._every_user:
                self.make_room(0, int(self._window.users[ticks].max()))
            rows = np.array(rounds[:1] if rounds[0] is rounds[-1] else rounds)
            self._window.tally(ticks, rows, self._busy)
        self._window = None
        self._waiting = []
