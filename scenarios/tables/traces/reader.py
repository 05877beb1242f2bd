"""From a table, wide or long, to a trace."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...words import counted
from ..cells import name_key, quoted
from .clocks import is_clock
from .column_checks import dead_spell, doubts_of, stray_code
from .counts import Trace
from .long import long_series
from .source import Selection, Series, Source
from .stacking import Stacking, find_stacking, pooling_warning, stacking_by, time_columns
from .wide import wide_series

_MOST_NOTES = 5  # of one kind
_OFTEN_ZERO = ("a flag", "a calendar number")
_VARIABLES = ("variable", "metric", "measure", "measurement", "parameter", "field", "kpi")


def read_trace(path: Path, wanted: Selection | None = None, whole: bool = True) -> Trace:
    """Read counts of users. Unless `whole`, they may be fractional, and of any size."""
    table = Source(path, wanted or Selection(), whole)
    sheet = table.sheet
    pairs = enumerate(zip(sheet.header, sheet.columns, strict=True))
    clocks = [at for at, (name, column) in pairs if is_clock(name, column)]
    times = time_columns(sheet, clocks)
    stacking, dead, codes = _stacking(table, times), {}, []

    def watched(found: Iterable[Series]) -> Iterator[tuple[str, np.ndarray]]:
        for name, values, lines in found:
            dead[name] = dead_spell(name, values, lines)
            codes.append(stray_code(name, values, lines))
            yield name, values

    trace = Trace.of(
        watched(long_series(table, stacking, times) if stacking else wide_series(table, clocks))
    )
    if not trace.columns:
        raise table.error(
            " ".join(["no column counts users.", *table.notes[len(sheet.notes) :]])[:-1]
        )
    # A site's name says nothing of what was counted, but a variable's does.
    of_sites = bool(stacking) and name_key(sheet.header[stacking.site]) not in _VARIABLES
    doubts = {} if table.names else doubts_of(trace, of_sites)
    gaps = [
        f"Column {quoted(name)} has {counted(gaps, 'gap')}, skipped and not read as zero."
        for name, gaps in trace.gaps.items()
        if gaps
    ]
    zeros = [dead[name] for name in dead if not doubts.get(name, "").startswith(_OFTEN_ZERO)]
    for found, what in ((gaps, "gaps"), (zeros, "runs of zeros"), (codes, "such counts")):
        table.notes += _some([*filter(None, found)], what)
    if sheet.guessed_code_page and not "".join(trace.columns).isascii():
        table.notes.append(
            f"The file is not Unicode, and was read as {sheet.guessed_code_page}; if a "
            "column's name looks wrong, save the file as UTF-8."
        )
    notes, order = tuple(table.notes), table.time_order
    return replace(trace, notes=notes, doubts=doubts, pivoted=bool(stacking), time_order=order)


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
    if warning := pooling_warning(sheet, times, table.names):
        table.notes.append(warning)
    return None


def _some(notes: list[str], what: str) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more < 2 else [*notes[:_MOST_NOTES], f"{more:,} more columns have {what}."]
