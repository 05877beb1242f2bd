"""A table's cells as text. Each different cell of a column is kept, and so judged, just once."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Self

import numpy as np

from ...market.errors import InputError
from .cells import is_gap, readings

MAX_LINES = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
SAMPLE_ROWS = 100

HeaderFinder = Callable[[Sequence[list[str]]], int]
"""Given a file's first rows, says which is the header."""


@dataclass(frozen=True, eq=False)
class Column:
    """Row r holds `cells[codes[r]]`. The cells all differ, and each is in some row."""

    cells: np.ndarray
    codes: np.ndarray

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.cells.item(self.codes.item(row))

    def head(self, rows: int) -> list[str]:
        return self.cells[self.codes[:rows]].tolist()

    def take(self, rows: np.ndarray | slice) -> Self:
        codes = self.codes[rows]
        used = np.zeros(len(self.cells), bool)
        used[codes] = True
        renumbered = (used.cumsum() - 1).astype(np.min_scalar_type(len(used)))
        return type(self)(self.cells[used], renumbered.take(codes))

    def test(self, holds: Callable[[str], object]) -> np.ndarray:
        """For each different cell, whether this holds of it."""
        return np.fromiter(map(holds, self.cells), bool, len(self.cells))

    def follows(self, other: Self) -> bool:
        """Whether this has one value for each of the other's, as a site's name has for its ID."""
        mine = np.zeros(len(other.cells), self.codes.dtype)
        mine[other.codes] = self.codes
        return np.array_equal(mine.take(other.codes), self.codes)

    @cached_property
    def filled(self) -> np.ndarray:
        """For each different cell, whether it is more than a gap."""
        return ~self.test(is_gap)

    @cached_property
    def readings(self) -> np.ndarray:
        """Each different cell's value with a decimal point, and below with a comma; or NaN."""
        values = np.empty((2, len(self.cells)))
        digits = self.test(str.isdecimal)
        values[:, digits] = self.cells[digits].astype(float)
        found = map(readings, self.cells[~digits])
        pairs = ((each.get(".", np.nan), each.get(",", np.nan)) for each in found)
        values[:, ~digits] = np.fromiter(pairs, np.dtype((float, 2))).T
        return values

    @property
    def numeric(self) -> np.ndarray:
        """For each different cell, whether it is a number."""
        return ~np.isnan(np.fmax(*self.readings))

    @property
    def marks(self) -> set[str]:
        """The decimal marks that the cells prove: 1,5 proves the comma, but 1,500 nothing."""
        point, comma = ~np.isnan(self.readings)
        return {m for m, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, each with its line in the file and its number of cells."""

    columns: list[Column]
    lines: np.ndarray
    widths: np.ndarray
    separator: str = ""  # a workbook has none
    guessed_code_page: str | None = None
    notes: tuple[str, ...] = ()
    has_header: bool = False  # whether the first row is known to be one, as a DataFrame's is

    @classmethod
    def of(cls, name: str, rows: Iterable[tuple[int, list[str]]]) -> Self:
        """From each row's line and cells."""
        ids = defaultdict(count(1).__next__, {"": 0})
        flat, lines, lengths, widest = array("i"), array("i"), array("i"), 0
        for line, cells in rows:
            flat.extend(map(ids.__getitem__, cells))
            lines.append(line)
            lengths.append(len(cells))
            widest = max(widest, len(cells))
            check_shape(name, len(lines), widest)
        texts, widths = np.array(list(ids), object), np.array(lengths)
        starts, columns = widths.cumsum() - widths, []
        for at in range(widest):
            found = np.asarray(flat).take(starts + at, mode="clip") * (at < widths)
            used, codes = np.unique(found, return_inverse=True)
            columns.append(Column(texts[used], codes.astype(np.min_scalar_type(len(used)))))
        return cls(columns, np.array(lines), widths)

    def row(self, at: int) -> list[str]:
        return [column[at] for column in self.columns[: self.widths[at]]]

    def head(self, rows: int = SAMPLE_ROWS) -> list[list[str]]:
        return [self.row(at) for at in range(min(rows, len(self.lines)))]


def groups_of(keys: list[np.ndarray]) -> np.ndarray:
    """A number for each different combination of keys, from 0 and in their sorted order."""
    groups = keys[0].astype(np.int64)
    for key in keys[1:]:
        groups *= int(key.max()) + 1
        groups += key
        if groups.max() > 8 * len(groups):
            groups = np.unique(groups, return_inverse=True)[1]
    used = np.zeros(groups.max() + 1, bool)
    used[groups] = True
    return groups if used.all() else (used.cumsum() - 1)[groups]


def check_shape(name: str, lines: int, columns: int) -> None:
    if lines > MAX_LINES:
        raise InputError(f"{name} is longer than the limit of {MAX_LINES:,} lines.")
    if columns > MAX_COLUMNS or lines * columns > MAX_CELLS:
        raise InputError(
            f"{name} has a row of {columns:,} cells; the limits are {MAX_COLUMNS:,} columns, and "
            f"{MAX_CELLS:,} cells in all."
        )
