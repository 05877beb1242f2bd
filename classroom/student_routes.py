"""The pages that a student opens."""

from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from . import quiz, rules
from .access import mark_device
from .building import CODE_LENGTH, room_of
from .explorer.routes import is_admitted
from .pages import page
from .refusal import Refusal
from .views import managers_briefing

router = APIRouter()


@router.get("/")
async def front_door(request: Request, code: str = "") -> Response:
    home = partial(page, "home.html", length=CODE_LENGTH, explorer=is_admitted(request))
    try:
        if code:
            game = request.app.state.building.room(code).game
            return RedirectResponse(f"/play/{game.code}", 303)
    except Refusal as refusal:
        return home(404, code=code[:20], error=str(refusal))
    return home(code="", error="")


@router.get("/play/{code}")
async def play(request: Request) -> Response:
    game = room_of(request).game
    response = page(
        "play.html",
        game=game,
        questions=quiz.QUESTIONS[game.settings.game],
        briefing=managers_briefing(game) if game.settings.game == "manager" else None,
        longest=rules.MAX_NICKNAME,
    )
    mark_device(request, response)
    return response
