"""Menus whose quotas may leave operators of one type on different options."""

import itertools
import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import best_by_operator, cost, queue_up, utility
from solver_checks import (
    assert_honest,
    assert_sells_as_planned,
    by_whole_table,
    limits,
    margins,
    objectives,
    small_markets,
)

from uavmarket.market import optimal_menu
from uavmarket.market.problem import Goal, Market
from uavmarket.market.solver import best_contract
from uavmarket.market.solvers import by_step


@settings(max_examples=150)
@given(small_markets(most=2), objectives, margins, limits)
def test_rationing_matches_exhaustive_search_over_operators(market, objective, margin, most):
    loads, counts, *rest = market
    best = optimal_menu(*market, objective, margin, rationing=True, max_options=most)
    truth = best_by_operator(np.repeat(loads, counts).tolist(), *rest, objective, margin, most)
    assert best.bound == pytest.approx(truth, abs=2e-6)
    assert best.optimal or objective == "welfare"  # which a lottery may fail to deliver
    assert_honest(best, truth)
    assert_sells_as_planned(best)


@pytest.mark.parametrize(
    ("market", "margin"), [(([2, 2.5], [4, 2], 4, 0), 0), (([2, 2.5, 3], [2, 2, 2], 7, 1), 0.1)]
)
def test_welfare_is_the_mean_over_every_order_of_arrival(market, margin):
    best = optimal_menu(*market, margin=margin, rationing=True)
    worth = [[utility(load, w) for w in range(10)] for load in market[0]]
    served = []
    for queue in itertools.permutations(np.repeat(range(len(worth)), market[1])):
        held = queue_up(best.to_dict()["options"], worth, queue)
        served.append(sum(worth[t][w] for t, (w, _) in zip(queue, held, strict=True)))
    assert best.lost_to_chance > 0.01 and "a later one values more" in best.notes[-1]
    error = 5 * np.std(served) / np.sqrt(40_000)
    assert best.welfare == pytest.approx(np.mean(served) - best.cost, abs=error)


def test_rationing_that_runs_out_of_work_gives_a_true_bound(monkeypatch):
    market = ([2, 4, 7], [90, 70, 40], 330, 100)
    exact = optimal_menu(*market, margin=0.1, rationing=True)
    monkeypatch.setattr(by_step, "MOST_ROWS", 20)
    monkeypatch.setattr(by_step, "MOST_WORK", 0)
    rough = optimal_menu(*market, margin=0.1, rationing=True)
    assert exact.optimal and not rough.optimal and "not proved" in rough.notes[-1]
    assert_honest(rough, exact.revenue)
    assert rough.revenue > 0.999 * exact.revenue


@pytest.mark.parametrize("seed", range(24))
def test_both_methods_for_a_margin_match_a_whole_table_of_operators(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    types, channels = rng.integers(1, 6), rng.integers(20, 120)
    loads, counts = np.exp(rng.uniform(-1, 2.5, types)), rng.integers(1, 50, types)
    market = Market.of(loads, counts, channels, rng.uniform(0, 0.9) * channels)
    objective = ["revenue", "welfare"][seed % 6 == 5]
    goal = Goal(objective, [0.01, 0.1, 0.4][seed % 3], True, seed % 4 or None)
    truth = by_whole_table(market, goal)
    for steps_a_row in (0, np.inf):
        monkeypatch.setattr(by_step, "STEPS_A_ROW", steps_a_row)
        best = best_contract(market, goal)
        assert best.bound == pytest.approx(truth, abs=2e-6)
        assert best.optimal or objective == "welfare"


def test_ten_thousand_operators_with_a_margin_get_a_proved_menu():
    best = optimal_menu([4], [10_000], 10_000, 3000, margin=0.05, rationing=True)
    # Of one type, all buyers but a few that use up the last channels get one option.
    sold, costs = np.arange(10_001), best.market.costs
    price = [utility(4, w) - 0.05 for w in range(8)]
    one = max((price[w] * (sold // w) - costs[sold // w * w]).max() for w in range(1, 8))
    assert best.optimal and best.feasible and best.revenue == pytest.approx(one, abs=1e-6)


def test_a_quota_on_the_smaller_option_delivers_the_most_welfare():
    best = optimal_menu([2, 2.5], [4, 2], 10, 0, "welfare", rationing=True)
    most = 2 * (utility(2, 1) + utility(2, 2) + utility(2.5, 2))
    assert best.optimal and best.welfare == pytest.approx(most)
    assert [(option.channels, quota) for option, quota in best.stock] == [(1, 2)]
    assert_sells_as_planned(best)


def test_welfare_that_no_quota_can_deliver_is_not_called_optimal():
    best = optimal_menu([2, 2.5], [4, 2], 4, 0, "welfare", rationing=True)
    low, high = utility(2, 1), utility(2.5, 1)
    assert best.welfare == pytest.approx(4 / 6 * (4 * low + 2 * high))
    assert best.bound == pytest.approx(2 * low + 2 * high)
    assert not best.optimal and "whoever comes first" in best.notes[-1]


@pytest.mark.parametrize("channels", range(4, 15))
def test_welfare_is_no_less_than_that_of_any_plan_that_chance_cannot_spoil(channels):
    everyone = [1.5, 1.5, 2, 2, 2, 2.5, 2.5]

    def is_safe(sizes):
        """Whether each type has at most one size that is shared, or is none."""
        held = set(zip(everyone, sizes, strict=True))
        sharers = Counter(size for _, size in held)
        shared = [load for load, size in held if not size or sharers[size] > 1]
        return len(shared) == len(set(shared))

    plans = itertools.combinations_with_replacement(range(6), len(everyone))
    safe = max(
        sum(map(utility, everyone, sizes)) - cost(sum(sizes), channels, 0.5)
        for sizes in plans
        if sum(sizes) <= channels and is_safe(sizes)
    )
    best = optimal_menu(everyone, [1] * 7, channels, 0.5, "welfare", rationing=True)
    assert best.welfare >= safe - 1e-9
    assert_sells_as_planned(best)


def test_a_quota_on_the_smaller_option_survives_a_csv(command):
    Path("s.toml").write_text(
        "types = [{ load = 2, count = 4 }, { load = 2.5, count = 2 }]\n"
        "mbs = { channels = 10, load = 0 }\n"
        'contract = { rationing = true, objective = "welfare" }\n'
        "run = { rounds = 12, ticks = 50 }\n"
    )
    Path("menu.csv").write_text(command("solve", "s.toml", "--csv").out)
    solved = json.loads(command("run", "s.toml", "--json").out)
    given = json.loads(command("run", "s.toml", "--menu", "menu.csv", "--json").out)
    assert given["realised"] == solved["realised"]
    assert given["predicted"] == pytest.approx(solved["predicted"])
