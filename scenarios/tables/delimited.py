"""CSV text as a grid: which separator it uses, and its cells.

pandas splits a large file. The csv module splits a small one, in less time than pandas takes to
import, and any whose rows are too irregular for pandas to say on which line each stands.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...market.errors import InputError
from .cells import readings, tidy
from .grids import SAMPLE_ROWS, Column, Grid, HeaderFinder, check_shape

LARGE = 1_000_000  # characters
# The comma is last, so that it loses a tie: it may be a decimal mark.
_SEPARATORS = ";\t|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\w\n])"?[,; \t]*(?=\n|$)', re.IGNORECASE)
_END = "\x01"  # which no text holds


def split_text(text: str, name: str, find_header: HeaderFinder) -> Grid:
    length = text.count("\n") + (not text.endswith("\n"))
    check_shape(name, length, 0)
    if not re.search(f'[^{_SEPARATORS} "\n]', text):
        return Grid.of(name, [])
    if declared := _SEPARATOR_LINE.match(text):
        text = text[declared.end() :]
    start = text[: 4 * LARGE]
    absent = [option for option in _SEPARATORS if option not in start]  # which all split alike
    options = declared[1] if declared else [each for each in _SEPARATORS if each not in absent[1:]]
    lines = start.split("\n")
    samples = {option: _sample(lines, option) for option in options}
    fits = {option: _fit(rows, find_header) for option, rows in samples.items()}
    separator = max(fits, key=fits.__getitem__)
    if separator == "," and _has_one_name(samples[","], find_header):  # as in May 2, 2025, 14:00
        separator = next((option for option in options if _is_even(samples[option])), ",")
    grid = None
    if len(text) > LARGE and samples[separator] and separator in _SEPARATORS:
        check_shape(name, length, max(map(len, samples[separator])))
        grid = _split_in_bulk(text, separator, samples[separator], length)
    grid = grid or Grid.of(name, _rows(name, text.split("\n"), separator))
    return replace(grid, separator=separator)


def _rows(name: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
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
    except (csv.Error, ValueError):
        cause = 'a quotation mark (") is not closed, or a cell is far too long'
        raise InputError(f"{name}, row {done + 1}: {cause}.") from None


def _sample(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    try:
        for _, cells in islice(_rows("", lines, separator), SAMPLE_ROWS):
            rows.append(cells)
    except InputError:
        pass  # reported later, if this separator wins
    return rows


def _fit(rows: list[list[str]], find_header: HeaderFinder) -> tuple:
    """How well a separator suits the file: by the digits it leaves in numbers, then by shape."""
    if not rows:
        return ()
    start = find_header(rows)
    width = sum(map(bool, rows[start]))
    body = rows[start + 1 :]
    digits = sum(sum(map(str.isdigit, cell)) for row in body for cell in row if readings(cell))
    filled = not body or any(len(row) >= width for row in body)
    return digits, (width, len(rows[start])) if filled else (0, 0)


def _has_one_name(rows: list[list[str]], find_header: HeaderFinder) -> bool:
    return bool(rows) and len(rows[find_header(rows)]) == 1


def _is_even(rows: list[list[str]]) -> bool:
    """Whether all rows have the same number of cells, and several."""
    return len(widths := set(map(len, rows))) == 1 and widths != {1}


class _Marked(io.TextIOBase):
    """The text with a mark after each line, which shows where pandas has padded a short row.

    A first line of marks sets the width, and keeps pandas from taking any column for numbers.
    """

    def __init__(self, text: str, separator: str, width: int) -> None:
        self._text, self._end, self._at = text, f"{separator}{_END}\n", 0
        self._first = separator.join(_END * width) + "\n"

    def read(self, size: int | None = -1) -> str:
        piece = self._text[self._at : self._at + (size if size and size > 0 else LARGE)]
        self._at += len(piece)
        if piece and self._at == len(self._text) and not piece.endswith("\n"):
            piece += "\n"
        piece, self._first = self._first + piece, ""
        return piece.replace("\n", self._end)


def _split_in_bulk(text: str, separator: str, sample: list[list[str]], length: int) -> Grid | None:
    """None if a cell spans lines, or a row is wider than those of the sample."""
    import pandas as pd

    width = max(map(len, sample))
    # Counts and names repeat, and as categories take no string each. Timestamps do not.
    varied = {
        at for row in sample[-10:] for at, cell in enumerate(row) if sum(map(str.isdigit, cell)) > 4
    }
    kinds: Any = {at: object if at in varied else "category" for at in range(width + 1)}
    source: Any = _Marked(text, separator, width)
    try:
        frame = pd.read_csv(
            source,
            sep=separator,
            names=list(kinds),
            dtype=kinds,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    except ValueError:
        return None
    if len(frame) != length + 1:
        return None

    columns, widths, filled = [], np.zeros(length, np.int32), np.zeros(length, bool)
    for at, (_, series) in enumerate(frame.items()):
        if at in varied:
            codes, found = _factorized(series.to_numpy())
        else:
            codes, found = series.cat.codes.to_numpy(), series.cat.categories
        raw, codes = found.tolist(), codes[1:]
        cells = list(map(str.strip if text.isascii() else tidy, raw))
        mark = raw.index(_END)
        widths[codes == mark] = at
        merges = cells != raw or "" in cells
        cells[mark] = ""
        distinct = np.array(cells, object)
        if merges:
            merged, distinct = pd.factorize(distinct)
            codes = merged[codes]
        columns.append(Column(np.asarray(distinct), codes))
        filled |= codes != (distinct == "").argmax()
    rows = slice(None) if filled.all() else filled
    kept = [column.take(rows) for column in columns[:width]]
    return Grid(kept, np.flatnonzero(filled) + 1, widths[rows])


def _factorized(cells: np.ndarray) -> tuple[np.ndarray, Any]:
    """A long table gives each time many rows in a row, and to compare costs less than to hash."""
    import pandas as pd

    if len(set(cells[-SAMPLE_ROWS:])) > SAMPLE_ROWS / 2:
        return pd.factorize(cells)
    starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    codes, found = pd.factorize(cells[starts])
    return codes.repeat(np.diff(starts, append=len(cells))), found
