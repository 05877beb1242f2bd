"""From a table, wide or long, to a trace."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....market.errors import InputError
from ...words import counted
from ..cells import column_key, quoted
from .clocks import is_clock
from .counts import Trace
from .doubts import dead_spell, doubts_of, stray_code
from .long import long_series
from .source import Selection, Series, Source
from .stacking import Stacking, find_stacking, is_site_name, stacking_by, time_columns
from .wide import wide_series

_MOST_NOTES = 5  # of one kind


def read_trace(path: Path, wanted: Selection | None = None, whole: bool = True) -> Trace:
    """Read counts of users. Unless `whole`, they may be fractional, and of any size."""
    table = Source(path, wanted or Selection(), whole)
    sheet = table.sheet
    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    clocks = [at for at, (name, column) in pairs if is_clock(name, column)]
    times = time_columns(sheet, clocks)
    stacking, dead, codes = _stacking(table, times), [], []

    def watched(found: Iterable[Series]) -> Iterator[tuple[str, np.ndarray]]:
        for name, values, lines in found:
            dead.append(dead_spell(name, values, lines))
            codes.append(stray_code(name, values, lines))
            yield name, values

    trace = Trace.of(
        watched(long_series(table, stacking, times) if stacking else wide_series(table, clocks))
    )
    if not trace.columns:
        raise table.error(
            " ".join(["no column counts users.", *table.notes[len(sheet.notes) :]])[:-1]
        )
    gaps = [
        f"Column {quoted(name)} has {counted(gaps, 'gap')}, skipped and not read as zero."
        for name, gaps in trace.gaps.items()
        if gaps
    ]
    table.notes += [*_some(gaps, "gaps"), *_some([*filter(None, dead)], "runs of zeros")]
    table.notes += _some([*filter(None, codes)], "such counts")
    if sheet.guessed_code_page and not "".join(trace.columns).isascii():
        table.notes.append(
            f"The file is not Unicode, and was read as {sheet.guessed_code_page}; if a "
            "column's name looks wrong, save the file as UTF-8."
        )
    trace = replace(trace, pivoted=bool(stacking), time_order=table.time_order)
    doubts = {} if table.names else doubts_of(trace)
    return replace(trace, notes=tuple(table.notes), doubts=doubts)


def _stacking(table: Source, times: list[int]) -> Stacking | None:
    sheet, wanted = table.sheet, table.wanted
    if wanted.site_column:
        (site,) = table.pick(sheet.header, [wanted.site_column], "demand.site_column", "column")
        return stacking_by(sheet, times, site)
    if wanted.users_column or not table.has_names(sheet.header):
        if stacking := find_stacking(sheet, times, table.names):
            return stacking
        if wanted.users_column:
            raise table.error(
                "demand.users_column is for a table with a row for each time and site, so name "
                "its demand.site_column too; in any other table, use demand.columns"
            )
    # Naming its headers has a table read as wide. So does a time of its own on every row.
    sites = [
        at
        for at, (name, column) in enumerate(zip(sheet.header, sheet.columns, strict=True))
        if is_site_name(name) and 1 < len(column.cells) <= len(column) / 2
    ]
    if table.names:
        with suppress(InputError):
            sites += [found.site] if (found := find_stacking(sheet, times, ())) else []
    if sites and column_key(sheet.header[sites[0]]) not in table.names:
        table.notes.append(
            f"Warning: all rows were taken as successive ticks. If {sheet.label(sites[0])} says "
            "which site a row is for, name it in demand.site_column."
        )
    return None


def _some(notes: list[str], what: str) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more < 2 else [*notes[:_MOST_NOTES], f"{more:,} more columns have {what}."]
