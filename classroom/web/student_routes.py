"""The pages that a student opens."""

from functools import partial

from fastapi import APIRouter, Request, Response

from ..play.host import CODE_LENGTH
from ..refusals import Refusal
from .access import live_game, mark_device
from .explorer_routes import is_admitted
from .pages import page, redirect

router = APIRouter()


@router.get("/")
async def front_door(request: Request, code: str = "") -> Response:
    home = partial(page, request, "home.html", length=CODE_LENGTH, explorer=is_admitted(request))
    try:
        if code:
            game = request.app.state.host.find(code).game
            return redirect(request, f"/play/{game.code}")
    except Refusal as refusal:
        return home(404, code=code[:20], error=str(refusal))
    return home(code="", error="")


@router.get("/play/{code}")
async def play(request: Request) -> Response:
    game = live_game(request).game
    response = page(request, "play.html", game=game)
    mark_device(request, response)
    return response
