"""The users of a station that changes hands: one stream after another."""

from collections.abc import Callable

import numpy as np

from .blocks import Arrivals, Block


class SuccessiveStreams:
    """`following` gives the next stream and the ticks that it lasts. No block may span two.

    The streams are all of the same kind as `like`.
    """

    def __init__(self, following: Callable[[], tuple[Arrivals, int]], like: Arrivals) -> None:
        self._following, self._stream, self._ticks_left = following, like, 0
        self.window, self.dependence = like.window, like.dependence
        self.cells_a_tick = like.cells_a_tick

    def next_piece(self, ticks: int) -> np.ndarray:
        pieces = []
        while ticks:
            ticks -= (taken := self._take(ticks))
            pieces.append(self._stream.next_piece(taken))
        return self.window.joined(pieces)

    def next_block(self, ticks: int, low: int, high: int) -> Block:
        taken = self._take(ticks)
        assert taken == ticks
        return self._stream.next_block(ticks, low, high)

    def _take(self, ticks: int) -> int:
        """As many of those ticks as the stream whose turn it is has left."""
        if not self._ticks_left:
            self._stream, self._ticks_left = self._following()
        taken = min(ticks, self._ticks_left)
        self._ticks_left -= taken
        return taken
