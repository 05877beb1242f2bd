"""The instructor's pages, controls and downloads for a class, and the backup."""

import asyncio
from datetime import datetime
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field, StrictBool, StrictInt

from ..courses import course_systems, gradebook
from ..courses.assignments import Assignment
from ..courses.course import Course
from ..courses.records import Entry, id_key
from ..courses.rosters import read_roster
from ..play.data.points import Value
from ..play.data.settings import MAX_EXTRA_TIME
from ..refusals import NotFound, Refusal
from ..results.exports import table_csv
from .access import require_instructor
from .downloads import attachment
from .invitations import Address, invitation
from .languages import speak_to_class
from .pages import page

router = APIRouter(dependencies=[Depends(require_instructor)])


class NewClass(Value):
    name: Annotated[str, Field(max_length=80)]
    entry: Entry = "nickname"


class NewTerms(Value):
    action: Literal["terms"]
    entry: Entry
    joining: StrictBool


class ForStudent(Value):
    action: Literal["show_code", "reset", "identify", "extra_time", "remove"]
    student: str
    student_id: str = ""
    percent: Annotated[StrictInt, Field(ge=0, le=MAX_EXTRA_TIME)] = 50


class ForClass(Value):
    action: Literal["remove_idle", "delete"]


@router.get("/teach/backup.sqlite")
async def backup(request: Request) -> Response:
    name = f"classroom-{datetime.now():%Y-%m-%d-%H%M}.sqlite"
    return attachment(name, await request.app.state.host.store.backup())


@router.post("/api/teach/class")
async def create(request: Request, body: NewClass) -> Response:
    course = request.app.state.register.create(body.name, body.entry)
    await request.app.state.host.store.flush()
    return JSONResponse({"code": course.code}, 201)


@router.get("/teach/class/{code}")
async def overview(request: Request) -> Response:
    course, state = _course(request), request.app.state
    games = [live.game for live in reversed(state.host.games_of(course.code))]
    idle = len(state.register.idle(course))
    return page(request, "course.html", course=course, games=games, idle=idle)


@router.get("/api/teach/class/{code}")
async def students(request: Request) -> Response:
    course = _course(request)
    listed = [s.model_dump(exclude={"code", "devices"}) for s in course.students.values()]
    await request.app.state.host.store.flush()
    return JSONResponse(course.terms.model_dump() | {"students": listed})


@router.post("/api/teach/class/{code}")
async def command(
    request: Request,
    body: Annotated[NewTerms | ForStudent | ForClass, Field(discriminator="action")],
) -> Response:
    course, register, answer = _course(request), request.app.state.register, {}
    match body:
        case NewTerms():
            course.set_terms(entry=body.entry, joining=body.joining)
        case ForStudent(action="show_code"):
            answer["personal_code"] = course.student(body.student).code
        case ForStudent(action="reset"):
            answer["personal_code"] = course.reset(body.student).code
        case ForStudent(action="identify"):
            course.identify(body.student, body.student_id)
        case ForStudent(action="extra_time"):
            register.set_extra_time(course, body.student, body.percent)
        case ForStudent():
            await register.remove(course, [body.student])
        case ForClass(action="remove_idle"):
            await register.remove(course, register.idle(course))
        case ForClass():
            await register.delete(course)
    await request.app.state.host.store.flush()
    return JSONResponse(answer)


@router.post("/api/teach/class/{code}/roster")
async def roster(
    request: Request,
    name: Annotated[str, Query(max_length=300)] = "The roster",
    id_column: int | None = None,
    entry: Literal["id", "code"] = "code",
    preview: bool = False,
) -> Response:
    """The body is the file itself. A preview says what would be taken from it."""
    found = await asyncio.to_thread(read_roster, await request.body(), name, id_column)
    course, ids = _course(request), {id_key(student_id) for student_id, _ in found.students}
    others = sum(id_key(student.student_id) not in ids for student in course.students.values())
    if not preview:
        if found.id_column is None:
            raise Refusal(f"Say which column holds the IDs: {', '.join(found.columns[:30])}.")
        course.enrol(found.students)
        course.set_terms(entry=entry)
        await request.app.state.host.store.flush()
    shown = {"students": found.students[:3], "count": len(found.students), "others": others}
    return JSONResponse(found._asdict() | shown)


@router.get("/teach/class/{code}/projector")
async def projector(request: Request, address: Address = "") -> Response:
    course = _course(request)
    speak_to_class(request, course)
    shown = invitation(request, address, f"/class/{course.code}")
    return page(request, "class_projector.html", course=course, **shown)


@router.get("/teach/class/{code}/{name}")
async def download(request: Request, name: str, anonymous: bool = False) -> Response:
    course, host = _course(request), request.app.state.host
    students = list(course.students.values())
    games = [Assignment.of(host, live.game) for live in host.games_of(course.code)]
    grades = partial(gradebook.gradebook, students, games, anonymous)
    makers = {
        "gradebook.csv": lambda: table_csv(grades()),
        "gradebook.xlsx": lambda: gradebook.as_workbook(grades(), games),
    }
    if not anonymous:
        makers["codes.csv"] = lambda: table_csv(gradebook.codes_table(course.code, students))
        canvas, moodle = course_systems.canvas_table, course_systems.moodle_table
        makers["gradebook-canvas.csv"] = lambda: table_csv(canvas(students, games))
        makers["gradebook-moodle.csv"] = lambda: table_csv(moodle(students, games))
    if name not in makers:
        raise NotFound(f"There is no such download. There are {', '.join(makers)}.")
    content = await asyncio.to_thread(makers[name])
    return attachment(f"{course.code}-{'anonymous-' * anonymous}{name}", content)


def _course(request: Request) -> Course:
    return request.app.state.register.find(request.path_params["code"])
