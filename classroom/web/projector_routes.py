"""What the room sees of a live game: the projector page, the opening slide and the debrief.

The instructor has them under /teach/CODE. A shared computer has them under /show/KEY, with no
signing in and no controls. The key is for that one game, and opens nothing else.
"""

import asyncio

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from ..courses.assignments import Assignment
from ..language.words import say
from ..play.hosting import codes
from ..play.hosting.live import LiveGame
from ..play.hosting.views import instructor_view
from ..refusals import NotFound, NotNow
from .access import address_of, require_instructor
from .downloads import debrief_page, opening_page
from .instructor_routes import assignment, game_in_class, game_of
from .invitations import Address, invitation
from .languages import speak_to_room
from .pages import page
from .seats import guessing

router = APIRouter()
_INSTRUCTOR = [Depends(require_instructor)]


@router.get("/teach/{code}/projector", dependencies=_INSTRUCTOR)
async def projector(request: Request, address: Address = "") -> Response:
    return _projector(request, game_in_class(request), address)


@router.get("/teach/{code}/opening", dependencies=_INSTRUCTOR)
async def opening(request: Request, address: Address = "") -> Response:
    return await _opening(request, game_of(request), address)


@router.get("/teach/{code}/debrief", dependencies=_INSTRUCTOR)
async def debrief(request: Request) -> Response:
    return await _debrief(request, assignment(request, game_of(request).game))


@router.get("/show/{key}")
async def shown_projector(request: Request, key: str, address: Address = "") -> Response:
    return _projector(request, await _shown(request, key), address, key)


@router.get("/show/{key}/opening")
async def shown_opening(request: Request, key: str, address: Address = "") -> Response:
    return await _opening(request, await _shown(request, key), address, key)


@router.get("/show/{key}/debrief")
async def shown_debrief(request: Request, key: str) -> Response:
    """Students may have read the key off the screen, so it tells no answer before the end."""
    game = (await _shown(request, key)).game
    if not game.ended:
        raise NotNow(say("The debrief opens here when the game has ended."))
    return await _debrief(request, assignment(request, game), key)


@router.get("/api/show/{key}")
async def shown_state(request: Request, key: str) -> Response:
    live = await _shown(request, key)
    view = instructor_view(live)
    view["players"] = [_as_projected(player, view) for player in view["players"]]
    if view["doing"] and view["phase"] != "lobby":
        view["players"].sort(key=lambda player: tuple(player.values()))
    await request.app.state.host.store.flush()
    return JSONResponse(view)


def _as_projected(player: dict, view: dict) -> dict:
    """No more than the room sees: no markets, and no names where they would tell who manages."""
    is_named = view["phase"] == "lobby" or not view["doing"]
    shown = {name: player[name] for name in ("ready", "chosen", "due")}
    return shown | {"nickname": player["nickname"] if is_named else ""}


async def _shown(request: Request, key: str) -> LiveGame:
    state, wanted = request.app.state, codes.plain(key)
    async with guessing(request):
        for code, live in state.host.games.items():
            is_its_key = codes.plain(codes.projector_key(state.host.secret, code)) == wanted
            if is_its_key and not live.game.deadline:
                state.limits.vouch(address_of(request), code)
                speak_to_room(request, live.game)
                return live
        raise NotFound("No game has that projector link. Check it against the game's page.")


def _projector(request: Request, live: LiveGame, address: str, key: str = "") -> Response:
    speak_to_room(request, live.game)
    shown = invitation(request, address, f"/play/{live.game.code}")
    return page(request, "projector.html", game=live.game, key=codes.plain(key), **shown)


async def _opening(request: Request, live: LiveGame, address: str, key: str = "") -> Response:
    root, key = request.app.state.proxy.root, codes.plain(key)
    speak_to_room(request, live.game)
    return HTMLResponse(await asyncio.to_thread(opening_page, live.game, root, address, key))


async def _debrief(request: Request, played: Assignment, key: str = "") -> Response:
    root, key = request.app.state.proxy.root, codes.plain(key)
    speak_to_room(request, played.game)
    return HTMLResponse(await asyncio.to_thread(debrief_page, played, root, key))
