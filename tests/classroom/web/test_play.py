import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from uavmarket.classroom.play.hosting import live


def test_a_round_closes_when_all_have_chosen(site):
    code = site.create(rounds=2)
    first, second = site.student(code, "First"), site.student(code, "Second")
    site.stranger(code).post("join", nickname="Still reading")
    site.command(code, "open", 1)
    first.choose(1, 2)
    state = site.state(code)
    assert (state["phase"], state["bots"]) == ("choosing", 2)
    assert [player["chosen"] for player in state["players"]] == [True, False, False]
    second.choose(1, 0)
    assert first.wait_for("results", 1)["history"][0]["held"][0] == 4


def test_timers_play_a_game_out_even_if_nobody_chooses(site, quick_clocks):
    code = site.create(rounds=1, round_seconds=1, break_seconds=1, menu="paper", table="shown")
    student = site.student(code, "Asleep")
    site.command(code, "open", 1)
    assert student.wait_for("finished", 1)["history"][0]["missing"]


def test_a_pause_holds_the_clock_and_the_choices(site):
    code = site.create(round_seconds=1800)
    student = site.student(code, "Ready")
    site.command(code, "open", 1)
    left = site.command(code, "pause").json()["seconds"]
    time.sleep(0.11)  # the clock is told in tenths
    assert (student.choose(1, 1).status_code, student.view()["seconds"]) == (409, left)
    site.command(code, "resume")
    site.wait_until(code, lambda state: state["seconds"] < left)
    assert student.choose(1, 1).status_code == 200


def test_doing_anything_twice_is_doing_it_once(site):
    code = site.create()
    student, _ = site.student(code, "Hasty"), site.student(code, "Slow")
    assert student.post("join", nickname="Hasty again").json()["nickname"] == "Hasty"
    assert [site.command(code, "open", 1).json()["round"] for _ in range(2)] == [1, 1]
    with ThreadPoolExecutor(4) as taps:
        assert set(taps.map(lambda _: student.choose(1, 3).status_code, range(4))) == {200}
    assert student.choose(1, 2).status_code == 409
    site.command(code, "close", 1)
    student.wait_for("results", 1)
    site.command(code, "open", 2)
    assert site.command(code, "close", 1).json()["phase"] == "choosing"
    assert student.choose(1, 3).json()["turn"]["choice"] is None


def test_late_early_and_impossible_requests_say_why(site):
    code = site.create()
    assert "Nobody is ready" in site.command(code, "open", 1).json()["error"]
    student = site.student(code, "Late")

    def refusal(reply):
        return reply.status_code, reply.json()["error"]

    assert refusal(student.choose(1, 1)) == (409, "Round 1 has not started.")
    site.command(code, "open", 1)
    assert refusal(site.command(code, "open", 2)) == (409, "Round 1 has not finished.")
    for choice in (-1, 5, 1.5, "1", True, None, 10**30, [[1, 1]]):
        assert student.choose(1, choice).status_code == 422
    site.command(code, "close", 1)
    assert refusal(student.choose(1, 1)) == (409, "Too late: round 1 has closed.")
    assert refusal(site.stranger(code).choose(1, 1)) == (403, "Join the game first.")
    assert site.stranger("AAAAA").choose(1, 1).status_code == 404


def test_an_impossible_menu_is_refused(site):
    code = site.create(game="manager")
    student = site.student(code, "Manager", "manager")
    site.command(code, "open", 1)
    too_many = [[n, n] for n in range(1, 6)]
    for menu in (1, [], [[0, 5]], [[53, 5]], [[4, -1]], [[4, 1.5]], [[4]], too_many):
        assert student.choose(1, menu).status_code == 422
    assert student.choose(1, [[52, 0], [52, 1]]).status_code == 200
    assert sum(t["refused"] for t in student.wait_for("results", 1)["history"][0]["types"]) == 3


def test_bad_settings_make_no_game(site):
    wrong = [("rounds", 0), ("rounds", 1), ("game", "chess"), ("scenario", "../pyproject.toml")]
    for key, value in (*wrong, ("sede", 1)):
        assert site.instructor.post("/api/teach", json={key: value}).status_code == 422
    assert not site.host.games


def test_a_wrong_answer_earns_a_hint_and_no_seat(site):
    code = site.create()
    site.student(code, "Ready")
    site.command(code, "open", 1)
    student = site.stranger(code)
    student.post("join", nickname="Guessing")
    hints = student.post("check", answers=[1, 1, 2]).json()["hints"]
    assert [bool(hint) for hint in hints] == [False, True, False]
    assert student.choose(1, 1).status_code == 409
    assert "turn" in student.post("check", answers=[1, 0, 2]).json()


def test_the_instructor_can_remove_a_player_and_close_joining(site):
    code = site.create()
    kept, removed = site.student(code, "Kept"), site.student(code, "Removed")
    site.command(code, "open", 1)
    kept.choose(1, 1)
    site.command(code, "remove", 2)
    kept.wait_for("results", 1)
    assert (removed.view()["status"], removed.choose(1, 1).status_code) == ("removed", 403)
    site.command(code, "close_joining")
    assert site.stranger(code).post("join", nickname="New").status_code == 403
    site.command(code, "open_joining")
    assert site.stranger(code).post("join", nickname="New").status_code == 200


def test_a_player_is_connected_only_while_the_page_listens(site, monkeypatch):
    monkeypatch.setattr(live, "_GRACE_SECONDS", 0)
    code = site.create()
    student = site.student(code, "Listening")
    with ThreadPoolExecutor(1) as page:
        poll = page.submit(student.view, after=student.view()["version"])
        site.wait_until(code, lambda state: state["players"][0]["connected"] or poll.done())
        assert not poll.done()
        site.command(code, "open", 1)
        assert poll.result()["phase"] == "choosing"
    assert not site.state(code)["players"][0]["connected"]


def test_games_run_side_by_side_and_ending_one_settles_its_round(site):
    codes = [site.create(), site.create()]
    students = [site.student(code, "Same name") for code in codes]
    for code in codes:
        site.student(code, "Slow")
        site.command(code, "open", 1)
    students[0].choose(1, 1)
    site.command(codes[0], "end")
    assert not students[0].wait_for("finished", 1)["history"][0]["missing"]
    assert students[1].view()["turn"]["choice"] is None


@pytest.mark.parametrize("game", ["operator", "manager", "face_to_face"])
def test_a_rehearsal_plays_by_itself(site, game, monkeypatch):
    monkeypatch.setattr(live, "_BEAT_SECONDS", 0)
    code = site.create(game=game, rehearsal_students=3)
    site.command(code, "open", 1)
    site.wait_until(code, lambda state: state["phase"] == "results")
    assert site.instructor.get(f"/teach/{code}/choices.csv").text.count(",rehearsal,") >= 2


@pytest.mark.parametrize("game", ["manager", "face_to_face"])
def test_the_explorer_is_shut_while_students_write_menus_unless_it_is_allowed(site, game):
    def statuses():
        visitor = site.visitor()
        return {visitor.get("/explorer").status_code, site.instructor.get("/explorer").status_code}

    site.student(site.create(), "An operator")
    code, later = site.create(game=game), site.create(game=game)
    assert statuses() == {200}
    student = site.student(code, "Curious", game)
    assert (statuses(), site.state(code)["explorer"]) == ({200, 403}, False)
    assert student.client.post("/api/explorer/view", json={}).status_code == 403
    site.instructor.post("/api/explorer/switch", json={"open": True})
    assert statuses() == {200}
    site.student(later, "Curious", game)
    assert statuses() == {200, 403}
    site.command(later, "end")
    assert statuses() == {200}


def test_the_instructor_is_warned_of_a_game_that_would_give_away_anothers_answer(site):
    first, second = site.create(), site.create(game="manager")
    apart = site.create(game="face_to_face", scenario="classroom-face-to-face")

    def warnings():
        pages = (site.instructor.get(f"/teach/{code}").text for code in (first, second, apart))
        return ["gives away the answer" in page for page in pages]

    assert warnings() == [True, False, False]
    site.command(second, "end")
    assert warnings() == [False] * 3


def test_a_game_on_the_same_loads_is_said_to_give_the_answer_away(site):
    def market(channels, *loads):
        return {"mbs": {"channels": channels, "load": 10}, "types": [{"load": x} for x in loads]}

    secret = site.create(game="manager", market=market(30, 4, 9))
    for other, is_said in ((market(40, 4, 9), True), (market(30, 5, 12), False)):
        page = site.instructor.get(f"/teach/{site.create(market=other)}").text
        assert (f"gives away the answer to {secret}" in page) == is_said
