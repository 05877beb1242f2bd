"""What a student's phone asks for."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, RedirectResponse
from pydantic import Field, StrictInt

from . import quiz, rules
from .access import device_of, mark_device
from .building import CODE_LENGTH
from .game import Player
from .pages import page
from .points import Lot, Value
from .refusal import Refusal
from .room import Room
from .views import managers_briefing, student_view

router = APIRouter()


class Joining(Value):
    nickname: str


class Answers(Value):
    answers: list[StrictInt]


class Move(Value):
    round: StrictInt
    choice: StrictInt | Annotated[list[tuple[StrictInt, StrictInt]], Field(max_length=100)]


@router.get("/")
async def front_door(request: Request, code: str = "") -> Response:
    try:
        if code:
            return RedirectResponse(f"/play/{room_of(request, code).game.code}", 303)
    except Refusal as refusal:
        return page("home.html", 404, code=code[:20], length=CODE_LENGTH, error=str(refusal))
    return page("home.html", code="", length=CODE_LENGTH, error="")


@router.get("/play/{code}")
async def play(request: Request, code: str) -> Response:
    game = room_of(request, code).game
    response = page(
        "play.html",
        game=game,
        questions=quiz.QUESTIONS[game.settings.game],
        briefing=managers_briefing(game) if game.settings.game == "manager" else None,
        longest=rules.MAX_NICKNAME,
    )
    mark_device(request, response)
    return response


@router.get("/api/play/{code}")
async def watch(request: Request, code: str, after: int = -1) -> Response:
    """A long poll: the answer waits for as long as version `after` is still the latest."""
    room = room_of(request, code)
    player = room.game.devices.get(device_of(request))
    if player:
        gone = asyncio.create_task(_disconnection(request))
        try:
            await room.news_for(player, after, gone)
        finally:
            gone.cancel()
    return await _view(request, room, player)


@router.post("/api/play/{code}/join")
async def join(request: Request, code: str, body: Joining) -> Response:
    room, device = room_of(request, code), device_of(request)
    room.record(rules.join(room.game, body.nickname, device))
    return await _view(request, room, room.game.devices[device])


@router.post("/api/play/{code}/check")
async def check(request: Request, code: str, body: Answers) -> Response:
    room, player = _seat_of(request, code)
    hints = quiz.hints(room.game.settings.game, body.answers)
    if any(hints):
        room.wrong_checks[player.number] += 1
        return JSONResponse(
            {"error": "Not quite. Read the hints and try again.", "hints": hints}, 422
        )
    room.record(rules.pass_check(room.game, player, room.wrong_checks[player.number] + 1))
    return await _view(request, room, player)


@router.post("/api/play/{code}/choice")
async def choose(request: Request, code: str, body: Move) -> Response:
    room, player = _seat_of(request, code)
    choice = body.choice if isinstance(body.choice, int) else tuple(map(Lot._make, body.choice))
    room.record(rules.choose(room.game, player, body.round, choice))
    return await _view(request, room, player)


def room_of(request: Request, code: str) -> Room:
    return request.app.state.building.room(code)


def _seat_of(request: Request, code: str) -> tuple[Room, Player]:
    room = room_of(request, code)
    player = room.game.devices.get(device_of(request))
    if not player:
        raise Refusal(403, "Join the game first.")
    if player.removed:
        raise Refusal(403, "The instructor has removed you from this game.")
    return room, player


async def _view(request: Request, room: Room, player: Player | None) -> Response:
    """Whatever a student is shown is on the disk first."""
    view = student_view(room, player)
    await request.app.state.building.store.flush()
    return JSONResponse(view)


async def _disconnection(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
