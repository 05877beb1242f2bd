"""The instructor's pages, controls and downloads. All but signing in need the secret."""

import asyncio
import copy
from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field, StrictInt

from ..games import GAMES
from ..play import rules
from ..play.game import Game
from ..play.points import Value
from ..play.settings import Settings
from ..play.views import instructor_view
from ..refusals import NotFound, Refusal
from . import explorer_routes
from .access import live_game, require_instructor
from .addresses import is_loopback
from .downloads import DOWNLOADS, debrief_page, opening_page
from .pages import page, redirect

Address = Annotated[str, Query(max_length=200)]

door = APIRouter()
router = APIRouter(dependencies=[Depends(require_instructor)])


class NewGame(Settings):
    game: Annotated[str, Field(max_length=40)] = next(iter(GAMES))


class Command(Value):
    """`number` is the round to open or close, or the player to remove.

    With a `stage`, from 1, "close" closes only that stage, so sending it twice does no harm.
    """

    action: Literal[
        "open", "close", "pause", "resume", "open_joining", "close_joining", "remove", "end"
    ]
    number: StrictInt = 0
    stage: StrictInt | None = None


@door.get("/signin")
async def sign_in(request: Request, secret: str = "") -> Response:
    """It redirects at once, so that the secret does not stay in a projected address bar."""
    response = redirect(request, "/teach")
    if secret:
        request.app.state.gate.sign_in(request, secret, response)
    return response


@router.get("/teach")
async def new_game(request: Request) -> Response:
    host = request.app.state.host
    games = [live.game for live in reversed(host.games.values())]
    return page(
        request,
        "new_game.html",
        kinds=host.kinds,
        scenarios=host.scenarios,
        games=games,
        defaults=NewGame(),
        explorer_open=explorer_routes.is_open(host),
        shutting=explorer_routes.shutting_games(host),
    )


@router.post("/api/teach")
async def create(request: Request, asked: NewGame) -> Response:
    settings = Settings(**asked.model_dump())
    live = await request.app.state.host.create(settings)
    return JSONResponse({"code": live.game.code}, 201)


@router.get("/teach/{code}")
async def console(request: Request) -> Response:
    game, origins = live_game(request).game, _origins(request)
    return page(
        request,
        "console.html",
        game=game,
        origins=origins,
        shut=_is_shut(origins[0]) and not request.app.state.proxy.url,
        explorer_open=explorer_routes.is_open(request.app.state.host),
    )


@router.get("/teach/{code}/projector")
async def projector(request: Request, address: Address = "") -> Response:
    game = live_game(request).game
    address = address.strip().rstrip("/") or _origins(request)[0]
    origin = address if "://" in address else f"http://{address}"
    qr = segno.make(f"{origin}/play/{game.code}", error="m", micro=False)
    return page(
        request,
        "projector.html",
        game=game,
        address=origin.removeprefix("http://"),
        given=origin,
        shut=_is_shut(origin) and not request.app.state.proxy.url,
        qr=qr.svg_data_uri(light="#fff", omitsize=True),
    )


@router.get("/api/teach/{code}")
async def watch(request: Request) -> Response:
    host = request.app.state.host
    view = instructor_view(live_game(request)) | {"explorer": explorer_routes.is_open(host)}
    await host.store.flush()
    return JSONResponse(view)


@router.post("/api/teach/{code}")
async def command(request: Request, body: Command) -> Response:
    live = live_game(request)
    game = live.game
    match body.action:
        case "open":
            live.record(rules.open_round(game, body.number))
        case "close":
            stage = None if body.stage is None else body.stage - 1
            live.record(rules.close_stage(game, body.number, stage))
        case "pause" | "resume":
            live.record(rules.set_pause(game, body.action == "pause"))
        case "open_joining" | "close_joining":
            live.record(rules.set_joining(game, body.action == "open_joining"))
        case "remove":
            live.record(rules.remove(game, body.number))
        case "end":
            live.record(rules.end(game))
    return await watch(request)


@router.get("/teach/{code}/opening")
async def opening(request: Request, address: Address = "") -> Response:
    make = partial(opening_page, root=request.app.state.proxy.root, address=address)
    return HTMLResponse(await _made_aside(make, live_game(request).game))


@router.get("/teach/{code}/debrief")
async def debrief(request: Request) -> Response:
    make = partial(debrief_page, root=request.app.state.proxy.root)
    return HTMLResponse(await _made_aside(make, live_game(request).game))


@router.get("/teach/{code}/{name}")
async def download(request: Request, name: str) -> Response:
    game = live_game(request).game
    if name not in DOWNLOADS:
        raise NotFound(f"There is no such download. There are {', '.join(DOWNLOADS)}.")
    media_type, make = DOWNLOADS[name]
    headers = {"content-disposition": f'attachment; filename="{game.code}-{name}"'}
    return Response(await _made_aside(make, game), media_type=media_type, headers=headers)


async def _made_aside(make: Callable[[Game], str | bytes], game: Game) -> str | bytes:
    """On a thread, from a copy that later events leave alone, so that play goes on meanwhile."""
    still = copy.copy(game)
    still.rounds, still.players = list(game.rounds), dict(game.players)
    return await asyncio.to_thread(make, still)


def _origins(request: Request) -> list[str]:
    """Addresses to give the room. One that the instructor came by is known to work."""
    if public := request.app.state.proxy.url:
        return [public]
    here = str(request.base_url).rstrip("/")
    found = request.app.state.room_origins()
    return list(dict.fromkeys([*found, here] if _is_shut(here) else [here, *found]))


def _is_shut(origin: str) -> bool:
    try:
        return is_loopback(urlsplit(origin).hostname or "")
    except ValueError:
        raise Refusal("The address should look like http://192.168.1.20:8000.") from None
