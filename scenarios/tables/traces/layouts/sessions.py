"""A log with a row for each session: how many are in progress at each site, tick by tick."""

from dataclasses import replace

import numpy as np

from ....words import counted, round_figure
from ...cells import quoted
from ..counts import MAX_USERS
from ..description import Description
from ..source import Counts, Source, setting
from ..times.spans import session_times
from ..times.timeline import duration
from .repeats import FEW_REPEATS
from .sites import MAX_PIVOTED, choose_sites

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
        described.time_format,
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
        advice = f"{setting('tick_seconds', suited)} or more, or choose fewer sites"
        raise table.error(
            f"the sessions run {span}, which gives {counted(len(names), 'site')} {ticks:,} ticks "
            f"each; there must be from 1 to {MAX_PIVOTED:,} in all. Set "
            f"{advice if ticks else 'a shorter demand.tick_seconds'}"
        )
    size, offsets = len(names) * (ticks + 1), sites * (ticks + 1) - origin
    came, went = (np.bincount((offsets + at).astype(int), minlength=size) for at in (first, last))
    users = (came - went).reshape(len(names), -1).cumsum(axis=1)[:, :-1]
    if table.whole and users.max() > MAX_USERS:
        raise table.error(f"over {MAX_USERS:,} sessions are in progress at once. Set demand.scale")
    table.notes.append(
        f"The log has {counted(len(starts), 'session')} {span}. Those in progress were counted at "
        f"steps of {duration(step)} (demand.tick_seconds). Sessions that began before the log did "
        "are missed."
    )
    if described.site is None:
        table.notes.append(
            "All sessions were taken to be at one site. If a column names the site, set "
            "demand.site_column."
        )
    series = ((name, row.astype(float), None) for name, row in zip(names, users, strict=True))
    return Counts(series, replace(timeline, times=(origin + np.arange(ticks)) * step, ties=()))
