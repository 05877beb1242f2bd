"""When each session of a log starts, and how long it lasts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...cells import quoted
from ...grids import Column
from .columns import Named, read_times
from .dates import DAY, read_stamps
from .order import in_order, likeliest
from .timeline import Timeline


def session_times(
    start: Column, end: Column, dates: Sequence[Named], time_format: str | None, name: str = ""
) -> tuple[Timeline, np.ndarray]:
    """When each session starts, and how many seconds it lasts. Plain numbers are seconds."""
    rows = len(start)
    both = Column(
        np.append(start.cells, end.cells),
        np.append(start.codes, end.codes.astype(int) + len(start.cells)),
    )
    has_date = not (dates and any(each.period == DAY for each in read_stamps(start.cells[:20])))
    if has_date:
        readings = read_times([(name, both)], time_format)
    else:
        twice = [(label, Column(each.cells, np.tile(each.codes, 2))) for label, each in dates]
        readings = read_times([*twice, (name, both)], time_format)
    best, *rivals = likeliest(readings)
    lasted = best.times[rows:] - best.times[:rows]
    if cycle := best.period if has_date else DAY:  # a session may pass midnight, or a new year
        lasted = (lasted + 3600) % cycle - 3600  # but an end just before its start is a mistake
    timeline = replace(best, times=best.times[:rows], ties=())
    if best.period:
        timeline = in_order(timeline, np.zeros(rows, int), [name])
        doubt = (
            f"the times in {quoted(name)} give no whole date, and are out of order. Sort the rows "
            "by it, or name a column of dates in demand.time_columns"
        )
        timeline = replace(timeline, doubt=timeline.doubt and doubt)
    if rivals:
        timeline = replace(timeline, doubt=best.either_date)
    return timeline, lasted
