"""What each column of a trace is for. Keys decide that; where they are silent, it is worked out.

All guessing about columns ends here. The readers of the four layouts only follow the description.
"""

import re

import numpy as np

from ....words import listed
from ...cells import name_key, name_parts, words
from ...grids import Column
from ...sheets import TOTALS, Sheet
from ..column_checks import doubt_of_name
from ..description import Description
from ..source import Source
from ..times.clocks import calendar_part, has_stamps, is_clock
from ..times.dates import read_by_format
from .long_tables import (
    choices,
    find_site,
    find_users,
    has_numbers,
    is_part_name,
    is_site_name,
    time_columns,
    times_beside,
)
from .mixed_sites import check_for_mixed_sites
from .other_layouts import heading_times, refuse_hours_or_sites, refuse_sessions

_LABELS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "id"})
_WITH_UNIT = re.compile(r"[\d.,]+\s*(%|k|users?)", re.IGNORECASE)
_ALL_PARTS = TOTALS | {"all", "both", "combined"}


def describe(table: Source) -> Description:
    """Refuses a table that could be read in two ways, with the keys that choose each."""
    sheet, wanted = table.sheet, table.wanted
    site, users = table.column("site_column"), table.column("users_column")
    if wanted.start_column or wanted.end_column:
        return _sessions(table, site)
    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    clocks = [at for at, (name, column) in pairs if is_clock(name, column)]
    stated = _stated_times(table)
    likely = time_columns(sheet, clocks)
    clocks = sorted({*clocks, *(stated or ())})
    names_headers = bool(table.names) and table.has_names(sheet.header) and not table.role_names

    if users is None and not names_headers:
        refuse_sessions(table, likely)
        if across := _across(table, site, likely, stated):
            return across
    if site is None and not names_headers:
        site = find_site(sheet, stated or likely, table.names)
    if site is None and users is not None:
        raise table.error(
            "demand.users_column is for a table with a row for each time and site, so name "
            "its demand.site_column too; in any other table, use demand.columns"
        )
    if site is None:
        return _wide(table, clocks, likely, stated)

    users = find_users(sheet, site, [*likely, *(stated or ())]) if users is None else users
    if users == site:
        raise table.error(f"column {sheet.label(users)} cannot be both site and count")
    times = times_beside(sheet, likely, site) if stated is None else stated
    times = [at for at in times if at != users]
    return Description(
        "long", times, [users], wanted.time_format, site, _parts(sheet, [site, users])
    )


def _stated_times(table: Source) -> list[int] | None:
    names = table.wanted.time_columns
    if names is None:
        return None
    return table.pick(table.sheet.header, names, "demand.time_columns", "column")


def _parts(sheet: Sheet, taken: list[int | None]) -> list[int]:
    return [
        at
        for at, name in enumerate(sheet.header)
        if at not in taken and is_part_name(name)
        if _ALL_PARTS.isdisjoint(map(name_key, sheet.columns[at].cells))
    ]


def _sessions(table: Source, site: int | None) -> Description:
    sheet = table.sheet
    start, end = table.column("start_column"), table.column("end_column")
    if start is None or end is None or start == end:
        raise table.error(
            "a log of sessions needs both demand.start_column and demand.end_column, and they "
            "must be different columns"
        )
    if table.wanted.users_column:
        raise table.error("each session of a log is one user, so leave demand.users_column out")
    others = [at for at in range(len(sheet.columns)) if at not in (start, end)]
    dates = _stated_times(table)
    if dates is None:
        dates = [at for at in others if name_key(sheet.header[at]) in ("date", "day", "datum")]
    if site is None:
        site = _only_site(table, [at for at in others if _names_site(sheet.header[at])])
    return Description("sessions", dates, [start, end], table.wanted.time_format, site)


def _names_site(name: str) -> bool:
    """In a log, an ID may as well be the user's or the session's."""
    parts = set(name_parts(name)) - {"id", "name", "code", "device"}
    return any(map(is_site_name, parts)) or (
        bool(parts) and name_key(name)[:-2] in ("cell", "site")
    )


def _only_site(table: Source, found: list[int]) -> int | None:
    """The one column of these, or the first of several that name the same sites."""
    columns = [table.sheet.columns[at] for at in found]
    if not all(each.follows(columns[0]) and columns[0].follows(each) for each in columns[1:]):
        raise table.error(f"which column is the site? {choices(table.sheet, found)}")
    return found[0] if found else None


def _across(
    table: Source, site: int | None, likely: list[int], stated: list[int] | None
) -> Description | None:
    """The description of a table whose headings are times, if it is one."""
    sheet = table.sheet
    time_format = table.wanted.time_format
    samples = (sheet.columns[at].cells[:20] for at in stated or likely)
    if time_format and any(read_by_format(cells, time_format) for cells in samples):
        time_format = None  # it is that of a column, and not of the headings
    headings = heading_times(sheet.header, time_format)
    others = [at for at in range(len(sheet.header)) if at not in headings]
    times = [
        at
        for at in others
        if at in likely and at != site
        if has_stamps(sheet.columns[at]) or not _numbers_rows(sheet.header[at], sheet.columns[at])
    ]
    labels = [
        at
        for at in others
        if at not in likely and sheet.columns[at].filled.any()
        if is_site_name(sheet.header[at]) or not sheet.columns[at].numeric.any()
    ]
    if not headings:
        refuse_hours_or_sites(table, times, labels)
        return None
    if site is None:
        whole = [at for at in labels if not is_part_name(sheet.header[at])] or labels
        named = [at for at in whole if is_site_name(sheet.header[at])] or whole
        varied = [at for at in named if len(sheet.columns[at].cells) > 1]
        site = _only_site(table, varied or named[:1])
    if site is None and not times and stated is None:
        table.notes.append(
            "Warning: the columns are named by times, yet each was taken as an operator. If they "
            "are the times of a day, name the column of sites in demand.site_column, or set "
            "demand.time_columns = []."
        )
        return None
    times = times if stated is None else stated
    parts = _parts(sheet, [site, *headings])
    time_format = None if time_format == "%H" else table.wanted.time_format  # now written 9:00
    return Description("across", times, [*headings], time_format, site, parts, [*headings.values()])


def _numbers_rows(name: str, column: Column) -> bool:
    is_calendar = calendar_part(name) or name_key(name) in ("date", "time")
    return not is_calendar and len(column.cells) == len(column)


def _wide(
    table: Source, clocks: list[int], likely: list[int], stated: list[int] | None
) -> Description:
    sheet = table.sheet
    asked = table.asked(sheet.header, "column")
    clocks = sorted({*clocks, *_calendar_columns(sheet, likely)})
    clocks = [at for at in clocks if at not in asked]
    counts = asked if table.wanted.columns else _wide_counts(table, clocks, asked)
    times = [at for at in likely if at not in counts] or clocks
    check_for_mixed_sites(table, likely, counts, times)
    # Only a column that was asked for, or else is the best guess, can stop the reading.
    doubts = {at: doubt_of_name(sheet.header[at]) for at in counts if at not in asked}
    optional = {
        at: "was not asked for" if asked else f"looks like {doubt}"
        for at, doubt in doubts.items()
        if asked or doubt
    }
    times = times if stated is None else stated
    return Description("wide", times, counts, table.wanted.time_format, optional=optional)


def _calendar_columns(sheet: Sheet, likely: list[int]) -> list[int]:
    """Those named for parts of a calendar, if they make up the date or add the hour to it."""
    parts = {at: calendar_part(sheet.header[at]) for at in likely}
    columns = [sheet.columns[at] for at in likely]
    lacks_hour = any(len(each.cells) <= len(each) / 2 and has_stamps(each) for each in columns)
    are_time = {"month", "day"} <= {*parts.values()} or (lacks_hour and "hour" in parts.values())
    return [at for at, part in parts.items() if part and are_time]


def _wide_counts(table: Source, clocks: list[int], asked: list[int]) -> list[int]:
    """The columns that may count users, with a note on each of the others."""
    sheet, users, empty = table.sheet, [], []
    for at, (name, column) in enumerate(zip(sheet.header, sheet.columns, strict=True)):
        if at in asked:
            users.append(at)
        elif at in clocks:
            table.note_unused(at, "is a timestamp or an index")
        elif not np.any(column.filled & ~table.is_missing(at)):
            empty += [sheet.label(at)] * bool(name)
        elif _LABELS.intersection(words(name)[-1:]) or not (
            has_numbers(column) or column.test(_WITH_UNIT.fullmatch).any()
        ):
            table.note_unused(at, "holds text or labels")
        else:
            users.append(at)
    if empty:
        table.notes.append(f"Empty columns, which were set aside: {listed(empty)}.")
    parts = [at for at in users if at in asked or name_key(sheet.header[at]) not in TOTALS]
    for at in sorted(set(users) - set(parts or users)):
        table.note_unused(at, "is a total")
    return parts or users
