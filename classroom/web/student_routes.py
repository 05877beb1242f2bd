"""The pages that a student opens."""

import asyncio
import contextlib
from functools import partial

from fastapi import APIRouter, Request, Response

from ..language.words import say
from ..play.hosting import codes
from ..play.rules import actions, deadlines
from ..play.rules.solo import SoloGame
from ..refusals import NotFound, NotNow, Refusal
from .access import known_device, mark_device
from .explorer_routes import is_admitted
from .languages import speak_to_student
from .pages import page, redirect
from .seats import course_at, enter, game_at, member_of, seat_in, seat_of
from .statuses import status_of

router = APIRouter()


@router.get("/")
async def front_door(request: Request, code: str = "") -> Response:
    speak_to_student(request)
    device, courses = known_device(request), request.app.state.register.courses.values()
    home = partial(
        page,
        request,
        "home.html",
        length=codes.GAME_LENGTH,
        explorer=is_admitted(request),
        courses=[course for course in courses if course.student_at(device)],
    )
    try:
        if len(codes.plain(code)) == codes.CLASS_LENGTH:
            return redirect(request, f"/class/{(await course_at(request, code)).code}")
        if code:
            return redirect(request, f"/play/{(await game_at(request, code)).game.code}")
    except Refusal as refusal:
        return home(status_of(refusal), code=code[:20], error=str(refusal))
    return home(code="", error="")


@router.get("/class/{code}")
async def class_page(request: Request, code: str) -> Response:
    response = page(request, "class.html", course=await course_at(request, code))
    mark_device(request, response)
    return response


@router.get("/play/{code}")
async def play(request: Request, code: str) -> Response:
    """A class's student is in its game by opening it. Anyone else joins the class first."""
    live = await game_at(request, code)
    code, due = live.game.code, None
    if course := request.app.state.register.course_of(live.game):
        if not (student := member_of(request, course)):
            return redirect(request, f"/class/{course.code}?game={code}")
        due = live.game.deadline_of(student.key)
        try:
            live = (await seat_in(request, live)).live
        except NotNow as late:
            return page(request, "error.html", status_of(late), message=str(late), course=course)
        with contextlib.suppress(Refusal):  # the page says why, and lets them try again
            enter(live, student)
        await request.app.state.host.store.flush()
    until = due and deadlines.in_words(due)
    response = page(request, "play.html", game=live.game, code=code, course=course, due=until)
    mark_device(request, response)
    return response


@router.get("/play/{code}/explanation")
async def explanation(request: Request) -> Response:
    live = (await seat_of(request)).live
    game = live.game
    if not (isinstance(game, SoloGame) and game.created.alone):
        raise NotFound(say("Only homework has an explanation. A live game has its debrief."))
    await live.do(actions.explain(game))  # first, or a crash could reopen a game that is explained
    slides = await asyncio.to_thread(game.explanation)
    return page(request, "explanation.html", game=game, slides=slides)
