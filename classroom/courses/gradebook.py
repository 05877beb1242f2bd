"""A row for each student of a class, with what each did in each game."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ..play.rules import deadlines
from ..play.rules.game import Game
from ..play.rules.solo import SoloGame
from ..results.exports import workbook
from ..results.tables import frame
from .assignments import Assignment
from .homework import is_closed, progress
from .records import Student

FORMAT = 1


class Cells(NamedTuple):
    """One student's, in one game. All are blank for work that is neither done nor due."""

    rounds: int | None = None
    participation: float | None = None
    score: float | None = None
    grade: float | None = None


_ABSENT = Cells(0, 0.0, None, 0.0)


def gradebook(
    students: Sequence[Student], assignments: Sequence[Assignment], anonymous: bool = False
) -> pd.DataFrame:
    """Four columns a game, headed by its code. Anonymous rows are in their random keys' order."""
    rows = {
        s.key: {"student": s.key, "joined": s.joined}
        | s.model_dump(include={"student_id", "name", "nickname"})
        for s in (sorted(students, key=lambda s: s.key) if anonymous else students)
    }
    columns = "student joined" if anonymous else "student_id name nickname joined"
    for assignment in assignments:
        names = [f"{assignment.game.code}_{part}" for part in Cells._fields]
        columns = " ".join([columns, *names])
        for key, cells in results(students, assignment).items():
            rows[key].update(zip(names, cells, strict=True))
    return frame(list(rows.values()), columns)


def codes_table(course: str, students: Sequence[Student]) -> pd.DataFrame:
    """For a mail merge, or a course system's private comments."""
    rows = [s.model_dump() | {"class_code": course, "personal_code": s.code} for s in students]
    return frame(rows, "student_id name nickname class_code personal_code")


def as_workbook(grades: pd.DataFrame, assignments: Sequence[Assignment]) -> bytes:
    """With a sheet that says which game each code in the headings stands for."""
    rows = [
        {
            "game": game.code,
            "title": game.title,
            "kind": "homework" if game.deadline else "live",
            "created": game.created.at,
            "deadline": game.deadline and deadlines.wall_clock(game.deadline).isoformat(),
            "rounds": game.graded_rounds,
            "name": game.heading,
        }
        for game in (assignment.game for assignment in assignments)
    ]
    games = frame(rows, "game title kind created deadline rounds name")
    return workbook({"gradebook": grades, "games": games}, {"format": FORMAT})


def results(students: Sequence[Student], assignment: Assignment) -> dict[str, Cells]:
    """What each student did in one game or homework, by the student's key."""
    game = assignment.game
    if game.deadline:
        return {s.key: _of_homework(game, s.key, assignment.solos.get(s.key)) for s in students}
    is_over = game.ended or len(game.settled_rounds) == game.settings.rounds
    played = _played(game)
    return {s.key: played.get(s.key, _ABSENT if is_over else Cells()) for s in students}


def _of_homework(homework: Game, key: str, own: Game | None) -> Cells:
    if progress(own).state != "finished" and not is_closed(homework, key):
        return Cells()
    if not isinstance(own, SoloGame):
        return _ABSENT
    return _played(own).get(key, _ABSENT)._replace(grade=own.grade)


def _played(game: Game) -> dict[str, Cells]:
    """By the student's key. One whom the instructor removed from the game earns nothing in it."""
    merits, grades = game.merits(), game.grades()
    return {
        key: Cells(
            merit.rounds,
            round(100 * merit.rounds / game.graded_rounds, 1),
            merit.score,
            grades[player.number],
        )
        for key, player in game.devices.items()
        if (merit := merits.get(player.number)) and not player.removed
    }
