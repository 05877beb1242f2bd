"""Long rounds of calls on every core, against one thread: python benchmarks/cores.py

It needs Numba. Times are by the clock, from building a model to its verdict, so the machine must
be otherwise idle.
"""

import time
from contextlib import nullcontext
from functools import partial
from typing import Any

from simulation import crowded
from timing import in_turns

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market.arrivals.parallel.threads import one_thread, usable_threads
from uavmarket.scenarios import load_scenario

TURNS = 3


def compare(name: str, rounds: int, ticks: int, settings: dict[str, Any]) -> None:
    scenario = load_scenario("light-load", settings | {"run.rounds": rounds, "run.ticks": ticks})
    results = []

    def timed(limit: Any) -> float:
        start = time.perf_counter()
        model = SpectrumMarket(scenario)
        with limit():
            model.run_model()
        results.append(validate(model))
        return time.perf_counter() - start

    alone, together = in_turns(partial(timed, one_thread), partial(timed, nullcontext), turns=TURNS)
    if any(each != results[0] for each in results):
        raise SystemExit(f"{name}: the results differ")
    times = f"{alone:8.2f} s{together:8.2f} s{alone / together:7.2f}x"
    print(f"{name:34}{f'{rounds} × {ticks:,}':>14}{times}", flush=True)


if __name__ == "__main__":
    if (threads := usable_threads()) < 2:
        raise SystemExit("only one thread may be used: see the cores, and OMP_NUM_THREADS")
    print(f"{'':34}{'rounds × ticks':>14}{'1 thread':>10}{f'{threads} threads':>10}")
    for operators, rounds, ticks in (100, 10, 10_000), (100, 3, 50_000), (1000, 2, 10_000):
        settings = crowded(operators) | {"demand.kind": "calls"}
        compare(f"{operators:,} operators", rounds, ticks, settings)
