"""How time runs through the rows; or why that is not known, and what would settle it.

When the order is known:

- Whole dates, epoch times and spreadsheet numbers: always.
- Dates such as 01/02/2025 that all fit both day first and month first: the reading that spans less
  time is taken, if the rows agree with it or the other reading spans ten times more.
- Dates without a year: if they span under half a year, or the rows run steadily one way.
- Times of day, weekdays and counters: if the rows run steadily one way. They may start again, as
  at midnight.
- No time at all: the order is that of the rows.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ....words import listed
from ...cells import quoted
from ...grids import groups_of
from .columns import Named, UnreadError, read_times
from .dates import YEAR
from .timeline import Timeline

_AS_IT_STANDS = "if the rows run from first to last as they stand, set demand.time_columns = []"
_NEVER_RESTARTS = re.compile(r"tick|step|time|slot|period|interval|round|elapsed|^ts?$", re.I)
_FAR_LIKELIER = 10  # a reading of the dates is, if any other makes them span this many times more


def read_timeline(columns: Sequence[Named], time_format: str | None, sites: np.ndarray) -> Timeline:
    """The time of each row. `sites` numbers each row's site, since each may start afresh.

    Raises UnreadError if the times do not fit a `time_format`.
    """
    if not columns:
        return Timeline.of_rows(len(sites))
    try:
        readings = read_times(columns, time_format)
    except UnreadError as error:
        if time_format:
            raise
        return Timeline.of_rows(len(sites), f"{error}; or, {_AS_IT_STANDS}")
    names = [name for name, _ in columns]
    best, *rivals = likeliest([in_order(each, sites, names) for each in readings])
    falls, rises = _falls_and_rises(best.times, sites)
    if not falls.size:  # the file bears this reading out
        return best
    best = replace(best, runs="mixed, and sorted by the times" if rises.size else "last to first")
    ranks = best.times.argsort(kind="stable") if rivals else None
    differ = any((np.diff(each.times[ranks]) < 0).any() for each in rivals)
    return replace(best, doubt=best.either_date) if differ else best


def likeliest(readings: list[Timeline]) -> list[Timeline]:
    """The reading that spans least time, and those that differ and are not far less likely."""

    def span(each: Timeline) -> float:
        return np.nanmax(each.times) - np.nanmin(each.times)

    best, *others = sorted(readings, key=span)
    close = [each for each in others if span(each) < _FAR_LIKELIER * span(best)]
    elapsed = [each.times - np.nanmin(each.times) for each in (best, *close)]
    differ = [not np.array_equal(each, elapsed[0], equal_nan=True) for each in elapsed[1:]]
    return [best, *compress(close, differ)]


def in_order(timeline: Timeline, sites: np.ndarray, names: Sequence[str]) -> Timeline:
    """The timeline with no gaps, and with times that rise as time does; or else with a doubt."""
    which = f"the times in {listed([*map(quoted, names)])}"
    times, gaps = timeline.times, np.isnan(timeline.times)
    if gaps.all():
        return Timeline.of_rows(len(times), f"{which} are missing; {_AS_IT_STANDS}")
    if gaps.any():  # each is taken for the time above it
        times = times[np.maximum.accumulate(np.where(gaps, gaps.argmin(), np.arange(len(times))))]
    timeline = replace(timeline, times=times)
    if timeline.period or not timeline.in_seconds:
        may_restart = bool(timeline.period) or not any(map(_NEVER_RESTARTS.search, names))
        unwound = _without_restarts(times, timeline.period, sites, may_restart)
        if unwound is None:
            doubt = (
                f"{which} give no whole date, and are out of order. Name columns that give the "
                f"whole date in demand.time_columns; or, {_AS_IT_STANDS}"
            )
            return replace(timeline, doubt=doubt)
        timeline = replace(timeline, times=unwound)
    if gaps.any() and all(steps.size for steps in _falls_and_rises(timeline.times, sites)):
        doubt = f"some rows lack {which}, and others are out of order. Fill them in; or, "
        return replace(timeline, doubt=doubt + _AS_IT_STANDS)
    return timeline


def _without_restarts(
    times: np.ndarray, period: int | None, sites: np.ndarray, may_restart: bool
) -> np.ndarray | None:
    """Times that name no year may start again, so the rows must show which way they run."""
    falls, rises = _falls_and_rises(times, sites)
    is_one_way = not (falls.size and rises.size)
    distinct = np.unique(times)
    steps = np.diff(distinct, append=distinct[0] + (period or 0))
    if period == YEAR and steps.max() > YEAR / 2:  # they start after the longest pause
        start = distinct[(steps.argmax() + 1) % len(distinct)]
        is_far_shorter = np.ptp(distinct) > _FAR_LIKELIER * (YEAR - steps.max())
        if start > distinct[0] and is_one_way and not is_far_shorter:
            return None  # sorted from January, though they seem to pass a new year
        return np.where(times < start, times + YEAR, times)
    is_each_once = groups_of([sites, distinct.searchsorted(times)]).max() + 1 == len(times)
    if is_one_way or (is_each_once and not may_restart):
        return times

    restart = 0.8 * YEAR if period == YEAR else np.ptp(times) / 2  # the least step that is one
    cycle = period or np.ptp(times) + steps[:-1].min()
    if falls.size <= rises.size + 1 and falls.min() >= restart:
        return _unwound(times, sites, cycle)
    if rises.size < falls.size and rises.min() >= restart:
        return _unwound(times[::-1], sites[::-1], cycle)[::-1]
    return None


def _falls_and_rises(times: np.ndarray, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sizes of the steps back, and of those forward, from each row to its site's next."""
    rows = sites.astype(np.min_scalar_type(sites.max())).argsort(kind="stable")
    steps = np.diff(times[rows])[np.diff(sites[rows]) == 0]
    return -steps[steps < 0], steps[steps > 0]


def _unwound(times: np.ndarray, sites: np.ndarray, cycle: float) -> np.ndarray:
    """The times with a cycle added wherever a site's start again."""
    rows = sites.argsort(kind="stable")
    is_first = np.diff(sites[rows], prepend=-1) != 0
    cycles = (np.diff(times[rows], prepend=0) < 0).cumsum()
    cycles -= np.maximum.accumulate(np.where(is_first, cycles, 0))
    unwound = np.empty_like(times)
    unwound[rows] = times[rows] + cycles * cycle
    return unwound
