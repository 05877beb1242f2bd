"""A row for each student of a class, with what each did in each game."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..play.rules import deadlines
from ..play.rules.game import Game
from ..results.exports import workbook
from ..results.tables import frame
from .assignments import Assignment
from .records import Student

FORMAT = 1


def gradebook(
    students: Sequence[Student], assignments: Sequence[Assignment], anonymous: bool = False
) -> pd.DataFrame:
    """An absentee has 0 rounds and a grade of 0. Anonymous rows are in their random keys' order."""
    rows = {
        s.key: {"student": s.key, "joined": s.joined}
        | s.model_dump(include={"student_id", "name", "nickname"})
        for s in (sorted(students, key=lambda s: s.key) if anonymous else students)
    }
    columns = "student joined" if anonymous else "student_id name nickname joined"
    for assignment in assignments:
        game = assignment.game
        results: dict[str, tuple[Any, ...]] = {}
        for each in (game, *assignment.solos.values()):
            results |= _results(each)
        names = [f"{game.code}_{part}" for part in ("rounds", "participation", "score", "grade")]
        columns = " ".join([columns, *names])
        for key, row in rows.items():
            row.update(zip(names, results.get(key, (0, 0.0, None, 0.0)), strict=True))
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
        }
        for game in (assignment.game for assignment in assignments)
    ]
    games = frame(rows, "game title kind created deadline rounds")
    return workbook({"gradebook": grades, "games": games}, {"format": FORMAT})


def _results(game: Game) -> dict[str, tuple[Any, ...]]:
    """By the student's key. One whom the instructor removed from the game earns nothing in it."""
    merits, grades = game.merits(), game.grades()
    return {
        key: (
            merit.rounds,
            round(100 * merit.rounds / game.graded_rounds, 1),
            merit.score,
            grades[player.number],
        )
        for key, player in game.devices.items()
        if (merit := merits.get(player.number)) and not player.removed
    }
