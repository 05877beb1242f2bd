"""The validation's error rates in open markets, over seeds. A number multiplies the runs.

python benchmarks/open_calibration.py [MULTIPLE]
"""

import sys
import time
from collections import Counter
from functools import partial
from statistics import median

from uavmarket.agents import Behaviour, Briefing, SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import STAY_OUT, Menu, Option


class Absent(Behaviour):
    """Rational, but for a share of rounds in which it stays out."""

    def __init__(self, share: float, briefing: Briefing) -> None:
        self._share, self._briefing = share, briefing

    def choose(self, menu: Menu) -> Option:
        is_absent = self._briefing.rng.random() < self._share
        return STAY_OUT if is_absent else menu.best(self._briefing.law)


def absent(share: float) -> dict[str, object]:
    """Only the check of revenue and welfare is left to notice them."""
    keys = {"run.rounds": 5_700, "run.ticks": 400, "validation.min_own_share": 0.5}
    return {"behaviour": partial(Absent, share), **keys}


SHORT = {"run.rounds": 100, "run.ticks": 20}
SCARCE = {"mbs.channels": 30, "mbs.load": 5}
BURSTY = {"demand.kind": "overdispersed", "demand.dispersion": 1.1, "run.rounds": 200}
CASES = [  # name, runs, scenario, keys
    ("sound: uniform", 6, "open-market", {}),
    ("sound: ten types", 3, "light-load", {"population.stay_rounds": 1}),
    ("sound: scarce channels", 3, "open-market", SCARCE),
    ("sound: a learning manager", 6, "learning-manager", {}),
    ("sound: 100 short rounds", 100, "open-market", SHORT),
    ("sound: likewise, stays of 5", 100, "open-market", SHORT | {"population.stay_rounds": 5}),
    ("sound: likewise, stays of 20", 100, "open-market", SHORT | {"population.stay_rounds": 20}),
    ("faulty: a dispersion of 1.1", 10, "open-market", BURSTY),
    ("faulty: revenue 2% short", 3, "open-market", absent(0.021)),
    ("faulty: revenue 4% short", 3, "open-market", absent(0.042)),
]

if __name__ == "__main__":
    multiple = int(sys.argv[1]) if sys.argv[1:] else 1
    print("| Markets | Runs | Pass | Inconclusive | Fail | Interval holds the prediction | s |")
    for name, runs, scenario, keys in CASES:
        verdicts, held, times = Counter[str](), 0, []
        for seed in range(1, runs * multiple + 1):
            start = time.process_time()
            model = SpectrumMarket(scenario, seed, **keys)
            model.run_model()
            result = validate(model)
            times.append(time.process_time() - start)
            verdicts[result.verdict] += 1
            low, high = result.realised.revenue_interval
            held += low <= result.predicted.revenue <= high
        counts = " | ".join(str(verdicts[each]) for each in ("pass", "inconclusive", "fail"))
        print(f"| {name} | {len(times)} | {counts} | {held} | {median(times):.1f} |", flush=True)
