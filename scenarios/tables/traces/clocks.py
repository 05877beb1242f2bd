"""Columns of a trace that tell the time, or number the rows, and so do not count users."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from ...words import counted
from ..cells import is_gap, name_key, readings, words
from ..grids import Column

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
# These name a site, though they look like stamps: a MAC address, an IP address, and 262-01-4711.
_ADDRESS = re.compile(
    r"\w\w([:-])\w\w(\1\w\w){4}|\d{1,3}(\.\d{1,3}){3}|(?!(19|20)\d\d)\d{3,}(-\d+)+"
)
_ZONE = re.compile(r"(?:(?<=:\d\d)|(?<=\d [AP]M)) [A-Z]{3,4}([+-][\d:]+)?\b")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE)
_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d{4}-\d\d|[^\W\d]{3}.*\d{4}|\d-[^\W\d]{3}-\d\d")
# The parts of a calendar, largest first. A weekday or a season repeats, and so comes last.
_CALENDAR = (
    ("year", "yr", "jahr"),
    ("month", "mnth", "monat"),
    ("week", "wk", "weekofyear"),
    ("day", "mdate", "mday", "dom", "doy", "dayofmonth", "dayofyear"),
    ("hour", "hr", "hh", "hod", "hourday", "hourofday", "stunde"),
    ("minute", "min", "mins"),
    ("weekday", "wday", "dow", "dayofweek", "season", "quarter", "qtr"),
)
_DAY = 86_400
_SERIAL_DATES = (36_526, 73_051)  # the years 2000 to 2099, as spreadsheets number days


def is_clock_name(name: str) -> bool:
    return bool(_NAMES.fullmatch(name_key(name)))


def calendar_part(name: str) -> int | None:
    """0 for a column of years, 1 for months, and so on; None for other names."""
    return next((at for at, names in enumerate(_CALENDAR) if name_key(name) in names), None)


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
    values = _values(column)
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    return _fits_name(name, values) or _keeps_time(values) or _keeps_time(values[::-1])


def _fits_name(name: str, values: np.ndarray) -> bool:
    """Whether the values bear out a name that only hints at a clock."""
    parts = words(name)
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


def describe_jumps(name: str, column: Column, lines: np.ndarray) -> str | None:
    """A sentence on where a clock leaves its usual step, if it does and that can be told."""
    times = _values(column)
    steps = np.diff(times) if np.isfinite(times).all() else _steps_between_stamps(column)
    if len(steps) != len(lines) - 1 or len(steps) < 2:
        return None
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    if usual == 0:  # a date beside a time of day
        return None
    if usual < 0:
        return f"Column {name} runs backwards; only demand.holdout reorders the rows."
    odd = np.abs(steps - usual) > usual / 4
    if np.isfinite(times).all() and times.max() <= 60:  # hours and minutes start again
        odd &= (times[:-1] != times.max()) | (times[1:] != times.min())
    if not odd.any():
        return None
    return (
        f"Column {name} jumps in {counted(int(odd.sum()), 'place')}, first at row "
        f"{lines[odd.argmax() + 1]}; each row still counts as one tick."
    )


def sort_keys(clocks: Sequence[tuple[str, Column]]) -> list[np.ndarray]:
    """What puts the rows in order of time, weightiest first; nothing, unless there are dates."""
    dates, parts = [], {}
    for name, column in clocks:
        part = calendar_part(name)
        if (moments := _moments(column)) is not None:
            dates.insert(0, moments[column.codes])
        elif (values := plain_order(column)) is None:
            continue
        elif has_stamps(column):
            parts[calendar_part("hour")] = values
        elif part is None and values.min() >= _SERIAL_DATES[0]:
            dates.append(values)
        else:
            parts[len(_CALENDAR) if part is None else part] = values
    if not dates and not (0 in parts and parts.keys() & {1, 2}):
        return []
    return [*dates, *(parts[part] for part in sorted(parts))]


def plain_order(column: Column) -> np.ndarray | None:
    """Each row's number, month or time of day, which may start again."""
    values = _values(column)
    if len(values) == len(column) and np.isfinite(values).all():
        return values
    if all(cell.isalpha() and cell[:3].lower() in _MONTHS for cell in column.cells):
        return np.array([_MONTHS.index(cell[:3].lower()) for cell in column.cells])[column.codes]
    seconds = None if _DATE.search(column[0]) else _times_of_day(column)
    return None if seconds is None else seconds[column.codes]


def _values(column: Column) -> np.ndarray:
    """The column without its gaps, read with one decimal mark; NaN unless all are numbers."""
    if all(is_gap(cell) or readings(cell) for cell in column.head(20)):
        for values in column.readings:
            unread = np.isnan(values)
            if all(map(is_gap, column.cells[unread])):
                found = values.take(column.codes)
                return found[~np.isnan(found)] if unread.any() else found
    return np.array([np.nan])


def _steps_between_stamps(column: Column) -> np.ndarray:
    """Seconds from row to row."""
    if (moments := _moments(column)) is not None:
        return np.diff(moments[column.codes])
    if (seconds := _times_of_day(column)) is not None:
        return (np.diff(seconds[column.codes]) + _DAY / 2) % _DAY - _DAY / 2
    return np.array([])


def unrelated_dates(columns: Sequence[Column]) -> list[Column]:
    """Dates of something else, as of a sensor's installation, beside a full timestamp."""
    dated = {column: found for column in columns if (found := _moments(column)) is not None}
    if len(dated) < 2:
        return []
    clock = max(dated, key=lambda column: len(column.cells))
    is_full = np.ptp(dated[clock]) >= _DAY and np.ptp(dated[clock] % _DAY) > 0
    return [column for column in dated if is_full and not column.follows(clock)]


_parsed: WeakKeyDictionary[Column, np.ndarray | None] = WeakKeyDictionary()


def _moments(column: Column) -> np.ndarray | None:
    """Each different cell in seconds since 1970, if all are dates of one form."""
    if column not in _parsed:
        _parsed[column] = _parse_dates(column.cells) if _DATE.search(column[0]) else None
    return _parsed[column]


def _parse_dates(cells: np.ndarray) -> np.ndarray | None:
    """01/02 is read in whichever way fits every cell; if both do, that which spans less time."""
    import pandas as pd

    found = []
    if _ZONE.search(cells[0]):  # pandas reads an offset, but few zones' names
        cells = np.array([_ZONE.sub("", cell) for cell in cells], object)
    for form in _date_forms(cells[0]):
        with suppress(ValueError, OverflowError, re.error):
            pd.to_datetime(cells[:: len(cells) // 50 + 1], format=form, utc=True)  # fails fast
            dates = pd.to_datetime(cells, format=form, utc=True, cache=False).tz_localize(None)
            if not dates.hasnans:
                found.append(dates.to_numpy("datetime64[us]").astype(float) / 1e6)
    return min(found, key=np.ptp, default=None)


def _date_forms(cell: str) -> list[str]:
    """The ways in which a date like this one may be written."""
    from pandas.tseries.api import guess_datetime_format

    time = _TIME_OF_DAY.search(cell)
    if re.match(r"\d{4}-\d\d", cell) and not (time and time[4]):
        return ["ISO8601"]
    before = cell[: time.start()] if time else cell
    date = before.rstrip(" ,")
    with warnings.catch_warnings(action="ignore"):  # that a day cannot be a month
        forms, dates = (
            [form for first in (False, True) if (form := guess_datetime_format(text, first))]
            for text in (cell, date)
        )
    # It guesses no year of two digits, and not every hour before AM or PM.
    dates += [
        form.replace("/", mark)
        for mark in sorted(set(date) & set("/.- "))
        for form in ("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y", "%d/%b/%y")
    ]
    hours = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p") if time else ("",)
    forms += [form + before[len(date) :] + hour for form in dates for hour in hours]
    forms += [form.replace("%B", "%b") for form in forms]  # May is its own abbreviation
    return list(dict.fromkeys(forms))


def describe_unread(name: str, column: Column) -> str | None:
    """A sentence on dates that cannot put the rows in order, since they cannot be read."""
    if has_stamps(column) and _DATE.search(column[0]) and _moments(column) is None:
        return (
            f"The dates in column {name} are not all of one known form, such as 2025-06-30 14:00, "
            "so the file's order is taken as the order of time."
        )
    return None


def _times_of_day(column: Column) -> np.ndarray | None:
    seconds = []
    for cell in column.cells:
        if not (match := _TIME_OF_DAY.search(cell)):
            return None
        hour, minute, second, half = match.groups()
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        seconds.append(3600 * hours + 60 * int(minute) + float(second or 0))
    return np.array(seconds)
