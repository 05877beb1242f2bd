"""Whether a table has a row for each time and site, and which columns then say what."""

import re
from collections.abc import Collection

import numpy as np

from ....words import counted
from ...cells import column_key, is_uncalculated, name_key, name_parts
from ...grids import Column, groups_of
from ...sheets import TOTALS, Sheet
from ..column_checks import COUNT_WORDS, doubt_of_name
from ..layouts.repeats import FEW_REPEATS
from ..source import setting
from ..times.clocks import calendar_part, has_stamps, is_clock_name, unrelated_dates

_SITE_WORDS = frozenset(
    {"site", "cell", "sensor", "station", "operator", "location", "counter", "device", "node"}
    | {"zone", "area", "place", "room", "building", "square", "sector", "tower", "detector", "uav"}
    | {"ap", "gate", "junction", "standort", "id", "name", "code"}
    | {"basestation", "enodeb", "accesspoint"}
)
_ID_NAMES = {
    w + end for w in _SITE_WORDS for end in ("id", "name", "code", "no", "nr", "number", "key")
}
# What a site's count is often broken down by.
_PART = re.compile(
    r"(direction|dir|richtung|sens|lane|country|ssid|band|carrier|sector|cell|(vehicle)?class|mode)"
    r"(id|name|code|no)?"
)
_EPOCH = re.compile(r"[12]\d{9}(\d{3}|\.\d+)?")


def is_site_name(name: str) -> bool:
    return name_key(name) in _SITE_WORDS or _is_id_name(name)


def _is_id_name(name: str) -> bool:
    """Station may be a place whose users are counted, but station_id is surely no count."""
    return name_key(name) in _ID_NAMES or name_parts(name)[-1:] in (["id"], ["name"], ["code"])


def is_part_name(name: str) -> bool:
    return bool(_PART.fullmatch(name_key(name)))


def time_columns(sheet: Sheet, clocks: Collection[int]) -> list[int]:
    """Those that may tell the time, though each time comes round once a site."""

    def tells_time(at: int, name: str, column: Column) -> bool:
        named = calendar_part(name) is not None or name_key(name) in ("t", "ts")
        return not is_site_name(name) and (at in clocks or named or has_moments(column))

    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    times = [at for at, (name, column) in pairs if tells_time(at, name, column)]
    unrelated = unrelated_dates([sheet.columns[at] for at in times])
    return [at for at in times if sheet.columns[at] not in unrelated]


def has_moments(column: Column) -> bool:
    return has_stamps(column) or all(map(_EPOCH.fullmatch, column.head(20)))


def times_beside(sheet: Sheet, times: list[int], site: int) -> list[int]:
    """A column that numbers the rows is no time; nor is one that only differs between sites."""
    sites, rows = sheet.columns[site], len(sheet.lines)

    def tells_time(at: int) -> bool:
        column = sheet.columns[at]
        if len(column.cells) == rows:
            return has_moments(column) or (len(times) == 1 and is_clock_name(sheet.header[at]))
        return len(times) == 1 or not column.follows(sites)

    found = [at for at in times if at != site and tells_time(at)]
    constant = [at for at in times if found and at != site and len(sheet.columns[at].cells) == 1]
    return sorted({*found, *constant})


def find_site(sheet: Sheet, times: list[int], names: Collection[str]) -> int | None:
    """The column of sites, if the table is long. Of two ways to name them, that with `names`."""
    rows = len(sheet.lines)
    numbering = [at for at in times if len(sheet.columns[at].cells) == rows]
    if numbering == times or any(
        has_moments(sheet.columns[at]) or name_key(sheet.header[at]) in ("tick", "time")
        for at in numbering
    ):
        return None
    ticks = groups_of([sheet.columns[at].codes for at in times if at not in numbering])
    length, ranked = ticks.max() + 1, {}
    if length == rows:
        return None
    has_count = any(COUNT_WORDS.intersection(name_parts(name)) for name in sheet.header)
    for at, (name, column) in enumerate(zip(sheet.header, sheet.columns, strict=True)):
        sites = len(column.cells)
        if at in times or not 2 <= sites <= rows - (length > 1):
            continue
        named, text = is_site_name(name), not column.numeric.any()
        if not named and (has_stamps(column) if text else 0.75 * length * sites > rows):
            continue  # dates, or more numbers than there can be sites
        pairs = groups_of([ticks, column.codes]).max() + 1
        unique, full = pairs >= rows * (1 - FEW_REPEATS), pairs / (length * sites)
        if _is_id_name(name) or (named and (text or has_count)):
            least = 0.5 if text or _is_id_name(name) else 0.9
            found = unique or (pairs > length and full > least)
        elif text:
            found = unique and not numbering and 1 < length <= rows * 2 / 3
            found = found and (full >= 0.75 or not _are_copies(sheet, ticks, times))
        elif named:  # numbers may be counts that happen to differ, unless the same few recur
            found = 1 < length < pairs and pairs >= 0.8 * rows and full >= (0.7 if unique else 0.9)
        else:
            found = unique and not numbering and full >= 0.75 and length >= 3 and rows >= 6
        if found and (rows >= 4 or _is_id_name(name) or (named and text)):
            has_names = bool(names) and set(names) <= set(map(column_key, column.cells))
            whole = named and (not is_part_name(name) or "cell" in name_key(name))
            ranked[at] = (unique, named or text, has_names, whole, named, text)
    others = [at for at in range(len(sheet.columns)) if at not in times]
    if not ranked or len(others) < 2:
        return None
    site = max(ranked, key=ranked.__getitem__)
    rivals = [at for at in ranked if ranked[at][:4] == ranked[site][:4]]
    if all(at == site or sheet.columns[at].follows(sheet.columns[site]) for at in rivals):
        rivals = [site, *(at for at in others if _outlasts(sheet, at, site, ticks))]
        if len(rivals) == 1:
            return site
    cause = f"each time has several rows, but which column is the site? {choices(sheet, rivals)}"
    raise sheet.error(sheet.header_line, cause)


def choices(sheet: Sheet, columns: Collection[int], key: str = "site_column") -> str:
    """A setting to paste for each of the columns."""
    sizes = {sheet.header[at]: len(sheet.columns[at].cells) for at in columns}
    options = [
        setting(key, name) + f" ({counted(size, 'site')})" * (key == "site_column")
        for name, size in sizes.items()
    ]
    return f"Set {' or '.join(options[:8])}"


def _are_copies(sheet: Sheet, ticks: np.ndarray, times: list[int]) -> bool:
    """Whether the rows of one time agree in some count, as those of different sites would not."""
    clock = Column(np.arange(ticks.max() + 1), ticks)
    return any(
        at not in times and len(column.cells) > 1 and column.numeric.any() and column.follows(clock)
        for at, column in enumerate(sheet.columns)
    )


def _outlasts(sheet: Sheet, at: int, site: int, ticks: np.ndarray) -> bool:
    """Whether a column may be the site, while `site` numbers the surveys that were made there."""
    column, sites = sheet.columns[at], sheet.columns[site]
    if not (1 < len(column.cells) <= 0.8 * len(sites.cells) and column.follows(sites)):
        return False
    pairs, own = (groups_of([ticks, each.codes]).max() + 1 for each in (column, sites))
    return pairs >= 0.7 * own and pairs / len(column.cells) > 1.25 * own / len(sites.cells)


def find_users(sheet: Sheet, site: int, times: Collection[int]) -> int:
    """The one column of a long table that can be the count."""
    sites = sheet.columns[site]
    found = [
        at
        for at, column in enumerate(sheet.columns)
        if at not in (*times, site) and has_numbers(column)
    ]

    def may_count(name: str) -> bool:
        return not (is_site_name(name) or is_part_name(name) or doubt_of_name(name))

    def is_total(at: int) -> bool:
        if TOTALS.isdisjoint(name_parts(sheet.header[at])):
            return False
        rows = {i: sheet.columns[i].readings[0][sheet.columns[i].codes[:1000]] for i in found}
        return np.allclose(np.nan_to_num(rows.pop(at)), np.nansum([*rows.values()], axis=0))

    for is_likelier in (
        lambda at: may_count(sheet.header[at]),
        lambda at: not sheet.columns[at].follows(sites),
        is_total,
        lambda at: COUNT_WORDS.intersection(name_parts(sheet.header[at])),
    ):
        if len(found) > 1:
            found = list(filter(is_likelier, found)) or found
    if len(found) != 1:
        advice = f"Which is the count? {choices(sheet, found, 'users_column')}"
        raise sheet.error(
            sheet.header_line,
            f"this is a long table, with a row for each time and {sheet.label(site)}. "
            + (advice if found else "But no other column has numbers"),
        )
    return found[0]


def has_numbers(column: Column) -> bool:
    """Or formulas that should have given some."""
    return bool(column.numeric.any()) or any(map(is_uncalculated, column.head(20)))
