"""A check says what it covers, and advice is given only where it is true and of use."""

import re

import pytest
from markets import played
from pytest import approx

from uavmarket.analysis import validate
from uavmarket.market import Poisson, optimal_menu
from uavmarket.scenarios import load_scenario

ROWS = [{"load": 3, "channels": 5, "price": 2.85}, {"load": 10, "channels": 14, "price": 9.8}]
MARKET = {"mbs": {"channels": 200, "load": 60}, "types": [{"load": 3}, {"load": 10}]}
OPEN = {"population.operators": 4}


@pytest.mark.parametrize("keys", [{}, OPEN], ids=["fixed", "open"])
def test_the_loads_in_a_menus_rows_are_honoured(keys):
    result = validate(played(MARKET | {"menu": ROWS}, keys, rounds=50, ticks=4_000))
    small, large = Poisson(10).utilities(14)[[5, 14]] - [2.85, 9.8]
    assert result.types[1].best_deviation_gain == approx(small - large, abs=0.03)
    assert result.checks[2].verdict == "fail" and "Type 10 would" in result.checks[2].message


def test_one_types_loss_hides_no_others_gain_on_the_same_option():
    rows = [ROWS[0], ROWS[0] | {"load": 10}, {"channels": 7, "price": 4.3}]
    source = MARKET | {"menu": rows, "types": [{"load": 3, "count": 9}, {"load": 10}]}
    result = validate(played(source, OPEN, rounds=100, ticks=1_000))
    assert result.checks[2].verdict == "fail" and "Type 10 would" in result.checks[2].message


@pytest.mark.parametrize("keys", [{}, OPEN], ids=["fixed", "open"])
def test_a_menu_that_names_no_load_is_not_said_to_be_incentive_compatible(keys):
    rows = [{"channels": row["channels"], "price": row["price"]} for row in ROWS]
    result = validate(played(MARKET | {"menu": rows}, keys, rounds=200, ticks=5_000))
    checks = result.to_dict()["checks"]
    assert [check["applies"] for check in checks] == [False, True, False, False, True]
    assert checks[2]["verdict"] == "inconclusive" and result.verdict == "pass"
    assert "menu works" not in result.sentence and "NOT APPLICABLE incentive" in repr(result)


def test_a_menu_that_names_no_load_still_fails_where_users_are_not_as_believed():
    keys = {"demand.kind": "overdispersed", "menu": [{"channels": 5, "price": 2.85}]}
    check = validate(played(MARKET, keys, rounds=10, ticks=5_000)).checks[3]
    assert check.applies and check.verdict == "fail"


def test_a_menu_of_ones_own_is_set_beside_the_best_of_each_round():
    result = validate(played(MARKET | {"menu": ROWS}, {"mbs.load": [60, 190]}, rounds=3, ticks=9))
    light, heavy = (optimal_menu([3, 10], [1, 1], 200, load).revenue for load in (60, 190))
    assert result.to_dict()["optimal_revenue"] == approx((2 * light + heavy) / 3)
    assert "optimal_revenue" not in validate(played(MARKET, rounds=1, ticks=1)).to_dict()


@pytest.mark.parametrize(("stay", "is_said"), [(None, True), (5, True), (1, False)])
def test_where_operators_stay_and_the_manager_learns_one_round_is_covered(stay, is_said):
    keys = {"manager.policy": "learning"} | ({"population.stay_rounds": stay} if stay else {})
    check = validate(played(MARKET, keys, rounds=3, ticks=100)).checks[2]
    assert ("one round at a time" in check.message) == is_said


@pytest.mark.parametrize("name", ["light-load", "heavy-load", "day-cycle", "open-market"])
@pytest.mark.parametrize("ticks", [50, 2_000, 20_000])
def test_a_tolerance_that_is_advised_is_small_and_passes(name, ticks):
    model = played(name, rounds=1, ticks=ticks)
    advised = re.findall(r"validation.tolerance = ([\d.]+)\.", repr(validate(model)))
    assert bool(advised) == (ticks > 50)
    for tolerance in map(float, advised):
        again = played(load_scenario(model.config, {"validation.tolerance": tolerance}))
        assert tolerance < 1 and {check.verdict for check in validate(again).checks[1:4]} == {
            "pass"
        }
