import copy
import gc
import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import kstest, poisson

from uavmarket.agents import Behaviour, SpectrumMarket
from uavmarket.agents import ticks as ticks_module
from uavmarket.agents.operator import Operator
from uavmarket.analysis import compare, save_run, validate
from uavmarket.analysis.sweeps.grid import described
from uavmarket.market import InputError
from uavmarket.market.arrivals import stations
from uavmarket.scenarios import load_scenario

DRAWN = {"population.stay_rounds": 1}
GIVEN = {"menu": [{"channels": 2, "price": 1.5}, {"channels": 6, "price": 4.0}]}


def built(source="open-market", rounds=20, ticks=50, **keys):
    return SpectrumMarket(source, **{"run.rounds": rounds, "run.ticks": ticks} | keys)


def played(*arguments, **keys):
    model = built(*arguments, **keys)
    model.run_model()
    return model


def casts(model):
    while model.running:
        model.step()
        yield [(operator.unique_id, operator.load) for operator in model.operators]


def test_operators_are_mesa_agents_drawn_from_the_law_who_stay_as_long_as_stated():
    model = built(rounds=400, ticks=1, **{"population.stay_rounds": 4})
    loads = dict(each for cast in casts(model) for each in cast)
    assert set(model.agents) == {model.manager, *model.operators} and len(model.operators) == 10
    assert len(loads) == approx(10 + 3990 / 4, abs=4 * np.sqrt(3990 * 3 / 16))
    assert kstest(list(loads.values()), "uniform", (0.5, 10)).pvalue > 1e-3


def test_with_one_seed_any_manager_and_behaviour_meet_the_same_operators_and_users():
    def met(**keys):
        blocks = []
        model = built(rounds=6, on_users=blocks.append, **{"population.stay_rounds": 2} | keys)
        return list(casts(model)), np.vstack(blocks).tolist()

    assert met() == met(**{"manager.policy": "learning", "operators.behaviour": "estimator"})


@pytest.mark.parametrize("kind", ["poisson", "overdispersed", "calls", "trace"])
def test_the_records_follow_from_the_users_however_they_were_drawn(kind, tmp_path, monkeypatch):
    keys = GIVEN | {"demand.kind": kind, "mbs.channels": 14, "mbs.load": [3, 5]}
    keys |= {"population.operators": 4, "population.stay_rounds": 2, "run.warmup_rounds": 3}
    if kind == "trace":
        rows = "".join(f"{n % 3},{4 + n % 7}\n" for n in range(23))
        (tmp_path / "users.csv").write_text("a,b\n" + rows)
        keys |= {"demand.file": tmp_path / "users.csv", "population.loads": "types"}

    def run():
        blocks, present = [], []
        model = built(rounds=40, ticks=7, on_users=blocks.append, **keys)
        while model.running:
            model.step()
            present += [
                (o.load, o.choice.channels, o.users, o.served * (o.held == o.choice))
                for o in model.operators
            ]
            if model.steps == 10:
                for operator in model.operators[:2]:
                    operator.remove()
        users = np.vstack(blocks)[:, 1:].reshape(40, 7, 4).swapaxes(1, 2).reshape(-1, 7)
        return model, np.array(present), users

    model, present, users = run()
    loads, sizes, met, served = present.T
    assert (users.sum(axis=1) == met).all() and np.corrcoef(loads, met)[0, 1] > 0.7
    for record in (row.whole for row in model.ledger.rows()):
        size, price = record.terms.channels, record.terms.price
        meant = (sizes == size) & (np.arange(160) >= 12)
        assert (record.sums.choices, record.sums.own_worth) == (meant.sum(), served[meant].sum())
        if size and kind != "calls":  # what staying out would have gained
            assert sum(each[1, 0] for each in record.rivals.values()) == approx(
                (price - np.minimum(users[meant], size)).sum()
            )
    monkeypatch.setattr(ticks_module, "BLOCK_TICKS", 4)
    monkeypatch.setattr(stations, "SHORT_CELLS", 0)  # nothing is drawn ahead
    again, _, their_users = run()
    assert (their_users == users).all() and validate(again) == validate(model)


def test_a_newcomers_users_follow_its_own_law():
    blocks = []
    model = played(rounds=2, ticks=30_000, on_users=blocks.append)
    for operator, users in zip(model.operators, blocks[-1].T[1:], strict=True):
        counts = np.arange(30)
        below = (users[:, None] <= counts).mean(axis=0)
        assert np.abs(below - poisson.cdf(counts, operator.load)).max() < 2.3 / np.sqrt(30_000)


def test_nothing_is_kept_of_those_who_left_and_little_of_a_round():
    model, sizes = built(rounds=10**6, ticks=1, **{"population.operators": 2} | GIVEN), []
    for _ in range(2):
        for _ in range(256):
            model.step()
        sizes.append(len(pickle.dumps([model.ledger.history, model.datacollector])))
    gc.collect()
    assert sum(type(each) is Operator and each.model is model for each in gc.get_objects()) == 2
    assert sizes[1] - sizes[0] < 40 * 256 and len(model.ledger.posted) == 1
    rows = model.datacollector.get_model_vars_dataframe()
    assert rows["round"].tolist() == list(range(1, 513)) and rows.equals(
        model.ledger.history.table()
    )


def test_realised_revenue_meets_the_expectation_when_orders_are_refused():
    result = validate(played(rounds=800, **{"mbs.channels": 30, "mbs.load": 5}))
    low, high = result.realised.revenue_interval
    assert low < result.predicted.revenue < high < low + 0.06 * result.predicted.revenue
    assert result.orders_refused > 100 and result.checks[0].verdict == "pass"


SCARCE = {
    "mbs": {"channels": 19, "load": 1},
    "types": [{"load": 2}, {"load": 6}, {"load": 15}],
    "population": {"operators": 2},
}


def test_a_refused_operator_takes_the_largest_option_that_fits_and_counts_by_its_first_choice():
    model, refused = built(SCARCE, rounds=60), 0
    menu = model.manager.contract.menu
    while model.running:
        model.step()
        for operator, other in itertools.permutations(model.operators):
            if operator.held != operator.choice:
                refused += 1
                assert operator.held == max(o for o in menu if o.channels + other.channels <= 19)
    result = validate(model)
    assert result.orders_refused == refused > 0 and result.own_option_share == 1


def test_a_behaviour_that_counts_on_the_whole_menu_stays_out_when_refused():
    class Largest(Behaviour):
        def __init__(self, briefing): ...

        def choose(self, menu):
            return menu[3]

    model = played(SCARCE, behaviour=Largest)
    assert sorted(each.channels for each in model.operators) == [0, 14]
    assert any("Largest raised IndexError" in note for note in validate(model).notes)


def test_long_stays_widen_the_interval_enough():
    keys = {"population.stay_rounds": 10, "population.operators": 3}
    results = [validate(played(rounds=200, ticks=1, rng=seed, **keys)) for seed in range(12)]
    spread = np.std([each.realised.revenue - each.predicted.revenue for each in results])
    assert min(np.ptp(each.realised.revenue_interval) for each in results) > 2 * 2.6 * spread


def test_a_steadier_market_passes_in_fewer_rounds_and_a_wrong_law_fails():
    model = SpectrumMarket("open-market", **{"population.low": 9})
    assert model.config.run.rounds < SpectrumMarket("open-market").config.run.rounds / 10
    model.run_model()
    assert validate(model).verdict == "pass"
    bursty = played(ticks=2_000, **{"demand.kind": "overdispersed"})
    assert validate(bursty).checks[1].verdict == "fail"


def test_a_rare_type_that_is_misjudged_fails_though_it_is_pooled():
    types = [{"load": 5, "count": 97}, {"load": 12, "count": 3, "actual_load": 11.9}]
    keys = {"population.operators": 10, "contract.margin": 0.2, "types": types}
    result = validate(played("light-load", 100, 5_000, **keys))
    assert [each.verdict for each in result.types][-1] == result.verdict == "fail"


def test_a_gain_from_another_option_is_measured_on_the_users_who_came():
    menu = [{"channels": 2, "price": 1.0}, {"channels": 6, "price": 4.0}]
    keys = {"types": [{"load": 3, "actual_load": 9}], "menu": menu, "population.operators": 2}
    result = validate(played("light-load", 5, 10_000, **keys))
    gain = poisson.sf(np.arange(2, 6), 9).sum() - 3
    assert result.types[0].best_deviation_gain == approx(gain, abs=0.01)
    assert result.checks[2].verdict == "fail" and "next larger" in result.checks[2].message


def test_an_estimator_who_stays_one_round_buys_from_what_it_counted_before():
    result = validate(played(ticks=10_000, **{"operators.behaviour": "estimator"}))
    assert 0.9 < result.own_option_share < 1


@pytest.mark.parametrize("keys", [{}, {"manager.policy": "learning"}])
def test_copies_and_an_interrupted_run_end_as_an_unbroken_one(keys):
    class Local(Behaviour):
        def __init__(self, briefing):
            self.rng = briefing.rng

        def choose(self, menu):
            return menu[self.rng.integers(len(menu))]

    def interrupt(_):
        raise KeyboardInterrupt

    keys = keys | {"population.stay_rounds": 2, "behaviour": Local}
    model = built(rounds=6, **keys)
    model.step()
    with pytest.raises(KeyboardInterrupt):
        model.run_model(interrupt)
    assert all(
        account.rounds == 1 for account in model.ledger.accounts()
    )  # those of the first round
    whole = validate(played(rounds=6, **keys))
    for each in pickle.loads(pickle.dumps(model)), copy.deepcopy(model), model:
        each.run_model()
        assert validate(each) == whole


@pytest.mark.parametrize("before", [0, 2])
def test_a_removed_operator_is_replaced_and_the_others_stay(before):
    model = built(**{"population.stay_rounds": 1_000_000})
    for _ in range(before):
        model.step()
    gone, *others = model.operators
    gone.remove()
    model.step()
    assert model.operators[1:] == others and model.operators[0].load != gone.load
    assert any("1 operator, whose" in note for note in validate(model).notes)


def test_an_operator_who_is_sure_to_leave_takes_no_new_behaviour():
    model = built()
    model.operators[0].behaviour = model.operators[1].behaviour
    model.step()
    with pytest.raises(InputError, match="behaviour=Yours"):
        model.operators[0].behaviour = model.operators[1].behaviour


def test_a_saved_run_repeats(tmp_path):
    model = played("light-load", **DRAWN, **{"mbs.load": [120, 160]})
    save_run(model, tmp_path / "run")
    again = SpectrumMarket(tmp_path / "run" / "scenario.toml")
    again.run_model()
    saved = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert validate(again).to_dict().items() <= saved.items()
    assert len(pd.read_csv(tmp_path / "run" / "operators.csv")) == 10


def test_compare_puts_our_menu_between_the_papers_and_the_best_mechanism():
    schemes = compare(load_scenario("light-load", DRAWN)).schemes
    paper, ours, most = (schemes[n].revenue for n in ("papers_menu", "optimal", "best_mechanism"))
    assert paper == approx(36.1, abs=0.05) and paper < ours < most


@pytest.mark.parametrize(
    ("source", "keys", "reason"),
    [
        ("open-market", {"contract.rationing": True}, "fixed population"),
        ("open-market", {"population.operators": None}, "population.operators"),
        ("open-market", {"population.loads": "gamma"}, "population.mean"),
        ("open-market", {"population.low": 11}, "low must be below high"),
        ("open-market", {"menu": [{"channels": 1, "price": 0.5, "quota": 2}]}, "no quotas"),
        ("learning-manager", {"menu": [{"channels": 1, "price": 0.5}]}, "keep one"),
        ("uav-ring", DRAWN | {"demand.kind": "spatial"}, "drawn twice"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(source, keys, reason):
    with pytest.raises(InputError, match=reason):
        SpectrumMarket(source, **keys)


def test_the_new_keys_at_their_defaults_change_nothing_that_is_stored():
    stated = load_scenario("light-load", {"manager.policy": "informed"})
    assert not described(stated).keys() & {"manager", "population"}
    assert "[manager]" not in stated.to_toml()
