"""The explorer's page, its questions, and the instructor's switch."""

from functools import cache
from typing import Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse
from pydantic import StrictBool

from ..explorer.knobs import MAX_TYPES, RANGES, ExplorerRequest, Knobs, explorable_scenarios
from ..language.catalogue import ENGLISH
from ..language.words import say, spoken
from ..play.data.points import Value
from ..play.hosting.catalogue import OwnMarket
from ..play.hosting.host import Host
from ..play.rules import secrecy
from ..refusals import NotAllowed
from .access import is_instructor, require_instructor
from .languages import speak_to_student
from .pages import page


class Switch(Value):
    open: StrictBool


def shutting_games(host: Host) -> list[str]:
    """The codes of the open games whose answer the explorer would show."""
    return [code for code, live in host.games.items() if secrecy.shuts_explorer(live.game)]


def is_open(host: Host) -> bool:
    """To students."""
    return host.explorer_open and not shutting_games(host)


def is_admitted(request: Request) -> bool:
    return is_instructor(request) or is_open(request.app.state.host)


async def _require_admission(request: Request) -> None:
    if is_admitted(request):
        return
    if request.app.state.host.explorer_open:
        raise NotAllowed(
            say("The explorer is closed until the game ends, since it shows the answer.")
        )
    raise NotAllowed(say("The instructor has turned the explorer off for now."))


def _is_withheld(request: Request, knobs: Knobs) -> bool:
    """From a student, for as long as a game on such a market is unfinished."""
    if is_instructor(request):
        return False
    loads = [load for each in knobs.types for load in (each.load, each.actual_load) if load]
    games = request.app.state.host.games.values()
    return any(secrecy.withholds(live.game, loads) for live in games)


def _require_no_secret(request: Request, knobs: Knobs) -> None:
    if _is_withheld(request, knobs):
        raise NotAllowed(
            say("These loads would give away the answer to an unfinished game. Try others.")
        )


async def _speak(request: Request) -> None:
    """It is async so that it runs in the request's own context, and not in a thread's."""
    speak_to_student(request)


router = APIRouter(dependencies=[Depends(_speak), Depends(_require_admission)])


@router.get("/explorer")
async def explorer(request: Request, market: str | None = None) -> Response:
    """The instructor's form links here with a `market` to edit, which is empty for a new one."""
    is_teaching = is_instructor(request)
    is_editing = is_teaching and market is not None
    starts = {
        name: {"about": say(about), "knobs": knobs.model_dump()}
        for name, about, knobs in _starts()
        if not _is_withheld(request, knobs)
    }
    setup = {"starts": starts, "ranges": RANGES, "most_types": MAX_TYPES}
    setup["in_english"] = spoken() is ENGLISH
    if is_teaching and market:
        setup["market"] = OwnMarket.from_link(market).model_dump()
    return page(request, "explorer.html", setup=setup, teaching=is_teaching, editing=is_editing)


@router.post("/api/explorer/switch", dependencies=[Depends(require_instructor)])
async def switch(request: Request, body: Switch) -> Response:
    """Turning it on overrules the games that shut it now, but none that is yet to be joined."""
    host = request.app.state.host
    if body.open:
        for live in list(host.games.values()):
            await live.do(secrecy.allow_explorer(live.game))
    await host.set_explorer(body.open)
    return JSONResponse({"open": body.open})


@router.post("/api/explorer/{job}")
async def ask(
    request: Request,
    job: Literal["view", "scenario.toml", "report.html", "lesson"],
    question: ExplorerRequest,
) -> Response:
    if job == "lesson" and not is_instructor(request):
        raise NotAllowed(say("Only the instructor can make a market for a game. Sign in first."))
    _require_no_secret(request, question.knobs)
    lane = request.app.state.lanes.for_job(job, is_instructor(request))
    answer = await lane.ask(job, question)
    await _require_admission(request)  # it may have been turned off meanwhile
    if isinstance(answer, Exception):
        raise answer
    return Response(answer, media_type="application/json")


@cache
def _starts() -> list[tuple[str, str, Knobs]]:
    """Each scenario's name, its description and its knobs."""
    return [(name, about, Knobs.of(name)) for name, about in explorable_scenarios().items()]
