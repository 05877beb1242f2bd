"""Tables with known columns: types, UAVs and menus."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from .cells import BLANKS, name_key, quoted, words
from .sheets import Sheet, read_sheet, refuse_totals

# Only units that leave the meaning alone: "Price (per channel)" is not a price.
_HARMLESS_UNIT = re.compile(
    r"(?<=[(\[])\s*((mean |active )*users|mean|λ|lambda|erlangs?|eur|usd|gbp)\b", re.IGNORECASE
)
_NOT_MISSPELLINGS = frozenset(
    {"country", "county", "account", "discount", "decision", "road", "quote"}
)


@dataclass(frozen=True)
class Row:
    """A row's line in the file, and its cells that are not blank, by column."""

    line: int
    values: dict[str, int | float | str]


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), text: Sequence[str] = ()
) -> list[Row]:
    """Read the wanted columns of a CSV file: as numbers, except for those named in `text`."""
    wanted = {_key(name): name for name in (*required, *optional)}

    def find_header(rows: Sequence[list[str]]) -> int:
        def likeness(row: list[str]) -> tuple[int, bool]:
            near = any(_resembles(cell, name) for cell in row[:20] for name in required)
            return len(wanted.keys() & map(_key, row)), near

        return rows.index(max(rows, key=likeness))

    sheet = read_sheet(path, find_header)
    columns = _locate(sheet, wanted, required)
    refuse_totals(sheet)
    numbers = sheet.numbers([at for name, at in columns.items() if name not in text], _is_blank)
    rows = []
    for index, line in enumerate(sheet.lines):
        values: dict[str, int | float | str] = {}
        for name, column in columns.items():
            cell = sheet.columns[column][index]
            if not _is_blank(cell):
                values[name] = cell if name in text else _plain(numbers[column][cell])
            elif name in required:
                raise sheet.error(line, f"{name} has no value. Fill it in, or delete the row")
        rows.append(Row(line, values))
    return rows


def _locate(sheet: Sheet, wanted: dict[str, str], required: Sequence[str]) -> dict[str, int]:
    """Where each wanted column is. A column that is ignored must not look like an absent one."""
    columns: dict[str, int] = {}
    others = []
    for column, header in enumerate(sheet.header):
        name = wanted.get(_key(header))
        if name is None:
            others.append(header)
        elif columns.setdefault(name, column) != column:
            cause = f"columns {columns[name] + 1} and {column + 1} are both {name}. Keep one"
            raise sheet.error(sheet.header_line, cause)
    for name in wanted.values():
        if name in columns:
            continue
        if near := next((header for header in others if _resembles(header, name)), None):
            otherwise = "" if name in required else ", or to something unlike it to have it ignored"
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


def _key(header: str) -> str:
    key = name_key(_HARMLESS_UNIT.sub("", header).replace("/", " per "))
    return key.replace("behavior", "behaviour")


def _resembles(header: str, name: str) -> bool:
    key, found, meant = _key(header), set(words(header)), set(words(name))
    if not found or len(key) > 30 or key in _NOT_MISSPELLINGS:
        return False
    return (
        found <= meant or meant <= found or SequenceMatcher(None, key, _key(name)).ratio() >= 0.75
    )


def _is_blank(cell: str) -> bool:
    return cell.casefold() in BLANKS


def _plain(value: float) -> int | float:
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
