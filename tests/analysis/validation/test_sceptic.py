"""Whenever incentive compatibility passes, no other fixed rule pays in the real simulation."""

from collections import defaultdict

import numpy as np
import pytest

from uavmarket.agents import Behaviour, Policy, SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import Poisson, optimal_menu

TOLERANCE = 0.05
KINDS = "fixed rationed misjudged own oversold open continuous open-own open-misjudged policy"


def random_market(kind, rng):
    """A scenario in which channels are scarce, and the model's other arguments."""
    loads = np.sort(rng.choice(np.arange(1, 16), 3, replace=False)).tolist()
    counts = rng.integers(1, 3, 3).tolist()
    channels = int(np.dot(loads, counts) * rng.uniform(0.5, 1)) + 2
    types = [{"load": load, "count": count} for load, count in zip(loads, counts, strict=True)]
    source = {"mbs": {"channels": channels, "load": 0.1 * channels}, "types": types}
    source["contract"] = {"rationing": kind == "rationed"}
    if "misjudged" in kind:
        misjudged = types[rng.integers(3)]
        misjudged["actual_load"] = misjudged["load"] * rng.uniform(0.8, 1.2)
    # A menu of one's own is the best one for more channels, or with its prices a little out.
    room = channels * (1.3 if kind in ("oversold", "open-own", "policy") else 1)
    best = optimal_menu(loads, counts, int(room), 0.1 * channels, margin=rng.choice([0, 0.3]))
    shift = {t.channels: rng.uniform(0.97, 1.03) if "own" in kind else 1 for t in best.types}
    rows = [
        {
            "load": t.load,
            "channels": min(t.channels, channels),
            "price": t.price * shift[t.channels],
        }
        for t in best.types
    ]
    if "own" in kind or kind == "oversold":
        source["menu"] = rows
    if kind.startswith("open"):
        source["population"] = {"stay_rounds": int(rng.choice([1, 3]))}
    if kind == "continuous":
        source["population"] = {"loads": "uniform", "low": 1, "high": loads[-1] + 1}

    class Posted(Policy):
        def __init__(self, briefing): ...

        def post(self, mbs):
            return [(row["channels"], row["price"]) for row in rows]

    return source, {"policy": Posted} if kind == "policy" else {}


class Stepping(Behaviour):
    """Orders so many steps away from its best option. If it is asked again, it takes the best."""

    def __init__(self, payoff, steps, model):
        self.payoff, self.steps, self.model, self.asked_in = payoff, steps, model, None

    def choose(self, menu):
        best = menu.best(self.payoff)
        if self.asked_in == self.model.steps:
            return best
        self.asked_in = self.model.steps
        return menu[np.clip(menu.places[best] + self.steps, 0, len(menu) - 1)]


def profits(source, options, number, steps):
    """Of the operators in one place, round by round, by their load; or all together."""
    model = SpectrumMarket(source, **options, **{"run.rounds": 150, "run.ticks": 200})
    number, by_load = number % len(model.operators), defaultdict(list)
    trade = model._floor.trade

    def with_a_deviator(menu, operators):
        if steps is not None:
            operators[number]._behaviour = Stepping(operators[number].payoff, steps, model)
        return trade(menu, operators)

    model._floor.trade = with_a_deviator
    while model.running:
        model.step()
        operator = model.operators[number]
        by_load[operator.load if model.plan.seats else None].append(operator.profit)
    return by_load


def surest_gain(source, options, rng):
    """The most that some rule gains over the honest one, less four standard errors."""
    number = -int(rng.integers(1, 3))  # the highest loads have the most to lose by a refusal
    honest, gains = profits(source, options, number, None), []
    for steps in -1, int(rng.choice([-2, 1])):
        for load, earned in profits(source, options, number, steps).items():
            more = np.subtract(earned, honest[load])
            if len(more) > 10:
                gains.append(more.mean() - 4 * more.std(ddof=1) / np.sqrt(len(more)))
    return max(gains)


def trial(kind, seed):
    """The check's verdict, the orders that were refused, and the surest gain if it passed."""
    rng = np.random.default_rng([seed, *kind.encode()])
    source, options = random_market(kind, rng)
    keys = {"run.rounds": 150, "run.ticks": 2_000, "validation.tolerance": TOLERANCE}
    model = SpectrumMarket(source, **options, **keys)
    model.run_model()
    result = validate(model)
    verdict = result.checks[2].verdict
    gain = surest_gain(source, options, rng) if verdict == "pass" else None
    return verdict, result.orders_refused, gain


def test_no_rule_pays_where_the_check_passes():
    trials = [trial(kind, seed) for kind in KINDS.split() for seed in range(2)]
    passed = [(refused, gain) for verdict, refused, gain in trials if verdict == "pass"]
    assert max(gain for _, gain in passed) <= TOLERANCE
    assert sum(refused > 0 for refused, _ in passed) >= 3


def test_the_sceptic_finds_a_rule_that_does_pay():
    # The large option is filled half the time, so the small one gains 0.31 with an error of 0.03.
    assert surest_gain(OVERSOLD, {}, np.random.default_rng(0)) > TOLERANCE


OVERSOLD = {
    "mbs": {"channels": 23, "load": 0.5},
    "types": [{"load": 3}, {"load": 10, "count": 2}],
    "menu": [{"load": 3, "channels": 3, "price": 2.3}, {"load": 10, "channels": 12, "price": 8.7}],
}


def test_an_option_that_is_filled_half_the_time_counts_for_half_its_profit():
    model = SpectrumMarket(OVERSOLD)
    model.run_model()
    result = validate(model)
    small, large = Poisson(10).utilities(12)[[3, 12]] - [2.3, 8.7]
    assert result.types[1].best_deviation_gain == pytest.approx(small - large / 2, abs=0.005)
    assert result.checks[2].verdict == "fail" and "would not fit" in result.checks[2].message


def test_an_own_option_that_nobody_dares_to_order_still_counts_as_risky():
    class Modest(Behaviour):
        def __init__(self, briefing): ...

        def choose(self, menu):
            return menu[1]

    model = SpectrumMarket(OVERSOLD, **{"run.rounds": 2_000, "run.ticks": 100})
    model.operators[2].behaviour = Modest(None)
    model.run_model()
    result = validate(model)
    small, large = Poisson(10).utilities(12)[[3, 12]] - [2.3, 8.7]
    # The modest one's own order would fit half the time, and so the other's always does.
    assert result.types[1].best_deviation_gain == pytest.approx(small - 0.75 * large, abs=0.03)
    assert not result.orders_refused and result.checks[2].verdict == "fail"
