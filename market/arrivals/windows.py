"""Ticks drawn ahead for many stations at once, so that a short round needs few NumPy calls.

A window is made of a piece from each station's stream. What it returns has a row a tick and a
column a station. It does not depend on the channels held, so no choice is made ahead.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

CELLS_AT_ONCE = 1 << 16


class Window(Protocol):
    users: np.ndarray

    def __init__(self, pieces: Sequence[np.ndarray]) -> None: ...

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        """The users that each station serves with that many channels."""
        ...

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        """Add the ticks in which each channel has a user to the row of the station's group."""
        ...


class HeadcountWindow:
    """A piece is the number of users in each tick."""

    def __init__(self, pieces: Sequence[np.ndarray]) -> None:
        self.users = np.ascontiguousarray(np.array(pieces).T)

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        return np.minimum(self.users[ticks], channels)

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        users = self.users[ticks]
        most = np.int64(min(int(users.max()), busy.shape[1]))
        histograms = np.zeros((len(busy), most + 1), dtype=np.int64)
        stride = max(1, CELLS_AT_ONCE // len(groups))
        for start in range(0, len(users), stride):
            cells = np.minimum(users[start : start + stride], most) + groups * (most + 1)
            np.add.at(histograms.reshape(-1), cells.reshape(-1), 1)
        busy[:, :most] += histograms[:, :0:-1].cumsum(axis=1)[:, ::-1]


class CallWindow:
    """A piece says whether each channel has a call, with a row a tick."""

    def __init__(self, pieces: Sequence[np.ndarray]) -> None:
        self._widths = np.array([piece.shape[1] for piece in pieces])
        self._starts = self._widths.cumsum() - self._widths
        # All stations' channels stand in one row, with a count of the calls to the left of each.
        self._calls = np.hstack(pieces)
        self._before = np.zeros((len(self._calls), self._calls.shape[1] + 1), dtype=np.int32)
        self._calls.cumsum(axis=1, dtype=np.int32, out=self._before[:, 1:])
        self.users = self.served(slice(None), self._widths)

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        before, ends = self._before[ticks], self._starts + np.minimum(channels, self._widths)
        return np.subtract(before[:, ends], before[:, self._starts], dtype=np.int64)

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        totals = self._calls[ticks].sum(axis=0, dtype=np.int64)
        channels = np.arange(len(totals)) - self._starts.repeat(self._widths)
        exist = channels < busy.shape[1]
        np.add.at(busy, (groups.repeat(self._widths)[exist], channels[exist]), totals[exist])
