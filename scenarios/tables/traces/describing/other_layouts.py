"""Signs that a table is a log of sessions, or has its times across the top."""

import re
from itertools import combinations, product, starmap

import numpy as np

from ...cells import name_parts, readings
from ...grids import Column
from ..column_checks import COUNT_WORDS
from ..source import Source, setting
from ..times.clocks import has_stamps, stamps_of
from ..times.columns import UnreadError
from ..times.dates import DAY, read_by_format, read_stamps
from ..times.spans import session_times
from .long_tables import choices

_SAMPLE = 2_000  # rows
_STARTS = re.compile(r"start|begin|login|logon|(?<!dis)connect|arriv|\bfrom\b|\bin\b")
_ENDS = re.compile(r"\bend|stop|finish|logo(ut|ff)|disconnect|depart|\bto\b|\bout\b|until")
_HOUR = re.compile(r"(h|hr|hour|std|stunde)?[ _]?(\d\d?)(?: ?[-_] ?\d\d?)? ?(h|uhr)?", re.I)
# A whole heading is a time, or has a year or a month's name: 11-1 and Gate 3 are none.
_TIME_HEADING = re.compile(
    r"\d[:h]\d\d|\d ?[ap]\.?m|\d{4}[-/.]|[/.]\d\d?[/.]\d|[-/.]\d{4}|[a-z]{3}", re.I
)


def heading_times(header: list[str], time_format: str | None) -> dict[int, str]:
    """The columns that are headed by a time, each with that time; nothing, unless several are."""
    hours = {at: match for at, name in enumerate(header) if (match := _HOUR.fullmatch(name))}
    numbers = [int(match[2]) for match in hours.values()]
    are_named = all(match[1] or match[3] for match in hours.values()) and len(hours) >= 12
    if len(hours) > 1 and max(numbers) <= 24 and (time_format == "%H" or are_named):
        return {at: f"{match[2]}:00" for at, match in hours.items()}

    def is_time(name: str) -> bool:
        cell = np.array([name], object)
        if time_format and name and read_by_format(cell, time_format):
            return True
        is_written = any(map(str.isdigit, name)) and _TIME_HEADING.search(name)
        return bool(is_written and not readings(name) and read_stamps(cell))

    if not any(map(is_time, (*header[:40], *header[-40:]))):
        return {}
    found = {at: name for at, name in enumerate(header) if is_time(name)}
    return (
        _past_midnight(found) if len(found) >= max(2 if time_format else 3, len(header) / 3) else {}
    )


def _past_midnight(headings: dict[int, str]) -> dict[int, str]:
    """In a day that runs from 06:00 to 05:00, the last hours are those of the next date."""
    readings = read_stamps(np.array([*headings.values()], object))
    if not readings or readings[0].period != DAY:
        return headings
    falls = np.flatnonzero(np.diff(readings[0].seconds) < 0)
    if len(falls) != 1:
        return headings
    later = list(headings)[falls[0] + 1 :]
    return headings | {at: f"1 day, {headings[at]}" for at in later}


def refuse_hours_or_sites(table: Source, times: list[int], labels: list[int]) -> None:
    """Columns 0 to 23, in rows that have a day or a site but no hour, may be either."""
    sheet = table.sheet
    hours = {name: int(match[2]) for name in sheet.header if (match := _HOUR.fullmatch(name))}
    if [*hours.values()] not in ([*range(24)], [*range(1, 25)]) or not (times or labels):
        return
    written = [stamps_of(sheet.columns[at]) for at in times if has_stamps(sheet.columns[at])]
    if any(np.nanmax(each[0].seconds % DAY) for each in written if each):
        return
    if labels or written:
        raise table.error(
            "are the 24 numbered columns the hours of a day? Then set "
            f"{setting('time_format', '%H')}. If they are sites, set {setting('columns', [*hours])}"
        )


def refuse_sessions(table: Source, times: list[int]) -> None:
    """Refuse what looks like a log, whose other numbers would be averaged as if counts."""
    header = table.sheet.header
    times = [
        at for at, column in enumerate(table.sheet.columns) if at in times or has_stamps(column)
    ]
    spelt = [" ".join(name_parts(name)) for name in header]
    has_counts = any(COUNT_WORDS & {*name.split()} for name in spelt)
    clocks = [at for at, name in enumerate(spelt) if at in times or name in ("start", "end")]
    starts = [at for at in clocks if _STARTS.search(spelt[at])]
    ends = [at for at in clocks if _ENDS.search(spelt[at]) and at not in starts]
    named = [*product(starts[:3], ends[:3])]
    if not (starts or len(times) > 1):
        return
    sample = table.sheet.take(np.arange(min(_SAMPLE, len(table.sheet.lines))))
    otherwise = "If the rows are counts after all, name them in demand.columns"
    for start, end in (*named, *combinations(times[:4], 2)):
        is_likely = (start, end) in named and not has_counts
        if _are_sessions(sample.columns[start], sample.columns[end], table, is_likely):
            keys = {"start_column": header[start], "end_column": header[end], "tick_seconds": 60}
            others = [at for at in range(len(header)) if at not in (*clocks, start, end)]
            few = [at for at in others if len(sample.columns[at].cells) <= len(sample.lines) / 2]
            sites = f"{choices(table.sheet, few)} to tell the sites apart. " if few else ""
            raise table.error(
                "this looks like a log with a row for each session. To count those in progress "
                f"each minute, set {', '.join(starmap(setting, keys.items()))}. {sites}{otherwise}"
            )
    lengths = [sample.columns[at] for at, name in enumerate(spelt) if "duration" in name]
    if starts and not has_counts and any(len(column.cells) > 2 for column in lengths):
        raise table.error(
            "this looks like a log with the start and the duration of each session. Add a column "
            f"of ends, and name the two in demand.start_column and demand.end_column. {otherwise}"
        )


def _are_sessions(start: Column, end: Column, table: Source, is_likely: bool) -> bool:
    """The intervals of a table of counts are alike, and each ends where the next starts."""
    try:
        timeline, lasted = session_times(start, end, [], table.wanted.time_format)
    except UnreadError:
        return False
    known = ~np.isnan(lasted)
    starts, lasted = timeline.times[known], lasted[known]
    steps = np.diff(np.unique(starts))
    if len(steps) < 2 or (lasted >= 0).mean() < 0.9 or len(end.cells) < len(steps) / 2:
        return False
    overlap = np.median(lasted) > 1.5 * np.median(steps)
    vary = np.unique(lasted, return_counts=True)[1].max() < len(lasted) / 2
    if is_likely:
        abut = np.isin(starts + lasted, starts).mean() > 0.5
        return bool(overlap or (vary and not abut))
    return bool(timeline.in_seconds and overlap and vary and len(steps) > len(starts) / 2)
