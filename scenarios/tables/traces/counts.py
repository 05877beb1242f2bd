"""A trace as a value: counts by column, to scale, to cut in two and to write out."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..cells import column_key
from ..formulas import escaped

MAX_USERS = 100_000


@dataclass(frozen=True, eq=False)
class Trace:
    """Counts by column with the gaps left out, the ticks of those gaps, and what was set aside.

    Counts are whole numbers, unless they were read in order to be scaled.
    """

    columns: dict[str, np.ndarray]
    missing: dict[str, np.ndarray]
    notes: tuple[str, ...] = ()
    doubts: dict[str, str] = field(default_factory=dict)  # why a column may not count users
    pivoted: bool = False
    means: dict[str, float] = field(default_factory=dict)  # those that rounding has moved too far
    time_order: np.ndarray | None = None  # the ticks from first to last, if the file's are not
    order_doubt: str | None = None  # why the order of time is not known, and what would settle it
    reading: dict[str, str] = field(default_factory=dict)  # how the file was read, part by part

    @classmethod
    def of(cls, series: Iterable[tuple[str, np.ndarray]]) -> Self:
        """From each column's name and a value a tick, with NaN for a gap."""
        columns, missing = {}, {}
        for name, values in series:
            gaps = np.isnan(values)
            missing[name] = np.flatnonzero(gaps)
            counts = values[~gaps] if len(missing[name]) else values
            if counts.max(initial=0) <= MAX_USERS and (counts == counts.round()).all():
                counts = counts.astype(np.int64)
            counts.flags.writeable = False
            columns[name] = counts
        return cls(columns, missing)

    def __eq__(self, other: object) -> bool:
        """Traces are equal when they hold the same data, whatever was noted of their files."""
        return isinstance(other, Trace) and self.to_csv() == other.to_csv()

    def __hash__(self) -> int:
        return hash(tuple(self.columns))

    @property
    def gaps(self) -> dict[str, int]:
        return {name: len(ticks) for name, ticks in self.missing.items()}

    @property
    def is_whole(self) -> bool:
        """Whether the counts can be replayed as they are."""
        return all(counts.dtype == np.int64 for counts in self.columns.values())

    @property
    def ticks(self) -> int:
        return next(len(self.columns[name]) + len(gaps) for name, gaps in self.missing.items())

    def find(self, name: str) -> str | None:
        """The header that matches a name, ignoring case and spacing."""
        return self._headers.get(column_key(name))

    @cached_property
    def _headers(self) -> dict[str, str]:
        return {column_key(name): name for name in self.columns}

    def mean(self, name: str) -> float:
        return self.means.get(name) or float(self.columns[name].mean())

    def series(self, name: str) -> np.ndarray:
        """A value a tick, with NaN for a gap."""
        gaps = self.missing[name]
        return np.insert(self.columns[name].astype(float), gaps - np.arange(len(gaps)), np.nan)

    def only(self, names: Iterable[str]) -> Self:
        columns = {name: self.columns[name] for name in names}
        return replace(self, columns=columns, missing={n: self.missing[n] for n in columns})

    def at(self, ticks: np.ndarray | slice) -> Self:
        part = self.of((name, self.series(name)[ticks]) for name in self.columns)
        return replace(self, columns=part.columns, missing=part.missing, time_order=None)

    def in_time_order(self) -> Self:
        return self if self.time_order is None else self.at(self.time_order)

    def scaled(self, scale: float) -> Self:
        """Whole counts, each less than 1 from its multiple, whose total is within 1/2 of theirs.

        What rounding takes from one tick is carried to the next, so no count depends on a later
        one. To round each by itself would turn a steady 0.4 into nothing.
        """
        columns = {}
        for name, counts in self.columns.items():
            exact = counts * scale
            whole = np.floor(exact + 1e-9)
            carried = np.floor(np.maximum(exact - whole, 0).round(9).cumsum() + 0.5)
            columns[name] = (whole + np.diff(carried, prepend=0)).astype(np.int64)
            columns[name].flags.writeable = False
        return replace(self, columns=columns)

    def to_csv(self, gaps_last: bool = True) -> str:
        """A clean copy that reads back to the same columns and gaps. Sweeps store its digest."""
        out = io.StringIO()
        index = next(name for n in range(len(self.columns) + 1) if not self.find(name := _index(n)))
        names = map(escaped, self.columns)
        csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow([index, *names])
        cells = []
        for name, counts in self.columns.items():
            gaps = self.missing[name]
            before = np.full_like(gaps, len(counts)) if gaps_last else gaps - np.arange(len(gaps))
            cells.append(np.insert(counts.astype(object), before, "NA"))
        rows = zip(range(1, self.ticks + 1), *cells, strict=True)
        csv.writer(out, lineterminator="\n").writerows(rows)
        return out.getvalue()


def _index(attempt: int) -> str:
    return "index" + " no" * attempt
