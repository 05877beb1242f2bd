"""Time one sweep on two cores against one: `python benchmarks/sweep.py`.

It takes ten minutes; `--seconds 20` shortens it. Each time is that of the whole command, with
its start-up, its checks and its report. The two take turns, since a shared machine's speed drifts.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market.arrivals.parallel.threads import usable_cores

MARGINS = (0, 0.02, 0.05, 0.1)
PRECISIONS = (10, 50, 200)
POINTS = len(MARGINS) * len(PRECISIONS)
TURNS = 3


def seconds_a_run() -> float:
    times = []
    for seed in range(3):
        start = time.perf_counter()
        model = SpectrumMarket("logit", rng=seed)
        model.run_model()
        validate(model)
        times.append(time.perf_counter() - start)
    return min(times)


def timed_sweep(jobs: int, replications: int) -> tuple[bytes, float]:
    with tempfile.TemporaryDirectory() as out:
        command = [
            *(sys.executable, "-c", "from uavmarket.cli.main import main; main()"),
            *("sweep", "logit"),
            f"--vary=contract.margin={','.join(map(str, MARGINS))}",
            f"--vary=operators.precision={','.join(map(str, PRECISIONS))}",
            *(f"--replications={replications}", f"--jobs={jobs}", f"--out={out}"),
        ]
        start, worked = time.perf_counter(), sum(os.times()[2:4])
        finished = subprocess.run(command, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if finished.returncode or "broke down" in finished.stderr:
            raise SystemExit(finished.stderr)
        busy = (sum(os.times()[2:4]) - worked) / seconds
        print(f"--jobs {jobs}  {seconds:7.1f} s, keeping {busy:.2f} cores busy", flush=True)
        return Path(out, "results.csv").read_bytes(), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="rough length on one core")
    seconds = parser.parse_args().seconds
    if usable_cores() < 2:
        raise SystemExit("This needs two cores.")
    replications = max(1, math.ceil(seconds / seconds_a_run() / POINTS))
    print(f"{POINTS} points x {replications} replications of the scenario logit", flush=True)
    turns = [[timed_sweep(jobs, replications) for jobs in (1, 2)] for _ in range(TURNS)]
    if len({results for turn in turns for results, _ in turn}) != 1:
        raise SystemExit("The results.csv differ.")
    one_core, two_cores = (sum(turn[side][1] for turn in turns) for side in (0, 1))
    print(f"ratio of the totals: {one_core / two_cores:.2f}; every results.csv is identical")


if __name__ == "__main__":
    main()
