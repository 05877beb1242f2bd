"""A payoff is apart from its demand law: one small class changes what channels are worth."""

from dataclasses import dataclass

import numpy as np
import pytest
from markets import played_with_users, rows_of
from pytest import approx
from scipy.stats import poisson

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import InputError, Poisson, frontier, logit_outcome, recommend_margin
from uavmarket.market.payoffs import Payoff, UsersServed
from uavmarket.scenarios.planning import beliefs


@dataclass(frozen=True)
class Slowly(Payoff):
    def in_a_tick(self, users, channels):
        return np.minimum(users, channels)


@dataclass(frozen=True)
class Root(Payoff):
    def in_a_tick(self, users, channels):
        return np.sqrt(np.minimum(users, channels))


@pytest.mark.parametrize("load", [0.05, 4, 300])
def test_the_short_cuts_of_the_papers_payoff_equal_the_general_sums(load):
    quick, slow, sizes = UsersServed(Poisson(load)), Slowly(Poisson(load)), np.array([0, 1, 3, 6])
    assert slow.utilities(400) == approx(quick.utilities(400), abs=1e-10)
    for ours, theirs in zip(
        slow.differences(sizes, 3)[:2], quick.differences(sizes, 3), strict=False
    ):
        assert ours == approx(theirs, abs=1e-10)


@pytest.mark.parametrize("ticks", [20, 5_000])
@pytest.mark.parametrize("keys", [{}, {"population.stay_rounds": 2}], ids=["fixed", "open"])
def test_another_payoff_is_solved_simulated_and_judged(keys, ticks, monkeypatch):
    monkeypatch.setattr(beliefs, "UsersServed", Root)
    source = {"mbs": {"channels": 40, "load": 22}, "types": [{"load": 3}, {"load": 9}]}
    model, users = played_with_users(source, keys, rounds=60, ticks=ticks)
    for terms in model.manager.contract.types:
        worth = poisson.expect(lambda x, w=terms.channels: np.sqrt(np.minimum(x, w)), (terms.load,))
        assert terms.channels and terms.utility == approx(worth)
    held = [operator.channels for operator in model.operators]
    worth, last = (
        np.sqrt(np.minimum(users[-ticks:, 1:], held)).mean(axis=0),
        rows_of(model).iloc[-1],
    )
    assert last.welfare + last.cost == approx(worth.sum())
    assert [each.profit + each.held.price for each in model.operators] == approx(worth)
    verdicts = {check.verdict for check in validate(model).checks[:4]}
    assert verdicts == ({"pass"} if ticks > 20 else {"pass", "inconclusive"})


def test_logit_takes_an_open_markets_contract_and_meets_its_simulation():
    keys = {"operators.behaviour": "logit", "run.rounds": 400, "run.ticks": 10}
    model = SpectrumMarket("light-load", **keys, **{"population.operators": 4})
    model.run_model()
    result, expected = validate(model), logit_outcome(model.manager.contract, 20)
    low, high = result.realised.revenue_interval
    assert low < expected.revenue < high and expected.shares.sum(axis=1) == approx(1)
    assert result.own_option_share == approx(expected.own_option_share, abs=4 * 0.5 / 40)
    advice = recommend_margin(model.manager.contract, 20, margins=[0, 0.1])
    assert advice.outcomes[0].revenue == expected.revenue <= advice.revenue


def test_what_needs_known_types_or_a_chosen_total_says_so():
    drawn = {"population.operators": 2, "run.ticks": 1}
    with pytest.raises(InputError, match="fixed population"):
        frontier(SpectrumMarket("exclusion", **drawn).manager.contract)
    model = SpectrumMarket("exclusion", **drawn, **{"manager.policy": "learning"})
    model.step()
    for use in frontier, lambda c: logit_outcome(c, 5), lambda c: recommend_margin(c, 5):
        with pytest.raises(InputError, match="types"):
            use(model.manager.contract)
