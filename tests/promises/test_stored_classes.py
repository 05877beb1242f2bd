"""A class database of version 2 opens whole, with its grades, in a gradebook of version 1.

Later changes may add to these tests, but not alter them. What the gradebook shows for homework
that is neither finished nor due is no promise, so those cells are not compared.
"""

import contextlib
import sqlite3

import pytest
from promises.class_client import (
    Course,
    answer,
    csv_rows,
    downloaded,
    is_page,
    picked,
    play_alone,
    records,
    refusal,
    sheets,
)
from promises.client import Game, eventually, serving
from promises.released import FIXTURES, read_json, read_rows
from pytest import approx

FIRST = FIXTURES / "classroom-format-2"
GRADED = FIXTURES / "classroom-format-2-graded"
EXPECTED = read_json(GRADED / "expected.json")
CODES = EXPECTED["games"]
OPEN_HOMEWORK = "operator_homework", "manager_homework"


def serving_sample(sample, folder):
    with contextlib.closing(sqlite3.connect(folder / "old.sqlite")) as database:
        database.executescript((sample / "games.sql").read_text(encoding="utf-8"))
    return serving(folder, "--data", "old.sqlite")


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    with serving_sample(FIRST, tmp_path_factory.mktemp("first")) as site:
        yield site


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    """No test plays on this one."""
    with serving_sample(GRADED, tmp_path_factory.mktemp("graded")) as site:
        yield site


@pytest.fixture(scope="module")
def restored(graded, tmp_path_factory):
    """A server on a backup of the graded sample, to play on."""
    folder = tmp_path_factory.mktemp("restored")
    backup = downloaded(graded.instructor.get("/teach/backup.sqlite"))
    (folder / "backup.sqlite").write_bytes(backup.content)
    with serving(folder, "--data", "backup.sqlite") as site:
        yield site


def cell(column, value):
    """The same for a CSV file's text as for a workbook's value."""
    text = "" if value is None else str(value)
    if column != "student_id":
        with contextlib.suppress(ValueError):
            return float(text)
    return text


def assert_same_rows(found, stored):
    for row, wanted in zip(found, stored, strict=True):
        cells = {column: cell(column, value) for column, value in wanted.items()}
        assert {column: cell(column, row[column]) for column in wanted} == approx(cells)


def stored_grades(name):
    """Without the cells of open homework that a student has not finished."""
    table = read_rows(GRADED / name)
    for row in table:
        for code in (CODES[kind] for kind in OPEN_HOMEWORK):
            if row[f"{code}_rounds"] != "2":
                for part in "rounds", "participation", "score", "grade":
                    del row[f"{code}_{part}"]
    return table


def test_a_database_keeps_its_secret_its_class_and_its_personal_codes(first):
    assert first.secret == "samp-lese-cret-2345"
    course = Course(first, "FGGSTMGQ")
    assert picked(course.view(), "name entry joining") == ("Sample class", "id", True)
    columns = "student_id", "name", "nickname", "joined"
    stored = [{key: row[key] for key in columns} for row in read_rows(FIRST / "gradebook.csv")]
    assert_same_rows(course.view()["students"], stored)
    assert_same_rows(csv_rows(course.get("gradebook.csv")), stored)
    assert course.returning("HQZH9-W2KE5").view()["nickname"] == "Otter"


def test_a_database_keeps_its_homework_and_the_grade_so_far(first):
    view = Game(first, "QRNSJ").view()
    assert view["deadline"] == "2099-03-05T23:59:00+01:00"
    progress = {each["key"]: each for each in view["students"]}
    assert picked(progress["S6fae399d3084"], "state rounds grade") == ("started", 1, 24.3)
    assert progress["Sa61105511225"]["state"] == "not started"


def test_a_database_keeps_its_ended_game_and_its_lobby(first):
    assert Game(first, "NDDGM").view()["phase"] == "finished"
    lobby = Game(first, "PDHMV").view()
    assert lobby["phase"] == "lobby"
    assert [picked(each, "nickname ready") for each in lobby["players"]] == [("Wren", True)]


def test_a_game_stored_in_its_second_stage_has_its_exports_and_goes_on_with_its_draft(first):
    game = Game(first, "FCTFC")
    assert picked(game.view(), "phase round stage joining") == ("choosing", 2, 2, False)
    for name in "choices.csv", "markets.csv":
        assert_same_rows(csv_rows(game.get(name)), read_rows(FIRST / f"face_to_face-{name}"))
    game.do("close", number=2, stage=2)
    game.wait_for("results")
    (row,) = (row for row in csv_rows(game.get("choices.csv")) if row["nickname"] == "Heron")
    assert picked(row, "round channels price unconfirmed") == ("2", "4", "306", "True")


def test_stored_games_of_every_kind_keep_their_grades(graded):
    course = Course(graded, EXPECTED["class"])
    assert_same_rows(csv_rows(course.get("gradebook.csv")), stored_grades("gradebook.csv"))
    anonymous = csv_rows(course.get("gradebook.csv", anonymous=True))
    assert_same_rows(anonymous, stored_grades("gradebook-anonymous.csv"))


def test_the_gradebooks_workbook_has_the_grades_the_games_and_its_format(graded):
    book = sheets(Course(graded, EXPECTED["class"]).get("gradebook.xlsx"))
    assert_same_rows(records(book["gradebook"]), stored_grades("gradebook.csv"))
    assert_same_rows(records(book["games"]), EXPECTED["games_sheet"])
    assert "title" in book["games"][0]
    assert {row[0]: row[1] for row in book["about"]}["format"] == 1


@pytest.mark.parametrize("kind", [*EXPECTED["leaderboards"], *OPEN_HOMEWORK])
def test_a_stored_game_keeps_its_exports(graded, kind):
    for name in "choices.csv", "markets.csv":
        exported = csv_rows(Game(graded, CODES[kind]).get(name))
        assert_same_rows(exported, read_rows(GRADED / f"{kind}-{name}"))


@pytest.mark.parametrize("kind", EXPECTED["leaderboards"])
def test_a_finished_game_keeps_its_leaderboard(graded, kind):
    game = Game(graded, CODES[kind])
    assert game.view()["phase"] == "finished"
    leaderboard = records(sheets(game.get("results.xlsx"))["leaderboard"])
    assert_same_rows(leaderboard, EXPECTED["leaderboards"][kind])


@pytest.mark.parametrize("kind", EXPECTED["progress"])
def test_stored_homework_keeps_each_students_progress(graded, kind):
    found = Game(graded, CODES[kind]).view()["students"]
    for student, stored in zip(found, EXPECTED["progress"][kind], strict=True):
        keys = "key state rounds grade" if stored["rounds"] else "key state"
        assert picked(student, keys) == picked(stored, keys)


def test_stored_codes_and_cookies_still_know_their_students(graded):
    course = Course(graded, EXPECTED["class"])
    assert_same_rows(csv_rows(course.get("codes.csv")), read_rows(GRADED / "codes.csv"))
    browser = graded.browser()
    browser.cookies.update(EXPECTED["wrens_cookies"])
    view = answer(browser.get(f"/api/class/{course.code}"))
    assert picked(view, "status nickname") == ("member", "Wren")
    grades = {each["code"]: each.get("grade") for each in view["games"]}
    for kind, (wren, *_) in EXPECTED["progress"].items():
        assert grades[CODES[kind]] == wren["grade"]


def test_a_backup_keeps_the_secret_and_the_grades(graded, restored):
    assert restored.secret == graded.secret
    table = csv_rows(Course(restored, EXPECTED["class"]).get("gradebook.csv"))
    assert_same_rows(table, stored_grades("gradebook.csv"))


def returning(site, nickname):
    (row,) = (row for row in read_rows(GRADED / "codes.csv") if row["nickname"] == nickname)
    return Course(site, EXPECTED["class"]).returning(row["personal_code"])


@pytest.mark.parametrize("kind", OPEN_HOMEWORK)
def test_homework_in_progress_is_finished_by_the_rules_that_it_began_with(restored, kind):
    otter = returning(restored, "Otter").enter(Game(restored, CODES[kind]))
    last = EXPECTED["otters_last_round"][kind]
    play_alone(otter, 2, last["choice"])
    view = eventually(otter.view, lambda view: view["phase"] == "finished")
    assert view["grade"] == last["grade"]


def test_homework_past_its_deadline_is_explained_and_takes_nobody_new(restored):
    code = CODES["closed_homework"]
    assert is_page(returning(restored, "Wren").browser.get(f"/play/{code}/explanation"))
    assert refusal(returning(restored, "Heron").browser.get(f"/api/play/{code}")) == 409
