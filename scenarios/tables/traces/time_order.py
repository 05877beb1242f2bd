"""How time runs through the rows; or why that is not known, and what would settle it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...words import listed
from ..cells import quoted
from ..grids import groups_of
from .dates import (
    YEAR,
)
from .time_columns import Named, UnreadError, read_times
from .timeline import Timeline

AS_IT_STANDS = "if the rows run from first to last as they stand, set demand.time_columns = []"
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
        return Timeline.of_rows(len(sites), f"{error}; or, {AS_IT_STANDS}")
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
    return [best, *(each for each in close if not np.array_equal(each.times, best.times, True))]


def in_order(timeline: Timeline, sites: np.ndarray, names: Sequence[str]) -> Timeline:
    """Times that name no year start again, so the file must show which way they run."""
    times, period = timeline.times, timeline.period
    which = f"the times in {listed([*map(quoted, names)])}"
    advice = f"Name columns that give the whole date in demand.time_columns; or, {AS_IT_STANDS}"
    unknown = replace(timeline, doubt=f"{which} give no whole date, and are out of order. {advice}")
    if (gaps := np.isnan(times)).any():  # each is taken for the time above it
        above = np.maximum.accumulate(np.where(gaps, gaps.argmin(), np.arange(len(times))))
        filled = in_order(replace(timeline, times=np.nan_to_num(times[above])), sites, names)
        doubt = (
            f"some rows lack {which}, and others are out of order. Fill them in; or, {AS_IT_STANDS}"
        )
        return (
            replace(filled, doubt=doubt)
            if _falls_and_rises(filled.times, sites)[0].size
            else filled
        )
    if timeline.in_seconds and not period:
        return timeline

    falls, rises = _falls_and_rises(times, sites)
    distinct = np.unique(times)
    steps = np.diff(distinct, append=distinct[0] + (period or 0))
    if period == YEAR and steps.max() > YEAR / 2:  # they start after the longest pause
        start = distinct[(steps.argmax() + 1) % len(distinct)]
        is_unlikely = np.ptp(distinct) > _FAR_LIKELIER * (YEAR - steps.max())
        if start > distinct[0] and not (is_unlikely or (falls.size and rises.size)):
            return unknown  # sorted from January, though they seem to pass a new year
        return replace(timeline, times=np.where(times < start, times + YEAR, times))
    if not (falls.size and rises.size):
        return timeline

    is_once = groups_of([sites, distinct.searchsorted(times)]).max() + 1 == len(times)
    may_restart = bool(period) or not is_once or not any(map(_NEVER_RESTARTS.search, names))
    restart = 0.8 * YEAR if period == YEAR else np.ptp(times) / 2
    cycle = period or np.ptp(times) + steps[:-1].min()
    if may_restart and falls.size <= rises.size + 1 and falls.min() >= restart:
        return replace(timeline, times=_unwound(times, sites, cycle))
    if may_restart and rises.size < falls.size and rises.min() >= restart:
        return replace(timeline, times=_unwound(times[::-1], sites[::-1], cycle)[::-1])
    return unknown if may_restart else timeline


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
