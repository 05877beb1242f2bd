"""Saves a run: validates it, has the result presented, and writes that."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from ..agents.model import SpectrumMarket
from ..scenarios.schema.scenario import Scenario
from .folders import output_folder, write_files
from .reports.print_files import check_kind
from .reports.run_files import FILES, PRINT_FILES, run_files
from .validation.verdict import validate


def save_run(
    model: SpectrumMarket,
    out: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    for_print: str | None = None,
) -> None:
    """Write the tables and the report that `uavmarket run --out` writes.

    Args:
        model: a model that has played at least one round since its warm-up.
        out: the folder to write into.
        overwrite: whether to replace the results that are already there.
        for_print: "pdf" or "svg", to add each figure at the width of a column, with its data as
            CSV, and each table as LaTeX.
    """
    check_kind(for_print)
    result = validate(model)
    with run_folder(model.config, Path(out), overwrite) as folder:
        write_files(folder, run_files(model, result, for_print))


def run_folder(scenario: Scenario, out: Path, overwrite: bool) -> AbstractContextManager[Path]:
    return output_folder(out, FILES + PRINT_FILES, overwrite, scenario.origin.files)


@contextmanager
def arrivals_writer(folder: Path) -> Iterator[Callable[[np.ndarray], None]]:
    """An `on_users` callback that streams every tick's users to arrivals.csv."""
    written = 0

    def write(users: np.ndarray) -> None:
        nonlocal written
        names = ["mbs", *(f"operator_{number}" for number in range(1, users.shape[1]))]
        ticks = pd.RangeIndex(written + 1, written + len(users) + 1, name="tick")
        pd.DataFrame(users, ticks, names).to_csv(file, header=not written, lineterminator="\n")
        written += len(users)

    with (folder / "arrivals.csv").open("w", encoding="utf-8", newline="") as file:
        yield write
