import asyncio
import contextlib
import hashlib
import io
import json
import signal
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pandas as pd
import pytest
from classroom_clients import Course

from uavmarket.classroom.courses.assignments import Assignment
from uavmarket.classroom.courses.gradebook import gradebook
from uavmarket.classroom.courses.register import Register
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.play.data.events import KINDS
from uavmarket.classroom.play.hosting.host import Host
from uavmarket.classroom.play.storage import migrations
from uavmarket.classroom.play.storage.store import Store
from uavmarket.classroom.results.exports import table_csv
from uavmarket.classroom.web.downloads import DOWNLOADS
from uavmarket.market import InputError

FIXTURES = Path(__file__).parents[2] / "fixtures" / "classroom-format-1"


def write_database(path, script):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript(script)
    return path


def version_of(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def schema_of(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return set(db.execute("SELECT type, name, sql FROM sqlite_master"))


def drafted_game(site):
    """Face to face: a menu that was only typed, an option only selected, and one withdrawn."""
    code = site.create(game="face_to_face", scenario="classroom-face-to-face")
    students = [site.student(code, f"Student {n}", "face_to_face") for n in range(3)]
    site.command(code, "open", 1)
    students.sort(key=lambda student: student.view()["turn"]["role"])
    students[0].draft(1, [[6, 500], [2, 180]]).raise_for_status()
    site.command(code, "close", 1, stage=1)
    for student, choice in ((students[1], 2), (students[2], 2), (students[2], None)):
        student.draft(1, choice).raise_for_status()
    return code, students, [student.view() for student in students]


def assert_drafts_count_as_unconfirmed(site, code, students, before):
    students = [site.stranger(code, student.client.cookies) for student in students]
    assert [student.view() for student in students] == before
    assert before[1]["turn"]["draft"] == 2
    site.command(code, "close", 1, stage=2)
    results = [student.wait_for("results", 1)["history"][0] for student in students]
    marks = [(result["missing"], result["unconfirmed"]) for result in results]
    assert marks == [(False, True), (False, True), (True, False)]
    assert results[1]["held"] == [6, 500]
    choices = pd.read_csv(io.StringIO(site.instructor.get(f"/teach/{code}/choices.csv").text))
    assert choices[choices.unconfirmed].price.tolist() == [500]


def test_every_acknowledged_choice_and_draft_survives_a_kill_with_the_same_seats_and_draws(
    launch, serving, tmp_path
):
    site = launch()
    code, drafted = site.create(), drafted_game(site)
    students = [site.student(code, f"Student {n}") for n in range(24)]
    site.command(code, "open", 1)
    site.command(code, "close", 1)
    students[0].wait_for("results", 1)
    site.command(code, "open", 2)
    before, acknowledged = [student.view() for student in students], set()

    def choose(n):
        with contextlib.suppress(httpx.TransportError):
            students[n].choose(2, n % 5).raise_for_status()
            acknowledged.add(n)
            if len(acknowledged) >= 10:
                site.process.kill()

    with ThreadPoolExecutor(6) as phones:
        list(phones.map(choose, range(23)))
    site.process.wait()
    for file in tmp_path.glob("classroom.sqlite*"):
        (tmp_path / f"twin{file.suffix}").write_bytes(file.read_bytes())

    results = []
    for name in ("classroom.sqlite", "twin.sqlite"):
        with serving(name) as again:
            assert again.secret == site.secret
            for n, (student, old) in enumerate(zip(students, before, strict=True)):
                student = again.stranger(code, student.client.cookies)
                view = student.view()
                assert view["turn"]["choice"] in ([n % 5] if n in acknowledged else [n % 5, None])
                assert view["turn"] | {"choice": None} == old["turn"]
                assert view["history"] == old["history"]
                student.choose(2, n % 5).raise_for_status()
            student.wait_for("results", 2)
            results.append(again.instructor.get(f"/teach/{code}/choices.csv").text)
            assert_drafts_count_as_unconfirmed(again, *drafted)
    assert len(acknowledged) >= 10
    assert results[0] == results[1]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_it_starts_on_loopback_and_stops_cleanly_while_a_phone_listens(launch, tmp_path):
    (tmp_path / "mine.toml").write_text("[mbs]\nchannels = 50\nload = 20\n[[types]]\nload = 3")
    site = launch("--scenario", "mine.toml")
    assert site.origin.startswith("http://127.0.0.1:")
    assert "--host 0.0.0.0" in site.greeting
    student = site.student(site.create(scenario="mine"), "Listening")
    query, is_sent = {"after": student.view()["version"]}, threading.Event()

    def trace(step, _):
        if step == "http11.receive_response_headers.started":
            is_sent.set()

    with ThreadPoolExecutor(1) as page:
        poll = page.submit(
            student.client.get, student.api, params=query, extensions={"trace": trace}
        )
        is_sent.wait(60)
        site.create()  # by whose answer the server has read the poll
        assert not poll.done()
        site.process.send_signal(signal.SIGINT)
        assert poll.result().json()["phase"] == "lobby"
    assert (site.process.wait(), site.process.stdout.read()) == (0, "")
    assert {file.name for file in tmp_path.iterdir()} == {"classroom.sqlite", "mine.toml"}


def test_a_choice_that_cannot_be_saved_is_not_acknowledged_until_it_is(site, monkeypatch):
    code = site.create()
    student, _ = site.student(code, "First"), site.student(code, "Second")
    site.command(code, "open", 1)

    def full(self, changes):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(Store, "_commit", full)
        assert [student.choose(1, 2).status_code for _ in range(2)] == [503, 503]
    assert student.choose(1, 2).json()["turn"]["choice"] == 2


def test_a_version_1_file_opens_whole_and_gives_the_same_exports(tmp_path, undrawn):
    script = (FIXTURES / "games.sql").read_text(encoding="utf-8")
    host = Host(write_database(tmp_path / "old.sqlite", script), GAMES)
    host.store.close()
    assert version_of(tmp_path / "old.sqlite") == migrations.VERSION
    assert host.secret == "samp-lese-cret-2345"
    assert not host.explorer_open
    Host(tmp_path / "new.sqlite", GAMES).store.close()
    assert schema_of(tmp_path / "old.sqlite") == schema_of(tmp_path / "new.sqlite")
    games = {live.game.settings.game: live.game for live in host.games.values()}
    assert (games["operator"].phase, len(games["operator"].round.choices)) == ("choosing", 1)
    assert games["manager"].phase == "finished"
    for kind, game in games.items():
        for name in ("choices.csv", "markets.csv"):
            exported = pd.read_csv(io.StringIO(DOWNLOADS[name](Assignment(game))))
            stored = pd.read_csv(FIXTURES / f"{kind}-{name}")
            pd.testing.assert_frame_equal(exported.iloc[:, : stored.shape[1]], stored)
        assert "Leaderboard" in DOWNLOADS["report.html"](Assignment(game))


def test_a_version_2_file_opens_whole_and_gives_the_same_exports(tmp_path):
    sample = FIXTURES.with_name("classroom-format-2")
    script = (sample / "games.sql").read_text(encoding="utf-8")
    host = Host(write_database(tmp_path / "old.sqlite", script), GAMES)
    with contextlib.closing(host.store):
        (course,) = Register(host, tmp_path).courses.values()
    Host(tmp_path / "new.sqlite", GAMES).store.close()
    assert version_of(tmp_path / "old.sqlite") == migrations.VERSION
    assert schema_of(tmp_path / "old.sqlite") == schema_of(tmp_path / "new.sqlite")
    games = [Assignment.of(host, live.game) for live in host.games_of(course.code)]
    grades = pd.read_csv(io.StringIO(table_csv(gradebook(list(course.students.values()), games))))
    stored = pd.read_csv(sample / "gradebook.csv")
    pd.testing.assert_frame_equal(grades.iloc[:, :4], stored.iloc[:, :4])
    assert list(grades) == list(stored)
    assert grades.iloc[:, 4:].isna().all(axis=None)  # nothing in it is done or due
    game, ended, *_ = (live.game for live in host.games.values())
    assert ended.phase == "finished"
    assert (game.phase, game.round.stage, list(game.round.drafts.values())) == ("choosing", 1, [1])
    for name in ("choices.csv", "markets.csv"):
        exported = pd.read_csv(io.StringIO(DOWNLOADS[name](Assignment(game))))
        stored = pd.read_csv(sample / f"face_to_face-{name}")
        pd.testing.assert_frame_equal(exported.iloc[:, : stored.shape[1]], stored)


def sample_database(name, tmp_path):
    sample = FIXTURES.with_name(name)
    write_database(tmp_path / "games.sqlite", (sample / "games.sql").read_text(encoding="utf-8"))
    return sample


@pytest.mark.parametrize("name", ["classroom-format-1", "classroom-format-2"])
def test_a_browser_that_was_signed_in_stays_so_after_the_upgrade_until_it_signs_out(
    name, serving, tmp_path
):
    sample_database(name, tmp_path)
    write_database(tmp_path / "games.sqlite", "REPLACE INTO secrets VALUES ('cookie', 'shared');")
    shared = {f"uavmarket_instructor_{hashlib.sha256(b'shared').hexdigest()[:8]}": "shared"}
    with serving() as site:
        assert site.visitor(shared).get("/teach").status_code == 200
        site.visitor(shared).post("/api/teach/signout", json={})
    with serving() as site:
        assert site.visitor(shared).get("/teach").status_code == 401


def test_a_latecomer_to_stored_homework_plays_by_its_rules_as_the_class_did(serving, tmp_path):
    sample = sample_database("classroom-format-2-graded", tmp_path)
    expected = json.loads((sample / "expected.json").read_text(encoding="utf-8"))
    with serving() as site:
        course = Course(site, expected["class"])
        course.upload(b"Student ID\n999\n", entry="id")
        member = course.member("Late", "999")
        for kind in ("operator", "manager"):
            code = expected["games"][f"{kind}_homework"]
            member.enter(code, kind)
            game = site.host.solos[code][course.key_of("Late")].game
            assert (game.has_first_rules, game.created.par) == (True, None)
            assert all(len(offer.lots) <= 5 for offer in game.created.offers.values())


def test_stored_homework_that_had_closed_reopens_for_the_unfinished_with_no_grade_lost(
    serving, tmp_path
):
    sample = sample_database("classroom-format-2-graded", tmp_path)
    expected = json.loads((sample / "expected.json").read_text(encoding="utf-8"))
    code = expected["games"]["closed_homework"]
    with serving() as site:
        course, before = Course(site, expected["class"]), site.state(code)["students"]
        site.move_deadline(code, "2099-01-01").raise_for_status()
        for student in before:
            member = course.visitor()
            member.post("resume", **course.do("show_code", student=student["key"]).json())
            if member.view()["status"] == "member":
                view = site.stranger(code, member.client.cookies).view()
                assert (view["phase"] == "finished") == (student["state"] == "finished")
        after = site.state(code)["students"]
    assert "unfinished" in [student["state"] for student in before]
    assert [student["grade"] for student in after] == [student["grade"] for student in before]


def test_a_version_3_file_has_every_kind_of_event_and_gives_the_same_grades(serving, tmp_path):
    sample = sample_database("classroom-format-3", tmp_path)
    with contextlib.closing(Store(tmp_path / "games.sqlite")) as store:
        assert {type(event).__name__ for _, event in store.events()} == set(KINDS)
        ((code, *_),) = store.classes()
    with serving() as site:
        course = Course(site, code)
        for name in ("gradebook.csv", "gradebook-canvas.csv", "gradebook-moodle.csv"):
            assert course.download(name).text == (sample / name).read_text(encoding="utf-8")
        assert [student["extra_time"] for student in course.students()] == [50, 0, 0, 0]


def test_a_version_4_file_keeps_its_catalogue_and_each_games_language(serving, tmp_path):
    sample_database("classroom-format-4", tmp_path)
    with serving() as site:
        pages = [site.visitor().get(f"/play/{code}").text for code in site.host.games]
    assert ['lang="es" dir' in page for page in pages] == [True, False]
    assert "You run a food stall" in pages[1]


KILLED_MIGRATION = """
import os, sqlite3, sys
from uavmarket.classroom.play.storage import migrations
db = sqlite3.connect(sys.argv[1])
db.execute("PRAGMA cache_size = 1")  # so that the changes reach the file before the kill
migrations.STEPS[1] += ("UPDATE events SET data = hex(zeroblob(9000))",)
migrations._replay = lambda db: os._exit(9)
migrations.upgrade(db, sys.argv[1], 1)
"""


def test_a_migration_that_is_killed_before_its_end_has_changed_nothing(tmp_path):
    script = (FIXTURES / "games.sql").read_text(encoding="utf-8")
    path = write_database(tmp_path / "old.sqlite", script)
    before = path.read_bytes()
    assert subprocess.run([sys.executable, "-c", KILLED_MIGRATION, path]).returncode == 9
    assert path.read_bytes() != before
    assert (version_of(path), path.read_bytes()) == (1, before)


def test_a_round_that_closed_just_before_a_crash_is_settled_on_resuming(tmp_path):
    sample = (FIXTURES / "games.sql").read_text(encoding="utf-8")
    closed = "INSERT INTO events SELECT NULL, game, 'Closed', '{}' FROM events WHERE id = 1;"
    host = Host(write_database(tmp_path / "crashed.sqlite", sample + closed), GAMES)
    game = next(iter(host.games.values())).game

    async def resume():
        async with host.running(), asyncio.timeout(90):
            while game.phase == "settling":
                await asyncio.sleep(0.01)

    asyncio.run(resume())
    made = {t.player: t.choice for t in game.round.outcomes[0].trades if t.player}
    assert made == {2: None, 3: None} | game.round.choices


def test_a_later_foreign_or_damaged_file_is_refused_and_left_alone(tmp_path):
    sample = (FIXTURES / "games.sql").read_text(encoding="utf-8")
    (tmp_path / "text").write_text("These are my lecture notes. " * 20)
    for path, reason in {
        write_database(tmp_path / "later", f"{sample} PRAGMA user_version = 9;"): "version 9",
        write_database(tmp_path / "foreign", "CREATE TABLE marks (x);"): "another program",
        write_database(tmp_path / "torn", f"{sample} DELETE FROM events WHERE id = 1;"): "damaged",
        write_database(tmp_path / "bad", f"{sample} UPDATE events SET data = '{{';"): "damaged",
        tmp_path / "text": "not a database",
    }.items():
        before = path.read_bytes()
        with pytest.raises(InputError, match=reason):
            Host(path, GAMES)
        assert path.read_bytes() == before


def test_a_second_server_is_refused_the_port_and_the_file(server, command, tmp_path):
    busy_port = command("serve", "--port", server.listener.getsockname()[1])
    assert (busy_port.status, "choose another --port" in busy_port.err) == (2, True)
    busy_file = command("serve", "--port", 0, "--data", tmp_path / "games.sqlite")
    assert (busy_file.status, "is using it" in busy_file.err) == (2, True)
