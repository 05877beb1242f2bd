"""The table of results, a row a run, as lines of CSV and as a DataFrame."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ...scenarios.tables.formulas import inert
from .grid import RunKey, SweepGrid
from .jobs import RunResult

FIGURES = RunResult._fields[1:-1]


def columns(grid: SweepGrid) -> list[str]:
    return [*grid.varied, "replication", "seed", *RunResult._fields]


def row(grid: SweepGrid, run: RunKey, outcome: RunResult) -> tuple[Any, ...]:
    return (*grid.points[run.point], run.replication, grid.seed(run.replication), *outcome)


def csv_line(cells: Iterable[Any]) -> bytes:
    """A line that is the same whether it is written alone or with the whole table."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(inert, cells))
    return line.getvalue().encode("utf-8", errors="backslashreplace")


def csv_lines(grid: SweepGrid, outcomes: Mapping[RunKey, RunResult]) -> list[bytes]:
    """The header, and the rows in the grid's order."""
    rows = (row(grid, run, outcomes[run]) for run in sorted(outcomes))
    return [csv_line(columns(grid)), *map(csv_line, rows)]


def results_frame(grid: SweepGrid, outcomes: Mapping[RunKey, RunResult]) -> pd.DataFrame:
    rows = [row(grid, run, outcomes[run]) for run in sorted(outcomes)]
    frame = pd.DataFrame(rows, columns=columns(grid))
    return frame.astype(dict.fromkeys(FIGURES, float) | {"error": object})
