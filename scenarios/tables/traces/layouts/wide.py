"""A wide table, with a row for each time and a column for each site."""

from collections.abc import Iterator

import numpy as np

from .....market.errors import InputError
from ....words import counted, listed
from ...cells import column_key
from ...formulas import unescaped
from ...grids import groups_of
from ...sheets import refuse_totals
from ..description import Description
from ..source import Counts, Series, Source
from ..times.order import read_timeline
from ..times.timeline import Timeline
from .repeats import FEW_REPEATS, copies, earlier_rows


def read_wide(table: Source, described: Description) -> Counts:
    asked = table.asked(table.sheet.header, "column")
    table.drop_short_rows(asked or described.counts)
    sheet = table.sheet
    refuse_totals(sheet, [*described.times, *asked] if asked else range(len(sheet.columns)))
    clocks = [(sheet.header[at], sheet.columns[at]) for at in described.times]
    timeline = read_timeline(clocks, described.time_format, np.zeros(len(sheet.lines), np.int8))
    if timeline.in_seconds and described.counts and not (np.diff(timeline.times) > 0).all():
        counts = [at for at in described.counts if at not in described.optional]
        timeline = _without_copies(table, timeline, counts or described.counts)
    if clocks and not timeline.doubt:
        table.notes += _jumps(table, described, timeline)
    return Counts(_series(table, described, asked), timeline)


def _without_copies(table: Source, timeline: Timeline, counts: list[int]) -> Timeline:
    """Set aside the rows that repeat a time with its counts, and name those with other counts."""
    sheet = table.sheet
    ranks = [np.unique(key, return_inverse=True)[1] for key in (timeline.times, *timeline.ties)]
    # A column that numbers the rows makes no two times differ.
    times = groups_of([ranks[0], *(each for each in ranks[1:] if each.max() + 1 < len(each))])
    if times.max() + 1 == len(times):
        return timeline
    values = [np.fmax(*sheet.columns[at].readings)[sheet.columns[at].codes] for at in counts]
    is_copy = copies(times, values, timeline)
    table.set_aside(is_copy, "with the time and the counts of an earlier row")
    times, lines = times[~is_copy], table.sheet.lines
    if (again := earlier_rows(times) > 0).any():
        row = int(again.argmax())
        first = f"rows {lines[(times == times[row]).argmax()]} and {lines[row]}"
        note = f"A time comes again in {counted(int(again.sum()), 'row')}, as in {first}"
        if again.mean() > FEW_REPEATS:
            table.notes.append(
                f"Warning: all rows were taken as successive ticks, though many share a time. "
                f"{note}. If a column says which site a row is for, name it in demand.site_column."
            )
        else:
            table.notes.append(f"{note}; each row still counts as one tick.")
    return timeline.take(~is_copy)


def _jumps(table: Source, described: Description, timeline: Timeline) -> list[str]:
    """A note on where time leaves its usual step."""
    steps, where = np.diff(timeline.times), listed([*map(table.sheet.label, described.times)])
    usual = (
        np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2] if len(steps) > 1 else 0
    )
    if usual < 0:
        return [
            f"The time in {where} runs backwards. The rows are replayed as they stand, unless "
            "demand.holdout is set, which sorts them."
        ]
    odd = (np.abs(steps - usual) > usual / 4) & (steps != 0)
    if not (usual and odd.any()):
        return []
    return [
        f"The time in {where} jumps in {counted(int(odd.sum()), 'place')}, first at row "
        f"{table.sheet.lines[odd.argmax() + 1]}; each row still counts as one tick."
    ]


def _series(table: Source, described: Description, asked: list[int]) -> Iterator[Series]:
    sheet, seen = table.sheet, {}
    marks = sheet.marks(asked) or sheet.marks(described.counts)
    for at in described.counts:
        name = unescaped(sheet.header[at])
        try:
            if not name:
                raise table.error(f"column {at + 1} has numbers but no name. Name it, or delete it")
            if seen.setdefault(column_key(name), at) != at:
                raise table.twice(seen[column_key(name)], at)
            values = table.counts(at, marks, table.whole or at in described.optional)
            if np.isnan(values).all():
                raise table.error(f"column {sheet.label(at)} has no numbers")
        except InputError as error:
            if at in described.optional:
                table.note_unused(at, f"{described.optional[at]}, does not hold whole counts")
                continue
            advice = " To leave a column out, list the others in demand.columns."
            raise InputError(
                f"{error}{advice * (not asked and len(described.counts) > 1)}"
            ) from None
        lines = sheet.lines
        if len(sheet.header) == 1:  # it has no way to show a blank but an empty line
            lines, found = np.arange(lines[0], lines[-1] + 1), values
            values = np.full(len(lines), np.nan)
            values[sheet.lines - lines[0]] = found
        yield name, values, lines
