"""The instructor's pages, controls and downloads for a game. All need the secret."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field, StrictInt

from ..courses import course_systems, homework
from ..courses.assignments import Assignment
from ..games import GAMES
from ..play.data.events import Named
from ..play.data.points import Value
from ..play.data.settings import MAX_EXTRA_TIME, Settings
from ..play.hosting import codes
from ..play.hosting.catalogue import OwnMarket
from ..play.hosting.live import LiveGame
from ..play.hosting.views import instructor_view
from ..play.rules import actions, deadlines, secrecy
from ..play.rules.game import Game
from ..play.rules.solo import SoloGame
from ..refusals import NotFound, NotNow, Refusal
from . import explorer_routes
from .access import address_of, require_instructor
from .downloads import DOWNLOADS, attachment
from .invitations import is_shut, origins
from .languages import speak_to_room
from .pages import page

router = APIRouter(dependencies=[Depends(require_instructor)])


class Deadline(Value):
    """As a clock shows it in that time zone."""

    local: Annotated[str, Field(max_length=40)]
    zone: Annotated[str, Field(max_length=64)]


class NewDeadline(Deadline):
    """With a student's key, it is for that student alone."""

    student: str | None = None


class NewName(Value):
    name: str


class NewGame(Settings):
    """With a deadline, it is homework for the class whose code is `course`.

    With a `market`, it is played on that market, and `scenario` is ignored.
    """

    game: Annotated[str, Field(max_length=40)] = next(iter(GAMES))
    name: str = ""
    course: str | None = None
    deadline: Deadline | None = None
    market: OwnMarket | None = None


class Command(Value):
    """`number` is the round to open, close or add `seconds` to; or the player to remove, or to
    give so many `percent` of extra time.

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
        "add_time",
        "extra_time",
    ]
    number: StrictInt = 0
    stage: StrictInt | None = None
    seconds: Annotated[StrictInt, Field(ge=1, le=1800)] = 30
    percent: Annotated[StrictInt, Field(ge=0, le=MAX_EXTRA_TIME)] = 50


class Restart(Value):
    student: str


@router.get("/teach")
async def new_game(request: Request, course: str = "", market: str = "") -> Response:
    """The explorer's "Play this market" leads here, with the market as JSON in the query."""
    host = request.app.state.host
    return page(
        request,
        "new_game.html",
        kinds=host.kinds,
        solo=[name for name, kind in host.kinds.items() if issubclass(kind, SoloGame)],
        scenarios=host.scenarios,
        catalogues=host.languages,
        games=[live.game for live in reversed(host.games.values())],
        courses=request.app.state.register.courses,
        defaults=NewGame(course=course, market=OwnMarket.from_link(market) if market else None),
        explorer_open=explorer_routes.is_open(host),
        shutting=explorer_routes.shutting_games(host),
    )


@router.post("/api/teach")
async def create(request: Request, asked: NewGame) -> Response:
    state = request.app.state
    settings = Settings(**asked.model_dump(include=set(Settings.model_fields)))
    if asked.deadline and not asked.course:
        raise Refusal("Homework is for a class. Choose one, or create one first.")
    if asked.course and settings.rehearsal_students:
        raise Refusal("A rehearsal is for no class, or it would count in the gradebook.")
    course = state.register.find(asked.course).code if asked.course else None
    due = asked.deadline and deadlines.deadline(asked.deadline.local, asked.deadline.zone)
    named = _named(request, asked.name, course)
    live = await state.host.create(settings, course, due, asked.market)
    await live.do([named] if named.name else [])
    state.limits.vouch(address_of(request), live.game.code)
    return JSONResponse({"code": live.game.code}, 201)


@router.get("/teach/{code}")
async def console(request: Request) -> Response:
    game, host, offered = game_of(request).game, request.app.state.host, origins(request)
    course = request.app.state.register.course_of(game)
    return page(
        request,
        "homework.html" if game.deadline else "console.html",
        game=game,
        course=course,
        progress=homework.class_progress(host, game, course) if game.deadline else None,
        origins=offered,
        shut=is_shut(request, offered[0]),
        spoiled=[code for code, live in host.games.items() if secrecy.gives_away(game, live.game)],
        projector_key=codes.projector_key(host.secret, game.code),
        explorer_open=explorer_routes.is_open(host),
    )


@router.get("/api/teach/{code}")
async def watch(request: Request) -> Response:
    host, live = request.app.state.host, game_of(request)
    if due := live.game.deadline:
        course = request.app.state.register.course_of(live.game)
        each = homework.class_progress(host, live.game, course)
        students = [
            {"key": student.key, "deadline": _own_deadline(live.game, student.key)} | done._asdict()
            for student, done in each
        ]
        view = {"deadline": deadlines.wall_clock(due).isoformat(), "students": students}
    else:
        view = instructor_view(live)
        for player in view["players"]:
            player["extra_time"] = live.game.extra_time.get(player["number"], 0)
    await host.store.flush()
    return JSONResponse(view | {"name": live.game.name, "explorer": explorer_routes.is_open(host)})


@router.post("/api/teach/{code}")
async def command(request: Request, body: Command) -> Response:
    live = game_in_class(request)
    game, stage = live.game, None if body.stage is None else body.stage - 1
    match body.action:
        case "open":
            live.record(actions.open_round(game, body.number))
        case "close":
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
        case "add_time":
            live.add_time(body.number, stage, body.seconds)
        case "extra_time":
            live.record(actions.set_extra_time(game, body.number, body.percent))
    return await watch(request)


@router.post("/api/teach/{code}/deadline")
async def move_deadline(request: Request, body: NewDeadline) -> Response:
    state, game = request.app.state, game_of(request).game
    if not game.deadline:
        raise NotNow("Only homework has a deadline.")
    due = deadlines.deadline(body.local, body.zone)
    if body.student is not None:
        student = state.register.course_of(game).student(body.student)
        due = due.model_copy(update={"student": student.key})
    homework.move_deadline(state.host, game, due)
    return await watch(request)


@router.post("/api/teach/{code}/name")
async def rename(request: Request, body: NewName) -> Response:
    live = game_of(request)
    live.record([_named(request, body.name, live.game.created.course, live)])
    return await watch(request)


@router.post("/api/teach/{code}/restart")
async def restart(request: Request, body: Restart) -> Response:
    homework.restart(request.app.state.host, game_of(request).game, body.student)
    return await watch(request)


@router.post("/api/teach/{code}/delete")
async def delete(request: Request) -> Response:
    request.app.state.host.discard(game_of(request))
    await request.app.state.host.store.scrub()
    return JSONResponse({})


@router.get("/api/teach/{code}/personal-code")
async def personal_code(request: Request, number: int = 1) -> Response:
    """Asked for apart from the game's view, which the projector shows too."""
    game, state = game_of(request).game, request.app.state
    key = next((key for key, player in game.devices.items() if player.number == number), None)
    if key is None:
        raise NotFound(f"There is no student {number} in this game.")
    course = state.register.course_of(game)
    code = (
        course.student(key).code if course else codes.seat_code(state.host.token, game.code, number)
    )
    return JSONResponse({"personal_code": code})


@router.get("/teach/{code}/{name}")
async def download(request: Request, name: str, anonymous: bool = False) -> Response:
    game = game_of(request).game
    if name not in DOWNLOADS:
        raise NotFound(f"There is no such download. There are {', '.join(DOWNLOADS)}.")
    content = await asyncio.to_thread(DOWNLOADS[name], assignment(request, game, anonymous))
    return attachment(f"{game.code}-{'anonymous-' * anonymous}{name}", content)


def game_of(request: Request) -> LiveGame:
    """The projector's script asks with `?projected`, and is answered in the game's language."""
    live = request.app.state.host.find(request.path_params["code"])
    request.app.state.limits.vouch(address_of(request), live.game.code)
    if "projected" in request.query_params:
        speak_to_room(request, live.game)
    return live


def game_in_class(request: Request) -> LiveGame:
    if (live := game_of(request)).game.deadline:
        raise NotNow("This is homework, which each student plays at their own pace.")
    return live


def assignment(request: Request, game: Game, anonymous: bool = False) -> Assignment:
    course = request.app.state.register.course_of(game)
    enrolled = len(course.students) if course else 0
    return Assignment.of(request.app.state.host, game, enrolled, anonymous)


def _named(request: Request, name: str, course: str | None, own: LiveGame | None = None) -> Named:
    others = request.app.state.host.games_of(course) if course else []
    return course_systems.named(name, (live.game for live in others if live is not own))


def _own_deadline(game: Game, key: str) -> str | None:
    due = game.deadline_of(key)
    return due and deadlines.wall_clock(due).isoformat()
