"""The learner against the informed manager. Smooth loads are in tests/agents/test_policies.py."""

import pickle
from collections import Counter

import numpy as np
import pytest

from uavmarket.market import InputError, Option, Poisson, optimal_menu
from uavmarket.market.open_markets import belief
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.learner import Learner
from uavmarket.market.open_markets.populations import Types
from uavmarket.market.open_markets.solver import solve
from uavmarket.market.problem import Goal

MBS = Poisson(120)
THREE = Types.of([Poisson(2), Poisson(5), Poisson(9)], [5, 3, 2])


def learner(operators=10, **goal):
    return Learner(30, operators, 200, Goal(**goal), np.random.default_rng(0))


def play(manager, cast, rounds):
    """The menus posted to the operators that `cast()` gives for each round."""
    menus = []
    for _ in range(rounds):
        menus.append(manager.post(MBS))
        manager.learn(Counter(map(menus[-1].best, cast())))
    return menus


def drawn(population, operators=10):
    rng = np.random.default_rng(1)
    return lambda: [population.draw(rng) for _ in range(operators)]


@pytest.mark.parametrize(
    ("population", "goal", "least"),
    [
        (THREE, {"margin": 0.05}, 0.95),  # half stay out at first, and have to be found
        (THREE, {"objective": "welfare", "max_options": 2}, 0.95),
    ],
)
def test_it_closes_on_the_informed_manager(population, goal, least):
    market, manager = OpenMarket(population, 10, 200, MBS), learner(**goal)
    menus = play(manager, drawn(population), 140)
    values = [OpenContract(market, menu, Goal(**goal)).value for menu in menus[100:]]
    assert np.mean(values) >= least * solve(market, Goal(**goal)).value
    assert max(map(len, menus)) - 1 <= goal.get("max_options", 99)
    assert not manager.believes_in_fixed_loads
    if "max_options" not in goal:  # two cut-offs say nothing of the loads between them
        loads = np.array([3.5, 7, 12])
        assert manager.belief.share_from(loads) == pytest.approx(
            population.share_from(loads), abs=0.06
        )


@pytest.mark.parametrize("margin", [0, 0.05])
def test_it_finds_the_papers_optimum_for_a_fixed_cast(margin):
    cast, manager = [Poisson(load) for load in range(1, 11)], learner(margin=margin)
    menu = play(manager, lambda: cast, 58)[-1]
    best = optimal_menu(range(1, 11), [1] * 10, 200, 120, margin=margin)
    sold, paid = np.sum([menu.best(law) for law in cast], axis=0)
    assert manager.believes_in_fixed_loads
    assert paid - best.market.costs[int(sold)] == pytest.approx(best.revenue, rel=0.01)


def test_it_learns_a_crowd():
    manager = learner(300)
    menu = play(manager, drawn(THREE, 300), 25)[-1]
    market = OpenMarket(THREE, 300, 200, MBS)
    assert OpenContract(market, menu).revenue > 0.95 * solve(market).revenue


def test_a_pickled_copy_goes_on_alike():
    manager = learner()
    play(manager, drawn(THREE), 5)
    copy = pickle.loads(pickle.dumps(manager))
    assert play(copy, drawn(THREE), 5) == play(manager, drawn(THREE), 5)


def test_random_orders_do_no_harm_and_old_rounds_are_forgotten(monkeypatch):
    monkeypatch.setattr(belief, "_REMEMBERED", 60)
    manager, rng, sizes = learner(), np.random.default_rng(2), []
    for _ in range(60):
        menu = manager.post(Poisson(rng.uniform(0, 220)))
        manager.learn(Counter(menu[j] for j in rng.integers(len(menu), size=rng.integers(13))))
        assert np.isfinite(menu.prices).all()
        sizes.append(len(pickle.dumps(manager)))
    assert sum(manager.belief.shares) == pytest.approx(1)
    assert max(sizes[40:]) < max(sizes[20:40]) + 500  # bytes; 20 rounds kept would be 1,500


def test_bad_input_is_refused_with_its_cause():
    with pytest.raises(InputError, match="max_load"):
        Learner(0, 10, 200, Goal(), np.random.default_rng(0))
    with pytest.raises(InputError, match="informed manager"):
        learner(rationing=True)
    with pytest.raises(InputError, match="not on the menu"):
        learner().learn({Option(3, 1.0): 1})
