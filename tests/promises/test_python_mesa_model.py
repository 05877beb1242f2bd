"""A program that drives the market as it would any Mesa model keeps working.

Later changes may add to these tests, but not alter them. They import only public names.
"""

import copy
import pickle

import mesa
import numpy as np
import pytest
from promises.added_names import SAMPLES
from promises.released import read_json, read_rows
from pytest import approx

from uavmarket.agents import Behaviour, Outcome, SpectrumMarket
from uavmarket.analysis import save_run, validate
from uavmarket.market import STAY_OUT, InputError

MARKET = {
    "mbs": {"channels": 30, "load": 15},
    "types": [{"load": 2}, {"load": 4, "actual_load": 5}],
    "run": {"rounds": 4, "ticks": 20, "seed": 3},
}
FIGURES = ["load", "choice", "outcome", "channels", "users", "served", "profit"]


class Abstainer(Behaviour):
    def choose(self, menu):
        return STAY_OUT


def welfare(model):
    """Plays to the end, and gives each round's welfare."""
    model.run_model()
    return model.datacollector.get_model_vars_dataframe().welfare.tolist()


def test_scenario_keys_are_arguments():
    model = SpectrumMarket(MARKET, **{"mbs.load": 20, "run.rounds": 2})
    assert (model.config.mbs.load, model.config.run.rounds) == (20, 2)
    assert len(welfare(model)) == 2
    with pytest.raises(InputError):
        SpectrumMarket(MARKET, **{"mbs.laod": 20})


def test_a_seed_may_be_given_as_seed_as_rng_or_as_a_key():
    expected = welfare(SpectrumMarket(MARKET, rng=8))
    assert expected != welfare(SpectrumMarket(MARKET))
    assert welfare(SpectrumMarket(MARKET, seed=8)) == expected
    assert welfare(SpectrumMarket(MARKET, **{"run.seed": 8})) == expected


def test_a_seed_is_drawn_from_a_generator():
    first, again, other = (
        welfare(SpectrumMarket(MARKET, rng=np.random.default_rng(seed))) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_scenario_keys_are_parameters_of_a_batch_run():
    parameters = {"config": [MARKET], "mbs.load": [20], "run.seed": [1, 2]}
    runs = mesa.batch_run(SpectrumMarket, parameters, display_progress=False)
    alone = [welfare(SpectrumMarket(MARKET, seed, **{"mbs.load": 20}))[-1] for seed in (1, 2)]
    assert [run["welfare"] for run in runs] == alone


def test_the_config_states_the_length_that_was_chosen():
    run = SpectrumMarket({key: MARKET[key] for key in ("mbs", "types")}).config.run
    assert isinstance(run.rounds, int)
    assert isinstance(run.ticks, int)


def test_an_operator_has_the_figures_of_its_latest_round():
    blocks = []
    model = SpectrumMarket(MARKET, on_users=lambda block: blocks.append(block.copy()))
    model.step()
    users = np.concatenate(blocks)[:20]
    assert [operator.load for operator in model.operators] == [2, 5]
    for column, operator in enumerate(model.operators, 1):
        assert isinstance(operator.outcome, Outcome)
        assert operator.channels == operator.choice.channels
        assert operator.users == users[:, column].sum()
        assert operator.served == np.minimum(users[:, column], operator.channels).sum()
        assert operator.profit == approx(operator.served / 20 - operator.choice.price)
    assert [getattr(model.manager, name) for name in FIGURES] == [None] * len(FIGURES)


def test_a_datacollector_of_ones_own_reads_the_operators():
    model = SpectrumMarket(MARKET)
    model.datacollector = mesa.DataCollector(agent_reporters={"load": "load", "profit": "profit"})
    model.run_model()
    table = model.datacollector.get_agent_vars_dataframe().dropna()
    assert table.load.tolist() == [2, 5] * 4


@pytest.mark.parametrize(
    "duplicate",
    [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))],
    ids=["deepcopy", "pickle"],
)
@pytest.mark.parametrize("sample", ["rationing", "open-types", "learning"])
def test_a_copy_goes_on_by_itself_and_meets_the_same_users(sample, duplicate):
    model = SpectrumMarket(SAMPLES / f"{sample}.toml")
    model.step()
    branch = welfare(duplicate(model))
    assert validate(model).rounds == 1
    assert welfare(model) == branch


def test_a_run_goes_on_after_on_users_raises():
    raised = []

    def stop_once(_):
        if not raised:
            raised.append(True)
            raise LookupError

    model = SpectrumMarket(MARKET, on_users=stop_once)
    with pytest.raises(LookupError):
        model.run_model()
    assert welfare(model) == welfare(SpectrumMarket(MARKET))


@pytest.mark.usefixtures("blank_figures")
def test_a_removed_operator_is_gone_from_the_next_round_and_an_early_stop_is_saved(tmp_path):
    model = SpectrumMarket(MARKET)
    model.step()
    menu = list(model.manager.contract.menu)
    small, large = model.operators
    both = small.channels + large.channels
    large.remove()
    model.step()
    assert list(model.operators) == [small]
    assert list(model.manager.contract.menu) == menu
    save_run(model, tmp_path)
    assert read_json(tmp_path / "summary.json")["rounds"] == 2
    sold = [int(row["channels_sold"]) for row in read_rows(tmp_path / "rounds.csv")]
    assert sold == [both, small.channels]
    assert [int(row["rounds"]) for row in read_rows(tmp_path / "operators.csv")] == [2, 1]


def test_a_newcomer_takes_a_removed_operators_place_in_an_open_market():
    model = SpectrumMarket(SAMPLES / "open-types.toml")
    model.step()
    gone = model.operators[0]
    gone.remove()
    model.step()
    assert len(model.operators) == 3
    assert gone not in list(model.operators)


def test_an_operators_behaviour_can_be_replaced():
    model = SpectrumMarket(MARKET)
    model.step()
    large = model.operators[-1]
    assert large.channels > 0
    large.behaviour = Abstainer()
    model.step()
    assert (large.choice, large.channels) == (STAY_OUT, 0)


def test_agents_of_ones_own_get_unique_ids_and_change_nothing():
    model = SpectrumMarket(MARKET)
    assert mesa.Agent(model) in model.agents
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents)
    assert welfare(model) == welfare(SpectrumMarket(MARKET))
