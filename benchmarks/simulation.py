"""The default run's speed, and how runs grow: python benchmarks/simulation.py"""

from functools import partial
from typing import Any

import numpy as np
from baselines import PlainMarket
from timing import best_time, peak_megabytes

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import Validation, validate
from uavmarket.scenarios import load_scenario

PLAIN_TICKS = 20_000


def run(overrides: dict[str, Any] | None = None) -> Validation:
    model = SpectrumMarket(load_scenario("light-load", overrides))
    model.run_model()
    return validate(model)


def plain_run(loads: list[float], channels: list[int]) -> PlainMarket:
    model = PlainMarket(loads, channels, rng=1)
    for _ in range(PLAIN_TICKS):
        model.step()
    return model


def check_equal(result: Validation, served: np.ndarray) -> None:
    """Both draw the same law, so their means must agree to within five standard errors."""
    ours = np.array([each.realised_utility for each in result.types])
    error = served.std(axis=0) * np.sqrt(1 / len(served) + 1 / (result.rounds * result.ticks))
    if (abs(ours - served.mean(axis=0)) > 5 * error).any():
        raise SystemExit("the results differ")


def speed() -> None:
    seconds, result = best_time(run)
    loads, channels = [t.load for t in result.types], [int(t.channels) for t in result.types]
    ticks = result.rounds * result.ticks
    ours = ticks * len(loads) / seconds
    print(f"default run, validated: {seconds:.3f} s, {ours / 1e6:.0f} million operator-ticks/s")

    # A row an operator is the faster of the two layouts for NumPy.
    draw = partial(np.random.default_rng(1).poisson, np.c_[loads], (len(loads), ticks))
    seconds, users = best_time(draw)
    check_equal(result, np.minimum(users.T, channels))
    print(f"  against one bare Generator.poisson call: {ours / (users.size / seconds):.1f}x")

    seconds, model = best_time(partial(plain_run, loads, channels))
    served = model.datacollector.get_agent_vars_dataframe()["served"].unstack().to_numpy()
    check_equal(result, served)
    print(f"  against a plain per-tick Mesa model: {ours / (served.size / seconds):.0f}x")


def growth(title: str, cases: dict[int, dict[str, Any]]) -> None:
    print(title)
    for size, overrides in cases.items():
        work = partial(run, overrides)
        print(f"{size:14,}: {best_time(work)[0]:7.3f} s {peak_megabytes(work):7.1f} MB")


def crowded(operators: int) -> dict[str, Any]:
    types = [{"load": load, "count": operators // 10} for load in range(1, 11)]
    return {"types": types, "mbs.channels": 10_000, "mbs.load": 100, "run.rounds": 10}


if __name__ == "__main__":
    speed()
    growth(
        "ticks, in 10 rounds",
        {10 * n: {"run.rounds": 10, "run.ticks": n} for n in (10**5, 10**6, 10**7)},
    )
    growth("operators, for 10 rounds", {n: crowded(n) for n in (100, 1000, 10_000)})
