"""Operators that a user removes stop trading, and predictions follow those who remain."""

import numpy as np
import pandas as pd
import pytest
from markets import played_with_users, rows_of
from scipy import stats

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import save_run, validate

MARKET = {
    "mbs": {"channels": 60, "load": 40},
    "types": [{"load": 3, "count": 2}, {"load": 5}, {"load": 8}],
    "run": {"rounds": 30, "ticks": 20_000},
}


def without(numbers, after, source=MARKET, **options):
    model = SpectrumMarket(source, **options)
    leaving = [model.operators[n] for n in numbers]
    for _ in range(after):
        model.step()
    for operator in leaving:
        operator.remove()
    model.run_model()
    return model


@pytest.mark.parametrize("kind", ["poisson", "calls"])
@pytest.mark.parametrize("ticks", [2, 2100])
def test_those_who_stay_meet_the_users_that_they_would_have_met(kind, ticks):
    settings, blocks = {"demand.kind": kind, "run.rounds": 4, "run.ticks": ticks}, []
    _, users = played_with_users(MARKET, settings)
    model = without([2], 1, on_users=blocks.append, **settings)
    assert (np.concatenate(blocks[1:]) == np.delete(users[ticks:], 3, axis=1)).all()
    met = [users[:, 1:3].sum(), users[:ticks, 3].sum(), users[:, 4].sum()]
    groups = [row.whole for row in model.ledger.rows()]
    assert [round(group.busy.sum() * group.ticks) for group in groups] == met


@pytest.mark.parametrize(("numbers", "after"), [([0], 10), ([3], 10), ([2], 0), ([0, 1, 2, 3], 15)])
def test_the_prediction_is_for_those_present_and_passes(numbers, after):
    model = without(numbers, after)
    options = [model.manager.contract.options[t] for t in (0, 0, 1, 2)]

    def revenue(held):
        channels = np.arange(60 - sum(option.channels for option in held), 60)
        return sum(option.price for option in held) - stats.poisson.sf(channels, 40).sum()

    left = [option for n, option in enumerate(options) if n not in numbers]
    expected = [revenue(options)] * after + [revenue(left)] * (30 - after)
    assert rows_of(model)["predicted_revenue"].tolist() == pytest.approx(expected)
    assert rows_of(model)["channels_sold"].iloc[-1] == sum(option.channels for option in left)
    result = validate(model)
    assert result.predicted.revenue == pytest.approx(np.mean(expected))
    assert (result.verdict, result.own_option_share) == ("pass", 1)
    assert len(result.types) == 3 - (not after)


def test_a_wrong_belief_still_fails_after_a_removal():
    assert validate(without([0], 10, **{"types.3.actual_load": 9})).verdict == "fail"


@pytest.mark.parametrize("numbers", [[0], [0, 1, 2], [3, 4], [0, 3]])
def test_a_quota_that_others_leave_goes_to_those_who_remain(numbers):
    lottery = {
        "mbs": {"channels": 30, "load": 0},
        "types": [{"load": 3, "count": 3}, {"load": 6, "count": 2}],
        "menu": [{"channels": 2, "price": 1.0, "quota": 3}],
        "run": {"rounds": 1500, "ticks": 100},
    }
    model = without(numbers, 500, lottery)
    last, result = rows_of(model).iloc[-1], validate(model)
    assert last["revenue"] == last["predicted_revenue"] == min(3, 5 - len(numbers))
    low, high = result.realised.welfare_interval
    assert low < result.predicted.welfare < high and result.verdict == "pass"


def test_the_saved_folder_says_who_left_and_counts_only_their_rounds(tmp_path):
    model = SpectrumMarket(MARKET, **{"operators.behaviour": "logit", "run.ticks": 500})
    model.operators[2].remove()
    model.step()
    model.operators[-1].remove()
    model.run_model()
    save_run(model, tmp_path)
    table = pd.read_csv(tmp_path / "operators.csv")
    assert table[["operator", "rounds"]].to_numpy().tolist() == [[1, 30], [2, 30], [4, 1]]
    assert table["users"].tolist() == pytest.approx([3, 3, 8], abs=5 * np.sqrt(8 / 500))
    for name in "scenario.toml", "summary.json", "report.html":
        assert "will not repeat: operators 3, 4" in (tmp_path / name).read_text("utf-8")


def test_a_market_emptied_before_its_first_round_has_no_verdict(tmp_path):
    model = without([0, 1, 2, 3], 0)
    save_run(model, tmp_path)
    assert validate(model).verdict == "inconclusive"
