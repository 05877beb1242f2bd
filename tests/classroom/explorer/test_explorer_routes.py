import asyncio
import json
import sys
import time
from pathlib import Path

import psutil
import pytest

from uavmarket.classroom.explorer.knobs import ExplorerRequest, Knobs, explorable_scenarios
from uavmarket.classroom.explorer.lanes import Lane
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.language.reading import shipped, template
from uavmarket.classroom.refusals import Refusal
from uavmarket.scenarios.catalogue import bundled_path

JOBS = ("view", "scenario.toml", "report.html")


def ask(client, job="view", played=0, **changes):
    body = {"knobs": Knobs.of("classroom").model_dump() | changes, "played": played}
    return client.post(f"/api/explorer/{job}", json=body, timeout=120)


def switch(client, is_open):
    return client.post("/api/explorer/switch", json={"open": is_open})


def has_ended(process):
    """An orphan stays a zombie in a container that has nothing to reap it."""
    for _ in range(600):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_no_string_is_read_as_a_file_and_no_answer_names_a_path(site, tmp_path):
    table = tmp_path / "types.csv"
    table.write_text("load\n4\n")
    folder = str(bundled_path("classroom").parent)
    for changes in (
        {"scenario": "README.md"},
        {"scenario": "../bundled/classroom"},
        {"scenario": str(bundled_path("classroom"))},
        {"types": str(table)},
        {"prices": str(table)},
        {"height_m": str(table)},
        {"menu": str(table)},
        {"demand": {"kind": "trace", "file": str(table)}},
        {"channels": 401},
        {"channels": True},
        {"margin": "NaN"},
        {"types": [{"load": 1, "count": 1}] * 13},
        {"warmup_rounds": 100},
        {"height_m": 100},
    ):
        reply = ask(site.instructor, **changes)
        assert reply.status_code == 422, changes
        assert reply.json()["error"].endswith(".")
        assert folder not in reply.text
    assert ask(site.instructor, "report.html").status_code == 409
    report = ask(site.instructor, "report.html", played=3).json()["text"]
    assert "Who chose what" in report
    assert str(Path(folder).parent) not in report


def test_the_worker_refuses_each_visitor_in_their_own_language(site):
    body = {"knobs": Knobs.of("classroom").model_dump() | {"warmup_rounds": 999}}
    english = "The warm-up leaves no round to test. Shorten it, or add more rounds."
    for catalogue in reversed(shipped().values()):
        reply = site.instructor.post(f"/api/explorer/view?language={catalogue.tag}", json=body)
        assert reply.json()["error"] == catalogue.translate(english)


def test_every_scenario_on_offer_has_a_description_to_translate():
    scenarios = explorable_scenarios()
    assert {*scenarios, *scenarios.values()} <= template().keys()


def test_the_switch_shuts_every_route_to_students_and_survives_a_kill(launch, serving):
    site = launch()
    student = site.visitor()
    assert "/explorer" in student.get("/").text
    assert switch(student, False).status_code == 401
    assert ask(student).status_code == 200
    (worker,) = psutil.Process(site.process.pid).children()
    if sys.platform != "win32":
        assert worker.nice() > psutil.Process(site.process.pid).nice()
    switch(site.instructor, False).raise_for_status()
    site.process.kill()

    site.process.wait()
    with serving("classroom.sqlite") as site:
        assert has_ended(worker)
        student = site.visitor()
        replies = [student.get("/explorer"), *(ask(student, job, played=1) for job in JOBS)]
        assert [reply.status_code for reply in replies] == [403] * 4
        assert switch(student, True).status_code == 403
        assert "/explorer" not in student.get("/").text
        assert site.instructor.get("/explorer").status_code == 200
        switch(site.instructor, True).raise_for_status()
        assert student.get("/explorer").status_code == 200


def test_a_market_is_withheld_from_its_games_creation_to_its_end(site):
    student = site.visitor()
    codes = {
        kind.suggested["scenario"]: site.create(game=name, scenario=kind.suggested["scenario"])
        for name, kind in GAMES.items()
    }
    site.student(codes["classroom"], "Early")
    switch(site.instructor, True)  # which overrules only a game that shuts the explorer
    for scenario, code in codes.items():
        knobs = Knobs.of(scenario).model_dump()
        nudged = [each | {"load": 1.05 * each["load"]} for each in knobs["types"]]
        for changes in (
            knobs,
            knobs | {"scenario": "light-load", "channels": 60, "types": nudged},
            knobs | {"types": [*knobs["types"], {"load": 0.1, "count": 1}]},
        ):
            for job in JOBS:
                assert ask(student, job, **changes).status_code == 403
        assert f'<option value="{scenario}"' not in student.get("/explorer").text
        assert f'<option value="{scenario}"' in site.instructor.get("/explorer").text
        assert ask(student, **Knobs.of("light-load").model_dump()).status_code == 200
        site.command(code, "end")
        assert ask(student, **knobs).status_code == 200


def test_the_instructor_and_reports_each_have_a_queue_apart_from_students(server):
    lanes = server.config.app.state.lanes
    kinds = [("view", True), ("view", False), ("report.html", False)]
    assert len({lanes.for_job(*kind) for kind in kinds}) == 3


def test_a_full_queue_refuses_and_a_dead_worker_is_replaced():
    question, lane = (
        ExplorerRequest(knobs=Knobs.of("classroom"), played=1),
        Lane(niceness=0, places=1),
    )

    async def scene():
        first = asyncio.create_task(lane.ask("view", question))
        while not lane._worker._process:
            await asyncio.sleep(0.001)
        with pytest.raises(Refusal, match="busy"):
            await lane.ask("view", question)
        lane._worker._process.kill()
        with pytest.raises(Refusal, match="could not finish"):
            await first
        return await lane.ask("view", question)

    try:
        assert json.loads(asyncio.run(scene()))["played"] == 1
    finally:
        lane.close()
