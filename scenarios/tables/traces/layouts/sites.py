"""The sites that a column names."""

import re

import numpy as np

from ....words import listed
from ...cells import column_key, name_key, quoted
from ...sheets import TOTALS
from ..source import Source
from .repeats import first_rows

MAX_PIVOTED = 10_000_000  # ticks × sites


def choose_sites(table: Source, at: int | None) -> tuple[list[str], np.ndarray]:
    """The sites to use, and for each row that is left its place among them."""
    if at is None:
        table.asked(["users"], "site")
        return ["users"], np.zeros(len(table.sheet.lines), int)
    _set_aside_blanks(table, at)
    column = table.sheet.columns[at]
    # A column of IDs with one gap in it is often saved as 41.0, 57.0.
    cells = [re.sub(r"^(\d+)[.,]0$", r"\1", cell) for cell in column.cells]
    spellings: dict[str, list[int]] = {}
    for code in first_rows(column.codes).argsort():
        spellings.setdefault(column_key(cells[code]), []).append(code)
    names = [cells[codes[0]] for codes in spellings.values()]
    if alike := [column.cells[codes[:3]] for codes in spellings.values() if len(codes) > 1]:
        merged = listed([" and ".join(map(quoted, each)) for each in alike], 5)
        table.notes.append(f"Names that are spelt nearly alike were taken for one site: {merged}.")

    asked = [names[at] for at in table.asked(names, "site")]
    chosen = asked or [name for name in names if name_key(name) not in TOTALS] or names
    places = {column_key(name): place for place, name in enumerate(chosen)}
    sites = np.array([places.get(column_key(cell), -1) for cell in cells])[column.codes]
    if idle := [quoted(name) for name in names if column_key(name) not in places]:
        why = "were not asked for" if asked else "are totals"
        table.notes.append(f"Sites that {why}, and were set aside: {listed(idle, 8)}.")
        table.sheet = table.sheet.take(sites >= 0)
    return chosen, sites[sites >= 0]


def _set_aside_blanks(table: Source, at: int) -> None:
    column = table.sheet.columns[at]
    is_blank = (column.cells == "")[column.codes]
    if is_blank.mean() > 0.5 and (~is_blank).sum() == len(column.cells) - 1 > 0:
        raise table.sheet.error(
            table.sheet.lines.item(is_blank.argmax()),
            f"{table.sheet.label(at)} names each site just once, and is blank in the rows between. "
            "Fill it in down the column",
        )
    table.set_aside(is_blank, "without a site")
