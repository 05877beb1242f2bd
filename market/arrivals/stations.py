"""Meets the users of several stations, a round at a time.

Short rounds are read from a window of ticks that was drawn ahead. Long ones are drawn station by
station, in blocks. A stream gives the same users however it is cut, so neither changes a result.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .blocks import Arrivals
from .windows import CELLS_AT_ONCE, Window

SHORT_CELLS = 2048  # of a station in a round; beyond that, a block's fixed cost no longer matters
_WINDOW_CELLS = 1 << 22
_WINDOW_TICKS = 4096


class Band(NamedTuple):
    """The channels whose users count as served at each station: above `low`, and up to `high`."""

    high: np.ndarray
    low: np.ndarray | None = None


class Stations:
    """A round is `open`, then `advance` over its ticks, then `close`. Only then does it count."""

    def __init__(self, ticks: int, groups: int = 0, channels: int = 0) -> None:
        self._ticks = ticks
        self._busy = np.zeros((groups, channels), dtype=np.int64)
        self._streams: list[Arrivals] = []
        self._pieces: list[np.ndarray] = []
        self._window: Window | None = None
        self._drawn = self._played = 0  # rounds of the window
        self._untallied: list[np.ndarray] = []  # the groups in each of the latest of those

    def seat(self, streams: Sequence[Arrivals], groups: Sequence[int] = ()) -> None:
        """Say who is there from the next round on. Those who stay keep the users drawn for them."""
        self._tally()
        start, left = self._played * self._ticks, self._drawn - self._played
        ahead = dict(zip(self._streams, self._pieces, strict=True)) if left else {}
        self._streams, self._groups = list(streams), np.array(groups, dtype=np.int64)
        self._band, self._streak = None, 1
        self._draw(left if streams else 0, {each: piece[start:] for each, piece in ahead.items()})

    def regroup(self, groups: Sequence[int], count: int) -> None:
        """From the next round on, tally the stations in these groups, of `count` in all."""
        self._groups = np.array(groups, dtype=np.int64)
        if count > len(self._busy):
            self._busy = np.pad(self._busy, ((0, count - len(self._busy)), (0, 0)))

    def open(self, band: Band, rounds_wanted: int) -> None:
        """Begin a round. No more than `rounds_wanted` are drawn ahead."""
        if self._played == self._drawn:
            self._tally()
            self._draw(min(rounds_wanted, self._rounds_that_fit()), {})
        if band is not self._band:
            self._band, self._streak, self._metered = band, 1, []
        if self._window is None:
            self._sums = np.zeros((3, len(self._streams)), dtype=np.int64)
            self._busy_now: dict[int, np.ndarray] = {}
        elif not self._metered:
            self._meter_ahead(self._window, band)

    def advance(self, start: int, stop: int, keep_users: bool) -> np.ndarray | None:
        """Play those ticks of the round. If asked, gives their users, with a column a station."""
        if self._window is None:
            return self._next_blocks(stop - start, keep_users)
        if not keep_users:
            return None
        first = self._played * self._ticks
        return self._window.users[first + start : first + stop]

    def close(self) -> np.ndarray:
        """The round's users, users served, and their squares tick by tick; a column a station."""
        if self._window is not None:
            self._played += 1
            self._untallied.append(self._groups)
            return self._metered.pop()
        for group, busy in self._busy_now.items():
            self._busy[group, : len(busy)] += busy
        return self._sums

    def busy(self) -> np.ndarray:
        """For each group and channel, the ticks in which a station had a user for it."""
        self._tally()
        return self._busy

    def forget_busy(self) -> None:
        self._busy, self._untallied = np.zeros(self._busy.shape, dtype=np.int64), []

    def _rounds_that_fit(self) -> int:
        """None, if the rounds are long."""
        cells = self._ticks * sum([stream.cells_a_tick for stream in self._streams])
        if not 0 < cells <= SHORT_CELLS * len(self._streams):
            return 0
        return min(_WINDOW_CELLS // cells, _WINDOW_TICKS // self._ticks)

    def _draw(self, rounds: int, kept: dict[Arrivals, np.ndarray]) -> None:
        self._drawn, self._played = rounds, 0
        self._window, self._pieces = None, []
        self._metered: list[np.ndarray] = []  # the coming rounds, the next one last
        if rounds:
            ticks = rounds * self._ticks
            self._pieces = [kept[s] if s in kept else s.next_piece(ticks) for s in self._streams]
            self._window = self._streams[0].window(self._pieces)

    def _meter_ahead(self, window: Window, band: Band) -> None:
        """The longer that the same channels have been held, the more rounds are metered at once."""
        stations = len(self._streams)
        most = max(1, CELLS_AT_ONCE // (stations * self._ticks))
        rounds = min(self._streak, most, self._drawn - self._played)
        self._streak += rounds
        ticks = slice(self._played * self._ticks, (self._played + rounds) * self._ticks)
        served = window.served(ticks, band.high)
        if band.low is not None:
            served -= window.served(ticks, band.low)
        by_tick = np.array((window.users[ticks], served, served * served))
        sums = by_tick.reshape(3, rounds, self._ticks, stations).sum(axis=2)
        self._metered = list(sums.swapaxes(0, 1)[::-1])

    def _next_blocks(self, ticks: int, keep_users: bool) -> np.ndarray | None:
        assert self._band
        highs, groups = self._band.high.tolist(), self._groups.tolist()
        lows = [0] * len(highs) if self._band.low is None else self._band.low.tolist()
        users = np.empty((ticks, len(highs)), dtype=np.int64) if keep_users else None
        sums = []
        for place, stream in enumerate(self._streams):
            block = stream.next_block(ticks, lows[place], highs[place])
            sums.append((sum(block.busy.tolist()), block.served, block.squares))
            if groups:
                self._note_busy(groups[place], block.busy[: self._busy.shape[1]])
            if users is not None:
                users[:, place] = block.users
        if sums:
            self._sums += np.array(sums).T
        return users

    def _note_busy(self, group: int, busy: np.ndarray) -> None:
        if (earlier := self._busy_now.get(group)) is not None:
            shorter, busy = sorted((earlier, busy), key=len)
            busy[: len(shorter)] += shorter
        self._busy_now[group] = busy

    def _tally(self) -> None:
        rounds, self._untallied = self._untallied, []
        if self._window is not None and rounds and len(rounds[0]):
            ticks = slice((self._played - len(rounds)) * self._ticks, self._played * self._ticks)
            groups = np.array(rounds[:1] if rounds[0] is rounds[-1] else rounds)
            self._window.tally(ticks, groups, self._busy)
