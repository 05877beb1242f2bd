"""What a student's page asks for.

A whole class calls these at once, so they are plain Starlette routes: FastAPI's handling of
parameters would nearly double the cost of each call.
"""

import asyncio
from typing import Annotated, TypeVar

from pydantic import Field, StrictInt, ValidationError
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from . import quiz, rules
from .access import device_of
from .building import room_of
from .game import Player
from .points import Lot, Value
from .refusal import Refusal
from .room import Room
from .views import student_view

Body = TypeVar("Body", bound=Value)


class Joining(Value):
    nickname: str


class Answers(Value):
    answers: list[StrictInt]


class Move(Value):
    round: StrictInt
    choice: StrictInt | Annotated[list[tuple[StrictInt, StrictInt]], Field(max_length=100)]


async def watch(request: Request) -> Response:
    """A long poll: the answer waits for as long as the version `?after=` is still the latest."""
    room = room_of(request)
    player = room.game.devices.get(device_of(request))
    if player:
        gone = asyncio.create_task(_disconnection(request))
        try:
            await room.news_for(player, request.query_params.get("after"), gone)
        finally:
            gone.cancel()
    return await _view(request, room, player)


async def join(request: Request) -> Response:
    body = await _read(request, Joining)
    room, device = room_of(request), device_of(request)
    room.record(rules.join(room.game, body.nickname, device))
    return await _view(request, room, room.game.devices[device])


async def check(request: Request) -> Response:
    body = await _read(request, Answers)
    room, player = _seat_of(request)
    hints = quiz.hints(room.game.settings.game, body.answers)
    if any(hints):
        room.wrong_checks[player.number] += 1
        return JSONResponse(
            {"error": "Not quite. Read the hints and try again.", "hints": hints}, 422
        )
    room.record(rules.pass_check(room.game, player, room.wrong_checks[player.number] + 1))
    return await _view(request, room, player)


async def choose(request: Request) -> Response:
    body = await _read(request, Move)
    room, player = _seat_of(request)
    choice = body.choice if isinstance(body.choice, int) else tuple(map(Lot._make, body.choice))
    room.record(rules.choose(room.game, player, body.round, choice))
    return await _view(request, room, player)


ROUTES = [
    Route("/api/play/{code}", watch),
    Route("/api/play/{code}/choice", choose, methods=["POST"]),
    Route("/api/play/{code}/join", join, methods=["POST"]),
    Route("/api/play/{code}/check", check, methods=["POST"]),
]


async def _read(request: Request, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(await request.body())
    except ValidationError as error:
        problem = error.errors()[0]
        raise Refusal(422, f"{next(iter(problem['loc']), 'body')}: {problem['msg']}.") from None


def _seat_of(request: Request) -> tuple[Room, Player]:
    room = room_of(request)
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
