"""Speed in short rounds: python benchmarks/short_rounds.py

Times are CPU seconds, from building a model to its last round: the best of a few turns each.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from baselines import PlainMarket
from timing import in_turns

from uavmarket.agents import SpectrumMarket
from uavmarket.scenarios import load_scenario


def show(work: str, rival: str, ours: float, theirs: float) -> None:
    print(f"{work:52}{ours:7.3f} s; {rival} {theirs:.3f} s: {theirs / ours:.2f}x", flush=True)


def market(operators: int, rounds: int, ticks: int) -> dict[str, Any]:
    """The paper's ten types, with channels enough for many of them to buy."""
    channels = min(20 * operators, 10_000)
    return {
        "types": [{"load": load, "count": operators // 10} for load in range(1, 11)],
        "mbs.channels": channels,
        "mbs.load": 120 if operators == 10 else 100,
        "run.rounds": rounds,
        "run.ticks": ticks,
    }


def against_plain_mesa(operators: int, rounds: int, turns: int) -> None:
    scenario = load_scenario("light-load", market(operators, rounds, 1))
    types = SpectrumMarket(scenario).manager.contract.types
    everyone = [terms for terms in types for _ in range(terms.count)]
    loads, channels = [each.load for each in everyone], [each.channels for each in everyone]
    served: dict[str, np.ndarray] = {}

    def timed(build: Callable[[], Any]) -> float:
        gc.collect()
        start = time.process_time()
        model = build()
        for _ in range(rounds):
            model.step()
        seconds = time.process_time() - start
        served[type(model).__name__] = np.array(model.datacollector.model_vars["users_served"])
        return seconds

    builds = partial(SpectrumMarket, scenario), partial(PlainMarket, loads, channels, 1)
    times = in_turns(*(partial(timed, build) for build in builds), turns=turns)
    ours, theirs = served.values()
    if abs(ours.mean() - theirs.mean()) > 5 * np.sqrt((ours.var() + theirs.var()) / rounds):
        raise SystemExit("the results differ")
    show(f"{operators:,} operators, {rounds:,} rounds of one tick", "plain Mesa", *times)


def saving(turns: int = 9) -> None:
    """Whole processes, so their time includes starting Python."""

    def timed(*options: str) -> float:
        start = sum(os.times()[2:4])
        program = "from uavmarket.cli.main import main; main()"
        subprocess.run(
            [sys.executable, "-c", program, "run", *options], check=True, capture_output=True
        )
        return sum(os.times()[2:4]) - start

    with tempfile.TemporaryDirectory() as folder:
        bare, saved = in_turns(timed, partial(timed, "--out", folder, "--overwrite"), turns=turns)
    print(f"{'run --out':52}{saved:7.3f} s; run {bare:.3f} s: {saved / bare:.2f}x as long")


if __name__ == "__main__":
    against_plain_mesa(10, 10_000, turns=5)
    against_plain_mesa(1000, 500, turns=3)
    against_plain_mesa(10_000, 200, turns=4)
    saving()
