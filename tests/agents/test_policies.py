import gc
import re

import numpy as np
import pytest
from pytest import approx
from scipy.stats import gamma, poisson

from uavmarket.agents import Policy, SpectrumMarket
from uavmarket.agents.operator import Operator
from uavmarket.analysis import save_run, validate
from uavmarket.market import STAY_OUT, InputError, Menu, Option, optimal_menu
from uavmarket.market.open_markets.populations import LoadDistribution
from uavmarket.scenarios import Scenario

SHORT = {"run.rounds": 8, "run.ticks": 100}


class Linear(Policy):
    def __init__(self, briefing):
        self.briefing, self.posts, self.orders = briefing, 0, []

    def post(self, mbs):
        self.posts += 1
        return [(size, 0.6 * size) for size in range(1, 16)]

    def learn(self, orders):
        self.orders.append(orders)


def test_a_policy_posts_once_a_round_and_learns_every_order_refused_or_not():
    model = SpectrumMarket("light-load", policy=Linear, **SHORT, **{"mbs.channels": 20})
    model.run_model()
    policy, result = model.manager.policy, validate(model)
    wanted = [(poisson.sf(np.arange(15), load) >= 0.6).sum() for load in range(1, 11)]
    assert policy.posts == len(policy.orders) == 8 and result.orders_refused
    assert list(policy.orders[-1].values()) == np.bincount(wanted, minlength=16).tolist()
    assert result.checks[0].verdict == "pass" and any("Linear" in note for note in result.notes)


def test_a_policy_first_posts_in_the_first_round():
    class FromOutside(Linear):
        def post(self, mbs):
            return [(1, self.price)]

    model = SpectrumMarket("light-load", policy=FromOutside, **SHORT)
    for model.manager.policy.price in 0.5, 0.6:
        model.step()
    assert model.datacollector.model_vars["payments"] == approx([5, 6])


def test_a_policy_is_scored_on_the_scenarios_objective():
    class Greedy(Linear):
        def post(self, mbs):
            return menu

    menu = optimal_menu(range(1, 11), [1] * 10, 200, 120).menu
    keys = {"contract.objective": "welfare", "run.rounds": 8, "run.ticks": 20_000}
    model = SpectrumMarket("light-load", policy=Greedy, **keys)
    model.run_model()
    result = validate(model)
    share = float(re.findall(r"earned ([\d.]+)%", result.notes[0])[0])
    assert share == approx(100 * 45.1789 / 50.2686, abs=0.25)  # of Figs. 4(a) and 4(b)
    assert "a welfare of 50.269" in result.notes[0] and "conditional interval" in repr(result)


def test_nothing_private_can_be_reached_from_what_a_policy_is_handed():
    model = SpectrumMarket("open-market", policy=Linear, **SHORT)
    model.step()
    waiting, seen = [vars(model.manager.policy)], set()
    while waiting:
        if id(each := waiting.pop()) not in seen and not callable(each):
            seen.add(id(each))
            assert not isinstance(each, Operator | SpectrumMarket | LoadDistribution | Scenario)
            waiting += gc.get_referents(each)
    assert not model.manager.contract.types


def test_a_poor_policy_passes_since_regret_is_only_reported():
    model = SpectrumMarket("light-load", policy=Linear)
    model.run_model()
    result = validate(model)
    assert result.verdict == "pass" and result.realised.revenue < 0.85 * result.informed_revenue
    assert result.to_dict()["informed_revenue"] == approx(37.52, abs=0.005)


def test_the_learner_closes_on_the_informed_manager_and_the_report_shows_it(tmp_path):
    model = SpectrumMarket("learning-manager")
    model.run_model()
    late = model.ledger.history.table()[100:]
    assert len(late) == 100 and late.revenue.sum() > 0.97 * late.informed_menu_revenue.sum()
    assert validate(model).verdict == "pass" and len(model.ledger.posted) == 1
    learner, loads = model.manager.policy, np.array([3.5, 7, 12])
    truth = gamma.sf(loads, (5.5 / 3) ** 2, scale=3**2 / 5.5)
    assert learner.belief.share_from(loads) == approx(truth, abs=0.06)
    assert not learner.believes_in_fixed_loads
    save_run(model, tmp_path / "run")
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "Closing on the informed manager" in page and "What the manager believes" in page


def test_a_max_load_that_is_too_low_is_noted():
    keys = {"manager.policy": "learning", "manager.max_load": 8}
    model = SpectrumMarket("light-load", **SHORT, **keys)
    model.step()
    assert any(note.startswith("20.0% of the operators") for note in validate(model).notes)


def test_a_policy_goes_on_when_a_fixed_cast_is_removed():
    model = SpectrumMarket("light-load", policy=Linear, **SHORT)
    model.step()
    for operator in model.operators:
        operator.remove()
    model.run_model()
    assert model.ledger.history.table().informed_menu_revenue.tolist()[1:] == [0] * 7
    assert any("policy was not told" in note for note in validate(model).notes)


@pytest.mark.parametrize(
    ("menu", "reason"),
    [
        (None, "must return a Menu"),
        ([3, 0.5], "must return a Menu"),
        ([(1.5, 1)], "whole number"),
        ([(201, 1)], "to 200"),
        ([(1, float("nan"))], "a price"),
        ([(0, 1)], "staying out is free"),
        (Menu([STAY_OUT, (1, 0.5)], {Option(1, 0.5): 2}), "quotas"),
    ],
)
def test_a_menu_that_cannot_be_sold_from_is_refused(menu, reason):
    class Odd(Linear):
        def post(self, mbs):
            return menu

    with pytest.raises(InputError, match=reason):
        SpectrumMarket("open-market", policy=Odd, **SHORT).step()
