"""What a student's page for a class asks for. No answer holds a name or a student ID."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from ..courses import homework
from ..courses.course import Course
from ..courses.records import Student
from ..language.words import say
from ..play.data.points import Value
from ..play.hosting.host import Host
from ..play.rules import deadlines
from ..play.rules.game import Game
from .access import address_of, device_of
from .seats import course_at, guessing
from .student_api import Resuming

router = APIRouter(prefix="/api/class/{code}")


class JoiningClass(Value):
    nickname: str
    student_id: str = ""


@router.get("")
async def watch(request: Request, code: str) -> Response:
    return await _view(request, await course_at(request, code))


@router.post("/join")
async def join(request: Request, code: str, body: JoiningClass) -> Response:
    course = await _paced(request, code)
    async with guessing(request):
        course.join(device_of(request), body.nickname, body.student_id)
    return await _view(request, course)


@router.post("/resume")
async def resume(request: Request, code: str, body: Resuming) -> Response:
    course = await course_at(request, code)
    async with guessing(request):
        course.resume(device_of(request), body.personal_code)
    return await _view(request, course)


@router.post("/leave")
async def leave(request: Request, code: str) -> Response:
    course = await course_at(request, code)
    course.leave(device_of(request))
    return await _view(request, course)


async def _paced(request: Request, code: str) -> Course:
    """Only a join that could add a student takes a turn."""
    course = await course_at(request, code)
    if not (course.has_roster or course.student_at(device_of(request))):
        await request.app.state.limits.join(address_of(request), course.code)
    return request.app.state.register.find(course.code)  # it may have been deleted meanwhile


async def _view(request: Request, course: Course) -> Response:
    host, student = request.app.state.host, course.student_at(device_of(request))
    view: dict[str, Any] = course.terms.model_dump() | {"status": "stranger"}
    if student and student.nickname:
        games = [_entry(host, live.game, student) for live in host.games_of(course.code)]
        view |= {"status": "member", "nickname": student.nickname, "games": games[::-1]}
        view["personal_code"] = student.code
    elif student:
        view["status"] = "unnamed"
    await host.store.flush()
    return JSONResponse(view)


def _entry(host: Host, game: Game, student: Student) -> dict[str, Any]:
    entry = {"code": game.code, "title": say(game.title), "rounds": game.settings.rounds}
    entry["name"] = game.name
    if not (due := game.deadline_of(student.key)):
        is_in = student.key in game.devices
        return entry | {"open": not game.ended and (game.joining or is_in), "joined": is_in}
    own = host.solos[game.code].get(student.key)
    done = homework.progress(own.game if own else None)
    is_over = done.state == "finished" or (done.state == "unfinished" and deadlines.has_passed(due))
    return entry | {
        "open": not (is_over or deadlines.has_passed(due)),
        "joined": bool(own),
        "due": deadlines.in_words(due),
        "played": done.rounds,
        "grade": done.grade if is_over else None,
    }
