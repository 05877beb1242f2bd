"""Whether a table has a row for each time and site, and which columns then say what."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...words import listed
from ..cells import column_key, name_key, name_parts
from ..grids import Column
from ..sheets import Sheet
from .clocks import calendar_part, has_stamps, is_clock_name
from .doubts import COUNT_WORDS, doubt_of_name

_SITE_WORDS = frozenset(
    {"site", "cell", "sensor", "station", "operator", "location", "counter", "device", "node"}
    | {"zone", "area", "place", "room", "building", "square", "sector", "tower", "detector", "uav"}
    | {"ap", "gate", "junction", "standort", "id", "name", "code"}
)
_ID_NAMES = {
    w + end for w in _SITE_WORDS for end in ("id", "name", "code", "no", "nr", "number", "key")
}
_EPOCH = re.compile(r"[12]\d{9}(\d{3}|\.\d+)?")
FEW_REPEATS = 0.02  # of the rows: a clock that is put back repeats an hour


@dataclass(frozen=True)
class Stacking:
    """The columns of a long table that give a row's time, and its site."""

    times: list[int]
    site: int


def is_site_name(name: str) -> bool:
    return name_key(name) in _SITE_WORDS or _is_id_name(name)


def _is_id_name(name: str) -> bool:
    """Station may be a place whose users are counted, but station_id is surely no count."""
    return name_key(name) in _ID_NAMES or name_parts(name)[-1:] in (["id"], ["name"], ["code"])


def time_columns(sheet: Sheet, clocks: Collection[int]) -> list[int]:
    """Those that may tell the time, though each time comes round once a site."""

    def tells_time(at: int, name: str, column: Column) -> bool:
        named = calendar_part(name) is not None or name_key(name) in ("t", "ts")
        return not is_site_name(name) and (at in clocks or named or _has_moments(column))

    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    return [at for at, (name, column) in pairs if tells_time(at, name, column)]


def _has_moments(column: Column) -> bool:
    return has_stamps(column) or all(map(_EPOCH.fullmatch, column.head(20)))


def stacking_by(sheet: Sheet, times: list[int], site: int) -> Stacking:
    """A column that numbers the rows is no time; nor is one that is fixed for each site."""
    sites, rows = sheet.columns[site], len(sheet.lines)

    def tells_time(at: int) -> bool:
        column = sheet.columns[at]
        if len(column.cells) == rows:
            return _has_moments(column) or (len(times) == 1 and is_clock_name(sheet.header[at]))
        return at != site and (len(times) == 1 or not _follows(column, sites))

    return Stacking([at for at in times if at != site and tells_time(at)], site)


def find_stacking(sheet: Sheet, times: list[int], names: Collection[str]) -> Stacking | None:
    """How the table is long, if it is. Of two ways to name the sites, that which has `names`."""
    rows = len(sheet.lines)
    numbering = [at for at in times if len(sheet.columns[at].cells) == rows]
    if any(_has_moments(sheet.columns[at]) for at in numbering) or numbering == times:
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
        pairs = groups_of([ticks, column.codes]).max() + 1
        unique, full = pairs >= rows * (1 - FEW_REPEATS), pairs / (length * sites)
        named, text = is_site_name(name), not column.numeric.any()
        if _is_id_name(name) or (named and (text or has_count)):
            found = unique or (pairs > length and full > 0.5)
        elif text:
            found = unique and not numbering and 1 < length <= rows * 2 / 3
        elif named:  # numbers may be counts that happen to differ, unless the same few recur
            found = 1 < length < pairs and pairs >= 0.8 * rows and full >= (0.7 if unique else 0.9)
        else:
            found = unique and not numbering and full >= 0.75 and length >= 3 and rows >= 6
        if found and (rows >= 4 or _is_id_name(name) or (named and text)):
            has_names = bool(names) and set(names) <= set(map(column_key, column.cells))
            ranked[at] = (unique, named or text, has_names, named, text)
    others = [at for at in range(len(sheet.columns)) if at not in times]
    if not ranked or len(others) < 2:
        return None
    site = max(ranked, key=ranked.__getitem__)
    rivals = [at for at in ranked if ranked[at][:4] == ranked[site][:4]]
    if not all(_follows(sheet.columns[at], sheet.columns[site]) for at in rivals):
        choices = listed([sheet.label(at) for at in rivals])
        cause = f"each time has several rows. Set demand.site_column to the site's, of {choices}"
        raise sheet.error(sheet.header_line, cause)
    return stacking_by(sheet, times, site)


def find_users(sheet: Sheet, stacking: Stacking, times: Collection[int]) -> int:
    """The one column of a long table that can be the count."""
    sites = sheet.columns[stacking.site]
    found = [
        at
        for at, column in enumerate(sheet.columns)
        if at not in (*times, stacking.site) and column.numeric.any()
    ]
    for is_likelier in (
        lambda at: not (is_site_name(sheet.header[at]) or doubt_of_name(sheet.header[at])),
        lambda at: not _follows(sheet.columns[at], sites),
        lambda at: COUNT_WORDS.intersection(name_parts(sheet.header[at])),
    ):
        found = list(filter(is_likelier, found)) or found
    if len(found) != 1:
        advice = f"Set demand.users_column to the count's, of {listed([*map(sheet.label, found)])}"
        raise sheet.error(
            sheet.header_line,
            f"this is a long table, with a row for each time and {sheet.label(stacking.site)}. "
            + (advice if found else "But no other column has numbers"),
        )
    return found[0]


def groups_of(keys: list[np.ndarray]) -> np.ndarray:
    """A number for each different combination of keys, from 0 and in their sorted order."""
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        groups = groups * (int(key.max()) + 1) + key
        if groups.max() > 8 * len(groups):
            groups = np.unique(groups, return_inverse=True)[1]
    used = np.zeros(groups.max() + 1, bool)
    used[groups] = True
    return groups if used.all() else (used.cumsum() - 1)[groups]


def _follows(column: Column, sites: Column) -> bool:
    """Whether the column has one value for each site, as its name or its position has."""
    return groups_of([sites.codes, column.codes]).max() + 1 == len(sites.cells)
