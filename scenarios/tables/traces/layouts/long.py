"""A table with a row for each time and site, or with its times across the top: a column a site."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....words import counted, listed
from ...cells import quoted
from ...grids import Column, groups_of
from ...sheets import refuse_totals
from ..counts import MAX_USERS
from ..description import Description
from ..source import Counts, Series, Source, setting
from ..times.order import read_timeline
from ..times.timeline import Timeline
from .repeats import FEW_REPEATS, copies, earlier_rows, first_rows
from .sites import MAX_PIVOTED, choose_sites

_SOME_REPEATS = 1 / 3  # of the rows; more suggest that a site's rows hold different quantities


def read_long(table: Source, described: Description) -> Counts:
    site, times = described.site, described.times
    refuse_totals(table.sheet, times)
    table.drop_short_rows([site or 0, *described.counts])
    clocks = [table.sheet.columns[at] for at in times]
    if clocks:
        is_blank = np.all([(clock.cells == "")[clock.codes] for clock in clocks], axis=0)
        table.set_aside(is_blank, "without a time")
    names, sites = choose_sites(table, site)
    marks = table.sheet.marks(described.counts)
    columns = [table.counts(at, marks, table.whole) for at in described.counts]
    counts = np.column_stack(columns).ravel()
    if described.headings:
        sites = sites.repeat(len(columns))
        times = _stack(table, described)

    notes: list[str] = []
    ticks, timeline, kept = _ticks(table, described, times, sites, counts, notes)
    length = int(ticks.max()) + 1
    if length * len(names) > MAX_PIVOTED:
        raise table.error(
            f"{len(names):,} sites at {length:,} times are more than the limit of "
            f"{MAX_PIVOTED:,} cells. Choose some sites with demand.columns"
        )
    shape = f"{counted(len(names), 'column')} of {counted(length, 'tick')}"
    if described.headings:
        first, last = (table.sheet.label(described.counts[at]) for at in (0, -1))
        note = f"The columns from {first} to {last} were taken as times, which gives {shape}."
    else:
        note = (
            "This table has a row for each time and site. "
            f"{table.sheet.label(described.counts[0])} was read as the count and "
            f"{table.sheet.label(site or 0)} as the site, which gives {shape}. To choose other "
            "columns, set demand.users_column and demand.site_column."
        )
    table.notes += [note, *notes]
    places = sites[kept] * length + ticks
    series = _pivoted(table, names, length, places, counts[kept], table.sheet.lines[kept])
    return Counts(series, timeline, is_sorted=True)


def _stack(table: Source, described: Description) -> list[int]:
    """Give each count a row of its own, with its heading. Returns the columns of the time."""
    sheet, width = table.sheet, len(described.counts)
    if len(sheet.lines) * width > MAX_PIVOTED:
        raise table.error(f"it has over {MAX_PIVOTED:,} counts. Choose sites with demand.columns")
    rows = np.arange(len(sheet.lines)).repeat(width)
    cells, codes = np.unique(np.array(described.headings, object), return_inverse=True)
    headings = Column(cells, np.tile(codes, len(sheet.lines)))
    nothing = Column(np.array([""], object), np.zeros(len(rows), np.int8))
    counts = set(described.counts)
    columns = [
        nothing if at in counts else each.take(rows) for at, each in enumerate(sheet.columns)
    ]
    table.sheet = replace(
        sheet,
        columns=[*columns, headings],
        header=[*sheet.header, "the headings"],
        lines=sheet.lines[rows],
        widths=sheet.widths[rows],
    )
    return [*described.times, len(columns)]


def _pivoted(
    table: Source,
    names: list[str],
    length: int,
    places: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
) -> Iterator[Series]:
    lines = np.zeros((len(names), length), np.int32)
    lines.put(places, rows)
    if (blank := np.isnan(counts)).any():
        counts, places = counts[~blank], places[~blank]
    values = np.bincount(places, counts, lines.size).astype(float, copy=False)
    values[np.bincount(places, minlength=lines.size) == 0] = np.nan
    if table.whole and (values > MAX_USERS).any():
        raise table.error(f"a site's rows add up to over {MAX_USERS:,} users. Set demand.scale")
    for name, series, where in zip(names, values.reshape(lines.shape), lines, strict=True):
        if not np.isnan(series).all():
            yield name, series, where
        elif table.names:
            raise table.error(f"site {quoted(name)} has no numbers")
        else:
            table.notes.append(f"Site {quoted(name)} is empty, and was set aside.")


def _ticks(
    table: Source,
    described: Description,
    time_columns: list[int],
    sites: np.ndarray,
    counts: np.ndarray,
    notes: list[str],
) -> tuple[np.ndarray, Timeline, np.ndarray | slice]:
    """The tick of each row that is kept, in order of time; the rows' times; and which are kept.

    Rows of one site share a tick if they are parts, to be added up.
    """
    sheet = table.sheet
    if not time_columns or table.wanted.time_columns == ():
        notes.append(
            "No column is used as the time, so each site's rows are taken in order, one per tick."
        )
        ticks = earlier_rows(sites)
        return ticks, Timeline(ticks.astype(float)), slice(None)
    clocks = [(sheet.header[at], sheet.columns[at]) for at in time_columns]
    timeline = read_timeline(clocks, described.time_format, sites)
    times = groups_of([column.codes for _, column in clocks])
    ticks = _ranks(times, timeline)[times]
    pairs = groups_of([times, sites])
    if pairs.max() + 1 == len(pairs):
        return ticks, timeline, slice(None)

    groups = groups_of([pairs, *(sheet.columns[at].codes for at in described.parts)])
    if groups.max() > pairs.max():
        parts = listed([*map(sheet.label, described.parts)])
        notes.append(
            f"Rows for one time and site were added up over {parts}. A blank or missing row adds "
            "nothing to the sum."
        )
    kept = ~copies(groups, [counts], timeline)
    if not kept.all():
        lines = listed([*map(str, np.unique(sheet.lines[~kept]))], 5)
        notes.append(
            f"Set aside {counted(int((~kept).sum()), 'count')} that repeat an earlier one for the "
            f"same time and site: row {lines}."
        )
    repeats = earlier_rows(groups[kept])
    if repeats.any():
        row = int(np.flatnonzero(kept)[(repeats > 0).argmax()])
        rows = int((groups == groups[row]).argmax()), row
        notes.append(_named_repeats(table, described, time_columns, rows, repeats))
    return groups_of([ticks[kept], repeats]), timeline.take(kept), kept


def _ranks(times: np.ndarray, timeline: Timeline) -> np.ndarray:
    """The place of each different time, from first to last."""
    first = first_rows(times)
    if timeline.doubt and np.count_nonzero(np.diff(times)) == times.max():
        return first.argsort().argsort()  # the file goes time by time, and is the better guide
    moments = timeline.times[first]
    if not timeline.doubt and (timeline.period or not timeline.in_seconds):
        np.maximum.at(moments, times, timeline.times)  # a site may have joined after midnight
    return np.lexsort([first, *(tie[first] for tie in timeline.ties[::-1]), moments]).argsort()


def _named_repeats(
    table: Source,
    described: Description,
    times: list[int],
    rows: tuple[int, int],
    repeats: np.ndarray,
) -> str:
    """A note on different counts for one time and site, such as `rows`. Too many are refused."""
    sheet, (twin, row) = table.sheet, rows
    again, site = int(np.count_nonzero(repeats)), described.site
    time = quoted(" ".join(sheet.columns[at][row] for at in times))
    place = "" if site is None else f"{quoted(sheet.columns[site][row])} at "
    clash = f"rows {sheet.lines[twin]} and {sheet.lines[row]} are both for {place}{time}"
    unlike = [
        sheet.label(at)
        for at, column in enumerate(sheet.columns)
        if at not in described.counts and column[row] != column[twin]
    ]
    clash += f", and differ in {listed(unlike, 5)}" * bool(unlike)
    share = again / len(repeats)
    if share <= FEW_REPEATS or (share <= _SOME_REPEATS and table.wanted.site_column):
        warning = "Warning: a" if share > FEW_REPEATS else "A"
        return (
            f"{warning} site has the same time more than once, in {counted(again, 'count')}. For "
            f"example, {clash}. Each such count was kept as an extra tick."
        )
    keys = [] if site is None else [setting("site_column", sheet.header[site])]
    keys += [setting("time_columns", [])] * (share > _SOME_REPEATS or site is None)
    raise sheet.error(
        sheet.lines[row],
        f"{clash}. If both count that site's users, set {' and '.join(keys)} to keep each as a "
        "tick. If a column tells their times apart, name it with the others in demand.time_columns"
        ". Otherwise keep one row for each time and site",
    )
