"""A long table, with a row for each time and site: a column for each of its sites."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...words import counted, listed
from ..cells import column_key, name_key, quoted
from ..grids import groups_of
from ..sheets import TOTALS, Sheet, refuse_totals
from .clocks import describe_unread, plain_order, sort_keys
from .counts import MAX_USERS
from .source import Series, Source
from .stacking import FEW_REPEATS, Stacking, find_users, is_part_name

MAX_PIVOTED = 10_000_000  # ticks × sites
_ALL_PARTS = TOTALS | {"all", "both", "combined"}


def long_series(table: Source, stacking: Stacking, times: list[int]) -> Iterator[Series]:
    if name := table.wanted.users_column:
        (users,) = table.pick(table.sheet.header, [name], "demand.users_column", "column")
    else:
        users = find_users(table.sheet, stacking, times)
    if users == stacking.site:
        raise table.error(f"column {table.sheet.label(users)} cannot be both site and count")
    stacking = replace(stacking, times=[at for at in stacking.times if at != users])
    refuse_totals(table.sheet, stacking.times)
    table.drop_short_rows([stacking.site, users])
    site, *clocks = (table.sheet.columns[at] for at in (stacking.site, *stacking.times))
    timed = np.any([(clock.cells != "")[clock.codes] for clock in clocks] or [True], axis=0)
    table.set_aside((site.cells == "")[site.codes] | ~timed, "without a site or a time")

    names, sites = _choose_sites(table, stacking.site)
    sheet = table.sheet
    ticks, notes = _ticks(sheet, stacking, users, sites)
    length = int(ticks.max()) + 1
    if length * len(names) > MAX_PIVOTED:
        raise table.error(
            f"{len(names):,} sites at {length:,} times are more than the limit of "
            f"{MAX_PIVOTED:,} cells. Choose some sites with demand.columns"
        )
    table.notes += [
        f"This long table was pivoted: {sheet.label(users)} is the count at each "
        f"{sheet.label(stacking.site)}, which gives {counted(len(names), 'column')} of "
        f"{counted(length, 'tick')}. demand.site_column and demand.users_column choose others.",
        *notes,
    ]
    counts, places = table.counts(users, sheet.marks([users]), table.whole), sites * length + ticks
    lines = np.zeros((len(names), length), np.int32)
    lines.put(places, sheet.lines)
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


def _choose_sites(table: Source, at: int) -> tuple[list[str], np.ndarray]:
    """The sites to use, and for each row that is left its place among them."""
    column, spellings = table.sheet.columns[at], {}
    # A column of IDs with one gap in it is often saved as 41.0, 57.0.
    cells = np.array([re.sub(r"^(\d+)[.,]0$", r"\1", cell) for cell in column.cells], object)
    for cell in cells[_first_rows(column.codes).argsort()]:
        spellings.setdefault(column_key(cell), cell)  # case and spacing make no new site
    names = list(spellings.values())
    asked = table.asked(names, "site")
    parts = [names[at] for at in asked] or [name for name in names if name_key(name) not in TOTALS]
    places = {column_key(name): place for place, name in enumerate(parts or names)}
    sites = np.array([places.get(column_key(cell), -1) for cell in cells])[column.codes]
    if idle := [quoted(name) for key, name in spellings.items() if key not in places]:
        why = "were not asked for" if asked else "are totals"
        table.notes.append(f"Sites that {why}, and were set aside: {listed(idle, 8)}.")
        table.sheet = table.sheet.take(sites >= 0)
    return parts or names, sites[sites >= 0]


def _ticks(
    sheet: Sheet, stacking: Stacking, users: int, sites: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Each row's tick, in order of time. Rows of one site share a tick if they are to be added."""
    if not stacking.times:
        return _repeats(sites), ["There is no time column, so each site's rows are its ticks."]
    clocks = [(sheet.header[at], sheet.columns[at]) for at in stacking.times]
    times = groups_of([column.codes for _, column in clocks])
    first_row = _first_rows(times)
    keys, notes = sort_keys(clocks), []
    if not keys:
        notes += filter(None, (describe_unread(quoted(name), each) for name, each in clocks))
        keys = [each for _, column in clocks if (each := plain_order(column)) is not None]
        by_time = np.count_nonzero(np.diff(times)) == times.max()
        if len(keys) < len(clocks) or (by_time and not (np.diff(keys[0]) <= 0).all()):
            keys = []  # the file's order is the better guide, as these may pass midnight
    ticks = np.lexsort([first_row, *(key[first_row] for key in reversed(keys))]).argsort()[times]
    pairs = groups_of([times, sites])
    if pairs.max() + 1 < len(pairs):
        ticks = groups_of([ticks, _further_ticks(sheet, stacking, users, pairs, notes)])
    return ticks, notes


def _further_ticks(
    sheet: Sheet, stacking: Stacking, users: int, pairs: np.ndarray, notes: list[str]
) -> np.ndarray:
    """For each row, how often its time and site have come before, other than as another part."""
    others = [at for at in range(len(sheet.columns)) if at not in (stacking.site, users)]
    parts = [
        at
        for at in others
        if is_part_name(sheet.header[at])
        and _ALL_PARTS.isdisjoint(map(name_key, sheet.columns[at].cells))
    ]
    groups = groups_of([pairs, *(sheet.columns[at].codes for at in parts)])
    if groups.max() > pairs.max():
        notes.append(
            f"Rows for one time and site were added up over {listed([*map(sheet.label, parts)])}; "
            "a part that is blank or missing adds nothing."
        )
    repeats = _repeats(groups)
    if again := int(np.count_nonzero(repeats)):
        row = int(repeats.astype(bool).argmax())
        twin = int((groups == groups[row]).argmax())
        site, time = (quoted(sheet.columns[at][row]) for at in (stacking.site, stacking.times[0]))
        clash = f"rows {sheet.lines[twin]} and {sheet.lines[row]} are both for {site} at {time}"
        if again > FEW_REPEATS * len(repeats):
            unlike = [
                sheet.label(at)
                for at in others
                if sheet.columns[at][row] != sheet.columns[at][twin]
            ]
            clash += f", and differ in {listed(unlike, 5)}" * bool(unlike)
            cause = f"{clash}. A long table needs one row for each time and site"
            raise sheet.error(sheet.lines[row], cause)
        notes.append(
            f"A site's time comes again in {counted(again, 'row')}, kept as further ticks: {clash}."
        )
    return repeats


def _first_rows(groups: np.ndarray) -> np.ndarray:
    first = np.full(int(groups.max()) + 1, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    return first


def _repeats(groups: np.ndarray) -> np.ndarray:
    """For each row, how many above it are of its group."""
    order, sizes = groups.argsort(kind="stable"), np.bincount(groups)
    repeats = np.empty_like(order)
    repeats[order] = np.arange(len(groups)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return repeats
