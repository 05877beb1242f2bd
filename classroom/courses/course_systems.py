"""The grades in the forms that Canvas and Moodle import, and the names that head their columns.

The forms follow Canvas's `lib/gradebook_importer.rb` and Moodle's
`grade/import/csv/classes/load_data.php`.
"""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from ..play.data.events import Named
from ..play.rules.game import Game
from ..refusals import Refusal
from .assignments import Assignment
from .gradebook import results
from .records import Student

MAX_NAME_LENGTH = 80
_CANVAS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")
_MOODLE = ("ID number", "Full name")
_POINTS_ROW = "Points Possible"
# Canvas takes a heading with these words for one of its totals, and drops the column.
_TOTALS = re.compile("(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")


def named(typed: str, others: Iterable[Game]) -> Named:
    """A game's name, which none of the `others` in its class may have. It may be empty."""
    name = " ".join(typed.split())
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise Refusal(f"A name has at most {MAX_NAME_LENGTH} characters, and no hidden ones.")
    if name.startswith(("=", "+", "-", "@")):
        raise Refusal(f"A spreadsheet would take “{name}” for a formula. Start it with a letter.")
    if name in _CANVAS + _MOODLE or _TOTALS.search(name):
        raise Refusal(f"Canvas or Moodle would not take “{name}” for a grade. Choose another name.")
    if name.casefold() in {game.heading.casefold() for game in others}:
        raise Refusal(f"This class has a game named “{name}” already. Choose another name.")
    return Named(name=name)


def canvas_table(students: Sequence[Student], assignments: Sequence[Assignment]) -> pd.DataFrame:
    """Canvas tries its own ID, which we lack; then the SIS ID, the login, and last the name."""
    who = [(_label(s), None, s.student_id, s.student_id, None) for s in students]
    points = (_POINTS_ROW, None, None, None, None, *[100] * len(assignments))
    return _table(_CANVAS, [points, *_with_grades(who, students, assignments)], assignments)


def moodle_table(students: Sequence[Student], assignments: Sequence[Assignment]) -> pd.DataFrame:
    """Students with no ID are left out: Moodle could not match them, and would import nobody."""
    known = [student for student in students if student.student_id]
    who = [(student.student_id, student.name) for student in known]
    return _table(_MOODLE, _with_grades(who, known, assignments), assignments)


def _label(student: Student) -> str:
    """A nickname is marked as one, or it could be matched to a classmate of that name."""
    label = student.name or student.student_id or f"Nickname: {student.nickname}"
    return label.replace(_POINTS_ROW, _POINTS_ROW.lower())


def _with_grades(
    who: Sequence[tuple], students: Sequence[Student], assignments: Sequence[Assignment]
) -> list[tuple]:
    columns = [results(students, assignment) for assignment in assignments]
    return [
        (*cells, *(column[student.key].grade for column in columns))
        for cells, student in zip(who, students, strict=True)
    ]


def _table(
    headings: Sequence[str], rows: list[tuple], assignments: Sequence[Assignment]
) -> pd.DataFrame:
    columns = [*headings, *(assignment.game.heading for assignment in assignments)]
    return pd.DataFrame(rows, columns=pd.Index(columns), dtype=object)
