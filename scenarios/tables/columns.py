"""Tables with known columns: types, UAVs and menus."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from .cells import BLANKS, name_key, quoted, words
from .grids import HeaderFinder
from .sheets import Sheet, read_sheet, refuse_totals

# Only units that leave the meaning alone: "Price (per channel)" is not a price.
_HARMLESS_UNIT = re.compile(
    r"(?<=[(\[])\s*((mean |active )*users|mean|λ|lambda|erlangs?|eur|usd|gbp)\b", re.IGNORECASE
)
_EVERYDAY_WORDS = ("value",)  # a longer header that has one of these may be about anything
_NOT_MISSPELLINGS = frozenset(
    {"country", "county", "account", "discount", "decision", "road", "quote"}
)


@dataclass(frozen=True)
class Row:
    """A row's line in the file, and its cells that are not blank, by column."""

    line: int
    values: dict[str, int | float | str]


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    text: Sequence[str] = (),
    notes: list[str] | None = None,
) -> list[Row]:
    """Read the wanted columns of a table: as numbers, except for those named in `text`.

    What the user should know of how it was read is added to `notes`.
    """
    sheet = read_sheet(path, header_finder(required, optional))
    if notes is not None:
        notes += sheet.notes
    columns = locate(sheet, required, optional)
    refuse_totals(sheet, range(len(sheet.columns)))
    return rows_of(sheet, columns, required, text)


def header_finder(
    required: Sequence[str], optional: Sequence[str], key: Callable[[str], str] | None = None
) -> HeaderFinder:
    """Finds the row that has most of these names, as `key` spells them."""
    key = key or header_key
    wanted = set(map(key, (*required, *optional)))

    def likeness(row: list[str]) -> tuple[int, bool]:
        near = any(_resembles(cell, name) for cell in row[:20] for name in required)
        return len(wanted.intersection(map(key, row))), near

    return lambda rows: rows.index(max(rows, key=likeness))


def rows_of(
    sheet: Sheet, columns: dict[str, int], required: Sequence[str], text: Sequence[str] = ()
) -> list[Row]:
    # A row may stop before remarks or an empty column, but not before numbers: one may be missing.
    needed = [
        at
        for at, column in enumerate(sheet.columns)
        if at >= sheet.widths.min()
        and (column.filled if at in columns.values() else column.numeric).any()
    ]
    advice = "Keep a separator for each empty cell, and delete any notes under the table"
    sheet.refuse_widths(sheet.widths <= max(needed, default=-1), advice)
    marks = sheet.marks(at for name, at in columns.items() if name not in text)
    rows = [Row(line, {}) for line in sheet.lines.tolist()]
    for name, at in columns.items():
        column = sheet.columns[at]
        sheet.refuse_uncalculated(at)
        given = ~column.test(_is_blank)
        values = (column.cells if name in text else sheet.numbers(at, marks, given)).tolist()
        for row, code in zip(rows, column.codes.tolist(), strict=True):
            if given[code]:
                row.values[name] = values[code] if name in text else _plain(values[code])
            elif name in required:
                raise sheet.error(row.line, f"{name} has no value. Fill it in, or delete the row")
    return rows


def locate(sheet: Sheet, required: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    """Where each wanted column is. A column that is ignored must not look like an absent one."""
    wanted = {header_key(name): name for name in (*required, *optional)}
    columns: dict[str, int] = {}
    others = []
    for column, header in enumerate(sheet.header):
        name = wanted.get(header_key(header))
        if name is None:
            others.append(header)
        elif columns.setdefault(name, column) != column:
            cause = f"columns {columns[name] + 1} and {column + 1} are both {name}. Keep one"
            raise sheet.error(sheet.header_line, cause)
    for name in wanted.values():
        if name in columns:
            continue
        if near := next((header for header in others if _resembles(header, name)), None):
            otherwise = (
                ""
                if name in required
                else ", or give it a clearly different name to have it ignored"
            )
            cause = f"is column {quoted(near)} meant to be {name}? Rename it to that{otherwise}"
            raise sheet.error(sheet.header_line, cause)
        if name in required:
            raise sheet.error(
                sheet.header_line,
                f"there is no column {name} among {', '.join(map(quoted, sheet.header[:12]))}. "
                f"The table needs a header row that names {', '.join(required)}, with commas, "
                "semicolons or tabs between the cells",
            )
    return {name: columns[name] for name in wanted.values() if name in columns}


def header_key(header: str) -> str:
    key = name_key(_HARMLESS_UNIT.sub("", header).replace("/", " per "))
    return key.replace("behavior", "behaviour")


def _resembles(header: str, name: str) -> bool:
    key, found, meant = header_key(header), set(words(header)), set(words(name))
    if not found or len(key) > 30 or key in _NOT_MISSPELLINGS:
        return False
    return (
        found <= meant
        or (meant <= found and name not in _EVERYDAY_WORDS)
        or SequenceMatcher(None, key, header_key(name)).ratio() >= 0.75
    )


def _is_blank(cell: str) -> bool:
    return cell.casefold() in BLANKS


def _plain(value: float) -> int | float:
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
