import io
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from homework_markets import best_by_the_table, copied_marks, drawn_markets, scripted_grades
from scipy.stats import poisson

from uavmarket.classroom.courses import markets
from uavmarket.classroom.play.hosting import host
from uavmarket.classroom.play.hosting.catalogue import playable_scenarios
from uavmarket.classroom.play.rules import deadlines
from uavmarket.market import InputError

DUE = datetime(2099, 3, 5, 22, 59, tzinfo=UTC)  # 23:59 in Berlin


def own(site, code):
    (live,) = site.host.solos[code].values()
    return live.game


def is_explorer_open(student):
    return student.client.get("/explorer").status_code == 200


@pytest.mark.parametrize(
    ("local", "zone", "utc"),
    [
        ("2099-01-15T23:59", "America/New_York", "2099-01-16T04:59"),
        ("2099-07-15T23:59", "America/New_York", "2099-07-16T03:59"),
        ("2099-07-15", "Asia/Kathmandu", "2099-07-15T18:14:59"),
        ("2099-10-25T02:30", "Europe/Berlin", "2099-10-25T01:30"),  # the second 02:30
    ],
)
def test_a_deadline_is_read_in_the_instructors_zone(local, zone, utc):
    assert deadlines.deadline(local, zone).at == datetime.fromisoformat(f"{utc}Z")


@pytest.mark.parametrize(
    ("local", "zone", "cause"),
    [
        ("2099-03-29T02:30", "Europe/Berlin", "skip"),
        ("2001-01-01T10:00", "UTC", "has passed"),
        ("Friday", "UTC", "date and time"),
        ("9999-12-31T23:59", "America/Lima", "date and time"),
        *(("2099-01-01T10:00", zone, "no time zone") for zone in ("", "Europe", "Mars/Base")),
    ],
)
def test_a_deadline_that_cannot_be_is_refused(local, zone, cause):
    with pytest.raises(InputError, match=cause):
        deadlines.deadline(local, zone)


def test_an_operator_learns_nothing_of_the_best_options_until_the_end(site):
    course = site.course()
    member, code = course.member("Wren"), course.homework("operator", rounds=4, table="shown")
    student, loads = member.enter(code), []
    game = own(site, code)
    for number in range(1, 5):
        turn = student.post("next", round=number).json()["turn"]
        assert turn["profits"] is None
        assert student.client.get(f"/play/{code}/explanation").status_code == 409
        assert (member.view()["games"][0]["grade"], is_explorer_open(student)) == (None, False)
        assert student.post("next", round=number + 1).status_code == 409
        loads.append(turn["load"])
        profits = game.created.offers["margin"].profits[game.market.loads.index(turn["load"])]
        assert best_by_the_table(turn) == np.argmax(profits)
        student.choose(number, best_by_the_table(turn) - (number == 1))
        view = student.wait_for("results" if number < 4 else "finished", number)
        told = [r[key] for r in view["history"] for key in ("best", "shortfall", "expected")]
        assert view["score"] is None
        assert set(map(type, told)) == {type(None)} if number < 4 else None not in told
    assert sorted(loads) == list(game.market.loads)
    assert view["grade"] == 75
    assert "What each option was worth" in student.client.get(f"/play/{code}/explanation").text
    assert site.state(code)["students"][0]["state"] == "finished"


def test_progress_and_the_deadline_survive_a_restart(serving, monkeypatch, undrawn):
    monkeypatch.setattr(host, "_SWEEP_SECONDS", 0.02)
    with serving() as site:
        course = site.course()
        wren, late = course.member("Wren"), course.member("Late")
        code = course.homework("manager", scenario="classroom-manager", rounds=3)
        student = wren.enter(code, "manager")
        student.choose(1, [[1, 50]])
        (result,) = student.wait_for("results", 1)["history"]
        assert (result["optimal"], "change" in result) == (None, False)
        student.post("next", round=2)
        optimal = [list(lot) for lot in own(site, code).created.offers["paper"].lots[1:]]
        student.draft(2, optimal).raise_for_status()
        before = student.view()
        assert site.command(code, "end").status_code == 409

    with serving() as site:
        student = site.stranger(code, wren.client.cookies)
        monkeypatch.setattr(deadlines, "now", lambda: DUE.replace(minute=58, second=59))
        assert student.view() == before
        monkeypatch.setattr(deadlines, "now", lambda: DUE)
        site.wait_until(code, lambda state: state["students"][0]["state"] != "started")  # no visit
        assert student.choose(2, [[1, 60]]).status_code == 409
        view = student.view()
        assert (view["grade"], view["history"][-1]["optimal"]) == (100, None)
        assert "As in the optimum" in student.client.get(f"/play/{code}/explanation").text
        assert student.view()["history"][-1]["optimal"] == optimal
        closed = site.visitor(late.client.cookies).get(f"/play/{code}")
        assert (closed.status_code, f"/class/{course.code}" in closed.text) == (409, True)
        assert is_explorer_open(student)
        assert [s["state"] for s in site.state(code)["students"]] == ["unfinished", "not started"]
        report = site.instructor.get(f"/teach/{code}/report.html").text
        assert "Of 2 students, 0 finished and 1 played some rounds" in report
        assert "a variation on this one" in report
        rows = pd.read_csv(io.StringIO(site.instructor.get(f"/teach/{code}/markets.csv").text))
        assert (list(rows["game"]), list(rows["unconfirmed"])) == ([code] * 2, [False, True])

        later = {"local": "2099-03-09T12:00", "zone": "UTC"}
        site.instructor.post(f"/api/teach/{code}/deadline", json=later).raise_for_status()
        assert not is_explorer_open(student)
        first = own(site, code)
        site.instructor.post(f"/api/teach/{code}/restart", json={"student": first.code[6:]})
        assert student.view()["status"] == "reading"
        assert own(site, code).created.seed != first.created.seed


def test_homework_needs_a_class_and_a_game_that_one_can_play_alone(site):
    due = {"deadline": {"local": "2099-01-01", "zone": "UTC"}}
    for settings in ({}, {"course": site.course().code, "game": "face_to_face"}):
        assert site.instructor.post("/api/teach", json=due | settings).status_code == 422
    code = site.create()
    assert site.student(code, "Hasty").post("next", round=1).status_code == 403


@pytest.mark.parametrize("game", ["operator", "manager"])
def test_in_every_market_understanding_earns_95_and_no_rule_of_thumb_or_copy_earns_60(game):
    homework, *games = drawn_markets(game, 30)
    assert len({each.created.scenario for each in games}) == 30
    gaps = np.array([each.yardsticks() for each in games]) - homework.yardsticks()
    assert np.abs(gaps).max() <= markets.TOLERANCE
    grades = scripted_grades(games)
    assert min(grades.pop("works it out")) >= 95
    if half_right := grades.pop("screens, but with sizes equal to loads", None):
        assert 50 < np.mean(half_right) < max(half_right) < 80
    assert max(map(max, grades.values())) <= 60
    assert np.mean(copied_marks(games)) < 60


def test_a_managers_marks_are_50_for_the_par_and_100_for_the_best_menu(site):
    course = site.course()
    code = course.homework("manager", scenario="classroom-manager", rounds=3)
    student = course.member("Wren").enter(code, "manager")
    game = own(site, code)
    market, sold = game.market, np.arange(game.market.channels + 1)
    costs = [100 * poisson.sf(range(sold[-1] - n, sold[-1]), market.mbs.load).sum() for n in sold]
    singles = {
        (size, price): (3 - t) * price - costs[(3 - t) * size]
        for t, load in enumerate(market.loads)
        for size in range(1, market.channels // 3 + 1)
        for price in [int(100 * poisson.sf(range(size), load).sum())]
    }
    single = max(singles, key=singles.get)
    assert game.created.par >= singles[single] - 1e-6
    menus = [[single], game.created.offers["paper"].lots[1:], [[1, 0]]]
    for number, menu in enumerate(menus, 1):
        student.post("next", round=number)
        student.choose(number, menu).raise_for_status()
        view = student.wait_for("results" if number < 3 else "finished", number)
    marks = [result["mark"] for result in view["history"]]
    assert marks == pytest.approx([50 * singles[single] / game.created.par, 100, 0], abs=0.06)
    assert view["grade"] == 100


def test_a_short_homework_deals_every_student_the_same_ranks_of_load(site):
    course = site.course()
    code, dealt = course.homework("operator", rounds=2), set()
    for number in range(5):
        student, loads = course.member(f"Student {number}").enter(code), []
        for played in (1, 2):
            loads.append(student.post("next", round=played).json()["turn"]["load"])
            student.choose(played, 0)
            student.wait_for("results" if played == 1 else "finished", played)
        *_, live = site.host.solos[code].values()
        dealt.add(frozenset(map(live.game.market.loads.index, loads)))
    assert dealt == {frozenset({1, 3})}


@pytest.mark.parametrize("scenario", playable_scenarios())
def test_every_playable_scenario_gives_markets_of_its_own_shape(scenario):
    homework, game = drawn_markets("manager", 1, scenario)
    assert sorted(game.market.counts) == sorted(homework.market.counts)
    assert game.market.loads != homework.market.loads


@pytest.mark.parametrize("lowest", [0.015, 0.07, 1.0])
def test_a_market_can_be_drawn_from_ten_close_loads(lowest):
    types = [{"load": lowest * (1 + step / 50)} for step in range(10)]
    _, game = drawn_markets("manager", 1, {"mbs": {"channels": 60, "load": 2}, "types": types})
    assert len(game.market.loads) == 10
