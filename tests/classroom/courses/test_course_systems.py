"""What is expected here is what Canvas's `lib/gradebook_importer.rb` and Moodle's
`grade/import/csv/classes/load_data.php` ask of a file."""

import csv
import io
from datetime import UTC, datetime

from uavmarket.classroom.play.rules import deadlines


def rows(course, name):
    return list(csv.reader(io.StringIO(course.download(name).text)))


def test_both_files_have_the_named_columns_and_leave_blank_what_is_not_due(site, monkeypatch):
    course = site.course()
    course.member("Points Possible")
    course.upload('Name,Student ID\n"Wrën, A",007\nOtter B,008\nHeron C,009\n'.encode(), entry="id")
    wren, otter = course.member("Wren", "007"), course.member("Otter", "008")
    code = course.homework("manager", name=' Week 3,  "menus" ', rounds=1)
    live = site.create(course=course.code)
    student = wren.enter(code, "manager")
    student.choose(
        1, site.host.solos[code][course.key_of("Wren")].game.created.offers["paper"].lots[1:]
    )
    student.wait_for("finished", 1)
    otter.enter(code, "manager")

    names = ['Week 3, "menus"', f"Be the operator {live}"]
    assert rows(course, "gradebook-canvas.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *names],
        ["Points Possible", "", "", "", "", "100", "100"],
        ["Nickname: points possible", "", "", "", "", "", ""],
        ["Wrën, A", "", "007", "007", "", "100", ""],
        ["Otter B", "", "008", "008", "", "", ""],
        ["Heron C", "", "009", "009", "", "", ""],
    ]
    assert rows(course, "gradebook.csv")[3][4:] == [""] * 8

    site.move_deadline(code, "2099-04-01", student=course.key_of("Otter"))
    monkeypatch.setattr(deadlines, "now", lambda: datetime(2099, 3, 6, tzinfo=UTC))
    site.command(live, "end")
    site.instructor.post(f"/api/teach/{live}/name", json={"name": "Lab 1"}).raise_for_status()
    assert rows(course, "gradebook-moodle.csv") == [
        ["ID number", "Full name", names[0], "Lab 1"],
        ["007", "Wrën, A", "100", "0"],
        ["008", "Otter B", "", "0"],
        ["009", "Heron C", "0", "0"],
    ]
    assert [game["name"] for game in wren.view()["games"]] == ["Lab 1", names[0]]


def test_a_name_that_would_lose_a_column_is_refused(site):
    course = site.course()
    code = site.create(course=course.code, name="Lab 1")
    for name in ("lab 1", "Section", "ID number", "My Final Score", "=1+1", "a\x00b", "x" * 81):
        reply = site.instructor.post("/api/teach", json={"course": course.code, "name": name})
        assert (reply.status_code, len(site.host.games)) == (422, 1)
    for name in ("Lab 1", ""):
        reply = site.instructor.post(f"/api/teach/{code}/name", json={"name": name})
        assert reply.json()["name"] == name
