"""Ticks drawn ahead for many stations at once, so that a short round needs few NumPy calls.

A window is made of a piece from each station's stream. What it returns has a row a tick and a
column a station. It does not depend on the channels held, so no choice is made ahead.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Protocol

import numpy as np

CELLS_AT_ONCE = 1 << 16


class Window(Protocol):
    users: np.ndarray

    def __init__(self, pieces: Sequence[np.ndarray]) -> None: ...

    @staticmethod
    def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
        """One piece, from those of one station that follow one another."""
        ...

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        """The users that each station serves with that many channels."""
        ...

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        """Add the ticks in which each channel has a user to the row of the station's group.

        `groups` has a column a station, and a row for each of equal parts of the ticks.
        """
        ...


class HeadcountWindow:
    """A piece is the number of users in each tick."""

    def __init__(self, pieces: Sequence[np.ndarray]) -> None:
        self.users = np.ascontiguousarray(np.array(pieces).T)

    @staticmethod
    def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate(pieces)

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        return np.minimum(self.users[ticks], channels)

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        users = self.users[ticks]
        most = np.int64(min(int(users.max()), busy.shape[1]))
        histograms = np.zeros((len(busy), most + 1), dtype=np.int64)
        firsts, length = groups * (most + 1), len(users) // len(groups)
        stride = max(1, CELLS_AT_ONCE // groups.shape[1])
        for start in range(0, len(users), stride):
            cells = np.minimum(users[start : start + stride], most, dtype=np.int64)
            parts = np.arange(start, start + len(cells)) // length if len(groups) > 1 else 0
            cells += firsts.take(parts, axis=0)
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

    @staticmethod
    def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
        lengths, widths = zip(*(piece.shape for piece in pieces), strict=True)
        calls = np.zeros((sum(lengths), max(widths)), dtype=bool)
        for piece, end in zip(pieces, accumulate(lengths), strict=True):
            calls[end - len(piece) : end, : piece.shape[1]] = piece
        return calls

    def served(self, ticks: slice, channels: np.ndarray) -> np.ndarray:
        before, ends = self._before[ticks], self._starts + np.minimum(channels, self._widths)
        return np.subtract(before[:, ends], before[:, self._starts], dtype=np.int64)

    def tally(self, ticks: slice, groups: np.ndarray, busy: np.ndarray) -> None:
        calls = self._calls[ticks]
        totals = calls.reshape(len(groups), len(calls) // len(groups), calls.shape[1]).sum(axis=1)
        channels = np.arange(calls.shape[1]) - self._starts.repeat(self._widths)
        exist = channels < busy.shape[1]
        rows = groups.repeat(self._widths, axis=1)[:, exist]
        np.add.at(busy, (rows, channels[exist]), totals[:, exist])
