"""What a student's page asks for.

A whole class calls these at once, so they are plain Starlette routes: FastAPI's handling of
parameters would nearly double the cost of each call.
"""

import asyncio
from typing import Annotated, TypeVar

from pydantic import Field, StrictInt, ValidationError
from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ..language.words import say
from ..play.data.events import Choice
from ..play.data.points import Lot, Value
from ..play.data.state import Player
from ..play.hosting import codes
from ..play.hosting.live import LiveGame
from ..play.hosting.views import student_view
from ..play.rules import actions
from ..refusals import NotAllowed, NotFound, Refusal
from .access import address_of
from .seats import SignedIn, enter, guessing, seat_of

Body = TypeVar("Body", bound=Value)


class Joining(Value):
    nickname: str


class Resuming(Value):
    personal_code: str


class Next(Value):
    round: StrictInt


class Answers(Value):
    answers: list[StrictInt]


Sent = StrictInt | Annotated[list[tuple[StrictInt, StrictInt]], Field(max_length=100)]


class SentChoice(Value):
    round: StrictInt
    choice: Sent


class SentDraft(Value):
    round: StrictInt
    choice: Sent | None


async def watch(request: Request) -> Response:
    """A long poll: the answer waits for as long as the version `?after=` is still the latest."""
    seat = await seat_of(request)
    if seat.player:
        gone = asyncio.create_task(_disconnection(request))
        try:
            await seat.live.news_for(seat.player, request.query_params.get("after"), gone)
        finally:
            gone.cancel()
        if seat.student:  # who may have been signed out meanwhile
            seat = await seat_of(request)
    return await _view(request, seat)


async def join(request: Request) -> Response:
    """A class's student keeps the nickname that the class knows."""
    body = await _read(request, Joining)
    live, key, student = seat = await seat_of(request)
    if student:
        enter(live, student)
    elif not seat.player:
        await request.app.state.limits.join(address_of(request), live.game.code)
        live.make_room()
        live.record(actions.join(live.game, body.nickname, key))
    return await _view(request, seat)


async def resume(request: Request) -> Response:
    """Takes a seat back on another browser. A class's student does that on the class's page."""
    body = await _read(request, Resuming)
    live, key, student = seat = await seat_of(request)
    if not student:
        wanted = codes.plain(body.personal_code)
        seats = {_seat_code(request, live, p).replace("-", ""): p for p in live.game.present}
        async with guessing(request):
            if wanted not in seats:
                raise NotFound(say(codes.NO_SUCH_PERSON))
        await request.app.state.limits.join(address_of(request), f"{live.game.code} {wanted}")
        live.record(actions.link(live.game, seats[wanted], key))
    return await _view(request, seat)


async def check(request: Request) -> Response:
    body = await _read(request, Answers)
    seat, live, player = await _playing(request)
    hints = actions.hints(live.game, body.answers)
    if any(hints):
        live.wrong_checks[player.number] += 1
        return JSONResponse(
            {"error": say("Not quite. Read the hints and try again."), "hints": hints}, 422
        )
    live.record(actions.pass_check(live.game, player, live.wrong_checks[player.number] + 1))
    return await _view(request, seat)


async def choose(request: Request) -> Response:
    body = await _read(request, SentChoice)
    seat, live, player = await _playing(request)
    live.require_time(player, body.round)
    choice, seconds = _choice(body.choice), live.elapsed(player)
    live.record(actions.choose(live.game, player, body.round, choice, seconds))
    return await _view(request, seat)


async def draft(request: Request) -> Response:
    """Acknowledged once it is on the disk, like a choice, but with no view: nothing has changed."""
    body = await _read(request, SentDraft)
    _, live, player = await _playing(request)
    live.require_time(player, body.round)
    choice = None if body.choice is None else _choice(body.choice)
    await live.do(actions.draft(live.game, player, body.round, choice))
    return JSONResponse({"draft": choice})


async def next_round(request: Request) -> Response:
    body = await _read(request, Next)
    seat, live, _ = await _playing(request)
    if not live.game.created.alone:
        raise NotAllowed(say("In a live game, the instructor starts each round."))
    live.record(actions.open_round(live.game, body.round))
    return await _view(request, seat)


ROUTES = [
    Route("/api/play/{code}", watch),
    Route("/api/play/{code}/choice", choose, methods=["POST"]),
    Route("/api/play/{code}/draft", draft, methods=["POST"]),
    Route("/api/play/{code}/join", join, methods=["POST"]),
    Route("/api/play/{code}/check", check, methods=["POST"]),
    Route("/api/play/{code}/next", next_round, methods=["POST"]),
    Route("/api/play/{code}/resume", resume, methods=["POST"]),
]


async def _read(request: Request, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(await request.body())
    except ValidationError as error:
        problem = error.errors()[0]
        raise Refusal(f"{next(iter(problem['loc']), 'body')}: {problem['msg']}.") from None


def _choice(sent: Sent) -> Choice:
    return sent if isinstance(sent, int) else tuple(map(Lot._make, sent))


async def _playing(request: Request) -> tuple[SignedIn, LiveGame, Player]:
    seat = await seat_of(request)
    if not (player := seat.player):
        raise NotAllowed(say("Join the game first."))
    if player.removed:
        raise NotAllowed(say("The instructor has removed you from this game."))
    return seat, seat.live, player


async def _view(request: Request, seat: SignedIn) -> Response:
    """Whatever a student is shown is on the disk first."""
    view = student_view(seat.live, player := seat.player)
    if player and not seat.student:
        view["personal_code"] = _seat_code(request, seat.live, player)
    await request.app.state.host.store.flush()
    return Response(to_json(view), media_type="application/json")  # quicker than `json`


def _seat_code(request: Request, live: LiveGame, player: Player) -> str:
    return codes.seat_code(request.app.state.host.token, live.game.code, player.number)


async def _disconnection(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
