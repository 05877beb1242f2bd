"""Meets the users of several stations, a round at a time.

Long rounds are drawn station by station, in blocks. Short ones are read from a window of ticks that
was drawn ahead. A stream gives the same users however it is cut, so neither changes a result.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..payoffs import Payoff
from .blocks import Arrivals, added
from .parallel.sharing import for_each_station
from .windows import CELLS_AT_ONCE, Window

SHORT_CELLS = 2048  # of a station in a round; beyond that, a block's fixed cost no longer matters
_WINDOW_CELLS = 1 << 22
_WINDOW_TICKS = 4096
USERS, SERVED, WORTH, SQUARES = range(4)  # the rows of `Meters.sums`


class Band(NamedTuple):
    """The channels whose users count as served at each station: above `low`, and up to `high`."""

    high: np.ndarray
    low: np.ndarray | None = None
    payoffs: Sequence[Payoff] = ()  # none, if every tick is worth just the users served


@dataclass(slots=True)
class Meters:
    """What the stations met in a round.

    `sums` has a column for each station. Its rows are the users, the users served, what they were
    worth, and the squares of that worth tick by tick. The other fields are for a `Tally`.
    """

    sums: np.ndarray
    busy: Sequence[np.ndarray]  # of a long round: for each station, as in a `Block`
    window: Window | None = None  # of a short round: where its ticks are
    first_tick: int = 0


class Stations:
    """A round is `open`, then `advance` until no ticks are left, then `close`."""

    def __init__(self, ticks: int) -> None:
        self._ticks = ticks
        self.ticks_left = 0
        self._streams: list[Arrivals] = []
        self._band: Band | None = None
        self._draw_ahead(0, {})

    def seat(self, streams: list[Arrivals]) -> None:
        """Say who is there from the next round on. Those who stay keep the users drawn for them."""
        if streams == self._streams:
            return
        start = self._played * self._ticks
        kept = {each: piece[start:] for each, piece in self._pieces.items()}
        self._streams = streams
        self._band = None
        self._draw_ahead(self._drawn - self._played if streams else 0, kept)

    def open(self, band: Band, rounds_wanted: int) -> None:
        """Begin a round. No more than `rounds_wanted` are drawn ahead."""
        self.ticks_left = self._ticks
        if self._played == self._drawn:
            self._draw_ahead(min(rounds_wanted, self._rounds_that_fit()), {})
        if band is not self._band:
            self._band = band
            self._streak = 1
            self._metered = []
        if self._window is None:
            self._sums = np.zeros((4, len(self._streams)), float if band.payoffs else np.int64)
            self._busy: list[np.ndarray] = []
        elif not self._metered:
            self._meter_ahead(self._window, band)

    def advance(self, ticks: int, keep_users: bool) -> np.ndarray | None:
        """Play so many ticks of the round. If asked, gives their users, with a column a station."""
        self.ticks_left -= ticks
        if self._window is None:
            return self._next_blocks(ticks, keep_users)
        if not keep_users:
            return None
        end = (self._played + 1) * self._ticks - self.ticks_left
        return self._window.users[end - ticks : end]

    def close(self) -> Meters:
        if self._window is None:
            return Meters(self._sums, self._busy)
        self._played += 1
        return Meters(self._metered.pop(), (), self._window, (self._played - 1) * self._ticks)

    def _next_blocks(self, ticks: int, keep_users: bool) -> np.ndarray | None:
        assert self._band
        payoffs = self._band.payoffs
        highs = self._band.high.tolist()
        lows = [0] * len(highs) if self._band.low is None else self._band.low.tolist()
        users = np.empty((ticks, len(highs)), dtype=np.int64) if keep_users else None

        def summary(place: int) -> tuple[np.ndarray, int, int, np.ndarray | None]:
            """Draws a station's block, and gives all that is kept of it."""
            block = self._streams[place].next_block(ticks, lows[place], highs[place])
            if users is not None:
                users[:, place] = block.users
            counts = np.bincount(block.users) if payoffs else None
            return block.busy, block.served, block.squares, counts

        sums, so_far = [], []
        summaries = for_each_station(summary, self._streams, ticks)
        for place, (busy, served, squares, counts) in enumerate(summaries):
            worth = served
            if counts is not None:
                by_count = payoffs[place].in_a_tick(np.arange(len(counts)), highs[place])
                worth, squares = counts @ by_count, counts @ by_count**2
            sums.append((sum(busy.tolist()), served, worth, squares))
            so_far.append(added(self._busy[place], busy) if self._busy else busy)
        self._busy = so_far
        if sums:
            self._sums += np.array(sums).T
        return users

    def _rounds_that_fit(self) -> int:
        """None, if the rounds are long."""
        cells = self._ticks * sum([stream.cells_a_tick for stream in self._streams])
        if not 0 < cells <= SHORT_CELLS * len(self._streams):
            return 0
        return min(_WINDOW_CELLS // cells, _WINDOW_TICKS // self._ticks)

    def _draw_ahead(self, rounds: int, kept: dict[Arrivals, np.ndarray]) -> None:
        self._drawn = rounds
        self._played = 0
        self._metered: list[np.ndarray] = []  # the coming rounds, the next one last
        self._pieces = {
            each: kept[each] if each in kept else each.next_piece(rounds * self._ticks)
            for each in (self._streams if rounds else ())
        }
        self._window = self._streams[0].window([*self._pieces.values()]) if rounds else None

    def _meter_ahead(self, window: Window, band: Band) -> None:
        """The longer that the same channels have been held, the more rounds are metered at once."""
        stations = len(self._streams)
        most = max(1, CELLS_AT_ONCE // (stations * self._ticks))
        rounds = min(self._streak, most, self._drawn - self._played)
        self._streak += rounds
        ticks = slice(self._played * self._ticks, (self._played + rounds) * self._ticks)
        users = window.users[ticks]
        worth = served = window.served(ticks, band.high)
        if band.low is not None:
            served -= window.served(ticks, band.low)
        if band.payoffs:
            each = zip(band.payoffs, users.T.astype(np.int64), band.high.tolist(), strict=True)
            worth = np.transpose([payoff.in_a_tick(met, held) for payoff, met, held in each])
        by_tick = np.array((users, served, worth, worth * worth))
        sums = by_tick.reshape(4, rounds, self._ticks, stations).sum(axis=2)
        self._metered = list(sums.swapaxes(0, 1)[::-1])
