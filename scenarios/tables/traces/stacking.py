"""Whether a table has a row for each time and site, and which columns then say what."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....market.errors import InputError
from ...words import listed
from ..cells import column_key, name_key, name_parts
from ..grids import Column, groups_of
from ..sheets import TOTALS, Sheet
from .clocks import calendar_part, has_stamps, is_clock_name, sort_keys, unrelated_dates
from .column_checks import COUNT_WORDS, doubt_of_name

_SITE_WORDS = frozenset(
    {"site", "cell", "sensor", "station", "operator", "location", "counter", "device", "node"}
    | {"zone", "area", "place", "room", "building", "square", "sector", "tower", "detector", "uav"}
    | {"ap", "gate", "junction", "standort", "id", "name", "code"}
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


def is_part_name(name: str) -> bool:
    return bool(_PART.fullmatch(name_key(name)))


def time_columns(sheet: Sheet, clocks: Collection[int]) -> list[int]:
    """Those that may tell the time, though each time comes round once a site."""

    def tells_time(at: int, name: str, column: Column) -> bool:
        named = calendar_part(name) is not None or name_key(name) in ("t", "ts")
        return not is_site_name(name) and (at in clocks or named or _has_moments(column))

    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    times = [at for at, (name, column) in pairs if tells_time(at, name, column)]
    unrelated = unrelated_dates([sheet.columns[at] for at in times])
    return [at for at in times if sheet.columns[at] not in unrelated]


def _has_moments(column: Column) -> bool:
    return has_stamps(column) or all(map(_EPOCH.fullmatch, column.head(20)))


def stacking_by(sheet: Sheet, times: list[int], site: int) -> Stacking:
    """A column that numbers the rows is no time; nor is one that is fixed for each site."""
    sites, rows = sheet.columns[site], len(sheet.lines)

    def tells_time(at: int) -> bool:
        column = sheet.columns[at]
        if len(column.cells) == rows:
            return _has_moments(column) or (len(times) == 1 and is_clock_name(sheet.header[at]))
        return at != site and (len(times) == 1 or not column.follows(sites))

    return Stacking([at for at in times if at != site and tells_time(at)], site)


def find_stacking(sheet: Sheet, times: list[int], names: Collection[str]) -> Stacking | None:
    """How the table is long, if it is. Of two ways to name the sites, that which has `names`."""
    rows = len(sheet.lines)
    numbering = [at for at in times if len(sheet.columns[at].cells) == rows]
    if numbering == times or any(
        _has_moments(sheet.columns[at]) or name_key(sheet.header[at]) in ("tick", "time")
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
    if not all(at == site or sheet.columns[at].follows(sheet.columns[site]) for at in rivals):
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
        advice = f"Set demand.users_column to the count's, of {listed([*map(sheet.label, found)])}"
        raise sheet.error(
            sheet.header_line,
            f"this is a long table, with a row for each time and {sheet.label(stacking.site)}. "
            + (advice if found else "But no other column has numbers"),
        )
    return found[0]


def pooling_warning(sheet: Sheet, times: list[int], names: Collection[str]) -> str | None:
    """A note, if a table that is read as wide may hold several sites in one column."""
    rows, columns = len(sheet.lines), sheet.columns
    labels = [
        at
        for at, (name, column) in enumerate(zip(sheet.header, columns, strict=True))
        if at not in times and 1 < len(column.cells) <= rows / 2 and column_key(name) not in names
    ]
    sites = [at for at in labels if is_site_name(sheet.header[at])]
    if names:  # which have it read as wide, whatever its shape
        with suppress(InputError):
            found = find_stacking(sheet, times, ())
            sites += [found.site] if found and found.site in labels else []
    texts = [at for at in labels if not columns[at].numeric.any()]
    repeat = all(len(columns[at].cells) < rows for at in times)
    clocks, shared = [(sheet.header[at], columns[at]) for at in times], False
    if rows >= 10 and (texts or repeat) and (keys := sort_keys(clocks)):
        shared = groups_of([column.codes for _, column in clocks]).max().item() < rows / 2
        order = np.lexsort(keys[::-1])
        steps = abs(np.diff(keys[-1][order]))
        # Sites with clocks of their own report in bursts, and take turns within each.
        if np.quantile(steps, 0.4) < steps.mean() / 2:
            turns = {at: np.count_nonzero(np.diff(columns[at].codes[order])) for at in texts}
            sites += [at for at in texts if turns[at] > 0.4 * rows]
    if not (sites or shared):
        return None
    return (
        f"Warning: all rows were taken as successive ticks{', though many share a time' * shared}. "
        f"If {sheet.label(sites[0]) if sites else 'a column'} says which site a row is for, name "
        "it in demand.site_column."
    )
