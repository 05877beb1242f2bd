"""Where a table ends, in a report that holds several."""

from pathlib import Path

import numpy as np

from ....market.errors import InputError
from ...words import listed
from ..cells import is_uncalculated, is_units_row, quoted, readings
from ..grids import Grid
from .headers import is_word
from .times.clocks import is_clock_name

_MOST_TRIED = 200  # rows that may be headers


def end_of_table(
    grid: Grid, start: int, path: Path, is_stated: bool
) -> tuple[int | None, list[str]]:
    """The row at which the table under `start` gives way to another, and a note on the others.

    Unless its header `is_stated`, a table that has a rival is refused.
    """
    if grid.has_header:
        return None, []
    earlier, later = _earlier_headers(grid, start), _later_headers(grid, start)
    joined = [] if is_stated else [at for at in later if _may_continue(grid, at, start)]
    later = [at for at in later if at not in joined]
    others, end = [*earlier, *later], later[0] if later else None
    # Above the header, a table without times only lists facts about the file.
    rivals = [at for at in earlier if any(map(is_clock_name, grid.row(at)))]
    rivals += later if end and not _is_footer(grid, start, end) else []
    if rivals and not is_stated:
        options = [
            f"demand.header_row = {grid.lines[at]} for {quoted(', '.join(grid.row(at)))}"
            for at in sorted([start, *others])
        ]
        raise InputError(
            f"{path}, row {grid.lines[sorted([start, *rivals])[1]]}: another table starts here. "
            f"Say which to read: set {' or '.join(options[:8])}."
        )
    while end and end - 1 > start and _is_title(grid, end - 1):
        end -= 1
    rows = listed([str(grid.lines[at]) for at in others], 5)
    note = (
        "The file has other tables, which were set aside: see row "
        f"{rows}. To read one of them, set demand.header_row to its row."
    )
    notes = [note] * bool(others)
    if joined:
        notes.append(
            f"Warning: the table under the title {quoted(''.join(grid.row(joined[0] - 1)))} was "
            "joined to the one above. If it is for another site, choose one of them, as with "
            f"demand.header_row = {grid.lines[joined[0]]}."
        )
    return end, notes


def _may_continue(grid: Grid, at: int, start: int) -> bool:
    """Whether a table has the same header as that at `start`, and begins at another time."""
    return _names(grid, at) == _names(grid, start) and grid.row(at + 1)[0] != grid.row(start + 1)[0]


def _names(grid: Grid, at: int) -> list[str]:
    return [cell for cell in grid.row(at) if cell]


def _later_headers(grid: Grid, start: int) -> list[int]:
    """Rows of new names that stand over numbers."""
    header, suspects = grid.row(start), np.zeros(len(grid.lines), bool)
    sample = [grid.row(at) for at in range(start + 1, min(start + 21, len(grid.lines)))]
    for at, column in enumerate(grid.columns):
        if at >= len(header) or any(readings(row[at]) for row in sample if at < len(row)):
            words = ~column.numeric
            words[words] = [*map(is_word, column.cells[words])]
            suspects |= words[column.codes] if np.count_nonzero(words) else False
    if is_clock_name(header[0]):  # the other names may then be numbers
        suspects |= (grid.columns[0].cells == header[0])[grid.columns[0].codes]
    suspects[: start + 2] = False
    rows = np.flatnonzero(suspects[:-1]).tolist()
    return [at for at in rows[:_MOST_TRIED] if _starts_table(grid, at, start, suspects)]


def _starts_table(grid: Grid, at: int, start: int, suspects: np.ndarray) -> bool:
    row, header = grid.row(at), grid.row(start)
    names = _names(grid, at)
    if len(names) < 2 or is_units_row(row) or row[0].startswith("#"):
        return False
    if names == _names(grid, start):  # without a title, files were only joined
        return _is_title(grid, at - 1)
    if not any(map(readings, grid.row(at + 1))) or any(map(is_uncalculated, row)):
        return False
    if row[0] == header[0] and is_clock_name(row[0]):
        return True
    # A row such as Monday,pier,closed has names that the rows of data have too.
    is_in_data = (
        cell and (column.codes[start + 1 :] == column.codes[at])[~suspects[start + 1 :]].any()
        for cell, column in zip(row, grid.columns, strict=False)
    )
    are_names = all(map(is_word, names)) and len(set(names)) == len(names)
    return are_names and sum(map(bool, is_in_data)) < len(names) / 2


def _earlier_headers(grid: Grid, start: int) -> list[int]:
    """Rows of names above the header, each with three rows of numbers under it."""
    rows = grid.head(min(start, 5_000))
    has_numbers = [len(row) > 1 and any(map(readings, row)) for row in rows]
    return [
        at
        for at, row in enumerate(rows)
        if sum(map(is_word, row)) > 1 and has_numbers[at : at + 4] == [False, True, True, True]
    ]


def _is_title(grid: Grid, at: int) -> bool:
    row = grid.row(at)
    return sum(map(bool, row)) == 1 and any(map(is_word, row))


def _is_footer(grid: Grid, start: int, end: int) -> bool:
    """Whether all that follows is small and narrow, as a summary is."""
    is_small = len(grid.lines) - end <= max(2, (len(grid.lines) - start) / 10)
    return is_small and grid.widths[end:].max() < grid.widths[start]
