"""Columns of a trace that tell the time, or number the rows, and so do not count users."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ..words import counted
from .cells import is_gap, name_key, readings, words

_NAMES = re.compile(
    r"(start|end|local|utc|unix|elapsed|sim|time|date)*"
    r"(time|stamp|date|epoch|tick|step|slot|index|idx|row|period|interval|round|sample|seconds"
    r"|minute|hour|day|weekday|week|month|year|unnamed0|zeit|uhrzeit|zeitstempel|datum|heure"
    r"|fecha|hora|时间|日期|время|дата)"
    r"(s|sec|seconds|ms|min|minutes|h|hours|utc|gmt|local|start|end|no|number|id|index|ofday)*"
)
# An operator might be called T or No 1, so these mark a clock only if the column keeps rising.
_HINTS = frozenset(
    {"t", "ts", "n", "i", "k", "h", "no", "nr", "id", "min", "sec", "second", "time"}
)
# These may count users too, beside night and weekend.
_DAYS = ("day", "weekday")
_STAMP = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d{4}-\d\d|\d[- ][^\W\d]{3,9}\.?[- ,]+\d\d")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE)
_DAY = 86_400
_SERIAL_DATES = (36_526, 73_051)  # the years 2000 to 2099, as spreadsheets number days


def is_clock_name(name: str) -> bool:
    return bool(_NAMES.fullmatch(name_key(name)))


def is_stamp(cell: str) -> bool:
    """Whether the cell is a date or a time written out."""
    return bool(_STAMP.search(cell)) and not readings(cell)


def is_clock(name: str, cells: Sequence[str]) -> bool:
    """Whether a column is a timestamp or an index, by its name or by what it holds."""
    if is_clock_name(name) and name_key(name) not in _DAYS:
        return True
    head = [cell for cell in cells[:200] if not is_gap(cell)]
    if sum(map(is_stamp, head)) > len(head) / 2:
        return True
    values = _values(cells)
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    return _fits_name(name, values) or _keeps_time(values) or _keeps_time(values[::-1])


def _fits_name(name: str, values: np.ndarray) -> bool:
    """Whether the values bear out a name that only hints at a clock."""
    steps, parts = np.diff(values), words(name)
    if not parts:
        return bool((steps == 1).all())
    if name_key(name) in _DAYS:
        return bool(np.isin(steps, (0, 1, -6)).mean() >= 0.9)
    return parts[0] in _HINTS and len(parts) < 3 and bool((steps > 0).all())


def _keeps_time(values: np.ndarray) -> bool:
    """Whether the values climb as counts of users do not."""
    steps, rows = np.diff(values), len(values)
    by_one = (steps == 1).mean()
    if (steps < 0).any() or not steps.any():
        return bool(rows >= 10 and by_one >= 0.95)  # an index that starts again
    low, high = _SERIAL_DATES
    return bool(
        (low <= values[0] and values[-1] <= high and np.median(steps) <= 7)
        or values[0] >= 1e7  # epoch seconds, or 20240131
        or (steps.all() and rows >= (5 if np.allclose(steps, steps[0]) else 20))
        or (rows >= 10 and by_one >= 0.8)
    )


def describe_jumps(name: str, cells: Sequence[str], lines: Sequence[int]) -> str | None:
    """A sentence on where a clock leaves its usual step, if it does and that can be told."""
    times = _values(cells)
    steps = np.diff(times) if np.isfinite(times).all() else _steps_between_stamps(cells)
    if len(steps) != len(lines) - 1 or len(steps) < 2:
        return None
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    if usual == 0:  # a date beside a time of day
        return None
    if usual < 0:
        return f"Column {name} runs backwards; the rows are used in the file's order."
    odd = np.abs(steps - usual) > usual / 4
    if np.isfinite(times).all() and times.max() <= 60:  # hours and minutes start again
        odd &= (times[:-1] != times.max()) | (times[1:] != times.min())
    if not odd.any():
        return None
    return (
        f"Column {name} jumps in {counted(int(odd.sum()), 'place')}, first at row "
        f"{lines[odd.argmax() + 1]}; each row still counts as one tick."
    )


def _values(cells: Sequence[str]) -> np.ndarray:
    """The column without its gaps, read with one decimal mark; NaN unless all are numbers."""
    found = {}
    for cell in set(cells):
        if not is_gap(cell):
            found[cell] = readings(cell)
            if not found[cell]:
                break
    for mark in ".,":
        if all(mark in options for options in found.values()):
            return np.array([found[cell][mark] for cell in cells if cell in found])
    return np.array([np.nan])


def _steps_between_stamps(cells: Sequence[str]) -> np.ndarray:
    """Seconds from row to row. Whether 01/02 is in January is unknown, so only its time is used."""
    try:
        moments = map(datetime.fromisoformat, cells)
        return np.diff([(m if m.tzinfo else m.replace(tzinfo=UTC)).timestamp() for m in moments])
    except ValueError:
        seconds = []
        for cell in cells:
            if not (match := _TIME_OF_DAY.search(cell)):
                return np.array([])
            hour, minute, second, half = match.groups()
            hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
            seconds.append(3600 * hours + 60 * int(minute) + float(second or 0))
        return (np.diff(seconds) + _DAY / 2) % _DAY - _DAY / 2
