"""Traces: counts of active users, a row a tick and a column for each operator or type."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ..words import counted
from .cells import is_gap, is_units_row, name_key, quoted, readings, words
from .clocks import describe_jumps, is_clock, is_clock_name, is_stamp
from .sheets import TOTALS, Sheet, read_sheet, refuse_totals

MAX_USERS = 100_000

_LABELS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "id"})
_DAMAGED_NUMBER = re.compile(r"\d|^#|^-?inf(inity)?$", re.IGNORECASE)
_WITH_UNIT = re.compile(r"[\d.,]+\s*(%|k|users?)", re.IGNORECASE)
# An apostrophe keeps a spreadsheet from running a cell, wherever its locale splits the line.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?='|[" ]*=|"*[+\-@])""")
_ESCAPED_START = re.compile(r"""(^|[;\t\r\n])'(?='|[" ]*=|"*[+\-@])""")


@dataclass(frozen=True, eq=False)
class Trace:
    """Counts by column with the gaps left out, how many those were, and what was set aside."""

    columns: dict[str, np.ndarray]
    gaps: dict[str, int]
    notes: tuple[str, ...]

    def __eq__(self, other: object) -> bool:
        """Traces are equal when they hold the same data, whatever was noted of their files."""
        return isinstance(other, Trace) and self.to_csv() == other.to_csv()

    def __hash__(self) -> int:
        return hash(tuple(self.columns))

    def find(self, name: str) -> str | None:
        """The header that matches a name, ignoring case and spacing."""
        return next((header for header in self.columns if _key(header) == _key(name)), None)

    def to_csv(self) -> str:
        """A clean copy that reads back to the same columns and gaps; the gaps come last."""
        out = io.StringIO()
        names = [_FORMULA_START.sub(r"\1'", name) for name in self.columns]
        csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(["index", *names])
        cells = [[*counts.tolist(), *["NA"] * self.gaps[n]] for n, counts in self.columns.items()]
        rows = enumerate(zip(*cells, strict=True), start=1)
        csv.writer(out, lineterminator="\n").writerows((index, *row) for index, row in rows)
        return out.getvalue()


def read_trace(path: Path) -> Trace:
    """Read counts of users from a CSV file, setting aside its timestamps and text."""
    sheet = read_sheet(path, _find_header)
    if not _is_header(sheet):
        raise sheet.error(
            sheet.header_line,
            "this looks like data, not a header. Add a row above it that names each column, "
            "such as time,north,south",
        )
    refuse_totals(sheet)
    users, notes = _sort_columns(sheet)
    if sheet.header_line > 1 or any(map(readings, sheet.header)):
        notes.insert(0, f"Row {sheet.header_line} was taken as the header.")
    numbers = sheet.numbers(users, is_gap)
    empty_rows = sheet.lines[-1] - sheet.lines[0] + 1 - len(sheet.lines)
    # A file of one column has no way to show a blank but an empty line.
    blanks = empty_rows if len(sheet.header) == 1 else 0
    columns, gaps = {}, {}
    for column in users:
        name = _ESCAPED_START.sub(r"\1", sheet.header[column])
        columns[name] = _counts(sheet, column, numbers[column])
        gaps[name] = len(sheet.lines) - len(columns[name]) + blanks
        if gaps[name]:
            skipped = counted(gaps[name], "gap")
            notes.append(f"Column {quoted(name)} has {skipped}, skipped and not read as zero.")
    if sheet.guessed_code_page and not "".join(columns).isascii():
        notes.append(
            f"The file is not Unicode, and was read as {sheet.guessed_code_page}; if a column's "
            "name looks wrong, save the file as UTF-8."
        )
    return Trace(columns, gaps, tuple(notes))


def _key(name: str) -> str:
    """Punctuation counts here, as A+ and A- or 1.5 and 15 may be different operators."""
    return name_key(name) + re.sub(r"[\w\s]|(?<=\w)-(?=\w)", "", name)


def _is_word(cell: str) -> bool:
    return not (is_gap(cell) or readings(cell) or is_stamp(cell))


def _find_header(rows: Sequence[list[str]]) -> int:
    """The row above the first row of counts that names most of their columns."""
    numeric = []
    for column, cells in enumerate(zip_longest(*rows, fillvalue="")):
        if any(map(readings, cells[len(cells) // 2 :])):
            numeric.append(column)
    picked = [[row[column] for column in numeric if column < len(row)] for row in rows]
    named = [sum(map(_is_word, cells)) for cells in picked]
    counted = [sum(bool(readings(cell)) for cell in cells) for cells in picked]
    first = next(
        (at for at in range(len(rows)) if counted[at] > len(numeric) / 2 and not named[at]), None
    )
    if not numeric:
        return 0

    def likeness(at: int) -> tuple[int, ...]:
        # Of two rows of words the first is a title; of two with numbers the second is data.
        under_a_name = at > 0 and len(words(" ".join(rows[at - 1]))) == 1
        damaged = under_a_name and all(map(_DAMAGED_NUMBER.search, picked[at]))
        order = -at if counted[at] or damaged else at
        return named[at], sum(map(bool, picked[at])), sum(map(_is_word, rows[at])), order

    best = max(range(len(rows) if first is None else first), key=likeness, default=0)
    if best and is_units_row(rows[best]) and named[best - 1] >= max(named[best], 2):
        return best - 1
    titled = sum(map(bool, rows[best])) < len(numeric) or not named[best]
    return first if first is not None and titled and _numbers_are_names(rows[first]) else best


def _numbers_are_names(row: list[str]) -> bool:
    """Whether a row with numbers in it is safely a header: time,4,10 or 1,2,3."""
    cells = [cell for cell in row if cell]
    runs = ([str(start + step) for step in range(len(cells))] for start in (0, 1))
    return any(is_clock_name(cell) or name_key(cell) in ("mbs", "t") for cell in cells) or (
        len(row) >= 3 and cells in runs and len(cells) >= 2
    )


def _is_header(sheet: Sheet) -> bool:
    if _numbers_are_names(sheet.header):
        return True
    if not any(map(readings, sheet.header)):
        return any(map(_is_word, sheet.header))
    # Among numbers, a word is a name only if it stands over something other than words.
    pairs = zip(sheet.header, sheet.columns, strict=True)
    return any(_is_word(name) and not any(map(_is_word, cells[:5])) for name, cells in pairs)


def _sort_columns(sheet: Sheet) -> tuple[list[int], list[str]]:
    """The columns that count users, and a note on each of the others."""
    users, clocks, texts, notes = [], [], [], []
    for column, (name, cells) in enumerate(zip(sheet.header, sheet.columns, strict=True)):
        label = quoted(name) if name else str(column + 1)
        filled = [cell for cell in set(cells) if not is_gap(cell)]
        if not name and not filled:
            continue
        if is_clock(name, cells):
            clocks.append(column)
            notes.append(f"Column {label} is a timestamp or an index, and was set aside.")
            notes.extend(filter(None, [describe_jumps(label, cells, sheet.lines)]))
        elif _LABELS.intersection(words(name)[-1:]) or (
            filled and not any(readings(cell) or _WITH_UNIT.fullmatch(cell) for cell in filled)
        ):
            texts.append(column)
            notes.append(f"Column {label} holds text or labels, and was set aside.")
        else:
            users.append(column)
    parts = [column for column in users if name_key(sheet.header[column]) not in TOTALS]
    if parts:
        totals = (quoted(sheet.header[column]) for column in users if column not in parts)
        notes.extend(f"Column {label} is a total, and was set aside." for label in totals)
        users = parts
    if not users:
        raise sheet.error(sheet.header_line, " ".join(["no column counts users.", *notes])[:-1])
    _refuse_unclear_names(sheet, users)
    _refuse_stacked_rows(sheet, clocks, texts)
    return users, notes


def _refuse_unclear_names(sheet: Sheet, users: list[int]) -> None:
    seen: dict[str, int] = {}
    for column in users:
        name = sheet.header[column]
        if not name:
            cause = f"column {column + 1} has numbers but no name. Name it, or delete it"
            raise sheet.error(sheet.header_line, cause)
        first = seen.setdefault(_key(_ESCAPED_START.sub(r"\1", name)), column)
        if first != column:
            cause = f"columns {first + 1} and {column + 1} are both {quoted(name)}. Rename one"
            raise sheet.error(sheet.header_line, cause)


def _refuse_stacked_rows(sheet: Sheet, clocks: list[int], texts: list[int]) -> None:
    """Refuse time,operator,users: it would be read as one operator with everybody's counts."""
    if not clocks or not texts:
        return
    times = list(zip(*(sheet.columns[column] for column in clocks), strict=True))
    if len(set(times)) > len(times) * 2 / 3:
        return
    for column in texts:
        cells = sheet.columns[column]
        if len(set(zip(times, cells, strict=True))) == len(times) > len(set(cells)):
            raise sheet.error(
                sheet.header_line,
                f"each time is repeated for every {quoted(sheet.header[column])}. A trace has one "
                "row a tick and a column for each operator: pivot the table",
            )


def _counts(sheet: Sheet, column: int, values: dict[str, float]) -> np.ndarray:
    if not values:
        cause = f"column {quoted(sheet.header[column])} has no numbers. Fill it in, or delete it"
        raise sheet.error(sheet.header_line, cause)
    for cell, value in values.items():
        if not (0 <= value <= MAX_USERS and value.is_integer()):
            cause = (
                f"{quoted(cell)} is not a count of users, which is a whole number from 0 to "
                f"{MAX_USERS:,}. Leave the cell blank if the count is unknown"
            )
            raise sheet.cell_error(column, cell, cause)
    counts = np.array([values[cell] for cell in sheet.columns[column] if cell in values], np.int64)
    counts.flags.writeable = False
    return counts
