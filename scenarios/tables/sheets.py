"""From a file to a grid of cells, and from that to a header with the rows that belong under it."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from ...market.errors import InputError
from ..words import counted
from .cells import (
    NEVER_CALCULATED,
    UNCALCULATED,
    is_gap,
    is_uncalculated,
    is_units_row,
    name_key,
    quoted,
    readings,
    why_no_number,
)
from .delimited import split_text
from .frames import PARQUET, split_parquet
from .grids import Column, Grid, HeaderFinder
from .text import ZIP, decode, read_bytes, unpacked
from .workbooks import split_workbook

TOTALS = frozenset(
    {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"}
    | {"somme", "suma", "итого", "合计", "合計"}
)
_AVERAGES = frozenset({"average", "avg", "mean", "median", "mittelwert", "moyenne"})


def read_grid(
    data: bytes,
    name: str,
    find_header: HeaderFinder = lambda rows: 0,
    suits: Callable[[Grid], bool] = lambda grid: True,
) -> Grid:
    """The cells of a CSV, .xlsx or Parquet file, packed or not, as text. `name` is for messages.

    `find_header` helps to tell a CSV's separator, and `suits` to choose a workbook's sheet.
    """
    data = unpacked(data, name)
    if data.startswith(ZIP):
        grid = split_workbook(data, name, suits)
    elif data.startswith(PARQUET) and b"\0" in data:
        grid = split_parquet(data, name)
    else:
        text, guess = decode(data, name)
        del data  # which may be large
        grid = replace(split_text(text, name, find_header), guessed_code_page=guess)
    if not len(grid.lines):
        raise InputError(f"{name} has only empty cells.")
    return grid


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet(Grid):
    """The part of a grid that is under its header."""

    path: Path | str
    header: list[str]
    header_line: int

    def take(self, rows: np.ndarray) -> Self:
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], widths=self.widths[rows])

    def label(self, column: int) -> str:
        return quoted(self.header[column]) if self.header[column] else str(column + 1)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(" ".join([f"{self.path}, row {line}: {cause}.", *self.notes]))

    def refuse_cells(self, column: int, wrong: np.ndarray, fault: str = "") -> None:
        """Refuse the first row whose cell is one of the column's `wrong` different cells.

        Without a `fault`, the cell's is that it has no value as a number.
        """
        if wrong.any():
            cells = self.columns[column]
            row = int(wrong[cells.codes].argmax())
            where = f"{self.path}, row {self.lines[row]}, column {quoted(self.header[column])}"
            raise InputError(f"{where}: {quoted(cells[row])} {fault or why_no_number(cells[row])}.")

    def refuse_uncalculated(self, column: int) -> None:
        if not self.separator:
            self.refuse_cells(column, self.columns[column].test(is_uncalculated))

    def refuse_widths(self, wrong: np.ndarray, advice: str) -> None:
        """Refuse the first of the `wrong` rows, as its cells may have shifted."""
        if wrong.any():
            row = int(wrong.argmax())
            text, found = self.separator.join(self.row(row)), counted(int(self.widths[row]), "cell")
            cause = f"{quoted(text)} has {found}, but the header names {self.named}"
            raise self.error(self.lines[row], f"{cause}. {advice}")

    @property
    def named(self) -> int:
        """How many columns there are, up to the last that has a name."""
        return max(column for column, name in enumerate(self.header) if name) + 1

    def marks(self, columns: Iterable[int]) -> set[str]:
        return set().union(*(self.columns[column].marks for column in columns))

    def numbers(self, column: int, marks: set[str], wanted: np.ndarray) -> np.ndarray:
        """The value of each of the column's different cells, or NaN where it is not `wanted`."""
        cells = self.columns[column]
        point, comma = cells.readings
        values = np.where(np.isnan(point), comma, point)
        unsettled = (values != comma) & ~np.isnan(comma)
        if len(marks) == 1:
            values[unsettled] = (point if "." in marks else comma)[unsettled]
        elif marks or self.separator not in ("", ","):
            values[unsettled] = np.nan
        elif unsettled.any():  # between commas, 1.234 has a decimal point; "1,234" stays open
            values[unsettled & cells.test(lambda cell: "," in cell)] = np.nan
        self.refuse_cells(column, wanted & ~np.isfinite(values))
        return np.where(wanted, values, np.nan)


def read_sheet(path: Path, find_header: HeaderFinder) -> Sheet:
    """Split a file into cells, and take those under the header that `find_header` picks."""
    grid = read_numbers(path, find_header)
    return sheet_of(grid, path, 0 if grid.has_header else find_header(grid.head()))


def read_numbers(path: Path, find_header: HeaderFinder) -> Grid:
    """The cells of a file; or of a workbook, those of the first sheet that is mostly numbers."""
    return read_grid(read_bytes(path), str(path), find_header, _is_of_numbers)


def sheet_of(
    grid: Grid,
    path: Path | str,
    start: int,
    end: int | None = None,
    is_units: Callable[[list[str]], bool] = is_units_row,
) -> Sheet:
    """The header at `start`, with the rows of data before `end`. Refuses one of too many cells."""
    header, line = grid.row(start), int(grid.lines[start])
    body = np.zeros(len(grid.lines), bool)
    body[start + 1 : end] = True
    first = grid.columns[0]
    for row in np.flatnonzero(((first.cells >= "# ") & (first.cells < "#!"))[first.codes]).tolist():
        body[row] &= any(map(readings, grid.row(row)))  # or else it is a comment
    under = grid.row(int(body.argmax()))
    unmerged = [cell for cell in under if cell not in header]  # a heading may span both rows
    if not grid.has_header and (is_units(under) or is_units(unmerged)):
        body[body.argmax()] = False
    sheet = Sheet(**vars(grid), path=path, header=header, header_line=line).take(body)
    if not body.any():
        raise sheet.error(line, "there are no rows under this header")
    if formula := next(filter(is_uncalculated, header), None):
        raise sheet.error(line, f"{quoted(formula)} {NEVER_CALCULATED}")
    advice = "Name every column, and put quotes round a cell that holds the separator"
    sheet.refuse_widths(_spilt(sheet), advice)
    return replace(sheet, columns=sheet.columns[: len(header)])


def _is_of_numbers(grid: Grid) -> bool:
    """Whether it is more than a workbook's cover sheet."""
    rows = grid.head()
    is_like_number = re.compile(r"\d:\d\d|" + UNCALCULATED).search  # a time, or a number to be
    of_data = [any(readings(cell) or is_like_number(cell) for cell in row) for row in rows]
    return sum(of_data) >= len(rows) / 2


def _spilt(sheet: Sheet) -> np.ndarray:
    """The rows that reach beyond the header. Between commas, 4,5 may be one number cut in two."""
    width, widths = len(sheet.header), sheet.widths
    spilt = np.zeros(len(widths), bool)
    for column in sheet.columns[width:]:
        spilt |= (column.cells != "")[column.codes]
    if sheet.separator == ",":
        spilt |= widths > max(width, widths[widths >= sheet.named].min(initial=widths.max()))
        for column in sheet.columns[sheet.named : width]:
            spilt |= column.numeric[column.codes]
    return spilt


def refuse_totals(sheet: Sheet, columns: Iterable[int]) -> None:
    """Refuse a row that sums up the others: one so labelled in `columns`, or evidently so."""
    searched = set(columns)
    for at, column in enumerate(sheet.columns):
        wrong, last = np.zeros(len(column.cells), bool), column.codes[-1]
        if at in searched and (len(column.cells) > 1 or len(column) == 1):
            worded = np.flatnonzero((column.cells < "0") | (column.cells >= ":"))
            wrong[worded] = [name_key(cell) in TOTALS for cell in column.cells[worded]]
        if name_key(column[-1]) in (_AVERAGES | TOTALS if at in searched or not at else ()):
            wrong[last] |= (column.codes == last).sum() == 1
        sheet.refuse_cells(at, wrong, "marks a row of totals, which is not data. Delete the row")
    if _ends_in_sums(sheet):
        raise sheet.error(
            sheet.lines[-1],
            "this looks like a row of totals, as it is the sum of the rows above. Delete it or, "
            "if it is data, add a first column that numbers the rows",
        )


def _ends_in_sums(sheet: Sheet) -> bool:
    """Whether the last row is the sum of the others, where chance would not explain that."""
    sums, unlabelled = 0, False
    for at, column in enumerate(sheet.columns):
        if is_gap(column[-1]):
            unlabelled |= _lacks_last_label(column, first=at == 0)
            continue
        mark, total = next(iter(readings(column[-1]).items()), (".", math.nan))
        if not math.isfinite(total):
            return False
        above = np.nan_to_num(column.readings[".,".index(mark)], posinf=0, neginf=0)
        above = above[column.codes[:-1]]
        with np.errstate(over="ignore"):
            if not math.isclose(total, above.sum()):
                return False
        sums += bool(len(above) and total > above.max())
    lines = sheet.lines
    if sums == 0:
        return False
    apart = lines[-1] - lines[-2] > 1 and lines[-2] - lines[0] == len(lines) - 2
    return bool(unlabelled or (len(lines) > 3 and (apart or sums > 1)) or len(lines) > 10)


def _lacks_last_label(column: Column, first: bool) -> bool:
    labels = first or not any(map(readings, column.head(min(5, len(column) - 1))))
    return labels and not column[-1] and (column.codes == column.codes[-1]).sum() == 1
