import pytest

from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.refusals import Busy


def test_a_draft_neither_ends_the_round_nor_shows_to_anyone_else(site):
    code = site.create()
    first, second = site.student(code, "First"), site.student(code, "Second")
    site.command(code, "open", 1)
    second.choose(1, 1)
    view, state = second.view(), site.state(code)
    assert first.draft(1, 3).json() == {"draft": 3}
    assert (second.view(), site.state(code) | {"version": state["version"]}) == (view, state)
    for choice in (5, -1, "1", [[1, 1]]):
        assert first.draft(1, choice).status_code == 422
    assert [s.draft(n, 0).status_code for s, n in ((second, 1), (first, 2))] == [409, 409]
    assert site.stranger(code).draft(1, 0).status_code == 403
    first.choose(1, 2)
    view = first.wait_for("results", 1)
    assert (view["history"][0]["held"][0], view["history"][0]["unconfirmed"]) == (4, False)
    assert site.state(code)["interlude"]["bars"]
    site.command(code, "end")
    assert view["score"] == first.wait_for("finished", 1)["standing"]["score"]


def test_a_draft_counts_when_the_clock_runs_out_but_not_in_the_next_round(site):
    code = site.create(round_seconds=1800)
    student = site.student(code, "Slow")
    site.command(code, "open", 1)
    site.command(code, "pause")
    student.draft(1, 0).raise_for_status()
    site.host.games[code].clock._spent = 1799.95
    site.command(code, "resume")
    assert student.wait_for("results", 1)["history"][0]["unconfirmed"]
    assert student.choose(1, 0).status_code == 200
    assert "Too late" in student.choose(1, 1).json()["error"]
    site.command(code, "open", 2)
    site.command(code, "close", 2)
    assert student.wait_for("results", 2)["history"][1]["missing"]


def test_drafts_are_limited_but_never_the_choice(tabletop, monkeypatch):
    monkeypatch.setattr(actions, "MAX_DRAFTS", 2)
    table = tabletop(1)
    table.open()
    for choice in (0, 0, 1, 1):
        table.do(actions.draft(table.game, table.students[0], 1, choice))
    with pytest.raises(Busy):
        table.do(actions.draft(table.game, table.students[0], 1, 2))
    assert table.play(lambda *_: 3).choices == {1: 3}
