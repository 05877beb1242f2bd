"""Markets with the user's own payoffs are simulated and judged like any other."""

import copy
import json

import numpy as np
import pytest
from markets import played, played_with_users, rows_of
from pytest import approx

from uavmarket.agents import Behaviour, Policy, SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import InputError

VALUES = {
    "mbs": {"channels": 60, "load": 30, "value": 1.5},
    "types": [{"load": 3, "value": 1}, {"load": 3, "value": 2}, {"load": 8, "value": 1.5}],
}
NOBODY_BLOCKED = VALUES | {
    "payoffs": {"operator": "value * users * (users <= channels)", "cost_each": "0.02 * quantity"}
}
HIRING = {
    "types": [{"theta": 0.1, "count": 2}, {"theta": 0.2, "count": 3}],
    "payoffs": {
        "operator": "-theta * quantity",
        "cost_each": "-sqrt(quantity)",
        "step": 0.05,
        "max_quantity": 30,
        "budget": 4.0,
    },
}


def times(source, factor):
    source = copy.deepcopy(source)
    for each in source["mbs"], *source["types"]:
        each["value"] *= factor
    if "payoffs" in source:
        source["payoffs"]["cost_each"] += f" * {factor}"
    return source


@pytest.mark.parametrize("ticks", [7, 3_000])
@pytest.mark.parametrize("kind", ["poisson", "overdispersed"])
def test_realised_payoffs_come_from_the_users_who_were_drawn(kind, ticks):
    model, users = played_with_users(NOBODY_BLOCKED, {"demand.kind": kind}, rounds=4, ticks=ticks)
    menu, held = model.manager.contract.menu, np.array([o.channels for o in model.operators])
    values, met = np.array([1, 2, 1.5]), users[:, 1:]
    worth = values * met * (met <= held)
    lost = np.minimum(users[:, 0], 60) - np.minimum(users[:, 0], 60 - held.sum())
    result = validate(model)
    assert result.realised.welfare == approx(
        (worth.sum(axis=1) - 1.5 * lost).mean() - 0.02 * held.sum()
    )
    assert [each.realised_utility for each in result.types] == approx(worth.mean(axis=0))
    profits = (1.5 * met[:, 2:] * (met[:, 2:] <= menu.channels)).mean(axis=0) - menu.prices
    own = menu.places[model.operators[2].held]
    assert result.types[2].best_deviation_gain == approx(
        np.delete(profits, own).max() - profits[own]
    )
    assert [row["value"] for row in result.to_dict()["types"]] == [1, 2, 1.5]


@pytest.mark.parametrize("source", [VALUES, NOBODY_BLOCKED], ids=["values", "formula"])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"run.rounds": 1, "run.ticks": 200},
        {"types.3.actual_load": 8.3, "run.rounds": 20},
        {"operators.behaviour": "bandit", "run.rounds": 60, "run.ticks": 300},
        {"operators.behaviour": "estimator", "run.rounds": 20, "run.ticks": 300},
    ],
    ids=["sound", "short", "misjudged", "bandits", "estimators"],
)
def test_the_size_of_the_money_changes_no_verdict(source, keys):
    usual, large, small = (validate(played(times(source, n), keys)) for n in (1, 1_000, 0.001))
    for other, factor in (large, 1_000), (small, 0.001):
        assert [c.verdict for c in other.checks] == [c.verdict for c in usual.checks]
        assert other.realised.revenue == approx(factor * usual.realised.revenue)
        assert (other.rounds, other.ticks) == (usual.rounds, usual.ticks)
    assert usual.verdict == "pass" or keys
    assert usual.verdict == "fail" or "types.3.actual_load" not in keys


def test_a_behaviour_that_asks_by_its_law_chooses_by_its_payoff():
    class ByLaw(Behaviour):
        def __init__(self, briefing):
            self.law = briefing.law.at(briefing.law.load)

        def choose(self, menu):
            return menu.best(self.law)

    for source in VALUES, NOBODY_BLOCKED, HIRING, times(VALUES, 1e5):
        assert validate(played(source, rounds=1, ticks=1, behaviour=ByLaw)).own_option_share == 1


@pytest.mark.parametrize("behaviour", ["rational", "estimator"])
def test_with_no_users_there_is_no_utility_to_measure_and_no_price_is_negative(behaviour):
    model = played(HIRING, {"operators.behaviour": behaviour})
    result = validate(model)
    assert [check.applies for check in result.checks] == [True, False, True, True, True]
    assert result.verdict == "pass"
    assert result.realised.revenue == approx(model.manager.contract.revenue)
    table = result.type_table()
    assert "reward" in table.headers and not any(row[3].startswith("-") for row in table.rows)
    assert result.types[0].quantity == approx(0.05 * result.types[0].channels)


@pytest.mark.parametrize("rounds", [1, 200])
def test_careless_suppliers_are_never_paid_more_than_the_budget(rounds):
    keys = {"operators.behaviour": "logit", "operators.precision": 2}
    model = played(HIRING, keys, rounds=rounds, ticks=1)
    rows = rows_of(model)
    assert (-rows.payments).max() <= 4 + 1e-6 and (rounds == 1 or rows.orders_refused.any())
    json.dumps(validate(model).to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("source", "population"),
    [
        (NOBODY_BLOCKED, {"operators": 6}),
        (HIRING | {"payoffs": HIRING["payoffs"] | {"budget": None}}, {"operators": 4}),
        (
            {"mbs": {"channels": 40, "load": 20}, "payoffs": {"operator": "3 * log(1 + served)"}},
            {"operators": 4, "loads": "uniform", "low": 2, "high": 8},
        ),
    ],
    ids=["types", "hiring", "continuous"],
)
def test_an_open_market_earns_what_its_payoffs_predict(source, population):
    result = validate(played(source | {"population": population}, rounds=300, ticks=200))
    for name in "revenue", "welfare":
        low, high = getattr(result.realised, f"{name}_interval")
        assert 0.7 * high < low < getattr(result.predicted, name) < high
    assert result.own_option_share == 1 and result.verdict != "fail"
    for row in result.types:
        assert (
            row.utility_interval[0] - 1e-9
            <= row.predicted_utility
            <= row.utility_interval[1] + 1e-9
        )


def test_a_policy_is_refused_with_the_reason():
    with pytest.raises(InputError, match="told only of loads"):
        SpectrumMarket(VALUES, policy=Policy)


@pytest.mark.parametrize("others", [[], [{"load": 3, "theta": 1_000}]], ids=["two", "and_dear"])
@pytest.mark.parametrize("unit", [1, 0.01, 100])
def test_neither_a_dear_type_nor_the_unit_of_quantity_excuses_a_gain(others, unit):
    # The first type gains (0.7 - 0.25) - (1 - 1) from the second's option.
    rows = [(1, 10, -1.0), (2, 5, -0.7), *[(3, 0, 0)] * len(others)]
    source = {
        "types": [{"load": 1, "theta": 1}, {"load": 2, "theta": 2}, *others],
        "menu": [{"load": load, "channels": w, "price": p} for load, w, p in rows],
        "payoffs": {
            "operator": f"-theta * (quantity / {unit})**2",
            "cost_each": f"-4 * log(1 + quantity / {unit})",
            "step": unit / 10,
            "max_quantity": 30 * unit,
        },
    }
    check = validate(played(source, rounds=1, ticks=1)).checks[2]
    assert check.verdict == "fail" and "0.45" in check.message and "reward of 0.7" in check.message


def test_a_type_that_values_users_little_is_judged_as_strictly_as_one_that_values_them_much():
    types = [{"load": 3, "value": 1_000}, {"load": 4, "value": 1, "actual_load": 2}]
    menu = [{"load": 3, "channels": 3, "price": 0.5}, {"load": 4, "channels": 3, "price": 0.5}]
    result = validate(played(VALUES | {"types": types, "menu": menu}, rounds=10))
    assert [each.verdict == "fail" for each in result.types] == [False, True]


def test_a_menu_may_have_quotas_and_a_spent_budget_is_named():
    rows = [{"channels": 100, "price": -2.5, "quota": 4}]
    result = validate(played(HIRING | {"menu": rows}, rounds=5, ticks=1))
    assert result.optimal_revenue > 0 and "The budget ran out" in " ".join(result.notes)


def test_an_edit_to_only_the_reward_of_a_saved_menu_is_refused(tmp_path):
    (tmp_path / "menu.csv").write_text("channels,price,quantity,reward\n20,-0.3,1.0,0.3\n")
    assert SpectrumMarket(HIRING, menu=tmp_path / "menu.csv").config.menu[0].price == -0.3
    (tmp_path / "menu.csv").write_text("channels,price,quantity,reward\n20,-0.3,1.0,0.5\n")
    with pytest.raises(InputError, match=r"row 2: the reward of 0\.5"):
        SpectrumMarket(HIRING, menu=tmp_path / "menu.csv")
