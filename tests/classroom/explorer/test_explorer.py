import json
import tomllib
from itertools import pairwise

import pytest
from scipy.stats import poisson

from uavmarket.classroom.explorer import runs
from uavmarket.classroom.explorer.knobs import ExplorerRequest, Knobs, explorable_scenarios
from uavmarket.classroom.explorer.runs import Runs
from uavmarket.classroom.explorer.worker import report_file, scenario_file
from uavmarket.classroom.refusals import Busy, Refusal
from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario


def question(scenario="light-load", played=0, tab="tab", **changes):
    return ExplorerRequest(knobs=Knobs.of(scenario).model_dump() | changes, played=played, tab=tab)


def reach(asked, held=None):
    """Ask as the page does, until the run is there; and as JSON would deliver it."""
    held = held or Runs()
    while (view := held.answer(asked))["played"] < asked.played:
        pass
    return json.loads(json.dumps(view, allow_nan=False))


def repeated(asked, command, folder):
    path = folder / "downloaded.toml"
    path.write_text(scenario_file(asked)["text"], encoding="utf-8")
    return json.loads(command("run", path, "--json").out)


@pytest.mark.parametrize("name", explorable_scenarios())
def test_a_bundled_scenario_opens_unchanged_and_plays_to_the_commands_verdict(name, command):
    start = question(name)
    sized = load_scenario(name, {"run.rounds": start.knobs.rounds, "run.ticks": start.knobs.ticks})
    assert load_scenario(tomllib.loads(scenario_file(start)["text"])) == sized
    assert (reach(start)["map"] is None) == (not load_scenario(name).uavs)
    if sized.population:  # too long to play twice: test_explorer_open.py plays a part
        return
    view = reach(question(name, played=start.knobs.rounds))
    assert view["result"]["summary"] == json.loads(command("run", name, "--json").out)


@pytest.mark.parametrize(
    ("name", "played", "changes"),
    [
        ("light-load", 7, {"behaviour": "logit", "dispersion": 2.5, "known": True, "seed": 9}),
        ("estimators", 5, {"types": [{"load": 4, "count": 2, "actual_load": 4.5}]}),
        ("bandits", 9, {"warmup_rounds": 4, "objective": "welfare", "channels": 150}),
        ("calls", 2, {"ticks": 500, "mbs_load": 41}),
        ("day-cycle", 11, {"types": [{"load": 4, "count": 1}]}),
        ("day-cycle", 11, {"prices": [{"channels": 2, "price": 1.5}]}),
        ("uav-ring", 3, {"prices": [{"channels": 9, "price": 8.5}]}),
        ("festival", 3, {"height_m": 120, "margin": 0.05}),
    ],
)
def test_the_download_repeats_a_run_paused_part_way(name, played, changes, command, tmp_path):
    asked = question(name, played, **changes)
    assert reach(asked)["result"]["summary"] == repeated(asked, command, tmp_path)


def test_the_verdict_starts_inconclusive_and_the_intervals_close():
    held = Runs()
    first, last = (reach(question(played=n), held)["result"]["summary"] for n in (1, 100))
    assert (first["verdict"], last["verdict"]) == ("inconclusive", "pass")
    (a, b), (c, d) = (summary["types"][-1]["utility_interval"] for summary in (first, last))
    assert (b - a) / (d - c) == pytest.approx(10, rel=0.2)  # the root of 100 times the ticks


def test_a_warm_up_has_choices_but_no_verdict_and_no_report():
    asked = question("bandits", played=3)
    view = reach(asked)
    assert view["result"] is None
    assert any(operator["held"] for operator in view["operators"])
    assert "rounds = 600" in scenario_file(asked)["text"]
    with pytest.raises(Refusal, match="warm-up"):
        report_file(asked)


def test_a_raised_price_sends_its_type_down_and_leaves_the_other_prices_exact():
    before = reach(question())
    price = before["types"][5]["price"] + 0.01
    after = reach(question(played=1, prices=[{"channels": 5, "price": price}]))
    pairs = zip(before["types"], after["types"], strict=True)
    assert [new["load"] for old, new in pairs if old["price"] != new["price"]] == [6]
    defections = [
        (c["load"], c["own"], c["best"]) for c in after["curves"] if c["own"] != c["best"]
    ]
    assert defections == [(6, 5, 4)]
    assert [o["chosen"] for o in after["operators"] if o["chosen"] != o["own"]] == [4]
    assert after["result"]["summary"]["verdict"] == "fail"
    lost = before["types"][5]["price"] - before["types"][4]["price"]
    spared = poisson.sf(140, 120)  # the 60th channel sold was the MBS's 141st
    assert before["rational"] is None
    assert after["rational"]["revenue"] == pytest.approx(
        before["predicted"]["revenue"] - lost + spared
    )


def test_the_split_under_the_true_law_is_what_a_run_realises():
    view = reach(question("overdispersed", played=100))
    assert view["rational"] == pytest.approx(view["result"]["realised"], abs=0.05)
    assert view["predicted"]["welfare"] > view["rational"]["welfare"] + 5
    assert [c["load"] for c in view["curves"] if c["true_profit"] < 0] == [2, 3, 4, 5]


def test_the_outlines_on_the_map_enclose_the_area_covered():
    drawn = reach(question("festival"))["map"]
    area = sum(
        (x1 * y2 - x2 * y1) / 2e6
        for uav in drawn["uavs"]
        for outline in uav["outlines"]
        for (x1, y1), (x2, y2) in pairwise(outline)
    )
    assert abs(area) == pytest.approx(drawn["area_km2"], rel=0.002)


def test_a_market_where_no_uav_covers_anything_plays_and_reports():
    asked = question("uav-ring", played=2, height_m=2000)
    view = reach(asked)
    assert (view["types"], view["operators"], view["prices"]) == ([], [], [])
    assert view["result"]["summary"]["verdict"] == "inconclusive"
    assert "no operator in the market" in report_file(asked)["text"]


def test_an_answer_depends_on_its_question_alone_even_if_tabs_share_a_name():
    held = Runs()
    asked = [question(played=4), question(played=6, seed=2), question(played=2), question(played=5)]
    assert [reach(each, held) for each in asked] == [reach(each) for each in asked]


def test_runs_are_limited_in_number_and_a_forgotten_one_goes_on_the_same(monkeypatch):
    monkeypatch.setattr(runs, "MAX_RUNS", 2)
    now = [0.0]
    held = Runs(clock=lambda: now[0])
    for tab in "ab":
        reach(question(played=3, tab=tab), held)
    with pytest.raises(Busy, match="Too many"):
        held.answer(question(played=1, tab="c"))
    assert held.answer(question(tab="c"))["types"]  # sliders still work
    now[0] += runs.IDLE_SECONDS
    assert reach(question(played=1, tab="c"), held)["played"] == 1
    assert reach(question(played=4, tab="a"), held) == reach(question(played=4))


def test_one_turn_plays_only_part_of_a_long_run(monkeypatch):
    monkeypatch.setattr(runs, "_TURN_SECONDS", -1)
    held = Runs()
    assert [held.answer(question(played=100))["played"] for _ in range(3)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("light-load", {"types": []}, "at least one type"),
        ("light-load", {"types": [{"load": 3, "count": 20}] * 3}, "60 operators"),
        ("light-load", {"rounds": 1000, "ticks": 100_000}, "draws"),
        ("calls", {"ticks": 100_000}, "calls per round"),
        ("calls", {"rounds": 1000}, "calls, and"),
        ("bandits", {"rounds": 100}, "no round to test"),
        ("light-load", {"prices": [{"channels": 6, "price": 1}]}, "no option of 6"),
    ],
)
def test_too_much_work_or_an_impossible_market_is_refused_with_its_cause(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        Runs().answer(question(name, **changes))
