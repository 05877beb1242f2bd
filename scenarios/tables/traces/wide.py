"""A wide table, with a row a tick: which of its columns count users."""

import re
from collections.abc import Iterator

import numpy as np

from ....market.errors import InputError
from ...words import listed
from ..cells import column_key, name_key, words
from ..formulas import unescaped
from ..grids import Column
from ..sheets import TOTALS, refuse_totals
from .clocks import describe_jumps, describe_unread, is_stamp, plain_order, sort_keys
from .column_checks import doubt_of_name
from .source import Series, Source

_LABELS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "id"})
_WITH_UNIT = re.compile(r"[\d.,]+\s*(%|k|users?)", re.IGNORECASE)


def wide_series(table: Source, clocks: list[int]) -> Iterator[Series]:
    asked = table.asked(table.sheet.header, "column")
    clocks = [at for at in clocks if at not in asked]
    users = asked if table.wanted.columns else _guess_users(table, clocks, asked)
    table.drop_short_rows(asked or users)
    sheet = table.sheet
    refuse_totals(sheet, [*clocks, *asked] if asked else range(len(sheet.columns)))
    for label, column in ((sheet.label(at), sheet.columns[at]) for at in clocks):
        if note := describe_unread(label, column) or describe_jumps(label, column, sheet.lines):
            table.notes.append(note)
    if not asked and len(users) > 2 and all(is_stamp(sheet.header[at]) for at in users):
        table.notes.append(
            "Warning: the columns are named by times, yet each was taken as an operator. A trace "
            "has a row for each time, so this table may need transposing or stacking."
        )
    table.time_order = _time_order([(sheet.header[at], sheet.columns[at]) for at in clocks])

    marks, seen = sheet.marks(asked) or sheet.marks(users), {}
    for at in users:
        name = unescaped(sheet.header[at])
        # Only a column that was asked for, or else is the best guess, can stop the reading.
        optional = at not in asked and bool(asked or doubt_of_name(name))
        try:
            if not name:
                raise table.error(f"column {at + 1} has numbers but no name. Name it, or delete it")
            if seen.setdefault(column_key(name), at) != at:
                raise table.twice(seen[column_key(name)], at)
            if not sheet.columns[at].filled.any():
                raise table.error(f"column {sheet.label(at)} has no numbers")
            values = table.counts(at, marks, table.whole or optional)
        except InputError as error:
            if optional:
                kind = "was not asked for" if asked else f"looks like {doubt_of_name(name)}"
                _note_aside(table, at, f"{kind}, does not hold whole counts")
                continue
            advice = " To leave a column out, list the others in demand.columns."
            raise InputError(f"{error}{advice * (not asked and len(users) > 1)}") from None
        lines = sheet.lines
        if len(sheet.header) == 1:  # it has no way to show a blank but an empty line
            lines, found = np.arange(lines[0], lines[-1] + 1), values
            values = np.full(len(lines), np.nan)
            values[sheet.lines - lines[0]] = found
        yield name, values, lines


def _guess_users(table: Source, clocks: list[int], asked: list[int]) -> list[int]:
    """The columns that may count users, with a note on each of the others."""
    sheet, users, empty = table.sheet, [], []
    for at, (name, column) in enumerate(zip(sheet.header, sheet.columns, strict=True)):
        if at in asked:
            users.append(at)
        elif at in clocks:
            _note_aside(table, at, "is a timestamp or an index")
        elif not column.filled.any():
            empty += [sheet.label(at)] * bool(name)
        elif _LABELS.intersection(words(name)[-1:]) or not (
            column.numeric.any() or column.test(_WITH_UNIT.fullmatch).any()
        ):
            _note_aside(table, at, "holds text or labels")
        else:
            users.append(at)
    if empty:
        table.notes.append(f"Empty columns, which were set aside: {listed(empty)}.")
    parts = [at for at in users if at in asked or name_key(sheet.header[at]) not in TOTALS]
    for at in sorted(set(users) - set(parts or users)):
        _note_aside(table, at, "is a total")
    return parts or users


def _note_aside(table: Source, column: int, why: str) -> None:
    table.notes.append(f"Column {table.sheet.label(column)} {why}, and was set aside.")


def _time_order(clocks: list[tuple[str, Column]]) -> np.ndarray | None:
    """The rows from first to last, if dates show that the file has them otherwise."""
    keys = sort_keys(clocks)
    if not keys:
        orders = [order for _, column in clocks if (order := plain_order(column)) is not None]
        keys = orders[:1] * (bool(orders) and all((np.diff(each) < 0).all() for each in orders))
    return np.lexsort(keys[::-1]) if keys and (np.diff(keys[0]) < 0).any() else None
