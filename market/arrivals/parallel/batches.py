"""Draws a block for many stations, a batch of them at a time, and on several cores where it pays.

NumPy releases the GIL while it works, but passing the GIL between threads takes as long as one
station's call does. So a batch makes each call once, for all of its stations.
"""

import math
from collections.abc import Callable, Sequence
from itertools import chain, groupby
from typing import TypeVar

import numpy as np

from ..blocks import Arrivals, Block, Headcounts
from ..call_loops.choice import loops
from ..calls import CallStream
from ..sampling import Sampler
from .threads import in_threads

Result = TypeVar("Result")

BATCH_CELLS = 1 << 18  # ticks × stations
FEWEST_CELLS = 1 << 19  # in a block that is worth batches and threads
_MOST_STATIONS = 64


def map_blocks(
    use: Callable[[int, Block], Result],
    streams: Sequence[Arrivals],
    ticks: int,
    lows: list[int],
    highs: list[int],
) -> list[Result]:
    """`use(place, stream.next_block(ticks, low, high))` for each stream, in order.

    Several threads may call `use` at once. No block is kept, so the memory is bounded.
    """
    cells = ticks * sum([stream.cells_a_tick for stream in streams])
    if cells < FEWEST_CELLS or not all(map(_suits_threads, streams)):
        return [
            use(place, stream.next_block(ticks, lows[place], highs[place]))
            for place, stream in enumerate(streams)
        ]
    # An even number of batches, so that two threads finish together.
    batches = 2 * math.ceil(max(cells / BATCH_CELLS, len(streams) / _MOST_STATIONS) / 2)
    size = math.ceil(len(streams) / batches)

    def use_batch(start: int) -> list[Result]:
        batch = slice(start, start + size)
        blocks = next_blocks(streams[batch], ticks, lows[batch], highs[batch])
        return [use(place, block) for place, block in enumerate(blocks, start)]

    return [*chain.from_iterable(in_threads(use_batch, range(0, len(streams), size)))]


def next_blocks(
    streams: Sequence[Arrivals], ticks: int, lows: list[int], highs: list[int]
) -> list[Block]:
    """What `next_block` gives for each of the streams."""
    samplers = [each for each in map(_sampler_of, streams) if each and each.inversion.most < ticks]
    if len(samplers) == len(streams) > 1:
        by_law = groupby(samplers, lambda each: each.inversion)
        users = np.concatenate([_draw_together([*alike], ticks) for _, alike in by_law])
        return _blocks_of(users, lows, highs)
    bands = zip(streams, lows, highs, strict=True)
    return [stream.next_block(ticks, low, high) for stream, low, high in bands]


def _suits_threads(stream: Arrivals) -> bool:
    """Whether it shares nothing with another stream, and seldom holds the GIL."""
    if type(stream) is CallStream:
        return loops.are_compiled
    return _sampler_of(stream) is not None


def _sampler_of(stream: Arrivals) -> Sampler | None:
    source = getattr(stream.draw, "__self__", None) if type(stream) is Headcounts else None
    return source if type(source) is Sampler else None


def _draw_together(samplers: list[Sampler], ticks: int) -> np.ndarray:
    """`Sampler.draw` for samplers of one law, with a row a sampler."""
    if len(samplers) == 1:
        return samplers[0].draw(ticks)[None]
    inversion = samplers[0].inversion
    cells = np.concatenate([each.first_bits(ticks) for each in samplers])
    users = inversion.table.take(cells, mode="wrap")
    (unsettled,) = (users == inversion.unsettled).nonzero()
    if len(unsettled):
        counts = zip(samplers, np.bincount(unsettled // ticks).tolist(), strict=False)
        more_bits = np.concatenate([each.fine.random(count) for each, count in counts if count])
        users[unsettled] = inversion.users(cells[unsettled] + more_bits)
    return users.reshape(-1, ticks)


def _blocks_of(users: np.ndarray, lows: list[int], highs: list[int]) -> list[Block]:
    """`Headcounts.next_block` for each row."""
    stations, width = len(users), int(users.max()) + 1
    cells = users + width * np.arange(stations)[:, None]
    histograms = np.bincount(cells.ravel(), minlength=stations * width).reshape(stations, width)
    busy = histograms[:, :0:-1].cumsum(axis=1)[:, ::-1]
    low, high = np.array((lows, highs))[:, :, None]
    by_count = np.minimum(np.maximum(np.arange(width), low), high) - low
    served = (histograms * by_count).sum(axis=1).tolist()
    squares = (histograms * by_count**2).sum(axis=1).tolist()
    busiest = np.count_nonzero(busy, axis=1).tolist()
    return [
        Block(users[row], busy[row, : busiest[row]], served[row], squares[row])
        for row in range(stations)
    ]
