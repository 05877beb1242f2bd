"""Homework: each student's own game, and how far each has come."""

import asyncio
import secrets
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple

from ..play.hosting.host import Host
from ..play.hosting.live import LiveGame
from ..play.rules import actions, deadlines
from ..play.rules.game import Game
from ..play.rules.solo import SoloGame
from ..refusals import NotNow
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
    """It is drawn when the student first asks for it, and is over once the deadline has passed."""
    assert isinstance(homework, SoloGame) and homework.deadline
    key, games = student.key, host.solos[homework.code]
    if key not in games:
        if is_closed(homework):
            raise NotNow(f"This homework closed on {deadlines.in_words(homework.deadline)}.")
        seed = secrets.randbits(63)
        drawn = _DRAWER.submit(lambda: None if key in games else own_market(homework, seed))
        created = await asyncio.wrap_future(drawn)
        host.find(homework.code)  # it may have been deleted meanwhile, or the student removed
        course.student(key)
        if created and key not in games:  # or another tab was quicker
            live = host.add(f"{homework.code}/{key}", created)
            live.record(actions.join(live.game, student.nickname, key))
    if key not in games:
        raise NotNow("Your instructor has let you start again. Reload the page.")
    if is_closed(homework):
        games[key].record(actions.end(games[key].game))
    return games[key]


def is_closed(homework: Game) -> bool:
    return deadlines.has_passed(homework.deadline)


def progress(game: Game | None) -> Progress:
    if not isinstance(game, SoloGame):
        return Progress("not started")
    rounds, grade = len(game.marks()), game.grades().get(1, 0.0)
    if game.phase != "finished":
        return Progress("started", rounds, grade)
    return Progress("finished" if rounds == game.settings.rounds else "unfinished", rounds, grade)


def class_progress(host: Host, homework: Game, course: Course) -> list[tuple[Student, Progress]]:
    games = {key: live.game for key, live in host.solos[homework.code].items()}
    return [(student, progress(games.get(key))) for key, student in course.students.items()]


def restart(host: Host, homework: Game, key: str) -> None:
    """Discard a student's game. The next is in a new market, so the old answer is of no use."""
    if is_closed(homework):
        raise NotNow("Move the deadline first, or the student could not play again.")
    if live := host.solos[homework.code].get(key):
        host.discard(live)
