"""From a student's request to the class, the game and the seat that it is about."""

import contextlib
from collections.abc import AsyncIterator
from typing import NamedTuple

from starlette.requests import Request

from ..courses import homework
from ..courses.course import Course
from ..courses.records import Student
from ..language.words import say
from ..play.data.state import Player
from ..play.hosting.live import LiveGame
from ..play.rules import actions
from ..refusals import Busy, NotAllowed, NotFound
from .access import address_of, device_of, is_instructor, known_device
from .languages import speak_to_class, speak_to_student
from .limits import TOO_MANY_GUESSES


class SignedIn(NamedTuple):
    """For homework, `live` is the student's own game. `key` is what the game knows them by."""

    live: LiveGame
    key: str
    student: Student | None = None

    @property
    def player(self) -> Player | None:
        return self.live.game.devices.get(self.key)


async def game_at(request: Request, typed: str) -> LiveGame:
    """The game of that code, within the limit on guessing. The answer will be in its language."""
    state, code, address = request.app.state, typed.strip().upper(), address_of(request)
    if (live := state.host.games.get(code)) and _belongs(request, live):
        state.limits.vouch(address, code)
        speak_to_student(request, live.game)
        return live
    speak_to_student(request)
    if await state.limits.try_code(address, code) and code not in state.host.games:
        raise Busy(say(TOO_MANY_GUESSES))
    live = state.host.find(code)
    speak_to_student(request, live.game)
    return live


async def course_at(request: Request, typed: str) -> Course:
    speak_to_student(request)
    async with guessing(request):
        course = request.app.state.register.find(typed)
    speak_to_class(request, course)
    return course


@contextlib.asynccontextmanager
async def guessing(request: Request) -> AsyncIterator[None]:
    """Whatever is not found in here counts as a wrong guess."""
    try:
        yield
    except NotFound:
        await request.app.state.limits.miss(address_of(request))
        raise


def member_of(request: Request, course: Course) -> Student | None:
    """The student at this browser, once they have a nickname to play under."""
    student = course.student_at(known_device(request))
    return student if student and student.nickname else None


async def seat_in(request: Request, live: LiveGame) -> SignedIn:
    if not (course := request.app.state.register.course_of(live.game)):
        return SignedIn(live, device_of(request))
    if not (student := member_of(request, course)):
        raise NotAllowed(say("This game is for a class. Reload the page to sign in."))
    if live.game.deadline:
        live = await homework.own_game(request.app.state.host, live.game, course, student)
    return SignedIn(live, student.key, student)


def enter(live: LiveGame, student: Student) -> None:
    """Join a class's game, under the nickname and with the extra time that the class knows."""
    game = live.game
    if student.key not in game.devices:
        live.record(actions.join(game, student.nickname, student.key))
        number = game.devices[student.key].number
        live.record(actions.set_extra_time(game, number, student.extra_time))


async def seat_of(request: Request) -> SignedIn:
    return await seat_in(request, await game_at(request, request.path_params["code"]))


def _belongs(request: Request, live: LiveGame) -> bool:
    device, course = known_device(request), request.app.state.register.course_of(live.game)
    is_in = course.student_at(device) if course else device in live.game.devices
    return bool(is_in) or is_instructor(request)
