"""A trace's scale, its holdout, and the notes on whether the answer means anything."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import save_run, sweep, validate
from uavmarket.analysis.holdout import holdout_of
from uavmarket.analysis.reports import run_page
from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan
from uavmarket.scenarios.tables.traces import Trace

TICKS = 200


@pytest.fixture
def users():
    rng = np.random.default_rng(1)
    counts = rng.poisson([20, 4, 9] * rng.gamma(3, 1 / 3, (TICKS, 3)))
    times = pd.date_range("2024-03-01", periods=TICKS, freq="h", name="time")
    return pd.DataFrame(counts, times, ["mbs", "pier", "park"])


@pytest.fixture
def scenario(tmp_path):
    def make(table, overrides=None, **demand):
        table.to_csv(tmp_path / "users.csv")
        demand = {"kind": "trace", "file": tmp_path / "users.csv", **demand}
        source = {"mbs": {"channels": 40}, "demand": demand, "run": {"rounds": 2, "ticks": 50}}
        return load_scenario(source, overrides)

    return make


def played(scenario):
    blocks = []
    model = SpectrumMarket(scenario, on_users=blocks.append)
    model.run_model()
    return model, np.concatenate(blocks)


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=50), st.floats(1e-6, 0.1))
def test_scaling_moves_a_count_by_under_one_and_a_total_by_at_most_a_half(values, scale):
    exact = np.array(values) * scale
    scaled = Trace.of([("a", np.array(values))]).scaled(scale).columns["a"]
    assert (abs(scaled - exact) < 1).all()
    assert abs(scaled.sum() - exact.sum()) <= 0.5 + 1e-6


@pytest.mark.parametrize("scale", [1e-6, 3e-5, 1e-3])
def test_each_load_is_within_a_hundredth_of_its_scaled_mean(scenario, users, scale):
    huge = users * 1000.5
    (market,) = make_plan(scenario(huge, scale=scale)).markets
    assert (market.mbs.load, *market.loads) == pytest.approx(list(huge.mean() * scale), rel=0.01)


@pytest.mark.parametrize("demand", [{}, {"known": True}, {"known": True, "scale": 0.37}])
def test_the_manager_knows_nothing_of_the_later_part(scenario, users, demand):
    changed = users.copy()
    changed[150:] = changed[150:] * 3 + 1
    one, other = (make_plan(scenario(each, holdout=0.25, **demand)) for each in (users, changed))
    assert one.markets == other.markets and one.seats == other.seats
    assert one.trace != other.trace


@pytest.mark.parametrize("order", [1, -1])
def test_a_run_replays_the_later_part_cut_at_one_moment(scenario, users, order):
    gappy = users.astype(float)
    gappy.iloc[:90, 1] = np.nan
    model, met = played(scenario(gappy[::order], holdout=0.5))
    assert met.tolist() == users[100:].to_numpy().tolist()
    assert model.plan.seats[0].load == users.pier[90:100].mean()


@pytest.mark.parametrize("known", [True, False])
def test_the_table_of_a_holdout_agrees_with_a_run(scenario, users, known):
    model, _ = played(scenario(users, holdout=0.5, known=known))
    result = validate(model)
    trials = {(each["menu"], each["part"]): each for each in result.to_dict()["holdout"]}
    later = trials["fitted" if known else "poisson", "later"]
    for name in ("revenue", "welfare"):
        assert later["predicted"][name] == pytest.approx(getattr(result.predicted, name))
        assert later["as_planned"][name] == pytest.approx(getattr(result.realised, name))
    fitted = trials["fitted", "earlier"]
    assert fitted["informed"] == fitted["as_planned"] == pytest.approx(fitted["predicted"])


def test_informed_operators_leave_a_menu_that_no_longer_pays(scenario):
    table = pd.DataFrame({"pier": [4, 4, 1, 1]})
    plan = make_plan(scenario(table, {"mbs.load": 0}, holdout=0.5))
    later = holdout_of(plan).trials[1]  # four channels at a price of 4, for one user
    assert (later.as_planned.revenue, later.as_planned.profit) == pytest.approx((4, -3))
    assert later.informed.revenue == 0


@pytest.mark.parametrize("scale", [0.013, 1e-4])
def test_a_saved_run_repeats(scenario, users, scale, tmp_path, monkeypatch):
    monkeypatch.setattr(run_page, "report_html", lambda *_: "")
    wide = (users * 77.7).rename(columns={"pier": "index", "park": "Total"}).assign(mill=1)
    long = wide.rename_axis(columns="place").stack().to_frame("seen").assign(other=5)
    keys = {"columns": ["Total", "index"], "site_column": "place", "users_column": "seen"}
    model, met = played(scenario(long.drop(long.index[1:200:4]), scale=scale, holdout=0.3, **keys))
    save_run(model, tmp_path / "out")
    (tmp_path / "users.csv").unlink()
    again, met_again = played(tmp_path / "out" / "scenario.toml")
    assert again.plan.markets == model.plan.markets and (met_again == met).all()


@pytest.mark.usefixtures("shared_worker")
def test_a_run_on_a_frame_of_sessions_repeats_and_can_be_swept(tmp_path, monkeypatch):
    monkeypatch.setattr(run_page, "report_html", lambda *_: "")
    rng = np.random.default_rng(1)
    starts = pd.Timestamp("2025-03-01") + pd.to_timedelta(rng.integers(0, 7200, 90), "s")
    log = pd.DataFrame({"on": starts, "off": starts + pd.Timedelta("9min"), "cell": [11, 25] * 45})
    demand = {"kind": "trace", "file": log, "start_column": "on", "end_column": "off"}
    source = {
        "mbs": {"channels": 20, "load": 5},
        "demand": demand,
        "run": {"rounds": 2, "ticks": 9},
    }
    model, met = played(source)
    save_run(model, tmp_path / "out")
    again, met_again = played(tmp_path / "out" / "scenario.toml")
    assert again.plan.markets == model.plan.markets and (met_again == met).all()
    table = sweep(source, {"demand.tick_seconds": [60, 600]}, jobs=1)
    assert table.predicted_revenue[0] == pytest.approx(validate(model).predicted.revenue)
    assert table.predicted_revenue.nunique() == 2


@pytest.mark.usefixtures("shared_worker")
def test_a_sweep_varies_the_scale_and_the_holdout(scenario, users):
    base = scenario(users)
    table = sweep(base, {"demand.scale": [0.5, 1], "demand.holdout": [0.25, 0.5]}, jobs=1)
    assert table.predicted_revenue.nunique() == 4
    for _, row in table.iterrows():
        point = {key: row[key] for key in ("demand.scale", "demand.holdout")}
        alone = validate(played(load_scenario(base, point))[0])
        assert row.realised_revenue == pytest.approx(alone.realised.revenue)


def test_the_report_shows_both_menus_and_the_counts(scenario, users, command):
    Path("s.toml").write_text(
        scenario(users.rename(columns={"pier": "<b>"}), holdout=0.5).to_toml()
    )
    ran = command("run", "s.toml", "--out", "out", "--json")
    assert json.loads(ran.out)["trace"][0]["later"]["load"] == users.mbs[100:].mean()
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "on the later part" in page and "Is the recorded demand Poisson?" in page
    assert "&lt;b&gt;" in page


@pytest.mark.parametrize(("factor", "finding"), [(300, "swamps"), (0.02, "barely touches")])
@pytest.mark.parametrize("stated", [{}, {"mbs.load": 20, "demand.columns": ["pier", "park"]}])
def test_each_remedy_for_a_mismatch_of_size_works(scenario, users, factor, finding, stated):
    def findings(overrides):
        plan = make_plan(scenario(users * factor, stated | overrides, scale=1))
        return [note for note in plan.notes if note.startswith("Demand")]

    (note,) = findings({})
    remedies = re.findall(r"(demand\.scale|mbs\.channels) = ([\d.e-]*\d)", note)
    assert finding in note and remedies
    assert not any(findings({key: float(value)}) for key, value in remedies)


def test_the_guess_at_the_operators_is_shown_with_its_doubts(scenario, users):
    notes = " ".join(make_plan(scenario(users.assign(both=users.pier + users.park))).notes)
    assert "Taken as operators: 'pier', 'park', 'both'" in notes
    assert "'both' looks like the sum" in notes and 'demand.columns = ["pier", "park"]' in notes


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ({"holdout": 1}, "must be below 1"),
        ({"holdout": 0.001}, "leaves one part empty"),
        ({"scale": 0}, "demand.scale must be"),
        ({"scale": 1e5}, "the limit is 100,000; try"),
        ({"columns": []}, "demand.columns is a list"),
        ({"columns": ["peir"]}, "did you mean pier"),
    ],
)
def test_a_key_that_cannot_work_is_refused(scenario, users, demand, message):
    with pytest.raises(InputError, match=message):
        make_plan(scenario(users, **demand))
