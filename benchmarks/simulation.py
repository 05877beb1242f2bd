"""The speed of long rounds, and how runs grow: python benchmarks/simulation.py"""

from functools import partial
from typing import Any

import numpy as np
from baselines import PlainMarket
from timing import peak_megabytes, side_by_side

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import Validation, validate
from uavmarket.scenarios import load_scenario

PLAIN_TICKS = 20_000
LONG = {"run.rounds": 100, "run.ticks": 10_000}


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
    result = run(LONG)
    loads, channels = [t.load for t in result.types], [int(t.channels) for t in result.types]
    ticks = result.rounds * result.ticks
    # A row an operator is the faster of the two layouts for NumPy.
    draw = partial(np.random.default_rng(1).poisson, np.c_[loads], (len(loads), ticks))
    (seconds, _), (bare_seconds, users), (plain_seconds, model) = side_by_side(
        partial(run, LONG), draw, partial(plain_run, loads, channels)
    )
    served = model.datacollector.get_agent_vars_dataframe()["served"].unstack().to_numpy()
    check_equal(result, np.minimum(users.T, channels))
    check_equal(result, served)

    ours = ticks * len(loads) / seconds
    print(f"long rounds, validated: {seconds:.3f} s, {ours / 1e6:.0f} million operator-ticks/s")
    print(f"  against one bare Generator.poisson call: {bare_seconds / seconds:.1f}x")
    print(f"  against a plain per-tick Mesa model: {ours / (served.size / plain_seconds):.0f}x")


def growth(title: str, cases: dict[int, dict[str, Any]]) -> None:
    print(title)
    works = [partial(run, overrides) for overrides in cases.values()]
    for size, work, (seconds, _) in zip(cases, works, side_by_side(*works), strict=True):
        print(f"{size:14,}: {seconds:7.3f} s {peak_megabytes(work):7.1f} MB")


def crowded(operators: int) -> dict[str, Any]:
    types = [{"load": load, "count": operators // 10} for load in range(1, 11)]
    return {
        "types": types,
        "mbs.channels": 10_000,
        "mbs.load": 100,
        "run.rounds": 10,
        "run.ticks": 10_000,
    }


if __name__ == "__main__":
    speed()
    growth(
        "ticks, in 10 rounds",
        {10 * n: {"run.rounds": 10, "run.ticks": n} for n in (10**5, 10**6, 10**7)},
    )
    growth("operators, for 10 rounds", {n: crowded(n) for n in (100, 1000, 10_000)})
