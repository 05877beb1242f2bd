"""A client of the routes for classes, rosters and homework keeps working.

Later changes may add to these tests, but not alter them. They read statuses, JSON and columns:
never the wording of a page, nor how a new game is dealt or graded.
"""

import io

import openpyxl
import pytest
from promises.class_client import (
    DEADLINE,
    NUMBER,
    answer,
    create_class,
    create_game,
    csv_rows,
    is_page,
    mistyped,
    picked,
    play_alone,
    refusal,
)
from promises.client import eventually, serving
from promises.released import lacking, names

ROSTER = b"Name,Student ID\nWren A,007\nOtter B,008\n"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("classes")) as site:
        yield site


def test_a_class_has_its_terms_its_pages_and_a_code_that_leads_to_it(site):
    course = create_class(site)
    assert picked(course.view(), "name entry joining students") == ("Markets", "nickname", True, [])
    own = f"/teach/class/{course.code}"
    for path in own, f"{own}/projector", f"/teach?course={course.code}":
        assert is_page(site.instructor.get(path)), path
    reply = site.browser().get("/", params={"code": course.code.lower()})
    assert (reply.status_code, reply.headers["location"]) == (303, f"/class/{course.code}")
    assert course.get("nothing.csv").status_code == 404
    assert refusal(course.send("no-such-action")) == 422
    for body in {"name": ""}, {"name": "Markets", "entry": "no-such-entry"}:
        assert refusal(site.instructor.post("/api/teach/class", json=body)) == 422


def test_the_instructors_routes_need_the_secret(site):
    course, browser = create_class(site), site.browser()
    code = create_game(site, course=course.code, deadline=DEADLINE).code
    for page in "", "/projector", "/gradebook.csv", "/gradebook.xlsx", "/codes.csv":
        assert browser.get(f"/teach/class/{course.code}{page}").status_code == 401
    for path in "/teach/backup.sqlite", f"/teach/{code}/opening":
        assert browser.get(path).status_code == 401
    for path in f"class/{course.code}", f"{code}/personal-code":
        assert refusal(browser.get(f"/api/teach/{path}")) == 401
    for path, body in {
        "class": {"name": "Markets"},
        f"class/{course.code}": {"action": "delete"},
        f"{code}/deadline": DEADLINE,
        f"{code}/restart": {"student": "nobody"},
        f"{code}/delete": {},
    }.items():
        assert refusal(browser.post(f"/api/teach/{path}", json=body)) == 401


def test_a_student_joins_leaves_and_comes_back_by_a_personal_code(site):
    course = create_class(site)
    wren = course.visitor()
    assert picked(wren.view(), "status name entry") == ("stranger", "Markets", "nickname")
    view = answer(wren.post("join", nickname="Wren"))
    assert picked(view, "status nickname games joining") == ("member", "Wren", [], True)
    (listed,) = course.view()["students"]
    assert not mistyped(listed, key=str, student_id=str, name=str, listed=bool, joined=bool)
    assert refusal(course.visitor().post("join", nickname="Wren")) == 409
    assert answer(wren.post("leave"))["status"] == "stranger"
    assert refusal(wren.post("resume", personal_code="00000-00000")) == 404
    assert answer(wren.post("resume", personal_code=view["personal_code"]))["nickname"] == "Wren"
    answer(course.send("terms", entry="id", joining=False))
    assert picked(course.view(), "entry joining") == ("id", False)
    assert refusal(course.visitor().post("join", nickname="Otter", student_id="8")) == 403


def test_the_instructor_shows_and_resets_codes_sets_ids_and_removes_students(site):
    course = create_class(site)
    wren, otter = course.member("Wren"), course.member("Otter")
    key, old = course.key_of("Wren"), wren.view()["personal_code"]
    assert answer(course.send("show_code", student=key))["personal_code"] == old
    answer(course.send("identify", student=key, student_id="007"))
    new = answer(course.send("reset", student=key))["personal_code"]
    assert wren.view()["status"] == "stranger"
    assert refusal(wren.post("resume", personal_code=old)) == 404
    assert answer(wren.post("resume", personal_code=new))["status"] == "unnamed"
    answer(course.send("remove", student=course.key_of("Otter")))
    assert otter.view()["status"] == "stranger"
    assert [picked(s, "key student_id") for s in course.view()["students"]] == [(key, "007")]
    assert refusal(course.send("show_code", student="nobody")) == 404
    answer(course.send("remove_idle"))
    assert course.view()["students"] == []


def test_a_roster_is_previewed_and_then_admits_by_personal_code(site):
    course = create_class(site)
    preview = answer(course.upload(ROSTER, name="roster.csv", preview=True))
    assert picked(preview, "columns id_column count others") == (["Name", "Student ID"], 1, 2, 0)
    assert preview["students"] == [["007", "Wren A"], ["008", "Otter B"]]
    assert course.view()["students"] == []
    answer(course.upload(ROSTER))
    assert course.view()["entry"] == "code"
    assert refusal(course.visitor().post("join", nickname="Wren", student_id="007")) == 403
    row, _ = csv_rows(course.get("codes.csv"))
    assert picked(row, "student_id name nickname class_code") == ("007", "Wren A", "", course.code)
    wren = course.returning(row["personal_code"])
    assert answer(wren.post("join", nickname="Wren"))["status"] == "member"
    assert refusal(course.upload(b"Name,Student ID\nA,1\nB,1\n")) == 422


def test_a_roster_in_a_workbook_admits_each_of_its_ids_once(site):
    course, book, file = create_class(site), openpyxl.Workbook(), io.BytesIO()
    for row in ("Name", "Badge"), ("Wren A", "007"):
        book.worksheets[0].append(row)
    book.save(file)
    answer(course.upload(file.getvalue(), name="roster.xlsx", id_column=1, entry="id"))
    assert refusal(course.visitor().post("join", nickname="Wren", student_id="7")) == 404
    course.member("Wren", student_id="007")
    assert refusal(course.visitor().post("join", nickname="Otter", student_id="007")) == 409
    (wren,) = course.view()["students"]
    assert picked(wren, "student_id name listed joined") == ("007", "Wren A", True, True)


def test_a_classs_game_takes_only_its_students_and_goes_into_the_gradebook(site):
    course = create_class(site, entry="id")
    wren = course.member("Wren", student_id="007")
    course.member("Otter", student_id="008")
    game, stranger = create_game(site, course=course.code), course.visitor().browser
    assert stranger.get(f"/play/{game.code}").headers["location"].startswith("/class/")
    assert refusal(stranger.get(f"/api/play/{game.code}")) == 403
    (entry,) = wren.view()["games"]
    assert picked(entry, "code rounds open joined") == (game.code, 2, True, False)
    assert not mistyped(entry, title=str)
    student = wren.enter(game)
    game.do("open", number=1)
    answer(student.choose(1, 1))
    game.do("end")
    game.wait_for("finished")

    played, absent = csv_rows(course.get("gradebook.csv"))
    columns = [f"{game.code}_{part}" for part in ("rounds", "participation", "grade")]
    assert picked(played, "student_id name nickname joined") == ("007", "", "Wren", "True")
    rounds, participation, grade = (float(played[column]) for column in columns)
    assert (rounds, participation, 0 <= grade <= 100) == (1, 100, True)
    assert [float(absent[column]) for column in columns] == [0, 0, 0]
    assert absent[f"{game.code}_score"] == ""
    anonymous = csv_rows(course.get("gradebook.csv", anonymous=True))
    assert not names("student_id name nickname") & set(anonymous[0])
    choices = csv_rows(game.get("choices.csv", anonymous=True))
    (row,) = (row for row in choices if row["kind"] == "student")
    assert row["nickname"] == course.key_of("Wren")


@pytest.mark.parametrize(
    ("kind", "scenario", "choice"),
    [("operator", "classroom", 1), ("manager", "classroom-manager", [[2, 100]])],
)
def test_homework_is_played_alone_explained_and_started_again(site, kind, scenario, choice):
    course = create_class(site)
    game = create_game(site, game=kind, scenario=scenario, course=course.code, deadline=DEADLINE)
    wren, explanation = course.member("Wren"), f"/play/{game.code}/explanation"
    key = course.key_of("Wren")
    assert [picked(s, "key state") for s in game.view()["students"]] == [(key, "not started")]
    student = wren.enter(game)
    play_alone(student, 1, choice)
    assert picked(game.view()["students"][0], "state rounds") == ("started", 1)
    assert wren.browser.get(explanation).status_code == 409
    play_alone(student, 2, choice)
    view = eventually(student.view, lambda view: view["phase"] == "finished")
    assert not mistyped(view, grade=NUMBER)
    (progress,) = game.view()["students"]
    assert picked(progress, "state rounds grade") == ("finished", 2, view["grade"])
    (entry,) = wren.view()["games"]
    assert picked(entry, "open joined played grade") == (False, True, 2, view["grade"])
    assert not mistyped(entry, due=str)
    assert is_page(wren.browser.get(explanation))
    assert is_page(site.instructor.get(f"/teach/{game.code}"))
    row = csv_rows(game.get("choices.csv"))[0]
    assert not lacking(names("mbs_channels mbs_load loads"), row)
    view = answer(site.instructor.post(f"/api/teach/{game.code}/restart", json={"student": key}))
    assert view["students"][0]["state"] == "not started"


def test_a_deadline_is_read_in_its_zone_and_can_be_moved(site):
    course, post = create_class(site), site.instructor.post
    game = create_game(site, course=course.code, deadline=DEADLINE)
    assert game.view()["deadline"] == "2099-03-05T23:59:00+01:00"
    path, later = f"/api/teach/{game.code}/deadline", {"local": "2099-04-01T12:00", "zone": "UTC"}
    assert answer(post(path, json=later))["deadline"] == "2099-04-01T12:00:00+00:00"
    for change in {"local": "2001-01-01T12:00"}, {"local": "soon"}, {"zone": "No/Where"}:
        assert refusal(post(path, json=later | change)) == 422
    assert refusal(game.send("open", number=1)) == 409
    assert refusal(post(f"/api/teach/{create_game(site).code}/deadline", json=later)) == 409
    assert refusal(post("/api/teach", json={"deadline": DEADLINE})) == 422


def test_a_game_is_deleted_alone_or_with_its_class(site):
    course, get = create_class(site), site.instructor.get
    first, second = (create_game(site, course=course.code) for _ in range(2))
    answer(site.instructor.post(f"/api/teach/{first.code}/delete", json={}))
    assert refusal(get(f"/api/teach/{first.code}")) == 404
    assert second.view()["phase"] == "lobby"
    answer(course.send("delete"))
    for path in f"teach/{second.code}", f"teach/class/{course.code}", f"class/{course.code}":
        assert refusal(get(f"/api/{path}")) == 404
