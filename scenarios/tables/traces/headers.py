"""Which row of a trace is its header, though its names are not known beforehand."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ..cells import is_gap, is_units_row, name_key, readings, words
from ..sheets import Sheet
from .times.clocks import has_stamps, is_clock_name, is_stamp

_DAMAGED_NUMBER = re.compile(r"\d|^#|^-?inf(inity)?$", re.IGNORECASE)


def is_word(cell: str) -> bool:
    return not (is_gap(cell) or readings(cell) or is_stamp(cell))


def find_header(rows: Sequence[list[str]]) -> int:
    """The row above the first row of counts that names most of their columns."""
    numeric = []
    for column, cells in enumerate(zip_longest(*rows, fillvalue="")):
        if any(map(readings, cells[len(cells) // 2 :])):
            numeric.append(column)
    picked = [[row[column] for column in numeric if column < len(row)] for row in rows]
    named = [sum(map(is_word, cells)) for cells in picked]
    counted = [sum(bool(readings(cell)) for cell in cells) for cells in picked]
    first = next(
        (at for at in range(len(rows)) if counted[at] > len(numeric) / 2 and not named[at]), None
    )
    if not numeric:
        return 0

    def likeness(at: int) -> tuple[int, ...]:
        # Of two rows of words the first is a title; of two with numbers the second is data.
        under_a_name = at > 0 and len(words(" ".join(rows[at - 1]))) == 1
        damaged = under_a_name and all(map(_DAMAGED_NUMBER.search, picked[at]))
        order = -at if counted[at] or damaged else at
        return named[at], sum(map(bool, picked[at])), sum(map(is_word, rows[at])), order

    best = max(range(len(rows) if first is None else first), key=likeness, default=0)
    if best and is_units_row(rows[best]) and named[best - 1] >= max(named[best], 2):
        return best - 1
    titled = sum(map(bool, rows[best])) < len(numeric) or not named[best]
    return first if first is not None and titled and _numbers_are_names(rows[first]) else best


def _numbers_are_names(row: list[str]) -> bool:
    """Whether a row with numbers in it is safely a header: time,4,10; 1,2,3; site,0,1,...,23."""
    cells = [cell for cell in row if cell]
    if any(is_clock_name(cell) or name_key(cell) in ("mbs", "t") for cell in cells):
        return True
    numbers = [cell for cell in cells if not is_word(cell)]
    runs = ([str(start + step) for step in range(len(numbers))] for start in (0, 1))
    least = 2 if numbers == cells else 24
    return len(row) >= 3 and len(numbers) >= least and numbers in runs


def is_header(sheet: Sheet) -> bool:
    if _numbers_are_names(sheet.header):
        return True
    if not sheet.header[0] and has_stamps(sheet.columns[0]):  # an index without a name
        return all(name.isdecimal() for name in sheet.header[1:]) or any(map(is_word, sheet.header))
    if not any(map(readings, sheet.header)):
        return any(map(is_word, sheet.header))
    # Among numbers, a word is a name only if it stands over something other than words.
    pairs = zip(sheet.header, sheet.columns, strict=True)
    return any(is_word(name) and not any(map(is_word, cells.head(5))) for name, cells in pairs)
