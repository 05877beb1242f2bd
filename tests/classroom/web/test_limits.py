import asyncio

import httpx
import pytest

from uavmarket.classroom.play.hosting import live
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.refusals import Busy
from uavmarket.classroom.web import limits
from uavmarket.classroom.web.proxy import Proxy


@pytest.fixture
def stopped(monkeypatch):
    """The limits' clock stands still, and their waits are noted but not sat out."""
    waits = []

    async def waited(seconds):
        waits.extend([seconds] * (seconds > 0))
        return seconds > 0

    monkeypatch.setattr(limits, "time", type("Clock", (), {"monotonic": lambda: 0.0}))
    monkeypatch.setattr(limits, "_waited", waited)
    return waits


def test_a_guesser_is_slowed_while_the_class_at_its_address_gets_in(serving, stopped):
    with serving(proxy=Proxy.of("http://example.edu")) as site:
        site.instructor.cookies = httpx.Cookies(dict(site.sign_in(site.visitor()).cookies))
        code, unknown, course = site.create(), site.create(), site.course()
        personal = course.member("Wren").view()["personal_code"]

        def at(address):
            visitor = site.visitor()
            visitor.headers["x-forwarded-for"] = address
            return visitor

        campus = at("192.0.2.1")
        paths = ["/?code=", "/play/", "/api/play/"] * (limits.FREE_GUESSES // 3 + 1)
        statuses = [campus.get(f"{path}{n}").status_code for n, path in enumerate(paths)]
        assert statuses == [404] * limits.FREE_GUESSES + [429] * 3
        assert {at("192.0.2.1").get(f"/play/{code}").status_code for _ in range(20)} == {200}
        assert max(stopped) == 4 * limits.TURN_SECONDS  # they shared one turn

        for n in range(limits.LONGEST_QUEUE):
            campus.get(f"/play/X{n}")
        assert campus.get(f"/play/{unknown}").status_code == 429  # so it tells a guesser nothing
        assert at("192.0.2.2").get(f"/play/{unknown}").status_code == 200
        assert at("192.0.2.1").get(f"/play/{code}").status_code == 200

        campus.get(f"/class/{course.code}")
        resume = f"/api/class/{course.code}/resume"
        tries = [*map(str, range(limits.FREE_GUESSES + 10)), personal]
        statuses = [campus.post(resume, json={"personal_code": each}).status_code for each in tries]
        assert statuses == [404] * limits.FREE_GUESSES + [429] * 10 + [200]


def test_the_largest_class_joins_at_once_and_a_flood_is_held_to_a_trickle(stopped):
    async def join(count, address):
        for _ in range(count):
            await gate.join(address, "BCDFG")

    gate = limits.Limits()
    asyncio.run(join(actions.MAX_PLAYERS, "campus"))
    assert stopped == []
    with pytest.raises(Busy):
        asyncio.run(join(limits.LONGEST_QUEUE + 1, "campus"))
    asyncio.run(join(1, "elsewhere"))
    assert stopped == [1, 2, 3, 4, 5]


def test_joins_are_paced_on_every_route_that_adds_someone(serving, stopped, monkeypatch):
    monkeypatch.setattr(limits, "FREE_JOINS", 2)
    with serving() as site:
        code, course = site.create(), site.course()
        for visitor in (lambda: site.stranger(code), course.visitor):
            statuses = [visitor().post("join", nickname=f"N{n}").status_code for n in range(8)]
            assert statuses == [200] * 7 + [429]
        course.do("remove_idle")
        assert course.students() == []


def test_idle_joiners_cannot_keep_a_student_out_of_a_full_game(site, monkeypatch):
    for module in (live, actions):
        monkeypatch.setattr(module, "MAX_PLAYERS", 3)
    code = site.create()
    site.student(code, "First")
    for n in range(5):
        site.stranger(code).post("join", nickname=f"Idle {n}")
    site.student(code, "Last")
    players = site.command(code, "remove_unready").json()["players"]
    assert [player["nickname"] for player in players] == ["First", "Last"]
