"""The model in a Mesa user's hands: stopped, copied, extended and run in batches."""

import copy
import inspect
import pickle
import signal
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import mesa
import numpy as np
import pandas as pd
import pytest
from markets import played, rows_of

from uavmarket.agents import Behaviour, SpectrumMarket
from uavmarket.agents import ticks as ticks_module
from uavmarket.agents.mesa_support import interrupts
from uavmarket.agents.operator import Operator
from uavmarket.analysis import save_run, validate
from uavmarket.market import STAY_OUT, InputError
from uavmarket.scenarios import load_scenario

SMALL = {
    "mbs": {"channels": 60, "load": 45},
    "types": [{"load": 3}, {"load": 8}],
    "operators": {"behaviour": "bandit"},
    "run": {"rounds": 6, "ticks": 10},
}
MESA = tuple(map(int, mesa.__version__.split(".")[:2]))
IS_MESA_35 = MESA >= (3, 5)


def finished(model):
    model.run_model()
    return rows_of(model).to_csv(), validate(model).to_dict(), model.steps


@pytest.fixture
def ctrl_c():
    """A test runner in the background may have been told to ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def by_steps(model):
    while model.running:
        model.step()


def by_time(model):
    model.run_for(6)


@pytest.mark.parametrize("drive", [SpectrumMarket.run_model, by_steps, *[by_time] * IS_MESA_35])
@pytest.mark.parametrize("ticks", [10, 3000])
def test_after_ctrl_c_at_any_moment_a_run_ends_as_an_unbroken_one(
    drive, ticks, ctrl_c, monkeypatch
):
    monkeypatch.setattr(ticks_module, "BLOCK_TICKS", 1100)
    scenario = load_scenario(SMALL, {"run.ticks": ticks})
    whole = finished(SpectrumMarket(scenario))
    for moment in range(1, 700, 37):
        model, calls = SpectrumMarket(scenario), iter(range(moment, -(10**9), -1))
        with pytest.raises(KeyboardInterrupt):
            try:
                sys.setprofile(lambda *_, calls=calls: next(calls) or ctrl_c())
                drive(model)
            finally:
                sys.setprofile(None)
        assert model.ledger.rounds < 6
        assert finished(model) == whole


@pytest.mark.parametrize("ticks", [10, 100_000])
def test_a_round_that_a_callback_stops_counts_only_once_it_is_finished(ticks):
    scenario, blocks = load_scenario(SMALL, {"run.ticks": ticks}), []

    def stop(length):
        blocks.append(length)
        if sum(blocks) > 2 * ticks:
            raise KeyboardInterrupt

    model = SpectrumMarket(scenario)
    with pytest.raises(KeyboardInterrupt):
        model.run_model(stop)
    assert model.steps == 2 and validate(model) == validate(played(scenario, rounds=2))
    assert finished(copy.deepcopy(model)) == finished(model) == finished(SpectrumMarket(scenario))


@pytest.mark.parametrize("method", ["choose", "learn"])
def test_after_a_behaviour_raises_every_step_says_so(method):
    model = SpectrumMarket(SMALL)
    model.step()
    setattr(model.operators[1].behaviour, method, lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        model.run_model()
    for attempt in model.step, model.step, model.run_model:
        with pytest.raises(InputError, match="round 2 was cut short by ZeroDivisionError"):
            attempt()
    assert validate(model).rounds == 1 + (method == "learn")


def test_a_second_ctrl_c_stops_a_behaviour_that_hangs(ctrl_c, monkeypatch):
    monkeypatch.setattr(interrupts, "_PATIENCE", -1)
    model = SpectrumMarket(SMALL)
    model.operators[0].behaviour.choose = lambda menu: [ctrl_c(), ctrl_c(), pytest.fail()]
    with pytest.raises(KeyboardInterrupt):
        model.run_model()
    with pytest.raises(InputError, match="cut short"):
        model.step()


def test_a_model_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        there = pool.submit(finished, SpectrumMarket(SMALL)).result()
    assert there == finished(SpectrumMarket(SMALL))


def repickled(model):
    return pickle.loads(pickle.dumps(model))


@pytest.mark.parametrize("clone", [copy.deepcopy, repickled])
@pytest.mark.parametrize("kind", ["poisson", "calls", "trace", "spatial"])
@pytest.mark.parametrize("ticks", [2, 2100])
def test_a_copy_goes_on_as_the_original_would_and_leaves_it_alone(clone, kind, ticks, tmp_path):
    source, settings = SMALL, {"demand.kind": kind, "run.rounds": 3, "run.ticks": ticks}
    if kind == "trace":
        (tmp_path / "users.csv").write_text("a,b\n" + "".join(f"{n},{n % 4}\n" for n in range(11)))
        settings |= {"demand.file": tmp_path / "users.csv", "types": None}
    if kind == "spatial":
        source, settings = "uav-ring", settings | {"radio.height_m": 674}
    model, untouched = (SpectrumMarket(source, **settings) for _ in range(2))
    model.step()
    assert finished(clone(model)) == finished(model) == finished(untouched)


@pytest.mark.parametrize("clone", [copy.deepcopy, repickled])
def test_a_copy_takes_the_users_own_parts_along(clone):
    class Local(Behaviour):
        def __init__(self, briefing):
            self.rng = briefing.rng

        def choose(self, menu):
            return menu[self.rng.integers(len(menu))]

    class Mine(SpectrumMarket):
        def step(self):
            super().step()
            self.seen.append(self.clock(self))

    blocks = []
    model = Mine(SMALL, behaviour=Local, on_users=blocks.append)
    model.seen, model.clock = [], lambda m: m.steps
    model.operators[0].behaviour.rng = model.operators[1].behaviour.rng  # shared in the copy too
    model.datacollector = mesa.DataCollector(
        {"sold": lambda m: m.manager.channels_sold}, {"a": "load"}
    )
    model.step()
    ending = finished(clone(model))
    assert len(blocks) == 1 and finished(model) == ending


@pytest.mark.parametrize("clone", [copy.deepcopy, repickled])
def test_a_copy_made_by_a_callback_goes_on(clone):
    model, copies = SpectrumMarket(SMALL), []
    model.run_model(lambda _: copies.append(clone(model)))
    assert finished(copies[2]) == finished(model)


def test_agents_that_a_user_adds_get_ids_of_their_own():
    model = SpectrumMarket(SMALL)
    model.operators[1].remove()
    ids = [mesa.Agent(each).unique_id for each in (model, repickled(model), model)]
    assert ids == [4, 4, 5]
    assert [agent.unique_id for agent in model.agents] == [1, 2, 4, 5]


@pytest.mark.parametrize(
    ("act", "advice"),
    [
        (lambda m: setattr(m, "config", m.config), "build another model"),
        (lambda m: setattr(m, "operators", []), r"remove\(\)"),
        (lambda m: m.operators.pop(), r"remove\(\)"),
        (lambda m: setattr(m.operators[0], "load", 5), "actual_load"),
        (lambda m: setattr(m.operators[0], "behaviour", "logit"), "method choose"),
        (lambda m: setattr(m.manager, "contract", None), "key menu"),
        (lambda m: m.reset_rng(5), "rng=seed"),
        (lambda m: m.reset_randomizer(5), "rng=seed"),
        (lambda m: setattr(m, "rng", np.random.default_rng(5)), "rng=seed"),
        (lambda m: Operator(m, 0, None, None, None, m.operators[0].behaviour), "higher counts"),
        (copy.copy, "deepcopy"),
    ],
)
def test_what_would_have_no_effect_is_refused_and_does_no_harm(act, advice):
    model = SpectrumMarket(SMALL)
    with pytest.raises(InputError, match=advice):
        act(model)
        model.step()
    assert len(model.agents) == 3 and finished(model) == finished(SpectrumMarket(SMALL))


@pytest.mark.parametrize("settings", [{}, {"population.stay_rounds": 1000}])
def test_an_operator_taken_from_the_agent_set_is_removed_for_good(settings):
    model, other = (SpectrumMarket(SMALL, **settings) for _ in range(2))
    model.agents.remove(gone := model.operators[0])
    other.operators[0].remove()
    model.step()
    model.agents.add(gone)
    with pytest.raises(InputError, match="cannot come back"):
        model.step()
    assert finished(model) == finished(other) and gone not in model.agents


def test_the_collectors_lists_grow_once_they_have_been_read():
    model = SpectrumMarket(SMALL)
    model.step()
    column = model.datacollector.model_vars["round"]
    model.step()
    model.datacollector.collect(model)
    assert column == [1, 2, 2]


def test_without_its_manager_a_market_says_that_it_cannot_go_on():
    model = SpectrumMarket(SMALL)
    model.remove_all_agents()
    with pytest.raises(InputError, match="manager was removed"):
        model.step()


def test_a_behaviour_swapped_in_between_rounds_chooses_and_learns():
    class Idle(Behaviour):
        def choose(self, menu):
            return STAY_OUT

        def learn(self, outcome):
            seen.append(outcome)

    model, seen = SpectrumMarket(SMALL, **{"operators.behaviour": "rational"}), []
    model.step()
    model.operators[1].behaviour = Idle()
    model.step()
    assert seen == [model.operators[1].outcome] and seen[0].option == STAY_OUT


@pytest.mark.parametrize("steps", [2, 8])
def test_a_folder_holds_the_rounds_played_whatever_was_collected(steps, tmp_path, monkeypatch):
    monkeypatch.setattr("uavmarket.analysis.reports.run_page._figures", lambda model: [])
    model = SpectrumMarket(SMALL)
    assert model.operators[0].profit == 0
    reporters = {name: name for name in ("load", "channels", "profit")}
    model.datacollector = mesa.DataCollector(agent_reporters=reporters)
    for _ in range(steps):
        model.step()
    save_run(model, tmp_path)
    again = played(tmp_path / "scenario.toml")
    rounds = pd.read_csv(tmp_path / "rounds.csv")
    pd.testing.assert_frame_equal(rounds, rows_of(again), check_dtype=False)
    sums = model.datacollector.get_agent_vars_dataframe().groupby("Step").sum()
    assert len(sums) == steps and (sums["load"] == 11).all()
    assert sums["channels"].tolist() == rounds["channels_sold"].tolist()
    assert sums["profit"].tolist() == pytest.approx(rounds["welfare"] - rounds["revenue"])


def batch(parameters, **options):
    parameters = {"config": [load_scenario(SMALL)]} | parameters
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Mesa's own, of iterations
        return mesa.batch_run(SpectrumMarket, parameters, display_progress=False, **options)


def test_scenario_keys_and_seeds_are_parameters_of_a_batch():
    runs = batch({"mbs.load": [44, 50], "run.seed": [1, 2]})
    alone = [played(SMALL, {"mbs.load": load}, seed=n) for load in (44, 50) for n in (1, 2)]
    assert [run["welfare"] for run in runs] == [rows_of(m)["welfare"].iloc[-1] for m in alone]
    with pytest.raises(InputError, match="load"):
        batch({"mbs.laod": [44]})


@pytest.mark.parametrize("has_reporter", [False, True])
def test_a_batch_reports_every_round_and_the_last_one_last(has_reporter, monkeypatch):
    build = SpectrumMarket.__init__

    def with_reporter(model, **keys):
        build(model, **keys)
        model.datacollector._new_model_reporter("mine", lambda model: model.steps)

    if has_reporter:
        monkeypatch.setattr(SpectrumMarket, "__init__", with_reporter)
    assert [run["round"] for run in batch({"run.rounds": [5]})] == [5]
    rows = batch({"run.rounds": [5]}, data_collection_period=1)
    assert [run["round"] for run in rows] == [1, 2, 3, 4, 5]


def test_replications_that_cannot_differ_warn():
    with pytest.warns(UserWarning, match="run.seed"):
        batch({}, iterations=2)
    if MESA >= (3, 4):  # which puts its own rng in place of the parameter
        with pytest.warns(UserWarning, match="run.seed"):
            batch({"rng": [1, 2]})


def test_a_model_is_rebuilt_from_keywords_as_solaraviz_does_it():
    assert inspect.signature(SpectrumMarket).parameters["kwargs"].kind.name == "VAR_KEYWORD"
    own = {"scenario": type(SpectrumMarket(SMALL).scenario)()} if IS_MESA_35 else {}
    model = SpectrumMarket(config=SMALL, seed="42", **{"mbs.channels": 55.0}, **own)
    assert (model.config.run.seed, model.config.mbs.channels) == (42, 55)


def test_a_generator_gives_a_seed_that_repeats_the_run():
    rng = np.random.default_rng(5)
    first, second = SpectrumMarket(SMALL, rng), SpectrumMarket(SMALL, rng)
    assert first.config == SpectrumMarket(SMALL, np.random.default_rng(5)).config
    assert finished(SpectrumMarket(first.config)) == finished(first) != finished(second)
    with pytest.raises(InputError, match="keep one"):
        SpectrumMarket(SMALL, 1, **{"run.seed": 2})


def test_a_data_frame_is_a_table():
    frame = pd.DataFrame({"load": [3, 8], "count": [2, None]})
    expected = load_scenario(SMALL, {"types.1.count": 2})
    assert load_scenario(SMALL | {"types": frame}) == expected
    assert load_scenario(SMALL, {"types": frame.set_index("load")}) == expected
