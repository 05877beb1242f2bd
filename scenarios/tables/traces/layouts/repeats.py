"""Rows that repeat the time, and the site, of an earlier row.

A row that repeats an earlier time and its counts is a copy, and is set aside, unless the counts may
agree by chance. Other counts at a repeated time are kept as further ticks. A long table is refused
if over 2% of its rows are such, or over a third once `demand.site_column` is set.
"""

import numpy as np

from ...grids import groups_of
from ..times.dates import DAY
from ..times.timeline import Timeline

FEW_REPEATS = 0.02  # of the rows: a clock that is put back repeats an hour


def earlier_rows(groups: np.ndarray) -> np.ndarray:
    """For each row, how many above it are of its group."""
    order, sizes = groups.argsort(kind="stable"), np.bincount(groups)
    earlier = np.empty_like(order)
    earlier[order] = np.arange(len(groups)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return earlier


def first_rows(groups: np.ndarray) -> np.ndarray:
    first = np.full(int(groups.max()) + 1, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    return first


def copies(groups: np.ndarray, counts: list[np.ndarray], timeline: Timeline) -> np.ndarray:
    """The rows that list an earlier count of their group again.

    Counts also agree by chance: where a coarse clock gives each time several, or is put back.
    """
    counts = [np.unique(each, return_inverse=True)[1] for each in counts]
    is_repeat = earlier_rows(groups) > 0
    is_copy = earlier_rows(groups_of([groups, *counts])) > 0
    is_mostly_once = np.median(np.bincount(groups)) < 2
    share = is_copy.sum() / max(1, is_repeat.sum())
    vary = any(each.min() < each.max() for each in counts)
    are_copies = vary and (share == 1 or (share >= 0.5 and is_mostly_once))
    return is_copy & (are_copies and not _is_put_back(timeline.take(is_repeat)))


def _is_put_back(timeline: Timeline) -> bool:
    """Whether all the times are early on a Sunday in April, October or November."""
    if not timeline.in_seconds or timeline.period:
        return False
    days, seconds = np.divmod(timeline.times.astype(np.int64), DAY)
    months = days.astype("M8[D]").astype("M8[M]").astype(int) % 12 + 1
    is_night = (seconds >= 3600) & (seconds < 4 * 3600)
    return bool(((days % 7 == 3) & is_night & np.isin(months, (4, 10, 11))).all())
