"""How often each verdict comes, over many seeds: python benchmarks/calibration.py [SEEDS]"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import optimal_menu
from uavmarket.scenarios import load_scenario


def repriced(change: float) -> dict[str, Any]:
    types = optimal_menu(range(1, 11), [1] * 10, 200, 120).types
    prices = [t.price + change * (t.load == 5) for t in types]
    rows = zip(types, prices, strict=True)
    return {"menu": [{"load": t.load, "channels": t.channels, "price": p} for t, p in rows]}


# Each case: a label, a scenario, its overrides, a share of the seeds, and whether theory holds.
CASES = [
    ("`light-load`", "light-load", {}, 1, True),
    ("`heavy-load`", "heavy-load", {}, 1, True),
    ("one round of 10,000 ticks", "light-load", {"run.rounds": 1}, 1, True),
    ("one round of 50 ticks", "light-load", {"run.rounds": 1, "run.ticks": 50}, 1, True),
    ("`calls`", "calls", {}, 0.1, True),
    ("type 5's price raised by 0.1", "light-load", repriced(0.1), 0.1, False),
    ("type 5's price lowered by 0.1", "light-load", repriced(-0.1), 0.1, False),
    ("type 6's `actual_load` 5.5", "light-load", {"types.6.actual_load": 5.5}, 0.1, False),
    ("type 6's `actual_load` 6.5", "light-load", {"types.6.actual_load": 6.5}, 0.1, False),
]


def trial(name: str, overrides: dict[str, Any], seed: int) -> tuple[str, bool]:
    """The verdict, and whether every type's interval covered its predicted utility."""
    model = SpectrumMarket(load_scenario(name, overrides), rng=seed)
    model.run_model()
    result = validate(model)
    intervals = [(t.predicted_utility, t.utility_interval) for t in result.types]
    return result.verdict, all(span and span[0] <= truth <= span[1] for truth, span in intervals)


def main(most_seeds: int) -> None:
    print("| Market | Seeds | Pass | Inconclusive | Fail | All intervals cover |")
    print("|---|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for label, name, overrides, share, theory_holds in CASES:
            seeds = max(1, round(share * most_seeds))
            trials = list(pool.map(partial(trial, name, overrides), range(seeds), chunksize=10))
            verdicts = Counter(verdict for verdict, _ in trials)
            cells = [f"{verdicts[v] / seeds:.2%}" for v in ("pass", "inconclusive", "fail")]
            cells.append(f"{sum(ok for _, ok in trials) / seeds:.2%}" if theory_holds else "")
            print(f"| {label} | {seeds:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
