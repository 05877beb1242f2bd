"""A log with a row for each session: how many are in progress at each site, tick by tick."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...words import counted, round_figure
from ..cells import quoted
from ..grids import Column
from .counts import MAX_USERS
from .dates import DAY, read_stamps
from .description import Description
from .long import MAX_PIVOTED, choose_sites
from .repeats import FEW_REPEATS
from .source import Counts, Source, setting
from .time_columns import Named, read_times
from .time_order import in_order, likeliest
from .timeline import Timeline, duration

_USUAL_TICK_SECONDS = 60


def read_sessions(table: Source, described: Description) -> Counts:
    """A session is in progress from the moment of its start until just before its end."""
    start, end = described.counts
    for at in (start, end):
        column = table.sheet.columns[at]
        is_blank = ~column.filled | table.is_missing(at)
        table.set_aside(is_blank[column.codes], f"without {table.sheet.label(at)}")
    names, sites = choose_sites(table, described.site)
    sheet = table.sheet
    dates = [(sheet.header[at], sheet.columns[at]) for at in described.times]
    timeline, lasted = session_times(
        sheet.columns[start],
        sheet.columns[end],
        dates,
        table.wanted.time_format,
        sheet.header[start],
    )
    if timeline.doubt:
        raise table.error(timeline.doubt)
    backwards = ~(lasted >= 0)
    if backwards.mean() > FEW_REPEATS:
        row = int(backwards.argmax())
        times = f"{quoted(sheet.columns[start][row])} to {quoted(sheet.columns[end][row])}"
        raise sheet.error(sheet.lines[row], f"this session, from {times}, ends before it starts")
    table.set_aside(backwards, "whose session ends before it starts")
    starts, sites = timeline.times[~backwards], sites[~backwards]
    ends = starts + lasted[~backwards]

    step = table.wanted.tick_seconds or _USUAL_TICK_SECONDS
    # Rounded, so that a session that starts on a tick is not put off by the last binary digit.
    first, last = (np.ceil((times / step).round(6)) for times in (starts, ends))
    origin, ticks = first.min(), int(last.max() - first.min())
    span = f"from {timeline.shown(starts.min())} to {timeline.shown(ends.max())}"
    if not 0 < ticks * len(names) <= MAX_PIVOTED:
        suited = round_figure((ends.max() - starts.min()) * len(names) / MAX_PIVOTED * 1.1)
        raise table.error(
            f"the sessions run {span}, which gives {counted(len(names), 'site')} {ticks:,} ticks "
            f"each; there must be from 1 to {MAX_PIVOTED:,} in all. "
            + (
                f"Set {setting('tick_seconds', suited)} or more, or choose fewer sites"
                if ticks
                else "Set a shorter demand.tick_seconds"
            )
        )
    size, offsets = len(names) * (ticks + 1), sites * (ticks + 1) - origin
    came, went = (np.bincount((offsets + at).astype(int), minlength=size) for at in (first, last))
    users = (came - went).reshape(len(names), -1).cumsum(axis=1)[:, :-1]
    if table.whole and users.max() > MAX_USERS:
        raise table.error(f"over {MAX_USERS:,} sessions are in progress at once. Set demand.scale")
    table.notes.append(
        f"{counted(len(starts), 'session')} {span} were counted as those in progress, every "
        f"{duration(step)} (demand.tick_seconds). Any that began before the log did are missed."
    )
    if described.site is None:
        table.notes.append("All were taken for one site; demand.site_column tells sites apart.")
    series = ((name, row.astype(float), None) for name, row in zip(names, users, strict=True))
    return Counts(series, replace(timeline, times=(origin + np.arange(ticks)) * step, ties=()))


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
        lasted %= cycle
    timeline = replace(best, times=best.times[:rows], ties=())
    if best.period:
        timeline = in_order(timeline, np.zeros(rows, int), [name])
        doubt = (
            f"the times in {quoted(name)} give no whole date, and are out of order. Sort the rows "
            "by it, or name a column of dates in demand.time_columns"
        )
        timeline = replace(timeline, doubt=timeline.doubt and doubt)
    return replace(timeline, doubt=best.either_date) if rivals else timeline, lasted
