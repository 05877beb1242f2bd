import io
import json

import openpyxl
import pandas as pd

ROSTER = """Student ID,Name
00417326,Zoë Quillfeather
00923854,=Marmaduke Thistle
417326,Absent Oddfellow
"""
PERSONAL = ["00417326", "00923854", "Quillfeather", "Thistle", "Oddfellow"]


def table(reply):
    return pd.read_csv(io.StringIO(reply.text), dtype=str, keep_default_na=False)


def played_class(site):
    """Wren takes the best option twice; Otter the worst, once; the third never comes."""
    course = site.course("Secret Seminar")
    course.upload(ROSTER, entry="id").raise_for_status()
    members = [course.member("Wrenna", "00417326"), course.member("Otterly", "00923854")]
    code = site.create(course=course.code, rounds=2, table="shown", menu="margin")
    wren, otter = (member.enter(code) for member in members)
    for number in (1, 2):
        site.command(code, "open", number)
        for student, pick in [(otter, min), (wren, max)][number - 1 :]:
            profits = student.view()["turn"]["profits"]
            student.choose(number, profits.index(pick(profits))).raise_for_status()
        site.command(code, "close", number)
        wren.wait_for("results", number)
    return course, code, members


def test_a_student_joins_once_and_has_one_seat_in_every_game_and_browser(site):
    course = site.course()
    scanner, safari = course.member("Wren"), course.visitor()
    first, second = (site.create(course=course.code, game=game) for game in ("operator", "manager"))
    assert [game["code"] for game in scanner.view()["games"]] == [second, first]
    scanner.enter(first)
    site.command(first, "open", 1)

    reply = safari.client.get(f"/play/{first}")
    assert reply.headers["location"] == f"/class/{course.code}?game={first}"
    assert safari.client.post(f"/api/play/{first}/join", json={"nickname": "X"}).status_code == 403
    assert safari.post("join", nickname="wren").status_code == 409
    typed = scanner.view()["personal_code"].lower().replace("-", " ")
    assert safari.post("resume", personal_code=typed).json()["nickname"] == "Wren"
    assert safari.enter(first).view()["turn"] == scanner.enter(first).view()["turn"]
    assert safari.enter(second, "manager").view()["nickname"] == "Wren"
    assert [len(site.state(code)["players"]) for code in (first, second)] == [1, 1]
    assert safari.post("leave").json()["status"] == "stranger"
    assert scanner.view()["status"] == "member"


def test_a_game_with_no_class_gives_a_seat_back_too(site):
    code = site.create()
    old, other, new = site.student(code, "Wren"), site.student(code, "Otter"), site.stranger(code)
    site.command(code, "open", 1)
    personal = old.view()["personal_code"]
    assert site.instructor.get(f"/api/teach/{code}/personal-code?number=1").json() == {
        "personal_code": personal
    }
    assert personal not in json.dumps([site.state(code), other.view(), new.view()])
    assert new.post("resume", personal_code="Wren").status_code == 404
    assert new.post("resume", personal_code=personal).json()["turn"] == old.view()["turn"]
    site.command(code, "remove", 1)
    assert site.stranger(code).post("resume", personal_code=personal).status_code == 404


def test_a_rosters_seat_opens_to_its_personal_code_and_not_to_its_id(site):
    course = site.course()
    assert course.upload(ROSTER).json()["count"] == 3
    student = course.visitor()
    assert student.post("join", nickname="Mallory", student_id="00417326").status_code == 403
    assert student.post("resume", personal_code="00417326").status_code == 404
    codes = table(course.download("codes.csv")).set_index("student_id")["personal_code"]
    assert student.post("resume", personal_code=codes["00417326"]).json()["status"] == "unnamed"
    assert student.post("join", nickname="I am 00417326").status_code == 422
    assert student.post("join", nickname="Wren").json()["status"] == "member"
    assert [s["nickname"] for s in course.students()] == ["Wren", "", ""]


def test_an_id_admits_once_and_the_instructor_can_take_a_seat_back(site):
    course = site.course(entry="id")
    course.upload(ROSTER, entry="id")
    squatter, owner = course.member("Mallory", " 00417326"), course.visitor()
    assert owner.post("join", nickname="Wren", student_id="0417326").status_code == 404
    assert owner.post("join", nickname="Wren", student_id="00417326").status_code == 409
    stolen, game = squatter.view()["personal_code"], squatter.enter(site.create(course=course.code))
    fresh = course.do("reset", student=course.students()[0]["key"]).json()["personal_code"]
    assert game.post("draft", round=1, choice=0).status_code == 403
    assert squatter.post("resume", personal_code=stolen).status_code == 404
    assert squatter.post("join", nickname="Mallory", student_id="00417326").status_code == 409
    assert owner.post("resume", personal_code=fresh).status_code == 200


def test_a_later_roster_keeps_everyone_and_an_early_joiner_can_be_matched_to_it(site):
    course = site.course()
    course.member("Early")
    assert course.upload(ROSTER, preview=True).json()["others"] == 1
    assert len(course.students()) == 1
    course.upload(ROSTER)
    course.upload("ID;Name\n00417326;Zoë Married\n5;New\n")
    course.do("identify", student=course.students()[0]["key"], student_id="00417326")
    assert [(s["student_id"], s["name"][:5], s["nickname"]) for s in course.students()] == [
        ("00417326", "Zoë M", "Early"),
        ("00923854", "=Marm", ""),
        ("417326", "Absen", ""),
        ("5", "New", ""),
    ]


def test_an_upload_has_a_limit_of_its_own(site):
    course = site.course()
    large = "ID,Name,Notes\n" + "".join(f"{n:07},N{n},{'x' * 500}\n" for n in range(1_000))
    assert course.upload(large).json()["count"] == 1_000
    assert course.upload(b"1" * 2_000_001).status_code == 413
    assert site.instructor.post(f"{course.api}/roster", data={"a": "form"}).status_code == 415


def test_the_gradebook_has_everyone_and_only_it_has_names_and_ids(site):
    course, code, members = played_class(site)
    grades = table(course.download("gradebook.csv"))
    assert list(grades["student_id"]) == ["00417326", "00923854", "417326"]
    assert grades["name"][1] == "'=Marmaduke Thistle"
    sheet = openpyxl.load_workbook(io.BytesIO(course.download("gradebook.xlsx").content)).active
    rows = [(row[0], *row[3:6], row[7]) for row in list(sheet.values)[1:]]
    assert rows == [
        ("00417326", True, 2, 100, 100),
        ("00923854", True, 1, 50, 0),
        ("417326", False, 0, 0, 0),
    ]
    assert sheet["B3"].data_type == "s"

    teacher, student = site.instructor, members[1].client
    shown = [teacher.get(f"/teach/{path}/projector") for path in (code, f"class/{course.code}")]
    shown += [teacher.get(f"/api/teach/{code}"), teacher.get(f"/teach/{code}")]
    for path in (f"/play/{code}", f"/class/{course.code}"):
        shown += [student.get(path), student.get(f"/api{path}")]
    research = [
        course.download("gradebook.csv", anonymous=True),
        teacher.get(f"/teach/{code}/choices.csv?anonymous=true"),
    ]
    for reply in shown + research:
        assert [word for word in PERSONAL if word in reply.raise_for_status().text] == []
    book = teacher.get(f"/teach/{code}/results.xlsx?anonymous=true").content
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(book))])
    assert "Wrenna" not in cells + research[0].text + research[1].text
    assert set(table(research[1])["nickname"]) - {""} < set(table(research[0])["student"])


def test_a_deleted_class_is_gone_from_the_bytes_and_a_backup_still_has_it(serving, tmp_path):
    def traces():
        stored = b"".join(file.read_bytes() for file in tmp_path.glob("games.sqlite*"))
        words = [*PERSONAL, "Wrenna", "Otterly", "Secret Seminar", personal]
        return [word for word in words if word.encode() in stored]

    with serving() as site:
        other = site.course("Other")
        kept = other.member("Kept")
        course, code, members = played_class(site)
        members[0].enter(course.homework("manager"), "manager")
        personal, grades = members[0].view()["personal_code"], course.download("gradebook.csv").text
        (tmp_path / "backup").write_bytes(site.instructor.get("/teach/backup.sqlite").content)
        assert len(traces()) == 9
        course.do("remove", student=course.students()[2]["key"]).raise_for_status()
        assert "Oddfellow" not in traces()
        course.do("delete").raise_for_status()
        assert traces() == []
        assert members[0].client.get(f"/api/play/{code}").status_code == 404
    with serving() as site:
        again = site.visitor(kept.client.cookies).get(kept.api).json()
        assert (again["nickname"], site.host.games, site.host.solos) == ("Kept", {}, {})
    with serving("backup") as course.site:
        assert course.download("gradebook.csv").text == grades


def test_one_who_took_the_wrong_id_can_play_again_under_the_same_nickname(site):
    course = site.course()
    course.upload(ROSTER, entry="id").raise_for_status()
    code = site.create(course=course.code)
    course.member("Wren", "417326").enter(code)
    (mistaken,) = (student["key"] for student in course.students() if student["joined"])
    course.do("reset", student=mistaken).raise_for_status()
    assert course.member("Wren", "00417326").enter(code).view()["nickname"] == "Wren 2"


def test_a_row_that_was_taken_by_mistake_goes_back_to_its_owner(site):
    course = site.course()
    course.upload(ROSTER, entry="id").raise_for_status()
    mistaken = course.member("Wren", "417326")
    seen = mistaken.view()["personal_code"]
    course.do("identify", student=course.students()[2]["key"], student_id="00417326")
    assert {(s["student_id"], s["name"][:3], s["nickname"]) for s in course.students()} == {
        ("00417326", "Zoë", "Wren"),
        ("00923854", "=Ma", ""),
        ("417326", "Abs", ""),
    }
    assert course.visitor().post("resume", personal_code=seen).status_code == 404
    assert course.member("Owner", "417326").view()["nickname"] == "Owner"
    assert mistaken.view()["nickname"] == "Wren"
