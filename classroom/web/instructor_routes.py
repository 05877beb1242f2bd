"""The instructor's pages, controls and downloads for a game. All but signing in need the secret."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field, StrictInt

from ..courses import homework
from ..courses.assignments import Assignment
from ..games import GAMES
from ..play.data.points import Value
from ..play.data.settings import Settings
from ..play.hosting import codes
from ..play.hosting.live import LiveGame
from ..play.hosting.views import instructor_view
from ..play.rules import actions, deadlines
from ..play.rules.game import Game
from ..play.rules.solo import SoloGame
from ..refusals import NotFound, NotNow, Refusal
from . import explorer_routes
from .access import address_of, require_instructor
from .downloads import DOWNLOADS, attachment, debrief_page, opening_page
from .invitations import Address, invitation, is_shut, origins
from .pages import page, redirect

door = APIRouter()
router = APIRouter(dependencies=[Depends(require_instructor)])


class Deadline(Value):
    """As a clock shows it in that time zone."""

    local: Annotated[str, Field(max_length=40)]
    zone: Annotated[str, Field(max_length=64)]


class NewGame(Settings):
    """With a deadline, it is homework for the class whose code is `course`."""

    game: Annotated[str, Field(max_length=40)] = next(iter(GAMES))
    course: str | None = None
    deadline: Deadline | None = None


class Command(Value):
    """`number` is the round to open or close, or the player to remove.

    With a `stage`, from 1, "close" closes only that stage, so sending it twice does no harm.
    """

    action: Literal[
        "open",
        "close",
        "pause",
        "resume",
        "open_joining",
        "close_joining",
        "remove",
        "remove_unready",
        "end",
    ]
    number: StrictInt = 0
    stage: StrictInt | None = None


class Restart(Value):
    student: str


@door.get("/signin")
async def sign_in(request: Request, secret: str = "") -> Response:
    """It redirects at once, so that the secret does not stay in a projected address bar."""
    response = redirect(request, "/teach")
    if secret:
        request.app.state.gate.sign_in(request, secret, response)
    return response


@router.get("/teach")
async def new_game(request: Request, course: str = "") -> Response:
    host = request.app.state.host
    return page(
        request,
        "new_game.html",
        kinds=host.kinds,
        solo=[name for name, kind in host.kinds.items() if issubclass(kind, SoloGame)],
        scenarios=host.scenarios,
        games=[live.game for live in reversed(host.games.values())],
        courses=request.app.state.register.courses,
        defaults=NewGame(course=course),
        explorer_open=explorer_routes.is_open(host),
        shutting=explorer_routes.shutting_games(host),
    )


@router.post("/api/teach")
async def create(request: Request, asked: NewGame) -> Response:
    state, settings = (
        request.app.state,
        Settings(**asked.model_dump(exclude={"course", "deadline"})),
    )
    if asked.deadline and not asked.course:
        raise Refusal("Homework is for a class. Choose one, or create one first.")
    if asked.course and settings.rehearsal_students:
        raise Refusal("A rehearsal is for no class, or it would count in the gradebook.")
    course = state.register.find(asked.course).code if asked.course else None
    due = asked.deadline and deadlines.deadline(asked.deadline.local, asked.deadline.zone)
    live = await state.host.create(settings, course, due)
    state.limits.vouch(address_of(request), live.game.code)
    return JSONResponse({"code": live.game.code}, 201)


@router.get("/teach/{code}")
async def console(request: Request) -> Response:
    game, host, offered = _live(request).game, request.app.state.host, origins(request)
    course = request.app.state.register.course_of(game)
    return page(
        request,
        "homework.html" if game.deadline else "console.html",
        game=game,
        course=course,
        progress=homework.class_progress(host, game, course) if game.deadline else None,
        origins=offered,
        shut=is_shut(request, offered[0]),
        explorer_open=explorer_routes.is_open(host),
    )


@router.get("/teach/{code}/projector")
async def projector(request: Request, address: Address = "") -> Response:
    game = _in_class(request).game
    shown = invitation(request, address, f"/play/{game.code}")
    return page(request, "projector.html", game=game, **shown)


@router.get("/api/teach/{code}")
async def watch(request: Request) -> Response:
    host, live = request.app.state.host, _live(request)
    if due := live.game.deadline:
        course = request.app.state.register.course_of(live.game)
        each = homework.class_progress(host, live.game, course)
        students = [{"key": student.key} | done._asdict() for student, done in each]
        view = {"deadline": deadlines.wall_clock(due).isoformat(), "students": students}
    else:
        view = instructor_view(live)
    await host.store.flush()
    return JSONResponse(view | {"explorer": explorer_routes.is_open(host)})


@router.post("/api/teach/{code}")
async def command(request: Request, body: Command) -> Response:
    live = _in_class(request)
    game = live.game
    match body.action:
        case "open":
            live.record(actions.open_round(game, body.number))
        case "close":
            stage = None if body.stage is None else body.stage - 1
            live.record(actions.close_stage(game, body.number, stage))
        case "pause" | "resume":
            live.record(actions.set_pause(game, body.action == "pause"))
        case "open_joining" | "close_joining":
            live.record(actions.set_joining(game, body.action == "open_joining"))
        case "remove":
            live.record(actions.remove(game, body.number))
        case "remove_unready":
            live.record(actions.remove_unready(game))
        case "end":
            live.record(actions.end(game))
    return await watch(request)


@router.post("/api/teach/{code}/deadline")
async def move_deadline(request: Request, body: Deadline) -> Response:
    live = _live(request)
    if not live.game.deadline:
        raise NotNow("Only homework has a deadline.")
    live.record([deadlines.deadline(body.local, body.zone)])
    return await watch(request)


@router.post("/api/teach/{code}/restart")
async def restart(request: Request, body: Restart) -> Response:
    homework.restart(request.app.state.host, _live(request).game, body.student)
    return await watch(request)


@router.post("/api/teach/{code}/delete")
async def delete(request: Request) -> Response:
    request.app.state.host.discard(_live(request))
    await request.app.state.host.store.scrub()
    return JSONResponse({})


@router.get("/api/teach/{code}/personal-code")
async def personal_code(request: Request, number: int = 1) -> Response:
    """Asked for apart from the game's view, which the projector shows too."""
    game, state = _live(request).game, request.app.state
    key = next((key for key, player in game.devices.items() if player.number == number), None)
    if key is None:
        raise NotFound(f"There is no student {number} in this game.")
    course = state.register.course_of(game)
    code = (
        course.student(key).code if course else codes.seat_code(state.host.token, game.code, number)
    )
    return JSONResponse({"personal_code": code})


@router.get("/teach/{code}/opening")
async def opening(request: Request, address: Address = "") -> Response:
    game, root = _live(request).game, request.app.state.proxy.root
    return HTMLResponse(await asyncio.to_thread(opening_page, game, root, address))


@router.get("/teach/{code}/debrief")
async def debrief(request: Request) -> Response:
    played, root = _played(request, _live(request).game), request.app.state.proxy.root
    return HTMLResponse(await asyncio.to_thread(debrief_page, played, root))


@router.get("/teach/{code}/{name}")
async def download(request: Request, name: str, anonymous: bool = False) -> Response:
    game = _live(request).game
    if name not in DOWNLOADS:
        raise NotFound(f"There is no such download. There are {', '.join(DOWNLOADS)}.")
    content = await asyncio.to_thread(DOWNLOADS[name], _played(request, game, anonymous))
    return attachment(f"{game.code}-{'anonymous-' * anonymous}{name}", content)


def _live(request: Request) -> LiveGame:
    live = request.app.state.host.find(request.path_params["code"])
    request.app.state.limits.vouch(address_of(request), live.game.code)
    return live


def _in_class(request: Request) -> LiveGame:
    if (live := _live(request)).game.deadline:
        raise NotNow("This is homework, which each student plays at their own pace.")
    return live


def _played(request: Request, game: Game, anonymous: bool = False) -> Assignment:
    course = request.app.state.register.course_of(game)
    enrolled = len(course.students) if course else 0
    return Assignment.of(request.app.state.host, game, enrolled, anonymous)
