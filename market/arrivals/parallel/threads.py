"""How many threads a long round may use, and a `map` that uses them."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Some of the work holds the GIL, so that more threads would only wait for it.
_most_threads = ContextVar("most_threads", default=4)


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))  # a batch system may grant only some of the machine's
    return os.cpu_count() or 1


def usable_threads() -> int:
    """One for each core, unless `OMP_NUM_THREADS` or `one_thread` allows fewer."""
    threads = min(usable_cores(), _most_threads.get())
    stated = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if stated.isdecimal() and int(stated):
        return min(threads, int(stated))
    return threads


@contextmanager
def one_thread() -> Iterator[None]:
    """For a run that is one of many, which fill the cores already."""
    token = _most_threads.set(1)
    try:
        yield
    finally:
        _most_threads.reset(token)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results, in the order of the items.

    No thread outlives the call, so a model can be stopped, copied or forked between two blocks.
    """
    threads = min(usable_threads(), len(items))
    if threads < 2:
        return [work(item) for item in items]
    places = list(range(len(items)))
    waiting = iter(places)
    results: dict[int, Result] = {}

    def take_turns() -> None:
        try:
            for place in waiting:
                results[place] = work(items[place])
        finally:
            places.clear()  # after an error, the others stop too

    # This thread works too, which is faster than waking it for each result.
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(take_turns) for _ in range(threads - 1)]
        take_turns()
    for other in others:
        other.result()
    return [results[place] for place in range(len(items))]
