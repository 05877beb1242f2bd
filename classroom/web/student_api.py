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

from ..play import rules
from ..play.events import Choice
from ..play.live import LiveGame
from ..play.points import Lot, Value
from ..play.state import Player
from ..play.views import student_view
from ..refusals import NotAllowed, Refusal
from .access import device_of, live_game

Body = TypeVar("Body", bound=Value)


class Joining(Value):
    nickname: str


class Answers(Value):
    answers: list[StrictInt]


Sent = StrictInt | Annotated[list[tuple[StrictInt, StrictInt]], Field(max_length=100)]


class Move(Value):
    round: StrictInt
    choice: Sent


class Draft(Value):
    round: StrictInt
    choice: Sent | None


async def watch(request: Request) -> Response:
    """A long poll: the answer waits for as long as the version `?after=` is still the latest."""
    live = live_game(request)
    player = live.game.devices.get(device_of(request))
    if player:
        gone = asyncio.create_task(_disconnection(request))
        try:
            await live.news_for(player, request.query_params.get("after"), gone)
        finally:
            gone.cancel()
    return await _view(request, live, player)


async def join(request: Request) -> Response:
    body = await _read(request, Joining)
    live, device = live_game(request), device_of(request)
    live.record(rules.join(live.game, body.nickname, device))
    return await _view(request, live, live.game.devices[device])


async def check(request: Request) -> Response:
    body = await _read(request, Answers)
    live, player = _seat_of(request)
    hints = rules.hints(live.game, body.answers)
    if any(hints):
        live.wrong_checks[player.number] += 1
        return JSONResponse(
            {"error": "Not quite. Read the hints and try again.", "hints": hints}, 422
        )
    live.record(rules.pass_check(live.game, player, live.wrong_checks[player.number] + 1))
    return await _view(request, live, player)


async def choose(request: Request) -> Response:
    body = await _read(request, Move)
    live, player = _seat_of(request)
    live.record(rules.choose(live.game, player, body.round, _choice(body.choice), live.elapsed))
    return await _view(request, live, player)


async def draft(request: Request) -> Response:
    """Acknowledged once it is on the disk, like a choice, but with no view: nothing has changed."""
    body = await _read(request, Draft)
    live, player = _seat_of(request)
    choice = None if body.choice is None else _choice(body.choice)
    await live.do(rules.draft(live.game, player, body.round, choice))
    return JSONResponse({"draft": choice})


ROUTES = [
    Route("/api/play/{code}", watch),
    Route("/api/play/{code}/choice", choose, methods=["POST"]),
    Route("/api/play/{code}/draft", draft, methods=["POST"]),
    Route("/api/play/{code}/join", join, methods=["POST"]),
    Route("/api/play/{code}/check", check, methods=["POST"]),
]


async def _read(request: Request, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(await request.body())
    except ValidationError as error:
        problem = error.errors()[0]
        raise Refusal(f"{next(iter(problem['loc']), 'body')}: {problem['msg']}.") from None


def _choice(sent: Sent) -> Choice:
    return sent if isinstance(sent, int) else tuple(map(Lot._make, sent))


def _seat_of(request: Request) -> tuple[LiveGame, Player]:
    live = live_game(request)
    player = live.game.devices.get(device_of(request))
    if not player:
        raise NotAllowed("Join the game first.")
    if player.removed:
        raise NotAllowed("The instructor has removed you from this game.")
    return live, player


async def _view(request: Request, live: LiveGame, player: Player | None) -> Response:
    """Whatever a student is shown is on the disk first."""
    view = student_view(live, player)
    await request.app.state.host.store.flush()
    return JSONResponse(view)


async def _disconnection(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
