"""Solving markets with payoffs of their own: python benchmarks/payoffs.py

Times are processor seconds, from the scenario's keys to the priced menu. The first market is also
solved by the integer programme, on a grid coarse enough for that.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from uavmarket.analysis import solve
from uavmarket.market.problem import Goal
from uavmarket.market.solvers.any_demand import best_for_any_demand


def hiring(types: int, steps: int, **keys: float) -> dict[str, Any]:
    rows = [
        {"theta": theta, "count": 1 + t % 5} for t, theta in enumerate(np.linspace(0.1, 0.3, types))
    ]
    payoffs = {"operator": "-theta * quantity", "cost_each": "-sqrt(quantity)"}
    return {"types": rows, "payoffs": payoffs | {"step": 30 / steps, "max_quantity": 30} | keys}


def values(mbs_load: float) -> dict[str, Any]:
    types = [{"load": n, "value": v} for n in (2, 4, 6, 8, 10) for v in (1, 1.5, 2, 2.5, 3)]
    return {"types": types, "mbs": {"channels": 200, "load": mbs_load}}


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Just once, since the integer programme remembers its answers."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def main() -> None:
    markets = {
        "100 ordered types, 10,000 steps": hiring(100, 10_000),
        "the same, at most 5 options": hiring(100, 10_000) | {"contract": {"max_options": 5}},
        "the same, on a budget": hiring(100, 10_000, budget=100),
        **{f"25 types of load and value, MBS load {n}": values(n) for n in (40, 100, 160)},
    }
    for name, scenario in markets.items():
        seconds, best = timed(partial(solve, scenario))
        print(f"{name:42}{seconds:6.2f} s  {best.contract.method}, optimal: {best.optimal}")

    ours, best = timed(partial(solve, hiring(20, 300)))
    market = best.contract.market
    theirs, other = timed(partial(best_for_any_demand, market.in_units(), Goal()))
    if not np.isclose(other.contract.revenue * market.scale, best.revenue):
        raise SystemExit("the two methods differ")
    print(f"20 ordered types, 300 steps: {theirs / ours:.0f}x as fast as the integer programme")


if __name__ == "__main__":
    main()
