"""The keys that state payoffs: what they give, what they refuse, and that they are kept."""

import pickle

import numpy as np
import pytest
from pytest import approx

from uavmarket.analysis import solve
from uavmarket.analysis.sweeps.grid import described
from uavmarket.market import InputError, logit_outcome
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan

FLYING = {
    "mbs": {"channels": 20, "load": 8},
    "types": [{"load": 3, "flight": 0.2}, {"load": 6, "flight": 1.0, "count": 2}],
    "payoffs": {"operator": "value * served - flight * (channels > 0)"},
}
HIRING = {
    "types": [{"theta": 0.1, "count": 2}, {"theta": 0.3}],
    "payoffs": {
        "operator": "-theta * quantity",
        "cost_each": "-gain * sqrt(quantity)",
        "constants": {"gain": 1.0},
        "step": 0.1,
        "max_quantity": 30,
    },
}
LISTS = {"types": [{"worth": [0.9, 1.6]}, {"worth": [2, 3, 3.5]}]}


@pytest.mark.parametrize("keys", [FLYING, HIRING, LISTS])
def test_every_key_survives_a_file_a_pickle_and_an_override(keys, tmp_path):
    scenario = load_scenario(keys)
    (tmp_path / "copy.toml").write_text(scenario.to_toml())
    copies = load_scenario(tmp_path / "copy.toml"), pickle.loads(pickle.dumps(scenario))
    for copy in (*copies, load_scenario(scenario, {"run.seed": 1})):
        assert copy == scenario and hash(copy) == hash(scenario)
        assert solve(copy).revenue == solve(keys).revenue > 0


def test_a_sweep_tells_own_numbers_and_constants_apart_and_describes_no_new_default():
    changes = {}, {"types.1.theta": 0.2}, {"payoffs.constants.gain": 2}
    scenarios = [load_scenario(HIRING, change) for change in changes]
    assert len(set(scenarios)) == len({str(described(each)) for each in scenarios}) == 3
    paper = load_scenario({"mbs": {"channels": 5, "load": 1}, "types": [{"load": 2}]})
    assert described(paper) == {"mbs": {"channels": 5, "load": 1}, "types": [{"load": 2}]}
    assert "value" not in paper.to_toml() and "payoffs" not in paper.to_toml()


def test_a_table_gives_the_numbers_that_the_formula_names(tmp_path):
    (tmp_path / "types.csv").write_text("Name;Theta;Count;Value\na;0,1;2;7\nb;0,3;;8\n")
    from_table = load_scenario(HIRING | {"types": str(tmp_path / "types.csv")})
    assert from_table == load_scenario(HIRING)


def test_rows_that_agree_are_one_type_and_a_constant_is_a_default():
    types = [{"load": 3}, {"load": 3, "flight": 1}, {"load": 3, "flight": 0.5, "value": 1}]
    scenario = load_scenario(FLYING, {"types": types, "payoffs.constants.flight": 0.5})
    (market,) = make_plan(scenario).markets
    assert market.counts == (2, 1)
    assert str(market.types[0]) == "load 3, value 1, flight 0.5"


def test_a_manager_who_buys_speaks_of_rewards_and_keeps_the_signs_in_json():
    best = solve(HIRING)
    text, found = str(best), best.to_dict()
    assert "reward" in text and "price" not in text and " -0." not in text
    # The cheap type supplies the efficient amount, at which 1 / (2 sqrt(q)) = 0.1.
    cheap = found["types"][0]
    assert (cheap["theta"], cheap["quantity"], cheap["channels"]) == (0.1, 25, 250)
    assert found["buys"] and cheap["reward"] == -cheap["price"] > 2.5
    assert found["revenue"] == approx(found["payments"] - found["cost"])


@pytest.mark.parametrize(
    ("key", "text"),
    [("operator", "served - flight"), ("cost_each", 0.5), ("cost_total", "2 + sold")],
)
def test_a_constant_term_gets_a_note_since_it_has_no_effect(key, text):
    assert not make_plan(load_scenario(FLYING)).notes
    notes = make_plan(load_scenario(FLYING, {f"payoffs.{key}": text})).notes
    assert notes[-1].startswith(f"payoffs.{key} is not 0 when nothing is traded")


def test_a_constant_called_value_counts_only_where_it_is_named():
    keys = {"operator": "served", "cost_each": "value * channels", "constants": {"value": 0.25}}
    named, plain = (
        solve(load_scenario("light-load", {"payoffs": each}))
        for each in (keys, {"cost_each": "0.25 * channels"})
    )
    assert named.revenue == plain.revenue


def test_logit_counts_the_cost_of_each_sale():
    for keys in ({}, {"mbs": {"channels": 600, "load": 0}}):
        best = solve(load_scenario(HIRING, keys | {"contract.margin": 0.01})).contract
        assert logit_outcome(best, 1e5).revenue == approx(best.revenue)


def test_a_holdout_is_worked_out_in_the_stated_payoffs(tmp_path):
    users = np.random.default_rng(0).poisson([3, 8], (60, 2))
    np.savetxt(tmp_path / "users.csv", users, "%d", ",", header="a,b", comments="")
    keys = {
        "mbs": {"channels": 20, "load": 9, "value": 2},
        "demand": {"kind": "trace", "file": str(tmp_path / "users.csv"), "holdout": 0.5},
        "types": [{"column": "a", "value": 3}, {"column": "b"}],
        "payoffs": {"operator": "value * sqrt(served)", "cost_each": "0.05 * channels"},
    }
    fitted = solve(keys).to_dict()["holdout"][0]
    assert (
        fitted["as_planned"] == approx(fitted["predicted"]) and fitted["predicted"]["revenue"] > 1
    )


@pytest.mark.parametrize(
    ("base", "keys", "complaint"),
    [
        (FLYING, {"payoffs.operator": "servd - flight"}, "did you mean served"),
        (FLYING, {"payoffs.operator": "served - flihgt"}, '"flihgt".*did you mean flight'),
        (FLYING, {"types.2.flihgt": 1}, "unknown key types.2.flihgt; did you mean flight"),
        (FLYING, {"types.2.snr": 1}, "unknown key types.2.snr.*name it in payoffs.operator"),
        (FLYING, {"types.2.flight": None}, "has no types.2.flight"),
        (FLYING, {"types.2.flight": "high"}, "types.2 has flight, which must be a number"),
        (FLYING, {"types.1.load": None}, "has no types.1.load"),
        (FLYING, {"types.1.value": 0}, "types.1.value must be a number"),
        (FLYING, {"types.1.worth": [1]}, "both types.1.worth and types.1.flight"),
        (FLYING, {"payoffs.operator": "flight * count"}, "another meaning"),
        (
            FLYING,
            {"payoffs.operator": "flight * served / users"},
            "load 3, flight 0.2, at 0 users and 0 channels",
        ),
        (FLYING, {"payoffs.operator": "flight / (channels - 4)"}, "inf .* at 4 channels"),
        (FLYING, {"payoffs.budget": 3}, "for a manager who buys"),
        (FLYING, {"demand.kind": "calls"}, "earlier ticks"),
        (FLYING, {"manager.policy": "learning"}, "learns only loads"),
        (FLYING, {"contract.rationing": True}, "fixed value for each user"),
        (HIRING, {"types.1.value": 2}, "does not use value"),
        (HIRING, {"payoffs.cost_each": "gain * quantty"}, "did you mean quantity"),
        (
            HIRING,
            {"payoffs.cost_each": "gain * log(quantity)"},
            "cost_each gives -inf for a quantity of 0",
        ),
        (HIRING, {"payoffs.cost_total": "quantity"}, "choose from sold"),
        (HIRING, {"payoffs.constants.spare": 1}, "no formula uses"),
        (HIRING, {"payoffs.step": 0.001}, "30,000 steps"),
        (HIRING, {"payoffs.max_quantity": None}, r"no \[mbs\].*max_quantity"),
        (HIRING, {"menu": [{"channels": 301, "price": -1}]}, "option 1 of the menu"),
        (LISTS, {"types.1.worth": [-1, -2]}, "would cost it nothing"),
        (LISTS, {"types.1.worth": 3}, "must be a list"),
        ("light-load", {"menu": [{"channels": 1, "price": -1}]}, "menu.1.price"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(base, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        make_plan(load_scenario(base, keys))


def test_a_tables_other_columns_stay_unread_until_a_formula_names_them(tmp_path):
    (tmp_path / "types.csv").write_text("load,Market value,flight\n3,high,0.5\n")
    (tmp_path / "s.toml").write_text('types = "types.csv"\nmbs = {channels = 9, load = 1}\n')
    assert not load_scenario(tmp_path / "s.toml").has_own_payoffs
    flying = load_scenario(tmp_path / "s.toml", {"payoffs.operator": "served - flight"})
    assert flying.types[0].model_dump()["flight"] == 0.5
