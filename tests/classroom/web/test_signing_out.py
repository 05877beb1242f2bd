import functools
import re
import sqlite3
import time

from uavmarket.classroom.web.server import Server


def is_in(site, cookies):
    return site.visitor(cookies).get("/teach/backup.sqlite").status_code == 200


def projector_link(site, code):
    return re.search(r"/show/[\w-]+", site.instructor.get(f"/teach/{code}").text)[0]


def test_signing_out_refuses_that_browsers_cookie_for_good_and_no_other(serving):
    with serving() as site:
        lectern = site.visitor()
        lectern.get(site.link)
        copied, own = dict(lectern.cookies), dict(site.instructor.cookies)
        assert is_in(site, copied)
        lectern.post("/api/teach/signout", json={}).raise_for_status()
        assert (dict(lectern.cookies), is_in(site, copied), is_in(site, own)) == ({}, False, True)
    with serving() as site:
        assert (is_in(site, copied), is_in(site, own)) == (False, True)


def test_a_cookie_lapses_on_the_server_after_30_days(site, monkeypatch):
    cookies, now = dict(site.instructor.cookies), time.time()
    for days, admitted in ((29, True), (31, False)):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        assert is_in(site, cookies) == admitted


def test_a_new_secret_signs_out_every_browser_and_loses_nothing(
    serving, command, tmp_path, monkeypatch
):
    with serving() as old:
        code = old.create()
        student, shown = old.student(code, "Wren"), projector_link(old, code)
        personal = student.view()["personal_code"]

    def stop(server):
        server.listener.close()
        server.host.store.close()

    monkeypatch.setattr(Server, "run_until_interrupted", stop)
    ran = command("serve", "--port", 0, "--data", tmp_path / "games.sqlite", "--new-secret")
    with serving() as site:
        assert (site.secret in ran.out, site.secret == old.secret) == (True, False)
        assert not is_in(site, old.instructor.cookies)
        assert site.visitor().get("/signin", params={"secret": old.secret}).status_code == 401
        assert site.visitor().get(shown).status_code == 404
        assert site.stranger(code, student.client.cookies).view()["personal_code"] == personal


def test_a_projector_link_shows_one_game_and_opens_nothing_else(site, undrawn):
    course = site.course(entry="id")
    code = site.create(course=course.code, game="face_to_face", scenario="classroom-face-to-face")
    for nickname, student_id in (("Wren", "ID-31337"), ("Otter", "ID-31338")):
        course.member(nickname, student_id).enter(code, "face_to_face")
    course.do("extra_time", student=course.key_of("Wren"), percent=50)
    shown, lectern = projector_link(site, code), site.visitor()
    assert shown != projector_link(site, site.create())
    pages = [lectern.get(path) for path in (shown.lower(), f"{shown}/opening", f"/api{shown}")]
    assert [player["nickname"] for player in pages[2].json()["players"]] == ["Wren", "Otter"]
    assert lectern.get(f"{shown}/debrief").status_code == 409
    assert lectern.post(f"/api{shown}", json={"action": "end"}).status_code == 405

    site.command(code, "open", 1)
    assert "Wren" not in lectern.get(f"/api{shown}").text  # or it would tell who manages
    site.command(code, "end")
    for page in [*pages, lectern.get(f"{shown}/debrief")]:
        assert page.status_code == 200
        assert not re.search("/teach|ID-3133|extra_time", page.text)
    assert (dict(lectern.cookies), is_in(site, lectern.cookies)) == ({}, False)


class Unserialisable(sqlite3.Connection):
    serialize = None


def test_a_backup_needs_no_serialize(serving, tmp_path, monkeypatch):
    connect = functools.partial(sqlite3.connect, factory=Unserialisable)
    monkeypatch.setattr(sqlite3, "connect", connect)
    with serving() as site:
        code = site.create()
        (tmp_path / "copy.sqlite").write_bytes(site.instructor.get("/teach/backup.sqlite").content)
    with serving("copy.sqlite") as restored:
        assert (restored.secret, restored.state(code)["phase"]) == (site.secret, "lobby")
