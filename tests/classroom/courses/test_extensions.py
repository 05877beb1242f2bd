from datetime import UTC, datetime

import pytest
from homework_markets import best_by_the_table

from uavmarket.classroom.play.rules import deadlines


@pytest.fixture
def on_march(monkeypatch):
    """Sets the day. The class's deadline is on the 5th."""
    return lambda day: monkeypatch.setattr(
        deadlines, "now", lambda: datetime(2099, 3, day, 12, tzinfo=UTC)
    )


def play(student, number):
    turn = student.post("next", round=number).raise_for_status().json()["turn"]
    student.choose(number, best_by_the_table(turn)).raise_for_status()
    return student.wait_for("results" if number < 3 else "finished", number)


def test_one_student_has_a_later_deadline_which_outlasts_a_restart(serving, on_march):
    with serving() as site:
        course = site.course()
        wren, otter = course.member("Wren"), course.member("Otter")
        code, key = course.homework("operator", rounds=3), course.key_of("Wren")
        assert site.move_deadline(code, "2099-03-01", student=key).status_code == 422
        assert site.move_deadline(code, "2099-03-09", student="nobody").status_code == 404
        view = site.move_deadline(code, "2099-03-09T10:00", student=key).json()
        assert [each["deadline"][:10] for each in view["students"]] == ["2099-03-09", "2099-03-05"]
        assert view["deadline"].startswith("2099-03-05")

    on_march(7)
    with serving() as site:
        student = site.stranger(code, wren.client.cookies).enter(code)
        assert "9 Mar 2099" in student.client.get(f"/play/{code}").text
        play(student, 1)
        assert site.visitor(otter.client.cookies).get(f"/play/{code}").status_code == 409
        assert student.client.get("/explorer").status_code == 403
        on_march(10)
        assert student.post("next", round=2).status_code == 409
        assert student.client.get("/explorer").status_code == 200
        site.move_deadline(code, "2099-03-20")  # the class's now overtakes it
        play(student, 2)


def test_whoever_had_not_finished_goes_on_where_they_were_when_the_deadline_moves(site, on_march):
    course = site.course()
    code = course.homework("operator", rounds=3)
    members = [course.member(name) for name in ("Reading", "Choosing", "Drafting", "Done")]
    reading = site.stranger(code, members[0].client.cookies)
    choosing, drafting, done = (member.enter(code) for member in members[1:])
    for student in (choosing, drafting, done):
        play(student, 1)
    before = choosing.post("next", round=2).json()
    drafting.draft(2, best_by_the_table(drafting.post("next", round=2).json()["turn"]))
    play(done, 2)
    play(done, 3)

    on_march(6)
    views = [s.wait_for("finished", n) for s, n in ((reading, 0), (choosing, 2), (drafting, 2))]
    assert [view["grade"] for view in views] == [0, 33.3, 66.7]
    assert {result["best"] for view in views[1:] for result in view["history"]} == {None}
    assert choosing.choose(2, 1).status_code == 409

    states = [each["state"] for each in site.move_deadline(code, "2099-03-09").json()["students"]]
    assert states == ["started"] * 3 + ["finished"]
    assert [member.view()["games"][0]["open"] for member in members] == [True] * 3 + [False]
    assert (reading.view()["status"], reading.view()["phase"]) == ("reading", "lobby")
    assert choosing.view()["turn"] == before["turn"]
    play(reading.enter(code), 1)
    play(choosing, 2)
    assert [play(student, 3)["grade"] for student in (choosing, drafting)] == [100, 100]


def test_one_who_saw_the_answer_goes_on_in_a_new_market_and_keeps_the_better_grade(site, on_march):
    course = site.course()
    code, member = course.homework("operator", rounds=3), course.member("Wren")
    student, key = member.enter(code), course.key_of("Wren")
    play(student, 1)
    first = site.host.solos[code][key].game
    on_march(6)
    student.client.get(f"/play/{code}/explanation").raise_for_status()
    site.move_deadline(code, "2099-03-09", student=key)
    assert member.view()["games"][0]["open"]
    assert student.view()["status"] == "reading"
    assert site.host.solos[code][key].game.created.seed != first.created.seed
    on_march(10)
    assert student.view()["grade"] == 33.3
    assert course.download("gradebook.csv").text.endswith(",33.3\n")
    site.move_deadline(code, "2099-03-12", student=key)
    student = member.enter(code)
    assert [play(student, number) for number in (1, 2, 3)][-1]["grade"] == 100


def wind_on(site, code, seconds):
    """Sets the open stage's clock to so many seconds from its start."""
    site.command(code, "pause")
    site.host.games[code].clock._spent = seconds
    site.command(code, "resume")


def test_a_round_waits_for_extra_time_and_takes_nothing_more_from_the_others(site):
    course = site.course()
    members = [course.member(name) for name in ("Before", "During", "Plain")]
    course.do("extra_time", student=course.key_of("Before"), percent=50).raise_for_status()
    code = site.create(course=course.code, round_seconds=1000)
    before, during, plain = students = [member.enter(code) for member in members]
    site.command(code, "open", 1)
    course.do("extra_time", student=course.key_of("During"), percent=100)
    seconds = [student.view()["seconds"] for student in students]
    assert seconds == pytest.approx([1500, 2000, 1000], abs=99)
    plain.draft(1, 2)

    wind_on(site, code, 1200)
    assert [plain.choose(1, 1).status_code, plain.draft(1, 1).status_code] == [409, 409]
    before.choose(1, 1).raise_for_status()
    assert site.host.games[code].game.round.seconds[1] == pytest.approx(1200 / 1.5, abs=99)
    assert (during.view()["phase"], site.state(code)["seconds"]) == ("choosing", 0)
    wind_on(site, code, 2000)
    (result,) = plain.wait_for("results", 1)["history"]
    assert (result["unconfirmed"], result["held"][0]) == (True, 4)

    site.command(code, "open", 2)
    for student in (before, during):
        student.choose(2, 1)
    wind_on(site, code, 1000)
    plain.wait_for("results", 2)


def test_time_is_added_to_the_open_round_alone(site):
    code = site.create(round_seconds=1000)
    slow, plain = site.student(code, "Slow"), site.student(code, "Plain")
    assert site.command(code, "add_time", 1).status_code == 409
    site.command(code, "open", 1)
    seen = plain.view()["version"]
    site.command(code, "add_time", 1, seconds=500).raise_for_status()
    assert plain.view(after=seen)["seconds"] == pytest.approx(1500, abs=99)
    players = site.command(code, "extra_time", 1, percent=100).json()["players"]
    assert [each["extra_time"] for each in players] == [100, 0]
    wind_on(site, code, 2200)
    assert plain.choose(1, 1).status_code == 409
    assert site.command(code, "add_time", 1, seconds=300).json()["seconds"] > 200
    for student in (plain, slow):
        student.choose(1, 1).raise_for_status()
    plain.wait_for("results", 1)
    assert site.command(code, "open", 2).json()["seconds"] <= 1000
    for action, number, more, status in (
        ("add_time", 1, {}, 409),
        ("add_time", 2, {"seconds": 0}, 422),
        ("extra_time", 9, {}, 404),
        ("extra_time", 1, {"percent": -1}, 422),
    ):
        assert site.command(code, action, number, **more).status_code == status
