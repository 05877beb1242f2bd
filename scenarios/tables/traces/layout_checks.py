"""Signs that a table is a log of sessions, or has its times across the top."""

import re
from contextlib import suppress
from itertools import combinations

import numpy as np

from ..cells import name_parts, readings
from .clocks import has_stamps, stamps_of
from .column_checks import COUNT_WORDS
from .dates import DAY, read_by_format, read_stamps
from .guesses import choices
from .sessions import session_times
from .source import Source, setting
from .time_columns import UnreadError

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
    return found if len(found) >= max(2 if time_format else 3, len(header) / 3) else {}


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
    spelt = [" ".join(name_parts(name)) for name in header]
    if any(COUNT_WORDS & {*name.split()} for name in spelt):
        return
    starts = [at for at, name in enumerate(spelt) if _STARTS.search(name)]
    ends = [at for at, name in enumerate(spelt) if _ENDS.search(name) and at not in starts]
    named = [(start, end) for start in starts[:3] for end in ends[:3]]
    pairs = [*named, *combinations(times[:4], 2)]
    lengths = [at for at, name in enumerate(spelt) if "duration" in name]
    if not (pairs or lengths):
        return
    sample = table.sheet.take(np.arange(min(_SAMPLE, len(table.sheet.lines))))
    for start, end in pairs:
        columns = sample.columns[start], sample.columns[end]
        is_named = (start, end) in named
        is_plain = {spelt[start], spelt[end]} <= {"start", "end", "start time", "end time"}
        if not (is_plain or {start, end} <= {*times}):
            continue
        with suppress(UnreadError):
            timeline, lasted = session_times(*columns, [], table.wanted.time_format)
            if (timeline.in_seconds or is_plain) and _are_sessions(
                timeline.times, lasted, is_named
            ):
                others = [at for at in range(len(header)) if at not in (start, end, *times)]
                few = [at for at in others if len(sample.columns[at].cells) <= len(lasted) / 2]
                sites = f". {choices(table.sheet, few)} to tell the sites apart" * bool(few)
                raise table.error(
                    "this looks like a log with a row for each session. To count those in progress "
                    f"each minute, set {setting('start_column', header[start])}, "
                    f"{setting('end_column', header[end])} and {setting('tick_seconds', 60)}{sites}"
                    ". If the rows are counts after all, name them in demand.columns"
                )
    if {*starts} & {*times} and any(len(sample.columns[at].cells) > 2 for at in lengths):
        raise table.error(
            "this looks like a log with the start and the duration of each session. Add a column "
            "of ends, and name the two in demand.start_column and demand.end_column. If the rows "
            "are counts after all, name them in demand.columns"
        )


def _are_sessions(starts: np.ndarray, lasted: np.ndarray, is_named: bool) -> bool:
    """The intervals of a table of counts are alike, and each ends where the next starts."""
    known = ~np.isnan(lasted)
    starts, lasted = starts[known], lasted[known]
    steps = np.diff(np.unique(starts))
    if (
        len(steps) < 2
        or (lasted >= 0).mean() < 0.9
        or len(np.unique(starts + lasted)) < len(steps) / 2
    ):
        return False
    overlap = np.median(lasted) > 1.5 * np.median(steps)
    vary = np.unique(lasted, return_counts=True)[1].max() < len(lasted) / 2
    abut = np.isin(starts + lasted, starts).mean() > 0.5
    return bool(
        overlap or (vary and not abut)
        if is_named
        else overlap and vary and len(steps) > len(starts) / 2
    )
