"""A program written against the Python interface of release 0.1.0 keeps working.

Later changes may add to these tests, but not alter them. They import only public names.
"""

import inspect
import io
import math
import tomllib
from functools import partial

import mesa
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from promises import released
from promises.released import WORTH_TO_LARGE, WORTH_TO_SMALL, files, lacking, read_json
from pytest import approx
from scipy.stats import nbinom, poisson

from uavmarket.agents import Behaviour, Briefing, Outcome, SpectrumMarket
from uavmarket.analysis import Validation, compare, save_run, sweep, validate
from uavmarket.analysis.figures import (
    accounts_figure,
    choice_figure,
    comparison_figure,
    convergence_figure,
    learning_figure,
    menu_figure,
    profit_figure,
)
from uavmarket.analysis.paper import reproduce
from uavmarket.market import (
    STAY_OUT,
    Calls,
    Contract,
    InputError,
    Law,
    Menu,
    Option,
    Overdispersed,
    Poisson,
    frontier,
    logit_outcome,
    optimal_menu,
    recommend_margin,
)
from uavmarket.scenarios import Scenario, bundled_scenarios, load_scenario

ONE_CHANNEL = tomllib.loads(released.ONE_CHANNEL)
TEN_TYPES = range(1, 11), [1] * 10


class Steady(Law):
    """Exactly `load` users in every tick."""

    def gains(self, channels):
        return np.clip(self.load - np.arange(channels), 0.0, 1.0)


class Abstainer(Behaviour):
    def __init__(self, briefing):
        pass

    def choose(self, menu):
        return STAY_OUT


def played(*arguments, **keywords):
    model = SpectrumMarket(*arguments, **keywords)
    model.run_model()
    return model


def assert_attributes_match(value, mapping, keys):
    assert {key: getattr(value, key) for key in keys} == {key: mapping[key] for key in keys}


def test_an_option_is_a_pair_of_channels_and_price():
    channels, price = option = Option(3, 1.5)
    assert (channels, price) == (option.channels, option.price) == (option[0], option[1])
    assert option == Option(channels=3, price=1.5) == (3, 1.5)
    assert {option: "held"}[Option(3, 1.5)] == "held"
    assert Option(0, 0) == STAY_OUT


def test_a_menu_is_a_sequence_that_starts_with_staying_out():
    menu = Menu([Option(1, 0.7), Option(2, 1.3)])
    assert list(menu) == [STAY_OUT, (1, 0.7), (2, 1.3)]
    assert (len(menu), menu[0], menu[-1].channels, STAY_OUT in menu) == (3, STAY_OUT, 2, True)
    profits = [0, WORTH_TO_LARGE - 0.7, 2 - 4 * math.exp(-2) - 1.3]
    assert menu.profits(Poisson(2)).tolist() == approx(profits)
    assert menu.profits(law=Poisson(2)).tolist() == approx(profits)
    assert (menu.best(Poisson(1)), menu.best(law=Poisson(9))) == (STAY_OUT, (2, 1.3))


def test_a_tie_goes_to_the_option_with_more_channels():
    assert Menu([Option(1, 1.0), Option(2, 2.0)]).best(Steady(2)) == (2, 2.0)


@pytest.mark.parametrize(
    ("law", "by_keyword", "gains"),
    [
        (Poisson(4), Poisson(load=4), poisson(4).sf([0, 1, 2])),
        (Overdispersed(4, 3), Overdispersed(load=4, dispersion=3), nbinom(2, 1 / 3).sf([0, 1, 2])),
        # Erlang B at a load of 4 is 1, 4/5, 8/13 and 32/71.
        (Calls(4), Calls(load=4), -4 * np.diff([1, 4 / 5, 8 / 13, 32 / 71])),
        (Steady(4), Steady(load=4), np.ones(3)),
    ],
    ids=["Poisson", "Overdispersed", "Calls", "own"],
)
def test_a_laws_utilities_add_up_its_gains(law, by_keyword, gains):
    assert isinstance(law, Law)
    assert (law, law.load) == (by_keyword, 4)
    assert law.gains(3) == approx(gains)
    assert law.gains(channels=3) == approx(gains)
    assert law.utilities(3) == approx(np.cumsum([0, *gains]))
    assert law.utilities(channels=3) == approx(np.cumsum([0, *gains]))
    assert (type(law.at(2)), law.at(2).load) == (type(law), 2)


def test_one_channel_goes_to_the_larger_operator_at_its_worth():
    contract = optimal_menu([1, 2], [1, 1], 1, 0)
    assert isinstance(contract, Contract)
    assert isinstance(contract.menu, Menu)
    assert (contract.objective, contract.margin, contract.channels_sold) == ("revenue", 0, 1)
    assert (contract.optimal, contract.feasible, contract.cost) == (True, True, 0)
    assert [contract.payments, contract.revenue, contract.welfare] == approx([WORTH_TO_LARGE] * 3)
    terms = [(t.load, t.count, t.channels, t.price, t.utility, t.profit) for t in contract.types]
    assert terms == [(1, 1, 0, 0, 0, 0), approx((2, 1, 1, WORTH_TO_LARGE, WORTH_TO_LARGE, 0))]
    assert list(contract.menu) == [STAY_OUT, (1, contract.types[1].price)]


def test_a_contracts_dict_holds_its_attributes():
    contract = optimal_menu([1, 2], [3, 2], 20, 8)
    mapping = contract.to_dict()
    assert (mapping["format"], mapping["mbs_load"]) == (1, 8)
    assert mapping["notes"] == list(contract.notes)
    assert_attributes_match(contract, mapping, released.CONTRACT - {"types", "notes"})
    for terms, row in zip(contract.types, mapping["types"], strict=True):
        assert_attributes_match(terms, row, released.CONTRACT_TYPE)


@pytest.mark.parametrize(
    ("mbs_load", "objective", "sold"),
    [(120, "revenue", 60), (120, "welfare", 71), (160, "revenue", 39), (160, "welfare", 45)],
)
def test_the_optimal_menu_sells_the_channels_of_the_papers_fig_4(mbs_load, objective, sold):
    assert optimal_menu(*TEN_TYPES, 200, mbs_load, objective).channels_sold == sold


def test_optimal_menu_takes_its_arguments_by_position_or_by_name():
    by_position = optimal_menu([1, 2], [1, 1], 1, 0, "welfare", 0.1)
    by_name = optimal_menu(
        loads=[1, 2],
        counts=[1, 1],
        channels=1,
        mbs_load=0,
        objective="welfare",
        margin=0.1,
        law=Poisson,
    )
    assert by_position.to_dict() == by_name.to_dict()
    assert (by_name.objective, by_name.margin) == ("welfare", 0.1)
    assert by_name.revenue == approx(WORTH_TO_LARGE - 0.1)


@pytest.mark.parametrize(
    ("law", "worth"),
    [(Steady, 1), (Calls, 2 / 3), (partial(Overdispersed, dispersion=2), 3 / 4)],
    ids=["own", "Calls", "Overdispersed"],
)
def test_optimal_menu_prices_by_the_law_that_it_is_given(law, worth):
    assert optimal_menu([2], [1], 1, 0, law=law).revenue == approx(worth)


def test_the_frontier_has_a_value_for_every_total_and_peaks_at_the_contract():
    contract = optimal_menu(*TEN_TYPES, 200, 120)
    curve = frontier(contract)
    assert curve.revenue.shape == curve.welfare.shape == (201,)
    assert curve.revenue.argmax() == 60
    assert (curve.revenue[60], curve.welfare[60]) == approx((contract.revenue, contract.welfare))
    assert frontier(contract=contract).revenue[0] == 0


def test_logit_shares_follow_the_exponential_of_profit():
    contract = optimal_menu([2], [1], 1, 0, margin=0.1)
    buys = 1 / (1 + math.exp(-10 * 0.1))
    for outcome in logit_outcome(contract, 10), logit_outcome(contract=contract, precision=10):
        assert outcome.shares == approx(np.array([[1 - buys, buys]]))
        assert outcome.own_option_share == approx(buys)
        assert (outcome.revenue, outcome.exact) == (approx(buys * (WORTH_TO_LARGE - 0.1)), True)


def test_the_recommended_margin_is_the_one_that_earns_most():
    contract, margins = optimal_menu([2], [1], 1, 0), [0, 0.2, 0.6]
    revenues = [(WORTH_TO_LARGE - margin) / (1 + math.exp(-10 * margin)) for margin in margins]
    for advice in (
        recommend_margin(contract, 10, margins),
        recommend_margin(contract=contract, precision=10, margins=margins),
    ):
        assert (advice.margin, advice.revenue) == approx((0.2, revenues[1]))
        assert [outcome.revenue for outcome in advice.outcomes] == approx(revenues)
    advice = recommend_margin(contract, 10)
    assert advice.revenue == max(outcome.revenue for outcome in advice.outcomes) > revenues[0]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Poisson(-1),
        lambda: optimal_menu([1, 2], [1], 10, 0),
        lambda: optimal_menu([1], [1], 10, 0, "fame"),
        lambda: logit_outcome(optimal_menu([1], [1], 10, 0), -1),
        lambda: load_scenario("no-such-file.toml"),
        lambda: load_scenario(ONE_CHANNEL, {"mbs.chanels": 3}),
        lambda: SpectrumMarket(ONE_CHANNEL, behaviour={7: Abstainer}),
        lambda: sweep(ONE_CHANNEL, {"mbs.channels": [0]}),
    ],
)
def test_bad_input_raises_an_input_error_which_is_a_value_error(mistake):
    with pytest.raises(InputError) as raised:
        mistake()
    assert isinstance(raised.value, ValueError)


def test_a_scenario_loads_from_a_path_a_dict_a_scenario_or_its_own_toml(tmp_path):
    scenario, path = load_scenario(ONE_CHANNEL), tmp_path / "mine.toml"
    path.write_text(scenario.to_toml(), encoding="utf-8")
    assert isinstance(scenario, Scenario)
    assert (scenario.mbs.channels, scenario.types[1].load, scenario.run.ticks) == (1, 2, 50)
    for source in path, str(path), scenario:
        assert load_scenario(source) == scenario


def test_an_override_changes_a_key_and_none_restores_its_default():
    changed = load_scenario(ONE_CHANNEL, {"contract.margin": 0.05, "types.2.count": 3})
    assert (changed.contract.margin, changed.types[1].count) == (0.05, 3)
    restored = load_scenario(source=changed, overrides={"contract.margin": None})
    assert (restored.contract.margin, restored.types[1].count) == (0, 3)


def test_a_scenario_is_frozen():
    scenario = load_scenario(ONE_CHANNEL)
    with pytest.raises((AttributeError, TypeError, ValueError)):
        scenario.mbs.channels = 2
    assert hash(scenario) == hash(load_scenario(ONE_CHANNEL))


def test_each_bundled_scenario_has_a_description_and_loads_by_name():
    described = bundled_scenarios()
    for name in released.BUNDLED:
        assert described[name].strip()
        assert isinstance(load_scenario(name), Scenario)


def test_a_step_is_a_round_and_run_model_plays_the_rest():
    model = SpectrumMarket(ONE_CHANNEL)
    assert isinstance(model, mesa.Model)
    assert model.config == load_scenario(ONE_CHANNEL)
    assert model.manager.contract.revenue == approx(WORTH_TO_LARGE)
    model.step()
    assert validate(model).rounds == 1
    assert [operator.choice for operator in model.operators] == list(model.manager.contract.menu)
    model.run_model()
    rounds = model.datacollector.get_model_vars_dataframe()
    assert not lacking(released.ROUND_COLUMNS, rounds.columns)
    assert rounds.channels_sold.tolist() == [1, 1, 1]
    assert rounds.revenue.tolist() == approx([WORTH_TO_LARGE] * 3)
    assert not model.running


def test_rng_stands_in_for_the_scenarios_seed():
    seeded = load_scenario(ONE_CHANNEL, {"run.seed": 7})
    models = played(ONE_CHANNEL, 7), played(config=ONE_CHANNEL, rng=7), played(seeded)
    first, *others = (validate(model).to_dict() for model in models)
    assert others == [first, first]
    assert first["seed"] == 7


def test_on_users_sees_the_users_of_the_mbs_and_then_of_each_operator():
    blocks = []
    scenario = load_scenario(ONE_CHANNEL, {"run.rounds": 1})
    model = played(scenario, on_users=lambda block: blocks.append(block.copy()))
    mbs, small, large = np.concatenate(blocks).T
    assert mbs.tolist() == [0] * 50
    assert [each.outcome.users for each in model.operators] == [small.sum(), large.sum()]
    assert [each.outcome.served for each in model.operators] == [0, np.count_nonzero(large)]


def test_a_behaviour_is_briefed_chooses_and_learns():
    briefings, outcomes = [], []

    class Diarist(Behaviour):
        def __init__(self, briefing):
            briefings.append(briefing)
            self.law = briefing.law.at(2 * briefing.law.load)

        def choose(self, menu):
            assert isinstance(menu, Menu)
            return menu.best(self.law)

        def learn(self, outcome):
            outcomes.append(outcome)

    scenario = load_scenario(ONE_CHANNEL, {"operators.precision": 7, "operators.memory_rounds": 2})
    model = played(scenario, behaviour={2: Diarist})
    (briefing,) = briefings
    assert isinstance(briefing, Briefing)
    assert isinstance(briefing.rng, np.random.Generator)
    assert (briefing.law, briefing.precision, briefing.memory_rounds) == (Poisson(2), 7, 2)
    assert len(outcomes) == 3
    assert outcomes[-1] == model.operators[1].outcome
    for outcome in outcomes:
        assert isinstance(outcome, Outcome)
        assert (outcome.option, outcome.ticks) == (model.manager.contract.menu[1], 50)
        assert 0 < outcome.served < outcome.users
        assert outcome.profit == approx(outcome.served / 50 - WORTH_TO_LARGE)


def test_a_briefing_and_an_outcome_can_be_made_to_try_a_behaviour_alone():
    rng = np.random.default_rng(1)
    briefing = Briefing(law=Poisson(2), rng=rng, precision=5, memory_rounds=None)
    assert Briefing(Poisson(2), rng, 5, None).law == briefing.law
    outcome = Outcome(option=Option(1, 0.5), ticks=10, users=20, served=8)
    assert Outcome(Option(1, 0.5), 10, 20, 8).profit == outcome.profit == approx(0.3)
    Abstainer(briefing).learn(outcome)


def test_one_behaviour_without_learn_serves_all_operators():
    result = validate(played(ONE_CHANNEL, behaviour=Abstainer))
    assert (result.realised.revenue, result.realised.welfare) == (0, 0)
    assert [each.own_option_share for each in result.types] == [1, 0]
    assert (result.types[1].realised_utility, result.types[1].utility_interval) == (None, None)


# Mesa warns of its own deprecations, which are no part of the promise.
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_batch_run_takes_scenarios_as_config_and_seeds_as_rng():
    scenario = load_scenario(ONE_CHANNEL)
    parameters, seeds = {"config": scenario}, {"rng": [1, 2]}
    if "rng" not in inspect.signature(mesa.batch_run).parameters:
        parameters, seeds = parameters | seeds, {}
    runs = mesa.batch_run(SpectrumMarket, parameters, display_progress=False, **seeds)
    alone = [played(scenario, seed).datacollector.get_model_vars_dataframe() for seed in (1, 2)]
    assert [run["welfare"] for run in runs] == [rounds.welfare.iloc[-1] for rounds in alone]


def test_a_validation_holds_the_theory_and_what_was_realised():
    settings = {"run.warmup_rounds": 1, "run.ticks": 5_000, "validation.alpha": 0.001}
    result = validate(model=played(load_scenario(ONE_CHANNEL, settings)))
    assert isinstance(result, Validation)
    assert (result.seed, result.rounds, result.ticks) == (5, 2, 5_000)
    assert (result.confidence, result.own_option_share, result.orders_refused) == (0.999, 1, 0)
    assert [check.name for check in result.checks[:4]] == released.CHECKS
    assert {each.verdict for each in (result, *result.types)} <= released.VERDICTS
    assert (result.predicted.revenue, result.predicted.welfare) == approx((WORTH_TO_LARGE,) * 2)
    small, large = result.types
    assert (large.load, large.count, large.channels, large.decided_by_tie) == (2, 1, 1, True)
    assert (large.price, large.predicted_utility) == approx((WORTH_TO_LARGE,) * 2)
    low, high = large.utility_interval
    assert low < WORTH_TO_LARGE < high
    assert result.realised.revenue == approx(WORTH_TO_LARGE)
    assert result.realised.welfare == approx(large.realised_utility)
    assert large.realised_profit == approx(large.realised_utility - large.price)
    # Five standard errors of a share of 10,000 ticks.
    assert small.best_deviation_gain == approx(WORTH_TO_SMALL - WORTH_TO_LARGE, abs=0.025)


def test_a_validation_is_also_a_dict_a_table_and_html():
    result = validate(played(ONE_CHANNEL))
    mapping = result.to_dict()
    assert (mapping["format"], mapping["notes"]) == (1, list(result.notes))
    nested = {"checks", "types", "predicted", "realised", "notes"}
    assert_attributes_match(result, mapping, released.VALIDATION - nested)
    for check, row in zip(result.checks, mapping["checks"], strict=True):
        assert_attributes_match(check, row, released.CHECK)
    for each, row in zip(result.types, mapping["types"], strict=True):
        assert_attributes_match(each, row, released.VALIDATION_TYPE - {"utility_interval"})
    assert mapping["types"][1]["utility_interval"] == list(result.types[1].utility_interval)
    assert result.verdict in str(result).lower()
    assert "<table" in result._repr_html_()


@pytest.mark.usefixtures("blank_figures")
def test_save_run_replaces_earlier_results_only_when_told_to(tmp_path):
    save_run(played(ONE_CHANNEL), str(tmp_path))
    assert not lacking(released.RUN_FILES, files(tmp_path))
    other = played(ONE_CHANNEL, 6)
    with pytest.raises(InputError):
        save_run(other, tmp_path)
    assert read_json(tmp_path / "summary.json")["seed"] == 5
    save_run(model=other, out=tmp_path, overwrite=True)
    assert read_json(tmp_path / "summary.json")["seed"] == 6


@pytest.mark.usefixtures("blank_figures")
def test_every_scheme_sells_a_lone_channel_at_its_worth(tmp_path):
    result = compare(ONE_CHANNEL)
    mapping = compare(scenario=load_scenario(ONE_CHANNEL)).to_dict()
    for name in released.SCHEMES:
        sale = result.schemes[name]
        assert (sale.revenue, sale.welfare) == approx((WORTH_TO_LARGE,) * 2)
        assert_attributes_match(sale, mapping["schemes"][name], released.SCHEME)
    result.save(tmp_path / "first")
    result.save(out=str(tmp_path / "second"))
    assert not lacking(released.COMPARISON_FILES, files(tmp_path / "first"))
    assert read_json(tmp_path / "second" / "comparison.json")["schemes"] == mapping["schemes"]


def test_a_sweep_is_a_row_a_run_that_its_seed_repeats():
    vary = {"contract.margin": [0, 0.1], "types.1.load": "0.5:1:0.5"}
    runs = sweep(
        scenario=load_scenario(ONE_CHANNEL),
        vary=vary,
        replications=2,
        out=None,
        jobs=1,
        scheduler=None,
    )
    assert isinstance(runs, pd.DataFrame)
    assert not lacking(released.SWEEP_COLUMNS | set(vary), runs.columns)
    assert (len(runs), set(runs.replication), runs.seed.nunique()) == (8, {1, 2}, 2)
    assert runs.error.isna().all()
    assert runs.realised_revenue.tolist() == approx(list(WORTH_TO_LARGE - runs["contract.margin"]))
    last = runs.iloc[-1]
    alone = played(load_scenario(ONE_CHANNEL, {key: last[key] for key in vary}), int(last.seed))
    assert validate(alone).realised.welfare == approx(last.realised_welfare)


@pytest.mark.parametrize(
    ("draw", "argument"),
    [
        (menu_figure, "contract"),
        (comparison_figure, "comparison"),
        (profit_figure, "model"),
        (choice_figure, "model"),
        (convergence_figure, "model"),
        (accounts_figure, "model"),
        (learning_figure, "model"),
    ],
)
def test_each_figure_is_a_matplotlib_figure_that_can_be_saved(draw, argument):
    model = played(ONE_CHANNEL)
    given = {"model": model, "contract": model.manager.contract, "comparison": compare(ONE_CHANNEL)}
    assert draw(**{argument: given[argument]}).axes
    figure, png = draw(given[argument]), io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(png, format="png", dpi=30)
    assert png.getvalue().startswith(b"\x89PNG")


@pytest.mark.usefixtures("blank_figures")
def test_reproduce_returns_the_claims_that_it_saves(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    with pytest.raises(InputError):
        reproduce(tmp_path)
    result = reproduce(out=str(tmp_path), overwrite=True)
    claims = result.to_dict()["claims"]
    assert any(claim.agrees for claim in result.claims)
    for claim, row in zip(result.claims, claims, strict=True):
        assert_attributes_match(claim, row, released.CLAIM)
    assert read_json(tmp_path / "summary.json")["claims"] == claims
