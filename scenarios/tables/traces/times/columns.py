"""Puts together the columns that tell the time: a date and an hour; a year, month and day."""

import re
from collections.abc import Sequence

import numpy as np

from ...cells import is_gap, quoted
from ...grids import Column, groups_of
from .clocks import CALENDAR, calendar_part, cell_values, stamps_of
from .dates import (
    ANY_YEAR,
    DAY,
    WEEK,
    YEAR,
    Moments,
    calendar_seconds,
    month_number,
    order_of,
    read_by_format,
    read_numbered,
    read_stamps,
)
from .timeline import SECONDS_IN, Timeline

Named = tuple[str, Column]
_NUMBERED = re.compile(r"(\d{4})?([ -]?[^\W\d_]+[ _-]?)(\d{1,9})")
_RANGES = {"year": (0, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}


class UnreadError(ValueError):
    """Says which time cannot be read."""


def read_times(columns: Sequence[Named], time_format: str | None) -> list[Timeline]:
    """The times as the cells give them, with NaN for a gap: once for each way to read the dates."""
    if time_format and (found := read_by_format((joined := _joined(columns)).cells, time_format)):
        return [Timeline(found.seconds[joined.codes], True, found.period)]
    stamps, numbers, unread = _sorted_out(columns, time_format)
    dated = [each for each in stamps if each[0].period in (None, YEAR)]
    if time_format and order_of(time_format):
        is_unread = not dated
    else:
        is_unread = bool(unread) and not dated and not {"month", "day"} <= numbers.keys()
    if is_unread or not (stamps or numbers):
        raise UnreadError(_why_unread((unread or columns)[0], time_format))

    # Of several dates, that which changes most often is the clock; of two as good, the first.
    days = max(dated, key=_fineness, default=None) or _calendar_days(numbers)
    days = days or next((each for each in stamps if each[0].period == WEEK), None)
    within = _time_of_day([each[0] for each in stamps if each is not days], numbers, bool(days))
    ties = tuple(numbers.values())
    if not days:
        counts_days = any(part in CALENDAR and part not in SECONDS_IN for part in numbers)
        if within is None or counts_days:
            return [Timeline(_lexical(numbers, within))]
        return [Timeline(within, True, DAY, ties)]
    found = []
    for each in days:
        seconds, period = each.seconds, each.period
        if period == YEAR and "year" in numbers:
            seconds, period = _in_years(seconds, numbers["year"]), None
        if within is not None and each.order != "ym" and not np.nanmax(seconds % DAY):
            seconds = seconds + within
        formats = (each.format, *(other.format for other in days if other is not each))
        found.append(Timeline(seconds, True, period, ties, formats=formats))
    return found


def _joined(columns: Sequence[Named]) -> Column:
    """The cells of each row, with a space between."""
    if len(columns) == 1:
        return columns[0][1]
    codes = groups_of([column.codes for _, column in columns])
    rows = np.unique(codes, return_index=True)[1]
    cells = zip(*(column.cells[column.codes[rows]] for _, column in columns), strict=True)
    return Column(np.array([*map(" ".join, cells)], object), codes)


def _sorted_out(
    columns: Sequence[Named], time_format: str | None
) -> tuple[list[list[Moments]], dict[str, np.ndarray], list[Named]]:
    """The readings of each written time; numbers, by their part of the calendar; and the rest."""
    stamps, numbers, unread = [], {}, []
    for name, column in columns:
        if all(map(is_gap, column.cells)):
            continue
        part, values = calendar_part(name), cell_values(column)
        if found := _as_stamps(name, column, time_format):
            stamps.append([each._replace(seconds=each.seconds[column.codes]) for each in found])
            continue
        if values is None and part == "weekday":
            continue  # it adds nothing to a date, and is none by itself
        if values is None:
            part, values = _as_labels(column)
        if values is None:
            unread.append((name, column))
            continue
        low, high = _RANGES.get(part or "", (-np.inf, np.inf))
        if not low <= np.nanmin(values) <= np.nanmax(values) <= high:
            part = "day of the year" if part == "day" else None
        role = part or f"number {name}"
        # Of two columns of days, that with the smaller numbers gives the weekday.
        if role not in numbers or np.nanmax(values) > np.nanmax(numbers[role]):
            numbers[role] = values[column.codes]
    return stamps, numbers, unread


def _as_stamps(name: str, column: Column, time_format: str | None) -> list[Moments]:
    """The readings of a column whose cells are dates or times, and not just parts of them."""
    if all(map(month_number, column.cells)):
        return []
    if time_format and (exact := read_by_format(column.cells, time_format)):
        return [exact]
    if (values := cell_values(column)) is None:
        order = order_of(time_format or "")
        return read_stamps(column.cells, order) if order else stamps_of(column)
    if calendar_part(name) or re.search("tick|step|index", name, re.I):
        return []
    return [found] if (found := read_numbered(values)) else []


def _as_labels(column: Column) -> tuple[str | None, np.ndarray | None]:
    """The part of the calendar, and a number for each cell: of "May", "slot 7" or "2025-W07"."""
    if all(map(month_number, column.cells)):
        return "month", np.array([*map(month_number, column.cells)], float)
    numbers = np.empty(len(column.cells))
    first = _NUMBERED.fullmatch(column.cells[0])
    for at, cell in enumerate(column.cells):
        if not (first and (label := _NUMBERED.fullmatch(cell)) and label[2] == first[2]):
            return None, None
        numbers[at] = 100 * int(label[1] or 0) + int(label[3])
    return None, numbers


def _why_unread(named: Named, time_format: str | None) -> str:
    name, column = named
    cells = [cell for cell in column.cells[:5_000] if not is_gap(cell)] or [""]
    odd = next((cell for cell in cells if not read_stamps(np.array([cell], object))), cells[0])
    where = f"the times in column {quoted(name)}, such as {quoted(odd)},"
    if time_format:
        return f'{where} do not all fit demand.time_format = "{time_format}"'
    return (
        f"{where} are not all of one known form. Give it in the codes of Python's strptime, as in "
        'demand.time_format = "%d.%m.%Y %H:%M"'
    )


def _fineness(readings: list[Moments]) -> tuple[bool, bool, int]:
    seconds = readings[0].seconds
    spans_days = np.nanmax(seconds) - np.nanmin(seconds) >= DAY
    return spans_days, bool(np.nanmax(seconds % DAY)), int(np.count_nonzero(np.diff(seconds)))


def _calendar_days(numbers: dict[str, np.ndarray]) -> list[Moments] | None:
    """From columns of months and days. The year is added later."""
    if "month" not in numbers:
        return None
    month, day = numbers.pop("month"), numbers.pop("day", None)
    years = np.full(len(month), ANY_YEAR)
    seconds = calendar_seconds(years, month, np.ones(len(month)) if day is None else day)
    return [Moments(seconds, YEAR, "ym" if day is None else "md")]


def _in_years(seconds: np.ndarray, years: np.ndarray) -> np.ndarray:
    months = np.nan_to_num(seconds).astype(np.int64).astype("M8[s]").astype("M8[M]")
    within = seconds - months.astype("M8[s]").astype(float)
    years = np.where(years < 100, years + 2000, years)
    return calendar_seconds(years, months.astype(int) % 12 + 1, np.ones(len(years))) + within


def _time_of_day(
    stamps: list[Moments], numbers: dict[str, np.ndarray], has_date: bool
) -> np.ndarray | None:
    """Seconds since midnight, from a written time or from columns of hours and minutes."""
    for each in stamps:  # a spreadsheet may put one idle date before each time
        if each.period == DAY:
            return each.seconds
        if not each.period and 0 < np.nanmax(each.seconds) - np.nanmin(each.seconds) < DAY:
            return each.seconds % DAY
    for role, values in list(numbers.items()):
        if has_date and role.lower() == "number time" and np.isin(values, range(24)).all():
            numbers.setdefault("hour", numbers.pop(role))
    if "hour" not in numbers:
        return None
    return np.sum([numbers.pop(u) * size for u, size in SECONDS_IN.items() if u in numbers], axis=0)


def _lexical(numbers: dict[str, np.ndarray], within: np.ndarray | None) -> np.ndarray:
    """One number for each row, from several that make no date, such as a week and a day."""
    keys = [numbers[part] for part in CALENDAR if part in numbers]
    others = [values for role, values in numbers.items() if role not in CALENDAR]
    keys += [within] if within is not None else []
    if keys or len(others) > 1:  # one that differs in every row then only numbers the rows
        keys += [each for each in others if len(np.unique(each)) < len(each)]
    keys = keys or others[-1:]
    if len(keys) == 1:
        return keys[0]
    return groups_of([np.unique(key, return_inverse=True)[1] for key in keys]).astype(float)
