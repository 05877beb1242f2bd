"""The verdict on revenue and welfare, where the operators are drawn."""

import re

import pytest
from markets import played
from pytest import approx

from uavmarket.agents import Behaviour, SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import STAY_OUT


def drawn(loads=(2, 8), stay=1, counts=(1, 1)):
    return {
        "mbs": {"channels": 60, "load": 20},
        "types": [{"load": load, "count": n} for load, n in zip(loads, counts, strict=True)],
        "population": {"operators": 4, "stay_rounds": stay},
    }


def totals_check(model):
    return validate(model).checks[4]


def test_the_luck_of_the_draw_is_in_the_interval_and_not_in_the_verdict():
    model = played(drawn(stay=10), rounds=400, ticks=250)
    result, rounds = validate(model), model.ledger.history.table()
    low, high = result.realised.revenue_interval
    assert result.checks[4].verdict == "pass" and "who came" in result.checks[4].message
    assert low < 0.9 * result.predicted.revenue < 1.1 * result.predicted.revenue < high
    costs = model.manager.contract.market.costs[rounds.channels_sold]
    assert f"a revenue of {(rounds.payments - costs).mean():.3f} " in result.notes[0]
    assert result.realised.revenue == approx(rounds.revenue.mean())


def test_one_cast_says_nothing_of_its_population_and_is_told_what_would():
    check = totals_check(played(drawn(stay=50), rounds=2, ticks=1000))
    again = played(drawn(stay=50), rounds=check.ticks_needed // 1000, ticks=1000)
    assert (check.verdict, totals_check(again).verdict) == ("inconclusive", "pass")
    never = totals_check(played(drawn(stay=10**6), rounds=2, ticks=1000))
    assert (never.verdict, never.ticks_needed) == ("inconclusive", None)


def test_sales_that_go_missing_fail():
    class Absent(Behaviour):
        def __init__(self, briefing):
            self.is_absent, self.law = briefing.rng.random() < 0.2, briefing.law

        def choose(self, menu):
            return STAY_OUT if self.is_absent else menu.best(self.law)

    assert totals_check(played(drawn(), rounds=300, ticks=20, behaviour=Absent)).verdict == "fail"


def test_a_misjudged_type_that_was_never_drawn_is_not_passed_over():
    source = drawn((2, 8), counts=(2000, 1))
    source["types"][1]["actual_load"] = 1
    model = played(source, rounds=20, ticks=5000)
    assert len(validate(model).types) == 1 and totals_check(model).verdict == "inconclusive"


def test_a_biased_draw_does_not_pass_for_the_operators_who_were_drawn():
    model = SpectrumMarket(drawn(stay=2), **{"run.rounds": 400, "run.ticks": 100})
    while model.running:
        for operator in [each for each in model.operators if each.load == 2]:
            operator.remove()
        model.step()
    assert totals_check(model).verdict == "fail"


@pytest.mark.parametrize("stay", [1, 10, 200])
def test_long_stays_get_enough_rounds_for_an_interval_and_not_many_more(stay):
    run = SpectrumMarket(drawn(stay=stay)).config.run
    assert 4 * stay < run.rounds < 20_000 and run.rounds * run.ticks >= 10**6


def test_the_margin_that_is_named_suits_the_size_of_the_loads():
    source = drawn((100, 300)) | {"mbs": {"channels": 1500, "load": 20}}
    source["operators"] = {"behaviour": "estimator"}
    message = validate(played(source, rounds=30, ticks=200)).checks[0].message
    (margin,) = re.findall(r"contract.margin = (\d+(?:\.\d+)?)", message)
    mended = played(source, {"contract.margin": float(margin)}, rounds=30, ticks=200)
    assert "knife edge" in message and validate(mended).own_option_share > 0.98


def test_casts_too_few_to_test_the_expectation_never_pass():
    check = totals_check(played(drawn(stay=50), rounds=220, ticks=200))
    assert check.verdict == "inconclusive" and "Too few rounds" in check.message


def test_slips_near_a_cut_off_are_explained_before_they_fail():
    short = {"run.rounds": 30, "run.ticks": 10_000, "operators.behaviour": "estimator"}
    model = SpectrumMarket("open-market", **short)
    model.run_model()
    check = validate(model).checks[0]
    assert check.verdict == "inconclusive" and "close to a cut-off" in check.message


def test_a_learner_that_is_not_told_the_recorded_laws_says_so(tmp_path):
    (tmp_path / "t.csv").write_text("pier,park\n" + "0,3\n12,4\n" * 20)
    demand = {"kind": "trace", "file": str(tmp_path / "t.csv"), "known": True}
    source = {"mbs": {"channels": 30, "load": 5}, "demand": demand}
    model = played(source | {"manager": {"policy": "learning", "max_load": 9}}, rounds=2, ticks=40)
    assert any("told only of Poisson demand" in note for note in validate(model).notes)
