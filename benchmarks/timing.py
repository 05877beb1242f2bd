"""Timing for the benchmarks: the best of several tries, and peak memory apart from that."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any


def best_time(work: Callable[[], Any], seconds: float = 2.0) -> tuple[float, Any]:
    """The shortest time that `work` takes when repeated for about `seconds`, and its result."""
    times: list[float] = []
    while sum(times) < seconds:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def side_by_side(*works: Callable[[], Any], turns: int = 5) -> list[tuple[float, Any]]:
    """`best_time` for each, taken in turns, so that a slow spell of the machine hits all alike."""
    tries = [[best_time(work, seconds=0.4) for work in works] for _ in range(turns)]
    return [min(each, key=lambda timed: timed[0]) for each in zip(*tries, strict=True)]


def in_turns(*works: Callable[[], float], turns: int) -> list[float]:
    """The least seconds that each reports, for works that time themselves."""
    tries = [[work() for work in works] for _ in range(turns)]
    return [min(each) for each in zip(*tries, strict=True)]


def peak_megabytes(work: Callable[[], Any]) -> float:
    """The most memory that `work` has allocated at once, NumPy's arrays included."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6
