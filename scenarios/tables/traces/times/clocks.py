"""Columns of a trace that tell the time, or number the rows, and so do not count users."""

import re
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ...cells import is_gap, name_key, readings, words
from ...grids import Column
from .dates import DAY, Moments, read_stamps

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
_RUNS = ("run", "runnumber", "runid", "replication", "iteration")  # of a simulation
_STAMP = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d{4}-\d\d|\d[- ][^\W\d]{3,9}\.?[- ,]+\d\d")
# These name a site, though they look like stamps: a MAC address, an IP address, and 262-01-4711.
_ADDRESS = re.compile(
    r"\w\w([:-])\w\w(\1\w\w){4}|\d{1,3}(\.\d{1,3}){3}|(?!(19|20)\d\d)\d{3,}(-\d+)+"
)
# The parts of a calendar, largest first.
CALENDAR = {
    "year": ("year", "yr", "jahr"),
    "season": ("season", "quarter", "qtr"),
    "month": ("month", "mnth", "monat"),
    "week": ("week", "wk", "weekofyear"),
    "day of the year": ("doy", "dayofyear"),
    "day": ("day", "mdate", "mday", "dom", "dayofmonth"),
    "weekday": ("weekday", "wday", "dow", "dayofweek"),
    "hour": ("hour", "hr", "hh", "hod", "hourday", "hourofday", "stunde"),
    "minute": ("minute", "min", "mins"),
}
_SERIAL_DATES = (36_526, 73_051)  # the years 2000 to 2099, as spreadsheets number days


def is_clock_name(name: str) -> bool:
    return bool(_NAMES.fullmatch(name_key(name)))


def calendar_part(name: str) -> str | None:
    return next((part for part, names in CALENDAR.items() if name_key(name) in names), None)


def is_stamp(cell: str) -> bool:
    """Whether the cell is a date or a time written out."""
    return bool(_STAMP.search(cell)) and not readings(cell)


def has_stamps(column: Column) -> bool:
    head = [cell for cell in column.head(200) if not is_gap(cell)]
    return sum(is_stamp(cell) and not _ADDRESS.fullmatch(cell) for cell in head) > len(head) / 2


def is_clock(name: str, column: Column) -> bool:
    """Whether a column is a timestamp or an index, by its name or by what it holds."""
    if is_clock_name(name) and name_key(name) not in _DAYS:
        return True
    if has_stamps(column):
        return True
    if (values := cell_values(column)) is None:
        return False
    values = values.take(column.codes)
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return False
    return _fits_name(name, values) or _keeps_time(values) or _keeps_time(values[::-1])


def _fits_name(name: str, values: np.ndarray) -> bool:
    """Whether the values bear out a name that only hints at a clock."""
    parts = words(name)
    if name_key(name) in _RUNS:
        return bool(np.isin(np.diff(values), (0, 1)).all())
    if parts and parts[0] not in _HINTS and name_key(name) not in _DAYS:
        return False
    steps = np.diff(values)
    if not parts:
        return bool((steps == 1).all())
    if name_key(name) in _DAYS:
        return bool(np.isin(steps, (0, 1, -6)).mean() >= 0.9)
    return len(parts) < 3 and bool((steps > 0).all())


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


def cell_values(column: Column) -> np.ndarray | None:
    """The value of each different cell, with NaN for a gap; None unless the rest are numbers."""
    if all(is_gap(cell) or readings(cell) for cell in column.head(20)):
        for values in column.readings:
            unread = ~np.isfinite(values)
            if not unread.all() and all(map(is_gap, column.cells[unread])):
                return values
    return None


_stamps: WeakKeyDictionary[Column, list[Moments]] = WeakKeyDictionary()


def stamps_of(column: Column) -> list[Moments]:
    """The readings of the column's different cells, which are worked out just once."""
    if column not in _stamps:
        _stamps[column] = read_stamps(column.cells)
    return _stamps[column]


def unrelated_dates(columns: Sequence[Column]) -> list[Column]:
    """Dates of something else, as of a sensor's installation, beside a full timestamp."""
    written = [column for column in columns if has_stamps(column)]
    found = {column: stamps_of(column)[:1] for column in written if len(written) > 1}
    dated = {c: each.seconds for c, first in found.items() for each in first if not each.period}
    if len(dated) < 2:
        return []
    clock = max(dated, key=lambda column: len(column.cells))
    is_full = np.ptp(dated[clock]) >= DAY and np.ptp(dated[clock] % DAY) > 0
    return [column for column in dated if is_full and not column.follows(clock)]
