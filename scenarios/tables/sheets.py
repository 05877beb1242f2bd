"""A CSV file as a grid of cells: its separator, its header, and the rows that belong under it."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ...market.errors import InputError
from ..words import counted
from .cells import decimal_marks, is_gap, is_units_row, name_key, number, quoted, readings, tidy
from .text import read_text_and_guess

MAX_LINES = 2_000_000
TOTALS = frozenset(
    {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"}
    | {"somme", "suma", "итого", "合计", "合計"}
)
_AVERAGES = frozenset({"average", "avg", "mean", "median", "mittelwert", "moyenne"})
# The comma is last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = ";\t|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\w])"?[,;\s]*', re.IGNORECASE)
_SAMPLE_ROWS = 100

HeaderFinder = Callable[[Sequence[list[str]]], int]
"""Given a file's first rows, says which is the header."""


@dataclass(frozen=True)
class Sheet:
    """The cells under a header, by column; `lines` has each row's line in the file."""

    path: Path
    header: list[str]
    header_line: int
    columns: list[tuple[str, ...]]
    lines: list[int]
    separator: str
    guessed_code_page: str | None

    def error(self, line: int, cause: str) -> InputError:
        return _error(self.path, line, cause)

    def cell_error(self, column: int, cell: str, cause: str) -> InputError:
        """An error at the first row in which the column holds this cell."""
        line = self.lines[self.columns[column].index(cell)]
        return InputError(
            f"{self.path}, row {line}, column {quoted(self.header[column])}: {cause}."
        )

    def numbers(
        self, columns: Sequence[int], skip: Callable[[str], bool]
    ) -> dict[int, dict[str, float]]:
        """For each of these columns, the value of every distinct cell that is not skipped."""
        distinct = {column: dict.fromkeys(self.columns[column]) for column in columns}
        marks = decimal_marks(cell for cells in distinct.values() for cell in cells)
        # Where commas separate the cells, 1.234 has a decimal point. A quoted "1,234" stays open.
        default = {"."} if self.separator == "," else set()
        values = {column: {} for column in columns}
        for column, cells in distinct.items():
            for cell in cells:
                try:
                    if not skip(cell):
                        values[column][cell] = number(
                            cell, marks if marks or "," in cell else default
                        )
                except ValueError as cause:
                    raise self.cell_error(column, cell, str(cause)) from None
        return values


def read_sheet(path: Path, find_header: HeaderFinder) -> Sheet:
    """Split a file into cells, and refuse rows that do not belong under its header."""
    text, guess = read_text_and_guess(path)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path} is longer than the limit of {MAX_LINES:,} lines.")
    lines = text.split("\n")
    if declared := _SEPARATOR_LINE.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = max(_SEPARATORS, key=lambda option: _fit(path, lines, option, find_header))
    rows = list(_rows(path, lines, separator))
    if not rows or not text.strip(_SEPARATORS + ' "\n'):
        raise InputError(f"{path} has only empty cells.")
    start = find_header([cells for _, cells in rows[:_SAMPLE_ROWS]])
    header_line, header = rows[start]
    body = [row for row in rows[start + 1 :] if not _is_comment(row[1])]
    if body and is_units_row(body[0][1]):
        del body[0]
    _align(path, header, body, separator)
    columns = list(zip(*(cells for _, cells in body), strict=False)) or [()] * len(header)
    numbers = [line for line, _ in body]
    return Sheet(path, header, header_line, columns[: len(header)], numbers, separator, guess)


def refuse_totals(sheet: Sheet) -> None:
    """Refuse a table that has no rows, or a row that sums up the others."""
    if not sheet.lines:
        raise sheet.error(sheet.header_line, "there are no rows under this header")
    for column, cells in enumerate(sheet.columns):
        for cell in dict.fromkeys(cells):
            key = "" if cell[:1].isdigit() else name_key(cell)
            last = cell == cells[-1] and cells.count(cell) == 1 if key in _AVERAGES else False
            if key in TOTALS or last:
                cause = f"{quoted(cell)} marks a row of totals, which is not data. Delete the row"
                raise sheet.cell_error(column, cell, cause)
    if _ends_in_sums(sheet):
        raise sheet.error(
            sheet.lines[-1],
            "this looks like a row of totals, as it is the sum of the rows above. Delete it or, "
            "if it is data, add a first column that numbers the rows",
        )


def _ends_in_sums(sheet: Sheet) -> bool:
    """Whether the last row is the sum of the others, where chance would not explain that."""
    sums, unlabelled = 0, False
    for column, (*above, last) in enumerate(sheet.columns):
        if is_gap(last):
            labels = column == 0 or not any(map(readings, above[:5]))
            unlabelled |= labels and all(above) and not last
            continue
        mark, total = next(iter(readings(last).items()), (".", math.nan))
        if math.isnan(total):
            return False
        value = {cell: readings(cell).get(mark, 0.0) for cell in set(above)}
        if not math.isclose(total, sum(map(value.__getitem__, above))):
            return False
        sums += total > max(value.values(), default=total)
    rows = len(sheet.lines)
    if sums == 0:
        return False
    apart = sheet.lines[-1] - sheet.lines[-2] > 1 and sheet.lines[-2] - sheet.lines[0] == rows - 2
    return unlabelled or (rows > 3 and (apart or sums > 1)) or rows > 10


def _error(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, row {line}: {cause}.")


def _rows(path: Path, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with the line on which it starts."""

    def split(lines: Iterable[str], strict: bool = False) -> Any:
        ended = (line + "\n" for line in lines)
        return csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)

    reader, done = split(lines), 0
    try:
        for row in reader:
            if reader.line_num > done + 1:  # a stray quote would swallow the rows after it
                list(split(lines[done : reader.line_num], strict=True))
            cells = list(map(tidy, row))
            if any(cells):
                yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        cause = 'a quotation mark (") is not closed, or a cell is far too long'
        raise _error(path, done + 1, cause) from None


def _fit(path: Path, lines: list[str], separator: str, find_header: HeaderFinder) -> tuple:
    """How well a separator suits the file: by the digits it leaves in numbers, then by shape."""
    rows = []
    try:
        for _, cells in islice(_rows(path, lines, separator), _SAMPLE_ROWS):
            rows.append(cells)
    except InputError:
        pass  # reported later, if this separator wins
    if not rows:
        return ()
    start = find_header(rows)
    width = sum(map(bool, rows[start]))
    body = rows[start + 1 :]
    digits = sum(sum(map(str.isdigit, cell)) for row in body for cell in row if readings(cell))
    filled = not body or any(len(row) >= width for row in body)
    return digits, (width, len(rows[start])) if filled else (0, 0)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(map(readings, cells))


def _align(
    path: Path, header: list[str], body: list[tuple[int, list[str]]], separator: str
) -> None:
    """Pad the rows to the header's width, and refuse any whose cells may have shifted."""
    named = max(column for column, name in enumerate(header) if name) + 1
    commas = separator == ","
    shortest = min((len(cells) for _, cells in body), default=0)
    for line, cells in body:
        if len(cells) == named == len(header):
            continue
        spilt = any(cells[len(header) :]) or (commas and len(cells) > max(len(header), shortest))
        if len(cells) < named or spilt or (commas and any(map(readings, cells[named:]))):
            advice = (
                "Keep a separator for each empty cell, and delete any notes under the table"
                if len(cells) < named
                else "Name every column, and put quotes round a cell that holds the separator"
            )
            found = counted(len(cells), "cell")
            cause = f"{quoted(separator.join(cells))} has {found}, but the header names {named}"
            raise _error(path, line, f"{cause}. {advice}")
        cells.extend([""] * (len(header) - len(cells)))
