"""From a table to a trace: describe it, read it by that description, and check the counts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...words import counted
from ..cells import name_key, quoted
from ..formulas import unescaped
from ..grids import Grid
from .column_checks import dead_spell, doubts_of, stray_code
from .counts import Trace
from .describing.describe import describe
from .description import Description
from .layouts.long import read_long
from .layouts.sessions import read_sessions
from .layouts.wide import read_wide
from .source import Counts, Selection, Series, Source
from .times.columns import UnreadError

_READERS = {"wide": read_wide, "long": read_long, "across": read_long, "sessions": read_sessions}
_MOST_NOTES = 5  # of one kind
_OFTEN_ZERO = ("a flag", "a calendar number")
_VARIABLES = ("variable", "metric", "measure", "measurement", "parameter", "field", "kpi")


def read_trace(
    path: Path, wanted: Selection | None = None, whole: bool = True, grid: Grid | None = None
) -> Trace:
    """Read counts of users.

    Args:
        path: the file; or with `grid`, only a name for messages.
        wanted: what the scenario says of the table.
        whole: if not, counts may be fractional, and of any size.
        grid: the table's cells, if they do not come from a file.
    """
    table = Source(path, wanted or Selection(), whole, grid)
    described = describe(table)
    header = table.sheet.header
    for at in (*described.times, described.site):
        if at is not None:
            table.sheet.refuse_uncalculated(at)
    try:
        counts = _READERS[described.layout](table, described)
    except UnreadError as error:
        raise table.error(str(error)) from None
    trace = _checked(table, described, counts.series)
    failed = {at for at in described.optional if unescaped(header[at]) not in trace.columns}
    used = [at for at in described.counts if at not in failed]
    reading = replace(described, counts=used).in_words(replace(table.sheet, header=header))
    timeline = counts.timeline
    if timeline.doubt:
        table.notes.append(f"The order of time is not known: {timeline.doubt}.")
    return replace(
        trace,
        notes=tuple(table.notes),
        pivoted=described.layout != "wide",
        time_order=None if counts.is_sorted or timeline.doubt else timeline.order(),
        order_doubt=timeline.doubt,
        reading=reading
        | _time_in_words(counts, "time" in reading or described.layout == "sessions"),
    )


def _time_in_words(counts: Counts, has_time: bool) -> dict[str, str]:
    timeline = counts.timeline
    if not has_time:
        return {
            "order": "no column gives the time, so the rows are taken to run from first to last"
        }
    if timeline.doubt:
        return {"order": "not known, so demand.holdout cannot be used"}
    found = {"span": timeline.span(), "order": timeline.runs}
    if len(timeline.formats) > 1:
        used, *others = timeline.formats
        found["dates"] = f"read as {used}; demand.time_format could choose {' or '.join(others)}"
    return found


def _checked(table: Source, described: Description, series: Iterable[Series]) -> Trace:
    """The trace, with notes on counts that may not be what they seem."""
    sheet, dead, codes = table.sheet, {}, []

    def watched() -> Iterator[tuple[str, np.ndarray]]:
        for name, values, lines in series:
            if lines is not None:
                dead[name] = dead_spell(name, values, lines)
                codes.append(stray_code(name, values, lines))
            yield name, values

    trace = Trace.of(watched())
    if not trace.columns:
        raise table.error(
            " ".join(["no column counts users.", *table.notes[len(sheet.notes) :]])[:-1]
        )
    # A site's name says nothing of what was counted, but a variable's does.
    is_variable = (
        described.site is not None and name_key(sheet.header[described.site]) in _VARIABLES
    )
    of_sites = described.layout != "wide" and not is_variable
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
    return replace(trace, doubts=doubts)


def _some(notes: list[str], what: str) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more < 2 else [*notes[:_MOST_NOTES], f"{more:,} more columns have {what}."]
