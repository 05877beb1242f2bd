import sys

import pytest

from uavmarket.classroom.web import addresses, class_routes, instructor_routes, projector_routes
from uavmarket.classroom.web.access import GUESSES_A_MINUTE
from uavmarket.classroom.web.downloads import DOWNLOADS
from uavmarket.scenarios import load_scenario

LOADS = ["3.137", "6.271", "9.419"]


def test_every_instructor_route_and_download_needs_the_secret(site, undrawn):
    course = site.course()
    game, member = site.create(course=course.code), course.member("Curious")
    student = member.enter(game).client
    assert (
        student.post(
            f"{course.api}/roster",
            content="ID\n1",
            headers={"content-type": "application/octet-stream"},
        ).status_code
        == 401
    )
    files = (
        "gradebook.csv",
        "gradebook.xlsx",
        "codes.csv",
        "gradebook-canvas.csv",
        "gradebook-moodle.csv",
    )
    routes = [
        (route, game, name) for route in instructor_routes.router.routes for name in DOWNLOADS
    ]
    routes += [(r, game, "") for r in projector_routes.router.routes if "/show/" not in r.path]
    routes += [(route, course.code, name) for route in class_routes.router.routes for name in files]
    asked = {(*route.methods, route.path.format(code=c, name=name)) for route, c, name in routes}
    for method, path in sorted(asked):
        if not path.endswith("/roster"):
            assert student.request(method, path, json={}).status_code == 401
            if method == "GET":
                assert site.instructor.get(path).status_code == 200


def test_guesses_are_limited_without_shutting_out_the_class_or_the_instructor(site):
    code, guesser = site.create(), site.visitor()
    statuses = [
        guesser.get("/signin", params={"secret": f"é{n}"}).status_code
        for n in range(GUESSES_A_MINUTE + 1)
    ]
    assert statuses == [401] * GUESSES_A_MINUTE + [429]
    assert guesser.get(site.link).status_code == 429
    assert site.instructor.get(site.link, follow_redirects=True).status_code == 200
    assert {site.student(code, f"Same address {n}").view()["status"] for n in range(25)} == {
        "playing"
    }


@pytest.fixture
def own_site(serving, tmp_path):
    types = "".join(f"[[types]]\nload = {load}\n" for load in LOADS)
    (tmp_path / "mine.toml").write_text(f"[mbs]\nchannels = 50\nload = 20\n{types}")
    with serving(scenarios=[load_scenario(tmp_path / "mine.toml")]) as site:
        yield site


def test_a_student_is_told_no_other_load_and_not_the_seed(own_site):
    site = own_site
    code = site.create(scenario="mine", redeal=False, table="hidden")
    students = [site.student(code, f"Student {n}") for n in range(3)]
    site.command(code, "open", 1)
    turns = [student.view()["turn"] for student in students]
    told = [student.choose(1, 1).text for student in students]
    site.command(code, "end")
    seed = str(site.host.games[code].game.created.seed)
    assert sorted(str(turn["load"]) for turn in turns) == LOADS
    for student, turn, text in zip(students, turns, told, strict=True):
        text += str(student.wait_for("finished", 1)) + student.client.get(f"/play/{code}").text
        assert [load for load in LOADS if load in text] == [str(turn["load"])]
        assert seed not in text
        assert turn["profits"] is None


def test_large_broken_and_foreign_bodies_are_refused(site):
    student = site.stranger(site.create())
    post, path, as_json = (
        student.client.post,
        f"{student.api}/join",
        {"content-type": "application/json"},
    )
    assert student.post("join", nickname="x" * 20_000).status_code == 413
    assert post(path, content=iter([b" " * 9_000] * 2), headers=as_json).status_code == 413
    assert post(path, data={"nickname": "A form"}).status_code == 415
    for body in (b"", b"{", b"\xff", b"[" * 9_000, b'{"nickname": "\\ud800"}', b'{"nickname": 1}'):
        assert post(path, content=body, headers=as_json).status_code == 422
        assert site.instructor.post("/api/teach", content=body, headers=as_json).status_code in (
            400,
            422,
        )
    assert site.visitor().post(path, json={"nickname": "No cookie"}).status_code == 400


def test_a_code_is_read_in_any_case_and_a_wrong_one_says_so(site):
    code, visitor = site.create(), site.visitor()
    assert (
        visitor.get("/", params={"code": f" {code.lower()} "}).headers["location"]
        == f"/play/{code}"
    )
    reply = visitor.get("/", params={"code": '"><b>'})
    assert (reply.status_code, "no game with that code" in reply.text) == (404, True)
    assert '"><b>' not in reply.text


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("127.0.0.1", []),
        ("::1", []),
        ("192.168.1.20", ["http://192.168.1.20:80"]),
        ("0.0.0.0", ["http://192.168.1.20:80", "http://172.17.0.1:80"]),
    ],
)
def test_the_room_is_given_only_addresses_that_phones_could_use(monkeypatch, host, expected):
    own = ["127.0.0.1", "172.17.0.1", "192.168.1.20"]
    monkeypatch.setattr(addresses, "_own_addresses", lambda: own)
    assert addresses.room_origins(host, 80) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not list loopback")
def test_the_computers_own_addresses_are_read_from_its_interfaces():
    assert "127.0.0.1" in addresses._own_addresses()


def test_the_projector_warns_of_loopback_and_shows_the_address_it_is_given(site):
    path = f"/teach/{site.create()}/projector"
    assert "--host 0.0.0.0" in site.instructor.get(path).text
    page = site.instructor.get(path, params={"address": "192.168.1.20:8000/"}).text
    assert "192.168.1.20:8000/play/" in page
    assert "--host" not in page
