"""A trace's table while it is read: what is asked of it, the rows still in it, and the notes."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....market.errors import InputError
from ...words import counted, listed, round_figure, suggestion
from ..cells import column_key, is_gap, is_uncalculated, is_units_row, quoted, readings
from ..formulas import unescaped
from ..grids import Column, Grid
from ..sheets import read_numbers, sheet_of
from .counts import MAX_USERS
from .headers import find_header, is_header
from .sections import end_of_table
from .times.clocks import is_clock_name
from .times.timeline import Timeline

_LARGEST = 1e15

Series = tuple[str, np.ndarray, np.ndarray | None]
"""A site's name; and in each tick its value or NaN, and the line that gave it if one did."""


class Counts(NamedTuple):
    """What the reader of a layout finds."""

    series: Iterable[Series]
    timeline: Timeline
    is_sorted: bool = False  # whether the ticks were put in order of time


@dataclass(frozen=True)
class Selection:
    """What the scenario says of a table. All but `needed` and `mbs` are keys of [demand].

    A name in `columns` or `needed` is a header, or in a long table a site.
    """

    columns: tuple[str, ...] = ()  # these and no others
    needed: tuple[str, ...] = ()  # these; and others, if they hold counts
    mbs: bool = True  # whether a column of that name is wanted beside `columns`
    site_column: str | None = None
    users_column: str | None = None
    header_row: int | None = None
    time_columns: tuple[str, ...] | None = None
    time_format: str | None = None
    missing: tuple[float | str, ...] | None = None
    start_column: str | None = None
    end_column: str | None = None
    tick_seconds: float | None = None


DESCRIBING_KEYS = tuple(key.name for key in fields(Selection))[3:]
"""The keys that describe the file itself, and so do not apply to a clean copy."""


class Source:
    def __init__(self, path: Path, wanted: Selection, whole: bool, grid: Grid | None) -> None:
        self.wanted, self.whole = wanted, whole
        self.names = {column_key(name) for name in (*wanted.columns, *wanted.needed)}
        roles = (wanted.site_column, wanted.users_column, wanted.start_column, wanted.end_column)
        self.role_names = [name for name in roles if name]
        grid = grid or read_numbers(path, self._find_header)
        start, is_stated = self._header_of(grid, path), bool(wanted.header_row or grid.has_header)
        end, elsewhere = end_of_table(grid, start, path, is_stated)
        is_units = is_units_row if any(map(is_clock_name, grid.row(start))) else _is_units
        self.sheet = sheet = sheet_of(grid, path, start, end, is_units)
        if not (is_stated or self.has_names(sheet.header) or is_header(sheet)):
            raise self.error(
                "this looks like data, not a header. Add a row above it that names each column, "
                "such as time,north,south; or, if it is the header, set demand.header_row = "
                f"{sheet.header_line}"
            )
        self.notes = list(sheet.notes)
        if not is_stated and (sheet.header_line > 1 or any(map(readings, sheet.header))):
            self.notes.append(f"Row {sheet.header_line} was taken as the header.")
        self.notes += elsewhere
        self.set_aside(self._footnotes(), "of one cell, which is no number")
        self.set_aside(self._headers_again(), "with the header again")

    def _header_of(self, grid: Grid, path: Path) -> int:
        line = self.wanted.header_row
        if not grid.columns:
            raise InputError(f"{path} has no columns.")
        if line is None:
            return 0 if grid.has_header else self._find_header(grid.head())
        if line not in grid.lines:
            raise InputError(
                f"{path}: demand.header_row is {line}, but that row is empty or past the end. "
                f"Rows count from 1, empty ones too, and the last is {grid.lines[-1]:,}."
            )
        return int(grid.lines.searchsorted(line))

    def error(self, cause: str) -> InputError:
        return self.sheet.error(self.sheet.header_line, cause)

    def has_names(self, row: list[str]) -> bool:
        names = set(map(column_key, self.role_names)) or self.names
        return bool(names) and names <= {column_key(unescaped(cell)) for cell in row}

    def _find_header(self, rows: Sequence[list[str]]) -> int:
        guess = find_header(rows)
        # Lower down, the names may be a long table's sites.
        tried = [*range(guess, -1, -1), *range(guess, len(rows) * bool(self.role_names))]
        return next((at for at in tried if self.has_names(rows[at])), guess)

    def _footnotes(self) -> np.ndarray:
        """Rows of one cell that is no number or time, in a table of several columns."""
        sheet, first = self.sheet, self.sheet.columns[0]
        rows = (sheet.widths == 1) & (sheet.named > 1)
        rows[rows] = [not readings(cell) for cell in first.cells[first.codes[rows]]]
        return rows

    def _headers_again(self) -> np.ndarray:
        """As where files were joined. A header of numbers might also be a row of counts."""
        rows = np.full(len(self.sheet.lines), not any(map(readings, self.sheet.header)))
        for name, column in zip(self.sheet.header, self.sheet.columns, strict=True):
            if rows.any():
                rows &= (column.cells == name)[column.codes]
        return rows

    def set_aside(self, rows: np.ndarray, why: str) -> None:
        if rows.all():
            raise self.error(f"there are only rows {why} under this header")
        if rows.any():
            lines = self.sheet.lines[rows]
            self.notes.append(
                f"Set aside {counted(len(lines), 'row')} {why}: {listed([*map(str, lines)], 5)}."
            )
            self.sheet = self.sheet.take(~rows)

    def note_unused(self, column: int, why: str) -> None:
        self.notes.append(f"Column {self.sheet.label(column)} {why}, and was set aside.")

    def drop_short_rows(self, used: Iterable[int]) -> None:
        """A few short rows are damage. Many show a writer that leaves out blanks at the end."""
        short = self.sheet.widths <= max(used, default=-1)
        if short.sum() > max(2, len(short) / 10):
            self.notes.append(
                f"{short.sum():,} rows are shorter than the header. Their missing cells were "
                "taken as gaps."
            )
        else:
            self.set_aside(short, "with too few cells, whose counts may be cut short or shifted")

    def pick(self, names: Sequence[str], asked: Iterable[str], key: str, what: str) -> list[int]:
        """Where each asked name is among `names`."""
        keys, found = [column_key(unescaped(name)) for name in names], []
        for name in asked:
            places = [at for at, each in enumerate(keys) if each == column_key(name)]
            if not places:
                advice = suggestion(name, filter(None, names))
                raise self.error(f"{key} names {quoted(name)}, which is no {what} here; {advice}")
            if len(places) > 1:
                raise self.twice(places[0], places[1])
            found += places
        return list(dict.fromkeys(found))

    def column(self, key: str) -> int | None:
        """Where the column is that a key of [demand] names, if the key is set."""
        name = getattr(self.wanted, key)
        return self.pick(self.sheet.header, [name], f"demand.{key}", "column")[0] if name else None

    def is_missing(self, at: int) -> np.ndarray:
        """For each different cell of a column, whether it is one of `demand.missing`."""
        column, codes = self.sheet.columns[at], self.wanted.missing
        if not codes:
            return np.zeros(len(column.cells), bool)
        texts = {code.strip().casefold() for code in codes if isinstance(code, str)}
        is_number = np.isin(column.readings, [code for code in codes if not isinstance(code, str)])
        return is_number.any(axis=0) | column.test(lambda cell: cell.casefold() in texts)

    def twice(self, first: int, second: int) -> InputError:
        name = self.sheet.label(second)
        return self.error(f"columns {first + 1} and {second + 1} are both {name}. Rename one")

    def asked(self, names: Sequence[str], what: str) -> list[int]:
        """The columns or sites that must be read, in the order asked for."""
        wanted = self.wanted
        has_mbs = "mbs" in map(column_key, names)
        mbs = ["mbs"] * (has_mbs and bool(self.names) and (wanted.mbs or not wanted.columns))
        asked = self.pick(names, [*wanted.columns, *mbs], "demand.columns", what)
        return list(dict.fromkeys(asked + self.pick(names, wanted.needed, "types.column", what)))

    def missing_with(self, *codes: float | str) -> str:
        """The setting that takes these for gaps too."""
        return setting("missing", [*(self.wanted.missing or ()), *codes])

    def counts(self, at: int, marks: set[str], whole: bool) -> np.ndarray:
        """A column's value in each row, or NaN."""
        sheet, column = self.sheet, self.sheet.columns[at]
        if not marks and (example := _grouped_example(column, sheet.separator)):
            marks = {"." if "," in example else ","}
            value = readings(example)[min(marks)]
            self.notes.append(
                f"In column {sheet.label(at)}, {quoted(example)} was read as {value:g}."
            )
        given = column.filled & ~self.is_missing(at)
        if (is_text := given & ~column.numeric).any():
            cell = column[int(is_text[column.codes].argmax())]
            advice = f"If it stands for no count, set {self.missing_with(cell)}"
            fault = "" if is_uncalculated(cell) else f"is not a number. {advice}"
            sheet.refuse_cells(at, column.cells == cell, fault)
        values = sheet.numbers(at, marks, given)
        advice = f"If it stands for no count, set {self.missing_with(*values[values < 0][:3])}"
        faults = {f"is never negative. {advice}": values < 0}
        faults[f"is at most {_LARGEST:g}, even with a scale"] = values > _LARGEST
        if whole:
            advice = "1 rounds them"
            if (values > MAX_USERS).any():
                scale = round_figure(10 / np.nanmedian(values[values > 0]))
                advice = f"{scale:g} would bring this column near 10"
            faults[
                f"is a whole number from 0 to {MAX_USERS:,}. To use averaged or huge counts, set "
                f"demand.scale, which multiplies them: {advice}"
            ] = (values > MAX_USERS) | (values % 1 > 0)
        for rule, wrong in faults.items():
            sheet.refuse_cells(at, wrong, f"is not a count of users, which {rule}")
        return values[column.codes]


def setting(key: str, value: object) -> str:
    """A key of [demand] with its value, to paste."""
    return f"demand.{key} = {toml_value(value)}"


def toml_value(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else f"{value:.15g}"


def _is_units(row: list[str]) -> bool:
    """In a trace without a time, a row of plain dashes is a tick without counts."""
    return is_units_row(row) and not all(map(is_gap, row))


def _grouped_example(column: Column, separator: str) -> str | None:
    """A cell such as 1,204, if those in this column of counts evidently group thousands."""
    point, comma = column.readings
    unsettled = (point != comma) & ~np.isnan(np.minimum(point, comma))
    if not unsettled.any():
        return None
    example, decimals = min(column.cells[unsettled]), np.minimum(point, comma)[unsettled]
    if len({"," in cell for cell in column.cells[unsettled]}) > 1:
        return None
    plain = point[point == comma]
    if plain.max(initial=0) > 30 * decimals.min():  # the other counts are nearer the thousands
        return example
    if separator == ";":
        usual = "." in example and not len(plain)
    else:
        usual = "," in example and (separator == "," or not len(plain))
    return example if usual and (decimals % 1).any() else None
