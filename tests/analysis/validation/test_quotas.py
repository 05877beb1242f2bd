"""Menus with quotas, from the command line to the verdict."""

import json
from pathlib import Path

import pytest
from markets import played, rows_of

from uavmarket.agents import Behaviour
from uavmarket.analysis import validate
from uavmarket.analysis.reports import run_page
from uavmarket.market import STAY_OUT, InputError
from uavmarket.scenarios import load_scenario


def market(loads, counts, channels, mbs_load, **contract):
    types = [{"load": load, "count": n} for load, n in zip(loads, counts, strict=True)]
    return {"mbs": {"channels": channels, "load": mbs_load}, "types": types, "contract": contract}


CROWDED = market([40, 60, 80, 100], [25, 25, 25, 26], 100, 30)
SPLIT = market([2, 4], [40, 37], 70, 21, rationing=True)
CONTESTED = market([2, 2.5, 3], [2, 2, 2], 7, 1, rationing=True, margin=0.1)
each_market = pytest.mark.parametrize("source", [CROWDED, SPLIT, CONTESTED])


@each_market
def test_every_round_sells_what_was_planned_and_the_run_passes(source):
    model = played(source)
    contract, rounds, result = model.manager.contract, rows_of(model), validate(model)
    assert set(rounds.channels_sold) == {contract.channels_sold}
    assert rounds.payments.to_numpy() == pytest.approx(contract.payments, abs=1e-11)
    assert result.verdict == "pass" and "lottery" in result.checks[0].message
    assert abs(result.realised.welfare - contract.welfare) < 5 * rounds.welfare.sem()


def test_indifferent_operators_have_equal_chances():
    model = played(CROWDED, rounds=400, ticks=1)
    ((option, quota),) = model.manager.contract.stock
    wins = [orders.get(option, 0) for orders in model.ledger.grouping.timeline.orders()]
    chance = quota / 101
    assert max(abs(n - 400 * chance) for n in wins) < 5 * (400 * chance * (1 - chance)) ** 0.5


def test_an_operator_is_shown_only_what_is_not_sold_out():
    seen = []

    class Keen(Behaviour):
        def __init__(self, briefing):
            pass

        def choose(self, menu):
            seen.append(len(menu))
            return menu[-1]

    played(CROWDED, rounds=1, ticks=1, behaviour=Keen)
    assert seen == [2] * 26 + [1] * 75


def test_an_order_for_what_is_sold_out_is_refused():
    (option, quota), *_ = played(CROWDED, rounds=1, ticks=1).manager.contract.stock

    class Stubborn(Behaviour):
        def __init__(self, briefing):
            pass

        def choose(self, menu):
            return option

    result = validate(played(CROWDED, rounds=2, ticks=1, behaviour=Stubborn))
    assert result.orders_refused == 2 * (101 - quota)


def test_a_quota_that_goes_unfilled_fails_self_selection():
    class Shy(Behaviour):
        def __init__(self, briefing):
            self.rng = briefing.rng

        def choose(self, menu):
            return menu[-1] if self.rng.random() < 0.1 else STAY_OUT

    check = validate(played(CROWDED, ticks=10, behaviour=Shy)).checks[0]
    assert check.verdict == "fail" and "of its planned sales" in check.message


@each_market
def test_quotas_survive_a_csv_and_a_saved_folder(source, command, monkeypatch):
    if source is not CONTESTED:  # drawing the figures is slow, and one market is enough for that
        monkeypatch.setattr(run_page, "_figures", lambda model: [])
    Path("s.toml").write_text(load_scenario(source, {"run.rounds": 12, "run.ticks": 50}).to_toml())
    Path("menu.csv").write_text(command("solve", "s.toml", "--csv").out)
    posted = json.loads(command("solve", "s.toml", "--json").out)["options"]
    solved = json.loads(command("run", "s.toml", "--json").out)
    given = json.loads(command("run", "s.toml", "--menu", "menu.csv", "--json", "--out", "a").out)
    again = json.loads(command("run", "a/scenario.toml", "--menu", "a/menu.csv", "--json").out)
    assert any(option["quota"] for option in posted)
    assert "with its quotas" in Path("a/report.html").read_text(encoding="utf-8")
    for other in (given, again):
        assert other["realised"] == solved["realised"]
        assert other["predicted"] == pytest.approx(solved["predicted"])


def test_a_menu_with_a_quota_and_no_loads_is_shared_out_by_lottery():
    menu = [{"channels": 1, "price": 0.5, "quota": 10}]
    model = played(market([1, 3], [10, 10], 40, 0) | {"menu": menu}, rounds=2, ticks=1)
    # Half of each type get a channel, which serves P(X >= 1).
    assert model.manager.contract.welfare == pytest.approx(5 * 0.632121 + 5 * 0.950213)
    assert set(rows_of(model).channels_sold) == {10}


def test_a_quota_that_never_binds_is_no_lottery():
    menu = [{"load": 3, "channels": 2, "price": 1, "quota": 5}]
    result = validate(played(market([3], [5], 40, 0) | {"menu": menu}))
    assert result.verdict == "pass" and "lottery" not in result.checks[0].message


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([{"channels": 0, "price": 0, "quota": 3}], "anyone may stay out"),
        ([{"channels": 1, "price": 1, "quota": 0.5}], "quota must be a whole number"),
        ([{"channels": 1, "price": 1, "quota": n} for n in (2, 3)], "quota of 2 and one of 3"),
    ],
)
def test_a_bad_quota_is_named(rows, complaint):
    with pytest.raises(InputError, match=complaint):
        played(CROWDED | {"menu": rows})


def test_rational_operators_follow_the_best_menu_for_recorded_demand(command):
    rows = "pier,park,mill 29,4,20 14,3,16 1,6,1 7,10,2 39,0,9 0,21,6 17,8,1 8,7,3"
    Path("users.csv").write_text(rows.replace(" ", "\n"))
    source = {
        "mbs": {"channels": 40, "load": 10},
        "demand": {"kind": "trace", "file": "users.csv", "known": True},
    }
    model = played(source, rounds=10, ticks=800)
    result = validate(model)
    assert model.manager.contract.optimal and result.own_option_share == 1
    assert result.predicted.revenue == pytest.approx(16.7191, abs=5e-5)
    assert abs(result.realised.revenue - 16.7191) < 5 * rows_of(model).revenue.sem()


RATIONED = {
    "mbs": {"channels": 60, "load": 18},
    "types": [{"load": 2, "count": 30}, {"load": 4.5, "count": 27}],
    "contract": {"rationing": True, "margin": 0.05},
}


def test_those_who_miss_a_lottery_do_not_hide_the_tolerance_of_its_winners():
    check = validate(played(RATIONED, rounds=2, ticks=2000)).checks[3]
    assert check.verdict == "pass" and "more than 0.02 users" in check.message


def test_estimators_that_leave_a_lottery_unsettled_are_told_which_keys_to_set():
    source = RATIONED | {"operators": {"behaviour": "estimator"}}
    check = validate(played(source, rounds=100, ticks=500)).checks[0]
    assert check.verdict == "inconclusive"
    assert "run.warmup_rounds = 1" in check.message and "memory_rounds" in check.message
