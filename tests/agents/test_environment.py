"""The Gymnasium environment. Expected values come from playing out every possible queue."""

import itertools
from statistics import fmean

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from markets import played, rows_of
from pytest import approx

from uavmarket.agents import Policy, SpectrumMarket
from uavmarket.agents.records import informed
from uavmarket.market import InputError, Menu, Poisson

NAME = "uavmarket.agents.environment:uavmarket/Manager-v0"
SHORT = {"run": {"rounds": 4, "ticks": 5}, "manager": {"max_load": 10}}
FIXED = SHORT | {
    "types": [{"load": 2}, {"load": 5, "count": 2}, {"load": 9}],
    "mbs": {"channels": 13, "load": [2, 6]},
}
DRAWN = FIXED | {"population": {"operators": 3}}


def make(config, **options):
    return gymnasium.make(NAME, config=config, **options)


def from_a_queue(loads, menu, mbs_load, objective):
    left, total = 13, 0.0
    for law in map(Poisson, loads):
        size, price = Menu(option for option in menu if option.channels <= left).best(law)
        total += price if objective == "revenue" else law.utilities(size)[-1]
        left -= size
    served = Poisson(mbs_load).utilities(13)
    return total - (served[13] - served[left])


@pytest.mark.parametrize("config", [FIXED, DRAWN])
def test_it_passes_gymnasiums_own_checks(config):
    check_env(make(config).unwrapped)


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
@pytest.mark.parametrize("config", [FIXED, DRAWN], ids=["fixed", "drawn"])
def test_regret_is_the_mean_over_every_queue(config, objective):
    config = config | {"contract": {"objective": objective}}
    env, loads, rng = make(config), [2, 5, 5, 9], np.random.default_rng(1)
    is_drawn = "population" in config
    queues = list(itertools.product(loads, repeat=3) if is_drawn else itertools.permutations(loads))
    best = {m: SpectrumMarket(config, **{"mbs.load": m}).manager.contract.value for m in (2, 6)}
    env.reset(seed=1)
    for mbs_load, cheapest in zip(itertools.cycle(best), np.linspace(-1, 0.8, 10)):
        action = rng.uniform(cheapest, min(1, cheapest + 1), env.action_space.shape)
        *_, info = env.step(action)
        menu = env.unwrapped.menu_for(action)
        expected = fmean(from_a_queue(queue, menu, mbs_load, objective) for queue in queues)
        assert info["regret"] == approx(best[mbs_load] - expected, abs=1e-9)
        assert info["regret"] > -1e-6 or not info["informed_is_optimal"]
    assert 0 < np.count_nonzero(rows_of(env.unwrapped.model).orders_refused) < 10


def test_a_menu_that_rations_by_overselling_may_beat_the_informed_one_and_says_so():
    env = make(SHORT | {"types": [{"load": 5, "count": 10}], "mbs": {"channels": 8, "load": 0}})
    env.reset()
    *_, info = env.step(np.array([0.98, *[1] * 7]))
    assert (info["regret"], info["informed_is_optimal"]) == (approx(-8 * 0.99), False)


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
def test_an_episode_is_a_run_of_the_model_with_the_same_seed(objective):
    env = make(DRAWN, max_channels=3, **{"contract.objective": objective})
    actions = [np.full(3, number) for number in (0.0, 0.5, -0.5, 0.75)]

    class Scripted(Policy):
        def __init__(self, briefing):
            self.prices = iter([0.5, 0.75, 0.25, 0.875])

        def post(self, mbs):
            price = next(self.prices)
            return [(size, price * size) for size in (1, 2, 3)]

    expected = rows_of(played(DRAWN, seed=7, policy=Scripted))[objective].tolist()
    for _ in range(2):
        env.reset(seed=7)
        _, rewards, ended, cut_short, _ = zip(*map(env.step, actions), strict=True)
        assert list(rewards) == expected
        assert (any(ended), cut_short) == (False, (False, False, False, True))


def test_it_observes_the_coming_mbs_load_and_the_last_orders():
    env = make(FIXED, max_channels=3)
    assert env.reset()[0] == approx([2 / 6, 0, 0, 0, 0])
    # At 0.8 a channel, load 2 wants one channel, and the others all three.
    assert env.step(np.full(3, 0.6))[0] == approx([1, 0, 0.25, 0, 0.75])


def test_a_reset_does_not_solve_again_and_meets_other_users(monkeypatch):
    env, action = make(DRAWN, max_channels=9), np.zeros(9)
    env.reset(seed=1)
    first = [env.step(action)[1] for _ in range(4)]
    monkeypatch.setattr(informed, "solve", None)
    env.reset()
    assert [env.step(action)[1] for _ in range(4)] != first


def test_each_of_a_vector_of_environments_plays_as_it_would_alone():
    both, alone = gymnasium.make_vec(NAME, 2, config=DRAWN), make(DRAWN)
    both.reset(seed=3)
    alone.reset(seed=4)
    actions = np.zeros(both.action_space.shape, np.float32)
    for _ in range(4):
        _, rewards, _, _, infos = both.step(actions)
        _, reward, _, _, info = alone.step(actions[1])
        assert (rewards[1], infos["regret"][1]) == (reward, info["regret"])
    assert not both.step(actions)[0][:, 1:].any()  # the next episode


@pytest.mark.parametrize("action", [[0.0], [0.0, np.nan], "cheap", None])
def test_a_bad_action_is_refused_and_the_episode_goes_on(action):
    env = make(FIXED, max_channels=2).unwrapped
    env.reset()
    with pytest.raises(InputError, match="an action is 2 numbers"):
        env.step(action)
    env.step(np.zeros(2))
    assert env.model.ledger.rounds == 1


def test_a_fixed_population_with_too_many_queues_is_refused_with_advice_that_works():
    many = SHORT | {"types": [{"load": 1 + n / 4} for n in range(30)]}
    many["mbs"] = {"channels": 100, "load": 5}
    with pytest.raises(InputError, match="max_channels=3,"):
        make(many)
    env = make(many, max_channels=3)
    env.reset()
    assert env.step(np.zeros(3))[-1]["regret"] > 0
    env = make(many, regret=False)
    env.reset()
    assert env.step(env.action_space.low)[-1].keys() == {"revenue", "welfare"}
