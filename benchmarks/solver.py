"""The solver against an integer programme and against Algorithm 1: python benchmarks/solver.py"""

import math
import subprocess
import sys
from collections.abc import Callable
from functools import partial

from baselines import algorithm_1, integer_programme
from timing import best_time, peak_megabytes, side_by_side

from uavmarket.market import frontier, optimal_menu

Problem = tuple[list[float], list[int], int, float]


def market(types: int, top: float, channels: int, most_of_a_type: int = 1) -> Problem:
    """Evenly spaced loads up to `top`, and an MBS 60% loaded, as in Fig. 4(a)."""
    loads = [top * (t + 1) / types for t in range(types)]
    return loads, [1 + t % most_of_a_type for t in range(types)], channels, 0.6 * channels


def race(problem: Problem, rival_name: str, rival: Callable[..., float]) -> None:
    loads, counts, channels, _ = problem
    (ours, revenue), (theirs, expected) = side_by_side(
        lambda: optimal_menu(*problem).revenue, partial(rival, *problem)
    )
    if not math.isclose(revenue, expected, abs_tol=1e-6):
        raise SystemExit(f"the results differ: {revenue} against {expected}")
    print(
        f"{len(loads):3} types x {channels:4} channels, {sum(counts):3} operators: "
        f"{ours * 1e3:6.2f} ms; {rival_name} {theirs * 1e3:7.1f} ms; {theirs / ours:6,.0f}x"
    )


def start_up() -> None:
    """The whole process of `uavmarket solve`, against importing what it cannot do without."""

    def process(*arguments: str) -> Callable[[], object]:
        command = [sys.executable, "-c", *arguments]
        return partial(subprocess.run, command, check=True, capture_output=True)

    (ours, _), (bare, _) = side_by_side(
        process("from uavmarket.cli.main import main; main()", "solve"),
        process("import numpy, scipy.special, pydantic, typer"),
    )
    print(f"uavmarket solve: {ours:.2f} s; its imports {bare:.2f} s; {ours / bare:.2f}x as long")


def main() -> None:
    start_up()
    sizes = [(10, 10, 200), (20, 20, 300), (200, 20, 3000)]
    for most_of_a_type in (1, 5):
        for size in sizes:
            race(market(*size, most_of_a_type), "MILP", integer_programme)
    race(market(*sizes[1]), "Algorithm 1", lambda *problem: algorithm_1(*problem).max())

    large = market(*sizes[2])
    print(f"200 x 3,000, the optimum: {peak_megabytes(lambda: optimal_menu(*large)):.0f} MB")
    every_total = partial(frontier, optimal_menu(*large))
    seconds, _ = best_time(every_total)
    print(f"200 x 3,000, every total: {peak_megabytes(every_total):.0f} MB, {seconds:.2f} s")


if __name__ == "__main__":
    main()
