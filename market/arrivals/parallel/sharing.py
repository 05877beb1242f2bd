"""Shares the stations of a block out among threads, where that pays.

It pays for calls in Numba's loops, which release the GIL for long. Other users are drawn so fast
that passing the GIL between threads would take most of what a second core gives.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ..blocks import Arrivals
from ..call_loops.choice import loops
from ..calls import CallStream
from .threads import in_threads

Result = TypeVar("Result")

FEWEST_CALLS = 8000  # of the average station in a block


def for_each_station(
    work: Callable[[int], Result], streams: Sequence[Arrivals], ticks: int
) -> list[Result]:
    """`work(place)` for each stream's place, in order. Several threads may call it at once."""
    places = range(len(streams))
    if loops.are_compiled:
        # Each of these has its own random numbers, and shares nothing with another stream.
        rates = [stream.rate for stream in streams if type(stream) is CallStream]
        if len(rates) == len(streams) and ticks * sum(rates) >= FEWEST_CALLS * len(streams):
            return in_threads(work, places)
    return [work(place) for place in places]
