"""IDs and names from a course system's export. Every other column is left unread.

An ID that a spreadsheet has rounded, such as 1.2E+11, is refused, since its digits are lost.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ...scenarios.tables.cells import NEVER_CALCULATED, is_gap, is_uncalculated, name_key, quoted
from ...scenarios.tables.grids import Grid
from ...scenarios.tables.sheets import TOTALS, read_grid
from ...scenarios.words import counted
from ..refusals import Refusal
from .records import MAX_STUDENTS, cleaned_id, id_key

# Headings, the likeliest first. Canvas's "ID" is its own number, which students do not know; so is
# its "Student ID" beside a "Student SIS ID".
_IDS = """studentsisid studentid studentidnumber studentnumber studentno studentnr sisuserid sisid
    sisbenutzerid idnumber idnummer orgdefinedid matriculationnumber matrikelnummer matrikelnr
    matrnr matrikel numéroétudiant numérodidentification númerodeid matrícula matricola
    studentnummer 学号 学籍番号 학번 sid emplid studentnum studentcode idno rollnumber rollno
    registrationnumber registrationno regno matricno universityid campusid uid uin sisloginid id
    userid netid loginid username login emailaddress email emailadresse"""
_WHOLE_NAMES = """fullname studentname nameofstudent name student sortablename lastfirst
    nombrecompleto nom nome 姓名 氏名 이름"""
_FIRST_NAMES = """firstname studentfirstname givenname givennames forename first vorname prénom
    nombre nome voornaam"""
_LAST_NAMES = """lastname studentlastname surname familyname last nachname nomdefamille apellidos
    apellido cognome sobrenome achternaam name nom"""
# Rows that Canvas and Blackboard add.
_NOT_STUDENT = re.compile("pointspossible|möglichepunkte|studenttest|teststudent|.*previewuser.*")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_MAX_NAME_LENGTH = 200


class Roster(NamedTuple):
    columns: list[str]
    id_column: int | None  # None if it could not be told, and then there are no students
    students: list[tuple[str, str]]  # an ID and a name
    notes: list[str]


def read_roster(data: bytes, name: str, id_column: int | None = None) -> Roster:
    grid = read_grid(data, name, _header_row, lambda grid: any(map(_id_columns, grid.head())))
    if len(grid.lines) > 4 * MAX_STUDENTS:
        raise Refusal(f"{name} is too long: a class takes at most {MAX_STUDENTS:,} students.")
    start = _header_row(grid.head())
    header = grid.row(start)
    if not _id_columns(header) and any(re.search(r"\d{3}|@", cell) for cell in header):
        header, start = [""] * len(grid.columns), start - 1  # a bare list, with no headings
    lines = range(start + 1, len(grid.lines))
    if not lines:
        raise Refusal(f"{name} has headings, but no students under them.")
    columns = [heading or f"Column {number}" for number, heading in enumerate(header, 1)]
    if id_column is None:
        id_column = _likeliest(grid, header, lines)
    if id_column is None:
        return Roster(columns, None, [], list(grid.notes))
    if not 0 <= id_column < len(columns):
        raise Refusal(f"{name} has only {counted(len(columns), 'column')}.")
    students, notes = _students(grid, header, lines, id_column, name)
    if len(header) == 1 and header[0] and not _id_columns(header):  # it may be a bare list's first
        notes.append(
            f"{quoted(header[0])} was taken for a heading. If it is an ID, put ID above it."
        )
    return Roster(columns, id_column, students, [*grid.notes, *notes])


def _students(
    grid: Grid, header: list[str], rows: range, id_column: int, file: str
) -> tuple[list[tuple[str, str]], list[str]]:
    found: dict[str, tuple[str, str]] = {}
    naming, blank = [c for c in _name_columns(header) if c != id_column], list[str]()
    # A column of IDs with one gap in it is often saved as 417.0, 923.0.
    ids = (grid.columns[id_column][row] for row in rows)
    as_decimals = all(re.fullmatch(r"\d+\.0|\D*", cell) for cell in ids)
    for row in rows:
        cell, where = grid.columns[id_column][row], f"{file}, row {grid.lines[row]}"
        cell = cell[:-2] if as_decimals and cell.endswith(".0") else cell
        used = (grid.columns[column][row] for column in (id_column, *naming))
        if formula := next(filter(is_uncalculated, used), None):
            raise Refusal(f"{where}: {quoted(formula)} {NEVER_CALCULATED}.")
        name = _name(grid, naming, row)
        is_heading = name_key(cell) in (name_key(header[id_column]) or None, *TOTALS)
        if is_heading or _NOT_STUDENT.fullmatch(name_key(name)):
            continue
        is_remark = " " in cell and len(header) > 1 and sum(map(bool, grid.row(row))) == 1
        if _is_no_id(cell) or is_remark:
            blank.append(str(grid.lines[row]))
            continue
        if any(grid.row(row)[len(header) :]):
            raise Refusal(f"{where} has more cells than headings. Quote a name that has a comma.")
        if _ROUNDED.fullmatch(cell):
            raise Refusal(f"{where}: a spreadsheet has rounded the ID to {cell}. Export it again.")
        try:
            student = cleaned_id(cell), unicodedata.normalize("NFC", name)[:_MAX_NAME_LENGTH]
        except Refusal as refusal:
            raise Refusal(f"{where}: {refusal}") from None
        # A student who is in two sections is listed twice.
        if found.setdefault(id_key(student[0]), student)[1] != student[1]:
            raise Refusal(f"{where}: the ID {quoted(cell)} is also that of an earlier student.")
    if not found:
        raise Refusal(f"{file} has no IDs in column {id_column + 1}.")
    listed = ", ".join(blank[:10]) + ", …" * (len(blank) > 10)
    note = f"Left out, for want of an ID: {counted(len(blank), 'row')} ({listed})."
    return list(found.values()), [note] * bool(blank)


def _name(grid: Grid, columns: list[int], row: int) -> str:
    return " ".join(" ".join(grid.columns[column][row] for column in columns).split())


def _is_no_id(cell: str) -> bool:
    return is_gap(cell) or not any(map(str.isalnum, cell))


def _header_row(rows: Sequence[list[str]]) -> int:
    """Titles may stand above it. Without a heading that we know, it is the first full row."""
    widths = [sum(map(bool, row)) for row in rows]
    known = [at for at, row in enumerate(rows) if _id_columns(row)]
    named = [at for at in known if _name_columns(rows[at])]  # "ID, ECON101" is of the course
    return (named or known or [widths.index(max(widths)) if widths else 0])[0]


def _likeliest(grid: Grid, header: list[str], rows: range) -> int | None:
    """A system may export a column of IDs that this university leaves empty."""
    named, naming = _id_columns(header), _name_columns(header)
    students = [r for r in rows if not _NOT_STUDENT.fullmatch(name_key(_name(grid, naming, r)))]
    for column in named:
        if 2 * sum(not _is_no_id(grid.columns[column][row]) for row in students) >= len(students):
            return column
    return named[0] if named else 0 if len(header) == 1 else None


def _id_columns(header: list[str]) -> list[int]:
    return _headed(header, _IDS)


def _name_columns(header: list[str]) -> list[int]:
    first = _headed(header, _FIRST_NAMES)[:1]
    last = [column for column in _headed(header, _LAST_NAMES) if column not in first][:1]
    return first + last if first and last else _headed(header, _WHOLE_NAMES)[:1] or first + last


def _headed(header: list[str], headings: str) -> list[int]:
    keys = [name_key(re.sub(r"#\s*$", " number", cell)) for cell in header]
    return [keys.index(heading) for heading in headings.split() if heading in keys]
