import gc
import inspect
import tracemalloc
import weakref

import mesa
import numpy as np
import pytest
from markets import played, played_with_users, rows_of

from uavmarket.agents import Behaviour, SpectrumMarket, manager, operator, ticks
from uavmarket.analysis import validate
from uavmarket.market import STAY_OUT, InputError, Option, optimal_menu
from uavmarket.market.arrivals import stations
from uavmarket.scenarios import load_scenario


def test_there_is_one_manager_and_an_agent_for_each_operator():
    market = played("pooling", rounds=3, ticks=1)
    assert len(market.agents_by_type[manager.Manager]) == 1
    assert len(market.agents_by_type[operator.Operator]) == 12
    assert market.steps == 3 and not market.running
    assert rows_of(market)["round"].tolist() == [1, 2, 3]


def test_the_accounts_follow_from_the_drawn_users():
    market, users = played_with_users("heavy-load", rounds=4, ticks=250)
    contract = market.manager.contract
    served = np.minimum(users[:, 1:], [o.channels for o in contract.options]).sum(axis=1)
    lost = np.minimum(users[:, 0], 200) - np.minimum(users[:, 0], 200 - 39)
    rows = rows_of(market)
    assert rows["welfare"].tolist() == pytest.approx((served - lost).reshape(4, -1).mean(axis=1))
    assert rows["revenue"].tolist() == pytest.approx(
        contract.payments - lost.reshape(4, -1).mean(axis=1)
    )


def test_stations_have_their_own_independent_users():
    _, users = played_with_users("pooling", rounds=1, ticks=40_000)
    loads = np.array([120] + [3] * 6 + [6, 7] + [14] * 4)
    assert (abs(users.mean(axis=0) - loads) < 5 * np.sqrt(loads / 40_000)).all()
    assert abs(np.corrcoef(users.T) - np.eye(13)).max() < 5 / np.sqrt(40_000)


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        ("light-load", "poisson"),
        ("pooling", "overdispersed"),
        ("calls", "calls"),
        ("uav-ring", "spatial"),
    ],
)
def test_the_same_seed_gives_the_same_result_whatever_the_block_size(source, kind, monkeypatch):
    def result(seed):
        settings = {"demand.kind": kind, "operators.behaviour": "estimator"}
        if kind == "spatial":
            settings["radio.height_m"] = 674
        market, users = played_with_users(source, settings, rounds=3, ticks=101, seed=seed)
        return users.tobytes(), rows_of(market).to_csv(), validate(market).to_dict()

    whole = result(5)
    monkeypatch.setattr(ticks, "BLOCK_TICKS", 7)
    assert result(5) == whole
    monkeypatch.setattr(stations, "SHORT_CELLS", 0)  # nothing is drawn ahead
    assert result(5) == whole
    assert result(6)[0] != whole[0]


def test_two_menus_and_behaviours_meet_the_same_users():
    _, first = played_with_users(rounds=50, ticks=1)
    other = {"contract.margin": 0.1, "operators.behaviour": "logit"}
    _, second = played_with_users("light-load", other, rounds=5, ticks=10)
    assert (first == second).all()


def test_an_operator_is_told_only_its_own_demand_and_an_anonymous_menu():
    seen = []

    class Spy(Behaviour):
        def __init__(self, briefing):
            seen.append(vars(briefing))

        def choose(self, menu):
            seen.append(menu)
            return STAY_OUT

    played("mistaken-manager", rounds=1, ticks=1, behaviour={6: Spy})
    briefing, menu = seen
    assert briefing.keys() == {"law", "rng", "precision", "memory_rounds", "payoff"}
    assert briefing["law"].load == briefing["payoff"].law.load == 5.5
    assert menu == optimal_menu(range(1, 11), [1] * 10, 200, 120).menu  # 5.5 never reached it
    assert Option._fields == ("channels", "price")


def test_when_channels_run_out_a_random_order_decides_and_the_refused_pay_nothing():
    scenario = {
        "mbs": {"channels": 10, "load": 0},
        "types": [{"load": 9, "count": 3}],
        "menu": [{"channels": 4, "price": 1.0}],
    }
    market = played(scenario, rounds=600, ticks=1)
    rows = rows_of(market)[["channels_sold", "orders_refused", "payments"]]
    assert rows.drop_duplicates().to_numpy().tolist() == [[8, 1, 2]]
    for account in market.ledger.accounts():  # binomial(600, 1/3), to five standard deviations
        assert abs(account.refused - 200) < 5 * np.sqrt(600 * 2 / 9)
    result = validate(market)
    assert result.orders_refused == 600 and "refused 600 orders" in " ".join(result.notes)
    assert result.checks[0].verdict == "fail" and "channels ran out" in result.checks[0].message


def test_the_manager_follows_its_load_and_solves_once_for_each(monkeypatch):
    solved, solve = [], manager.solve
    monkeypatch.setattr(manager, "solve", lambda m, goal: solved.append(m) or solve(m, goal))
    market = played("light-load", {"mbs.load": [120, 160, 120]}, rounds=7, ticks=1)
    assert rows_of(market)["channels_sold"].tolist() == [60, 39, 60, 60, 39, 60, 60]
    assert len(solved) == 2


def test_batch_run_takes_scenarios_and_seeds():
    scenario = load_scenario("heavy-load", {"run.rounds": 3, "run.ticks": 50})
    parameters, seeds = {"config": scenario}, {"rng": [1, 2]}
    if "rng" not in inspect.signature(mesa.batch_run).parameters:  # as in Mesa 3.3
        parameters, seeds = parameters | seeds, {}
    rows = mesa.batch_run(SpectrumMarket, parameters, display_progress=False, **seeds)
    expected = [rows_of(played(scenario, seed=seed))["revenue"].iloc[-1] for seed in (1, 2)]
    assert [row["revenue"] for row in rows] == expected and expected[0] != expected[1]


def test_memory_does_not_grow_with_ticks():
    def peak(ticks):
        tracemalloc.start()
        played(rounds=1, ticks=ticks)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(2_000_000) < 1.2 * peak(100_000) < 2_000_000  # less than a byte a tick


def test_a_finished_model_can_be_freed():
    reference = weakref.ref(played(rounds=1, ticks=1))
    played(rounds=1, ticks=1)
    gc.collect()
    assert reference() is None


def test_the_largest_promised_market_runs_and_every_operator_finds_its_option():
    types = [{"load": (t + 1) / 10, "count": 50} for t in range(200)]
    market = played({"mbs": {"channels": 3000, "load": 1500}, "types": types}, rounds=1, ticks=10)
    assert len(market.operators) == 10_000 and market.manager.channels_sold > 1000
    assert validate(market).own_option_share == 1


def test_a_behaviour_that_invents_an_option_is_told_so():
    class Haggler(Behaviour):
        def __init__(self, briefing): ...

        def choose(self, menu):
            return Option(5, 0.0)

    with pytest.raises(InputError, match=r"Haggler.choose returned"):
        played(rounds=1, ticks=1, behaviour=Haggler)
