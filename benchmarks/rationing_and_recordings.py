"""Rationing, few options and recorded demand: python benchmarks/rationing_and_recordings.py"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from baselines import recorded_market

from uavmarket.market import Contract, optimal_menu
from uavmarket.market.solver import solve

GOALS: dict[str, dict[str, Any]] = {
    "rationing": {"rationing": True},
    "rationing with a margin of 0.05": {"rationing": True, "margin": 0.05},
    "rationing for welfare": {"rationing": True, "objective": "welfare"},
    "at most two options": {"max_options": 2},
}


def report(name: str, work: Callable[[], Contract]) -> None:
    start = time.process_time()
    contract = work()
    seconds, gap = time.process_time() - start, (contract.bound or 0) / contract.value - 1
    proof = "proved optimal" if contract.optimal else f"within {100 * gap:.2g}% of the bound"
    print(f"{name:46}{seconds:7.2f} s  {proof}", flush=True)


def main() -> None:
    optimal_menu([5], [30], 20, 4)  # loads the parts of SciPy that quotas need
    solve(recorded_market(3, 50))
    for types, top in ((4, 4), (50, 20), (1000, 20)):
        market = list(np.linspace(top / types, top, types)), [10_000 // types] * types, 10_000, 3000
        for name, keys in GOALS.items():
            report(f"{types} types, {name}", partial(optimal_menu, *market, **keys))
    for columns, channels in ((5, 200), (20, 200), (150, 200), (150, 1500)):
        for seed in range(3):
            market = recorded_market(columns, channels, seed)
            report(f"{columns} columns, {channels} channels, seed {seed}", partial(solve, market))


if __name__ == "__main__":
    main()
