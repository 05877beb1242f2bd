"""Homework: each student's own game, and how far each has come."""

import asyncio
import secrets
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple

from ..language.words import say
from ..play.data.events import DeadlineSet
from ..play.hosting.host import Host
from ..play.hosting.live import LiveGame
from ..play.rules import actions, deadlines
from ..play.rules.game import Game
from ..play.rules.solo import SoloGame
from ..refusals import NotNow, Refusal
from .course import Course
from .markets import own_market
from .records import Student

# A large market takes a second to draw. One at a time, and aside, holds up nobody who is playing.
_DRAWER = ThreadPoolExecutor(1)


class Progress(NamedTuple):
    state: Literal["not started", "started", "finished", "unfinished"]
    rounds: int = 0
    grade: float = 0.0


async def own_game(host: Host, homework: Game, course: Course, student: Student) -> LiveGame:
    """It is drawn when the student first asks for it, and is over once their deadline has passed.

    One who saw the answer without finishing, and now has more time, gets a new market.
    """
    assert isinstance(homework, SoloGame)
    key, games = student.key, host.solos[homework.code]
    if _needs_market(host, homework, key):
        if (due := homework.deadline_of(key)) and deadlines.has_passed(due):
            raise NotNow(say("This homework closed on {due}.", due=deadlines.in_words(due)))
        seed, before = secrets.randbits(63), games.get(key)
        drawn = _DRAWER.submit(
            lambda: own_market(homework, seed) if games.get(key) is before else None
        )
        created = await asyncio.wrap_future(drawn)
        host.find(homework.code)  # it may have been deleted meanwhile, or the student removed
        course.student(key)
        if created and games.get(key) is before:  # or another tab was quicker
            if before:
                created = created.model_copy(update={"earlier_grade": progress(before.game).grade})
                host.discard(before)
            live = host.add(f"{homework.code}/{key}", created)
            live.record(actions.join(live.game, student.nickname, key))
    if key not in games:
        raise NotNow(say("Your instructor has let you start again. Reload the page."))
    host.keep_deadline(homework, key)
    return games[key]


def _needs_market(host: Host, homework: Game, key: str) -> bool:
    if not (live := host.solos[homework.code].get(key)):
        return True
    if not live.game.is_over_for_good or is_closed(homework, key):
        return False
    return progress(live.game).state == "unfinished"


def is_closed(homework: Game, key: str) -> bool:
    """To the student with that key."""
    return deadlines.has_passed(homework.deadline_of(key))


def move_deadline(host: Host, homework: Game, due: DeadlineSet) -> None:
    """The class's, or that of `due.student`. Those who had not finished can go on."""
    assert homework.deadline
    if due.student and due.at < homework.deadline.at:
        raise Refusal(
            f"The class has until {deadlines.in_words(homework.deadline)}. "
            "A student's own deadline cannot be earlier."
        )
    host.find(homework.code).record([due])
    for key in host.solos[homework.code]:
        host.keep_deadline(homework, key)


def progress(game: Game | None) -> Progress:
    if not isinstance(game, SoloGame):
        return Progress("not started")
    rounds = len(game.marks())
    if game.phase != "finished":
        return Progress("started", rounds, game.grade)
    state = "finished" if rounds == game.settings.rounds else "unfinished"
    return Progress(state, rounds, game.grade)


def class_progress(host: Host, homework: Game, course: Course) -> list[tuple[Student, Progress]]:
    games = {key: live.game for key, live in host.solos[homework.code].items()}
    return [(student, progress(games.get(key))) for key, student in course.students.items()]


def restart(host: Host, homework: Game, key: str) -> None:
    """Discard a student's game. The next is in a new market, so the old answer is of no use."""
    if is_closed(homework, key):
        raise NotNow("Move the deadline first, or the student could not play again.")
    if live := host.solos[homework.code].get(key):
        host.discard(live)
