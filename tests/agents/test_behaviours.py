import numpy as np
import pytest
from markets import played, played_with_users, rows_of
from scipy import stats

from uavmarket.agents import Briefing, Outcome, SpectrumMarket
from uavmarket.agents.behaviours import Bandit, Estimator
from uavmarket.analysis import validate
from uavmarket.market import STAY_OUT, Menu, Poisson, logit_outcome
from uavmarket.scenarios import load_scenario


def within_five_errors(values, expected, allowance=0.0):
    return abs(values.mean() - expected) < 5 * values.sem() + allowance


@pytest.mark.parametrize("channels", [200, 40], ids=["roomy", "rationed"])
def test_logit_operators_match_the_exact_shares_and_revenue(channels):
    settings = {"operators.behaviour": "logit", "operators.precision": 6}
    settings |= {"mbs.channels": channels, "mbs.load": channels - 38}
    market = played("light-load", settings, rounds=2000, ticks=5)
    exact = logit_outcome(market.manager.contract, 6)
    for orders, shares in zip(market.ledger.grouping.timeline.orders(), exact.shares, strict=True):
        for option, share in zip(exact.contract.menu, shares, strict=True):
            assert stats.binomtest(orders.get(option, 0), 2000, share).pvalue > 1e-6
    rows = rows_of(market)
    assert rows["orders_refused"].any() == (channels == 40)
    assert exact.exact and within_five_errors(rows["revenue"], exact.revenue)


def test_estimators_fall_off_the_knife_edge_half_the_time():
    market = played("estimators")
    rows = rows_of(market)[1:]
    assert within_five_errors(rows["own_option_share"], 0.55)  # nine coin tosses, and type 1
    assert within_five_errors(rows["revenue"], 34.0, allowance=0.05)
    assert validate(market).verdict == "fail"


def test_a_margin_keeps_estimators_on_their_own_options():
    result = validate(played("estimators-margin"))
    assert result.verdict == "pass"
    assert result.realised.revenue == pytest.approx(35.9, abs=0.05)


def test_an_estimator_acts_on_the_users_it_saw_even_while_staying_out():
    market, users = played_with_users("estimators", rounds=2, ticks=30)
    menu = market.manager.contract.menu
    expected = [menu.best(Poisson(mean)) for mean in users[:30, 1:].mean(axis=0)]
    assert rows_of(market)["channels_sold"][0] == 0
    assert [operator.choice for operator in market.operators] == expected


@pytest.mark.parametrize(("memory", "channels"), [(None, 9), (1, 0)])
def test_an_estimator_ignores_its_true_load_and_forgets_if_told_to(memory, channels):
    estimator = Estimator(Briefing(Poisson(0.001), np.random.default_rng(1), 0, memory))
    for users in (400, 10):
        estimator.learn(Outcome(STAY_OUT, 10, users, 0))
    assert estimator.choose(Menu([(9, 5.0)])).channels == channels


def test_a_bandit_needs_nothing_but_its_profits():
    rng = np.random.default_rng(1)
    bandit, menu = Bandit(Briefing(None, rng, 0, None)), Menu([(1, 1), (2, 2), (3, 3)])
    worth, picks = {0: 0, 1: 1.2, 2: 2.9, 3: 2.5}, []  # no Poisson law looks like this
    for _ in range(300):
        option = bandit.choose(menu)
        bandit.learn(Outcome(option, 50, -1, rng.poisson(50 * worth[option.channels])))
        picks.append(option.channels)
    assert set(picks[:3]) == {1, 2, 3} and picks[100:].count(2) > 180


def test_a_bandit_takes_the_highest_upper_confidence_bound_whatever_the_menu():
    rng, takings = np.random.default_rng(2), {0: [0], 1: [], 2: [], 3: []}
    bandit = Bandit(Briefing(None, rng, 0, None))
    menus = Menu([(1, 0.8), (2, 1.5), (3, 2)]), Menu([(1, 0.9), (3, 1.9), (3, 2.2)])

    def hope(option, rounds):
        first, *_ = seen = takings[option.channels]
        error = np.sqrt(len(seen) * np.var(seen) + (1 + first) / 4) / len(seen)
        bound = np.mean(seen) - option.price + np.sqrt(2 * np.log1p(rounds)) * error
        return bound if option.channels else 0

    for rounds in range(240):
        option = bandit.choose(menu := menus[rounds // 40 % 2])
        if rounds >= 3:
            assert hope(option, rounds) == pytest.approx(max(hope(o, rounds) for o in menu))
        held = STAY_OUT if rounds % 7 == 6 else option  # as if it were refused
        served = int(np.minimum(rng.poisson(2.5, 4), held.channels).sum())
        bandit.learn(Outcome(held, 4, 0, served))
        takings[held.channels].append(served / 4)


def test_bandits_learn_their_own_options_when_there_is_a_margin():
    shares = rows_of(played("bandits"))["own_option_share"]
    assert shares[:4].mean() < 0.5 and shares[200:].mean() > 0.95


def test_a_type_may_name_its_own_behaviour():
    settings = {"operators.behaviour": "bandit", "types.4.behaviour": "logit"}
    market = SpectrumMarket(load_scenario("pooling", settings))
    names = [type(operator.behaviour).__name__ for operator in market.operators]
    assert names == ["Bandit"] * 8 + ["Logit"] * 4
