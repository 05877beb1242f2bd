"""The verdict on markets, behaviours and recordings unlike the paper's."""

import re

import numpy as np
import pytest
from markets import played, rows_of
from scipy import signal, stats

from uavmarket.agents import Behaviour
from uavmarket.analysis import validate
from uavmarket.analysis.figures import accounts_figure, convergence_figure
from uavmarket.analysis.validation.intervals import share_interval
from uavmarket.market import STAY_OUT, recommend_margin


def market(loads, channels, mbs_load, counts=None, **sections):
    pairs = zip(loads, counts or [1] * len(loads), strict=True)
    types = [{"load": load, "count": count} for load, count in pairs]
    return {"mbs": {"channels": channels, "load": mbs_load}, "types": types, **sections}


def bursts(dispersion, known=False):
    return {"kind": "overdispersed", "dispersion": dispersion, "known": known}


@pytest.fixture
def traced(tmp_path):
    def write(users, **keys):
        header = ",".join(f"site{i}" for i in range(users.shape[1]))
        np.savetxt(tmp_path / "users.csv", users, "%d", ",", header=header, comments="")
        return {"kind": "trace", "file": tmp_path / "users.csv", **keys}

    return write


def test_operators_who_buy_nothing_widen_no_tolerance():
    source = market([1, 100], 200, 170, [400, 30], demand=bursts(10))
    checks = validate(played(source, {"validation.tolerance": 0.02}, rounds=2)).checks
    assert checks[1].verdict == "fail" and "base station lost" in checks[1].message
    assert (checks[4].name, checks[4].verdict) == ("revenue and welfare", "fail")


def test_small_loads_cannot_hide_a_short_welfare_within_a_stated_tolerance():
    source = market([0.03, 0.06, 0.1], 20, 5, [10] * 3, demand=bursts(1.5))
    result = validate(played(source, {"validation.tolerance": 0.02}, rounds=10))
    assert [check.verdict for check in result.checks] == ["pass"] * 4 + ["fail"]


@pytest.mark.parametrize(
    "source",
    [
        market([20, 50, 100], 600, 200),
        market([0.05, 0.1, 0.3], 30, 5),
        market([5, 10, 40], 300, 50, demand=bursts(6, known=True)),
        market([1, 2], 10, 500),
    ],
    ids=["large", "small", "bursty", "no trade"],
)
def test_a_correct_market_passes_by_default(source):
    assert validate(played(source)).verdict == "pass"


def test_an_error_of_a_twentieth_of_a_user_is_caught_on_the_papers_market():
    result = validate(played("light-load", {"types.10.actual_load": 10.053}))
    assert result.types[-1].verdict == "fail" and result.types[-1].tolerance == 0.02


def test_the_headline_states_its_tolerances_and_a_revenue_of_nothing_has_its_own():
    cost = stats.poisson(10).sf([10, 11]).sum()
    source = market([5], 12, 10, menu=[{"channels": 2, "price": cost}])
    result = validate(played(source, {"validation.tolerance": 0.03}))
    assert result.verdict == "pass" and "to within 0.03 users per tick" in result.sentence
    assert f"revenue (next to nothing) to within {cost / 100:.3g}" in result.sentence


@pytest.mark.parametrize(
    "source",
    [
        market([2, 6], 25, 15),
        market([2, 3], 7, 1, [2, 2], menu=[{"channels": 1, "price": 0.5, "quota": 2}]),
    ],
    ids=["steady", "lottery"],
)
def test_the_intervals_of_the_totals_hold_their_level(source):
    misses = 0
    for seed in range(30):
        result = validate(
            played(source, {"validation.alpha": 0.5}, rounds=40, ticks=250, seed=seed)
        )
        (a, b), (c, d) = result.realised.revenue_interval, result.realised.welfare_interval
        misses += not (a <= result.predicted.revenue <= b and c <= result.predicted.welfare <= d)
        assert d - c < 0.1 * result.predicted.welfare
    assert misses <= stats.binom.isf(1e-3, 30, 0.1)  # the totals have a fifth of alpha


def test_columns_that_move_as_one_do_not_narrow_the_interval_of_welfare(traced):
    users = np.random.default_rng(1).poisson(5, (5000, 1))
    menu, widths = [{"channels": 6, "price": 1}], []
    for copies in 1, 9:
        source = market([5] * copies, 100, 0, menu=menu, demand=traced(np.tile(users, copies)))
        widths.append(np.ptp(validate(played(source, rounds=1)).realised.welfare_interval))
    assert widths[1] == pytest.approx(9 * widths[0])


def test_a_share_interval_is_clopper_and_pearsons():
    exact = stats.binomtest(97, 100).proportion_ci(0.99)
    assert share_interval(0.97, 100, stats.norm.isf(0.005)) == pytest.approx(tuple(exact))


def test_logit_operators_who_seldom_slip_do_not_fail():
    settings = {"operators.precision": 100, "validation.min_own_share": 0.99}
    results = [validate(played("logit", settings, rounds=100, ticks=1, seed=s)) for s in range(8)]
    assert any(each.own_option_share < 0.99 for result in results for each in result.types)
    assert {result.checks[0].verdict for result in results} == {"inconclusive"}


def test_rare_slips_are_settled_by_default_in_many_short_rounds():
    # It slips with chance 1 / (1 + e^5.5) = 0.4%, where 1% is allowed.
    operators = {"behaviour": "logit", "precision": 110}
    model = played(market([5], 20, 5, contract={"margin": 0.05}, operators=operators))
    run = model.config.run
    assert validate(model).verdict == "pass"
    assert run.rounds > 3000 and 10**6 <= run.rounds * run.ticks <= 3 * 10**6


def test_logit_operators_are_told_the_margin_that_earns_most_and_the_cost_of_a_safe_one():
    model = played("light-load", {"operators": {"behaviour": "logit", "precision": 50}}, ticks=1)
    message = validate(model).checks[0].message
    advice = recommend_margin(model.manager.contract, 50)
    safe = next(each for each in advice.outcomes if each.margin == 0.2)
    assert f"margin = {advice.margin:g}, which should earn most: {advice.revenue:.2f}" in message
    assert f"0.2 would stop nearly all mistakes, but earn {safe.revenue:.2f}" in message


def test_one_long_lapse_counts_as_one_slip_and_scattered_slips_as_many():
    def verdict(slips):
        class Lapsing(Behaviour):
            def __init__(self, briefing):
                self.rounds = iter(range(600))

            def choose(self, menu):
                return STAY_OUT if next(self.rounds) in slips else menu[-1]

        model = played(market([5], 20, 5), rounds=600, ticks=1, behaviour=Lapsing)
        return validate(model).checks[0].verdict

    assert (verdict(range(200, 230)), verdict(range(0, 600, 20))) == ("inconclusive", "fail")


def test_an_estimator_that_never_forgets_cannot_pass_on_a_knife_edge_by_luck():
    source = market([5], 20, 5, operators={"behaviour": "estimator"}, run={"warmup_rounds": 20})
    results = [validate(played(source, rounds=60, ticks=200, seed=s)) for s in range(20)]
    assert any(result.own_option_share == 1 for result in results)
    assert all(result.checks[0].verdict != "pass" for result in results)
    safe = played(source, {"contract.margin": 0.3}, rounds=60, ticks=200)
    assert validate(safe).checks[0].verdict == "pass"


def test_the_knife_edge_is_named_once_with_a_margin_that_mends_it():
    text = str(validate(played("estimators", rounds=30)))
    (margin,) = re.findall(r"contract.margin = (\d\.\d+)", text)
    assert text.count("knife edge") == text.count("behaviour: estimator") == 1
    mended = played("estimators", {"contract.margin": float(margin)})
    assert validate(mended).verdict == "pass"


@pytest.mark.parametrize(("rows", "memory"), [(200, 2000), (5000, 5000)])
def test_a_trace_shorter_than_its_correlation_time_does_not_fail(rows, memory, traced):
    keep = np.exp(-1 / memory)
    for seed in range(15):
        shocks = np.random.default_rng(seed).normal(size=(rows, 2))
        shocks[1:] *= np.sqrt(1 - keep**2)
        levels = stats.norm.cdf(signal.lfilter([1], [1, -keep], shocks, axis=0))
        users = (levels[..., None] > stats.poisson([[1], [3]]).cdf(np.arange(20))).sum(axis=2)
        source = market([1, 3], 60, 20, demand=traced(users))
        assert validate(played(source, rounds=1, ticks=rows)).verdict == "inconclusive"


def test_a_weeks_trace_is_told_a_tolerance_that_it_supports(traced):
    day = 10 + 8 * np.sin(np.arange(2016) * 2 * np.pi / 288)
    demand = traced(np.random.default_rng(1).poisson(day)[:, None], known=True)
    source = {"mbs": {"channels": 40, "load": 10}, "demand": demand}
    result = validate(played(source, rounds=5))
    assert not any(check.ticks_needed for check in result.checks[1:4])
    tolerance = float(re.findall(r"validation.tolerance = (\d+(?:\.\d+)?)", str(result))[0])
    assert tolerance < 2  # whole days are alike, though the hours of a day are not
    again = validate(played(source, {"validation.tolerance": tolerance}, rounds=5))
    assert {check.verdict for check in again.checks[:4]} == {"pass"}


@pytest.mark.parametrize(("last", "words"), [(12, "no change"), (13, "too little change")])
def test_a_column_that_hardly_changes_is_named_and_spoils_no_others_precision(last, words, traced):
    users = np.c_[np.random.default_rng(1).poisson(5, 2000), np.repeat([12, last], 1000)]
    source = {"mbs": {"channels": 40, "load": 20}, "demand": traced(users)}
    text = " ".join(check.message for check in validate(played(source, rounds=1)).checks)
    stated = re.findall(r"(?:\+/-|above|tolerance =) (\d+(?:\.\d+)?)", text)
    assert text.count(f"{words} in column 'site1'") == 1
    assert 0 < max(map(float, stated)) < 5 * (5 / 2000) ** 0.5  # five standard errors of site0


def test_among_many_types_those_that_did_not_pass_come_first_and_ticks_are_round():
    source = market(np.geomspace(5, 60, 14), 900, 10)
    model = played(source, {"types.12.actual_load": 45}, rounds=3)
    result = validate(model)
    load, _, *_, verdict = result.type_table().rows[0]
    assert (load, verdict) == (f"{result.types[11].load:.6g}", "fail")
    assert convergence_figure(model).axes[0].get_title("left").endswith("fail")
    assert rows_of(model).revenue.std() < 1e-9
    assert all(tick == round(tick, 1) for tick in accounts_figure(model).axes[0].get_yticks())
