"""How often the verdict is wrong, on random markets: python benchmarks/calibration.py [SCALE]

Each kind of market is sound or faulty by construction, or by exact sums that use no simulation.
SCALE multiplies the number of markets; words after it pick the kinds whose names hold them.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import Contract, Overdispersed, logit_outcome
from uavmarket.scenarios import load_scenario

Source = dict[str, Any]
_FOLDER = tempfile.TemporaryDirectory()
TRACE = Path(_FOLDER.name) / "users.csv"


def spread(rng: Generator, low: float, high: float, size: int | None = None) -> Any:
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def market(rng: Generator, types: int = 50, loads: tuple[float, float] = (0.05, 500)) -> Source:
    """Loads from a random part of the range, and channels from scarce to ample."""
    low = spread(rng, loads[0], loads[1] / 3)
    drawn = spread(rng, low, spread(rng, 3 * low, loads[1]), round(spread(rng, 3, types)))
    counts = rng.integers(1, rng.choice([1, 1, 3, 10]) + 1, len(drawn))
    mbs_load = spread(rng, 5, loads[1])
    channels = mbs_load + spread(rng, 0.3, 3) * (drawn @ counts + counts.sum())
    return {
        "mbs": {"channels": min(round(channels), 10_000), "load": mbs_load},
        "types": [{"load": load, "count": n} for load, n in zip(drawn, counts, strict=True)],
        "contract": {"objective": rng.choice(["revenue", "revenue", "welfare"])},
    }


def small(rng: Generator) -> Source:
    return market(rng, 6, (1, 30)) | {"contract": {}}


def contract_of(source: Source) -> Contract:
    return SpectrumMarket(load_scenario(source, {"run.rounds": 1})).manager.contract


def overdispersed(rng: Generator) -> Source:
    demand = {"kind": "overdispersed", "dispersion": spread(rng, 1.2, 10), "known": True}
    return market(rng) | {"demand": demand}


def crowded(rng: Generator) -> Source:
    source = market(rng, 8)
    for entry in source["types"]:
        entry["count"] = rng.integers(2, 20)
    channels = round(spread(rng, 0.3, 2) * sum(entry["count"] for entry in source["types"]))
    mbs = {"channels": channels, "load": rng.uniform(0.1, 0.6) * channels}
    return source | {"mbs": mbs, "contract": {"rationing": bool(rng.integers(2))}}


def cycling(rng: Generator) -> Source:
    source = market(rng, 10)
    source["mbs"]["load"] *= rng.uniform(0.5, 1.5, 4)
    return source


def calls(rng: Generator) -> Source:
    demand = {"kind": "calls", "holding_ticks": spread(rng, 1, 5), "known": True}
    run = {"run": {"rounds": 10}, "validation": {"tolerance": 0.2}}
    return market(rng, 4, (0.3, 10)) | {"demand": demand} | run


def spatial(rng: Generator) -> Source:
    angles, densities = rng.uniform(0, 2 * np.pi, 3), rng.uniform(2, 10, 3)
    uavs = [
        {"x_m": 1000 * np.cos(angle), "y_m": 1000 * np.sin(angle), "density_per_km2": density}
        for angle, density in zip(angles, densities, strict=True)
    ]
    setting = {"radio": {"height_m": 500}, "demand": {"kind": "spatial"}}
    return {"mbs": {"channels": 60, "load": 30}, "uavs": uavs} | setting


def recorded(rng: Generator, rows: tuple[int, int], holding: tuple[float, float]) -> Source:
    """Poisson in the long run, but users stay; and the columns share some of their users."""
    loads, stay = np.sort(spread(rng, 0.5, 20, 3)), np.exp(-1 / spread(rng, *holding))
    means = np.array([*np.diff(loads, prepend=0), 20])
    users = np.empty((round(spread(rng, *rows)), 4), dtype=int)
    users[0], newcomers = rng.poisson(means), rng.poisson(means * (1 - stay), users.shape)
    for tick in range(1, len(users)):
        users[tick] = rng.binomial(users[tick - 1], stay) + newcomers[tick]
    np.savetxt(TRACE, users.cumsum(axis=1), "%d", ",", header="a,b,c,mbs", comments="")
    return {
        "mbs": {"channels": round(30 + 1.5 * loads.sum()), "load": means.sum()},
        "types": [{"load": load} for load in loads],
        "demand": {"kind": "trace", "file": TRACE},
        "run": {"rounds": 1, "ticks": len(users)},
        "validation": {"tolerance": 0.5} if len(users) > 1000 else {},
    }


def logit(rng: Generator, mistakes: tuple[float, float]) -> Source | None:
    """At the precision with which the least careful type errs just so often."""
    source, wanted = small(rng) | {"contract": {"margin": 0.05}}, spread(rng, *mistakes)
    contract = contract_of(source)
    own = [contract.menu.places[option] for option in contract.options]

    def excess(precision: float) -> float:
        return 1 - logit_outcome(contract, precision).shares[range(len(own)), own].min() - wanted

    if contract.stock or len(contract.menu) == 1 or excess(1000) > 0:
        return None
    operators = {"behaviour": "logit", "precision": brentq(excess, 0, 1000)}
    return source | {"operators": operators}


def learners(rng: Generator, behaviour: str, has_margin: bool) -> Source | None:
    """With a margin of five standard errors of a round's mean, or on the knife edge."""
    source = small(rng)
    most = max(entry["load"] for entry in source["types"])
    source["contract"] = {"margin": has_margin * 5 * (most / 10_000) ** 0.5}
    source["operators"] = {"behaviour": behaviour}
    source["run"] = {"warmup_rounds": 1}
    if behaviour == "estimator":
        source["operators"]["memory_rounds"] = [1, 10, None][rng.integers(3)]
    else:
        source |= {"run": {"rounds": 500, "warmup_rounds": 100}}
        source |= {"validation": {"min_own_share": 0.9}}
    contract = contract_of(source | {"run": {}})
    return None if contract.stock or not contract.channels_sold else source


def two_percent_off(rng: Generator) -> Source | None:
    """Bursts that nobody expects, just strong enough to move revenue or welfare by 2%."""
    source = market(rng, 20) | ({"validation": {"tolerance": 0.02}} if rng.integers(2) else {})
    contract = contract_of(source)
    if contract.stock or not contract.channels_sold:
        return None
    channels, sold = contract.market.channels, contract.channels_sold

    def excess(dispersion: float) -> float:
        cost = Overdispersed(contract.market.mbs.load, dispersion).gains(channels)[-sold:].sum()
        served = sum(
            t.count * Overdispersed(t.load, dispersion).utilities(t.channels)[-1]
            for t in contract.types
            if t.channels
        )
        pairs = (contract.payments - cost, contract.revenue), (served - cost, contract.welfare)
        return max(abs(true / predicted - 1) for true, predicted in pairs) - 0.02

    if excess(100) < 0:
        return None
    return source | {"demand": {"kind": "overdispersed", "dispersion": brentq(excess, 1, 100)}}


def misjudged(rng: Generator) -> Source | None:
    """One buyer's utility is a quarter beyond its tolerance, as its load is above the belief."""
    source = market(rng, 20)
    contract = contract_of(source)
    buyers = [t for t in contract.types if t.channels]
    if contract.stock or not buyers:
        return None
    terms, law = buyers[rng.integers(len(buyers))], contract.market.types[0].law
    error = 1.25 * max(0.002 * terms.utility, np.clip(0.05 * terms.utility, 0.002, 0.02))

    def excess(load: float) -> float:
        return law.at(load).utilities(terms.channels)[-1] - terms.utility - error

    if excess(2 * terms.load) < 0:
        return None
    (entry,) = (entry for entry in source["types"] if entry["load"] == terms.load)
    entry["actual_load"] = brentq(excess, terms.load, 2 * terms.load)
    return source


FORMULAS = (
    "value * served",
    "value * users * (users <= channels)",
    "value * log(1 + served)",
    "value * (served - 0.1 * load * (channels > 0))",
)


def own_payoffs(rng: Generator) -> Source:
    """Private values and one of the formulas, in money of any size."""
    source, unit = market(rng, 5, (1, 20)), spread(rng, 1e-3, 1e4)
    for entry in source["mbs"], *source["types"]:
        entry["value"] = unit * spread(rng, 0.5, 2)
    return source | {"payoffs": {"operator": str(rng.choice(FORMULAS))}}


def own_payoffs_misjudged(rng: Generator) -> Source | None:
    """As `misjudged`, by the tolerance that the market's own scale sets."""
    source = own_payoffs(rng)
    contract = contract_of(source)
    parts = [part for part in contract.parts if part.option.channels]
    if contract.stock or not parts:
        return None
    part, scale = parts[rng.integers(len(parts))], contract.market.scale
    payoff, size = contract.market.payoffs[part.type], abs(part.utility) / scale
    error = 1.25 * scale * max(0.002 * size, np.clip(0.05 * size, 0.002, 0.02))

    def excess(load: float) -> float:
        return abs(payoff.at(load).utilities(part.option.channels)[-1] - part.utility) - error

    if excess(2 * payoff.law.load) < 0:
        return None
    (entry,) = (entry for entry in source["types"] if entry["load"] == payoff.law.load)
    entry["actual_load"] = brentq(excess, payoff.law.load, 2 * payoff.law.load)
    return source


class Kind(NamedTuple):
    name: str
    is_sound: bool
    markets: int
    draw: Callable[[Generator], Source | None]


KINDS = [
    Kind("Poisson", True, 120, market),
    Kind("known overdispersed", True, 80, overdispersed),
    Kind("crowded or rationed", True, 30, crowded),
    Kind("a changing MBS load", True, 10, cycling),
    Kind("known calls", True, 5, calls),
    Kind("spatial", True, 5, spatial),
    Kind("a long trace", True, 10, partial(recorded, rows=(10_000, 30_000), holding=(0.2, 2))),
    Kind("a short trace", True, 200, partial(recorded, rows=(30, 1000), holding=(10, 100_000))),
    Kind("logit, 0.01% to 0.9% of mistakes", True, 10, partial(logit, mistakes=(1e-4, 0.009))),
    Kind(
        "estimators, a margin", True, 10, partial(learners, behaviour="estimator", has_margin=True)
    ),
    Kind("bandits, a margin", True, 10, partial(learners, behaviour="bandit", has_margin=True)),
    Kind("revenue or welfare 2% off", False, 160, two_percent_off),
    Kind("a utility 1.25 tolerances off", False, 110, misjudged),
    Kind("logit, 1.1% to 5% of mistakes", False, 10, partial(logit, mistakes=(0.011, 0.05))),
    Kind(
        "estimators, no margin",
        False,
        10,
        partial(learners, behaviour="estimator", has_margin=False),
    ),
    Kind("bandits, no margin", False, 10, partial(learners, behaviour="bandit", has_margin=False)),
    Kind("own payoffs", True, 40, own_payoffs),
    Kind("own payoffs, 1.25 tolerances off", False, 40, own_payoffs_misjudged),
]


def trial(kind: Kind, entropy: int, seed: int) -> tuple[str, bool, float]:
    """The verdict; whether both totals' intervals hold the prediction; seconds of the processor."""
    rng, source = np.random.default_rng([entropy, seed]), None
    while source is None:
        source = kind.draw(rng)
    start, behaviour = time.process_time(), source.pop("behaviour", None)
    model = SpectrumMarket(source, rng=seed, behaviour=behaviour)
    model.run_model()
    result = validate(model)
    (a, b), (c, d) = result.realised.revenue_interval, result.realised.welfare_interval
    holds = a <= result.predicted.revenue <= b and c <= result.predicted.welfare <= d
    return result.verdict, holds, time.process_time() - start


def main(kinds: list[Kind], show_intervals: bool = False) -> None:
    scale, words = float(sys.argv[1]) if sys.argv[1:] else 1, sys.argv[2:]
    headers = ["Markets", "Truth", "Number", "Pass", "Inconclusive", "Fail"]
    headers += ["Intervals hold the predictions"] * show_intervals + ["Median, longest (s)"]
    print(f"| {' | '.join(headers)} |\n|---|---|{'--:|' * (len(headers) - 2)}")
    for place, kind in enumerate(kinds):
        if words and not any(word in kind.name for word in words):
            continue
        seeds = range(max(1, round(scale * kind.markets)))
        verdicts, held, seconds = zip(*(trial(kind, place, seed) for seed in seeds), strict=True)
        cells = [kind.name, "sound" if kind.is_sound else "faulty", len(seeds)]
        cells += [verdicts.count(verdict) for verdict in ("pass", "inconclusive", "fail")]
        cells += [sum(held)] * show_intervals + [f"{np.median(seconds):.1f}, {max(seconds):.1f}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main(KINDS)
