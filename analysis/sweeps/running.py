"""A sweep from start to finish: check the grid, do the runs still to do, and report."""

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from ...agents.policies import PolicyFactory
from ...agents.population import Behaviours
from ...market.arrivals.parallel.threads import usable_cores
from ...market.errors import InputError
from ...market.problem import checked
from ...scenarios.reading.loading import ScenarioSource
from ..reports.formats import csv_text
from ..reports.print_files import check_kind
from .cluster import connected, run_on_cluster
from .folder import open_folder
from .grid import MAX_RUNS, Progress, make_grid
from .jobs import job_for
from .local import run_locally
from .own_code import NO_CODE, OwnCode
from .rows import results_frame
from .summary import Summary
from .values import Varied

MAX_JOBS = 1_024


def sweep(
    scenario: ScenarioSource = "light-load",
    vary: Varied | None = None,
    *,
    replications: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    policy: PolicyFactory | None = None,
    behaviour: Behaviours = None,
    for_print: str | None = None,
) -> pd.DataFrame:
    """Run a scenario at every combination of some settings, on all of the computer's cores.

    It works in a notebook, and in a script with no `if __name__ == "__main__"` guard.

    Args:
        scenario: a scenario, or anything that `load_scenario` reads.
        vary: the settings and their values, such as `{"contract.margin": [0, 0.05]}`. A range may
            be text, such as "0:0.3:0.05". In place of a grid, it may list the points themselves,
            as dicts or as a DataFrame with a column for each setting.
        replications: how many runs each point gets. All points use the same seeds.
        out: a folder in which runs are stored as they finish, and from which the same call resumes.
        jobs: how many processes to use; by default, one per core.
        scheduler: the address of a Dask scheduler, to use its workers instead.
        policy: your own class for the manager, as `SpectrumMarket` takes it.
        behaviour: your own class for the operators, as `SpectrumMarket` takes it. The folder `out`
            remembers the code of both classes, and refuses to resume with other code. It cannot
            see changes in files that they read.
        for_print: "pdf" or "svg", to add the figures for a column and LaTeX tables to `out`.

    Returns:
        A DataFrame with a row for each run, as in results.csv: the varied values, the seed, the
        verdict, and the predicted and realised revenue and welfare.
    """
    return run_sweep(
        scenario,
        {},
        {} if vary is None else vary,
        replications=replications,
        out=None if out is None else Path(out),
        jobs=jobs,
        scheduler=scheduler,
        own=OwnCode(policy, behaviour),
        for_print=for_print,
        tell=logging.getLogger("uavmarket").warning,
        progress=lambda description, total: nullcontext(lambda amount: None),
    ).results


def run_sweep(
    scenario: ScenarioSource,
    settings: Mapping[str, Any],
    vary: Varied,
    *,
    replications: int,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    tell: Callable[[str], object],
    progress: Progress,
    own: OwnCode = NO_CODE,
    for_print: str | None = None,
) -> Summary:
    """`sweep`, with settings beside the varied ones, and with a voice."""
    replications = int(checked("replications", replications, 1, MAX_RUNS, whole=True))
    if jobs is not None:
        jobs = int(checked("jobs", jobs, 1, MAX_JOBS, whole=True))
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(
            f"scheduler must be an address such as tcp://127.0.0.1:8786, not {scheduler!r}"
        )
    check_kind(for_print)
    if for_print and not out:
        raise InputError("for_print needs the folder `out` to save its files in")
    grid = make_grid(scenario, settings, vary, replications, progress)

    with ExitStack() as stack:
        client = stack.enter_context(connected(scheduler)) if scheduler else None
        folder = stack.enter_context(open_folder(out, grid, own)) if out else None
        outcomes = dict(folder.done) if folder else {}
        notes = (*grid.notes, *(folder.notes if folder else ()))
        for note in notes:
            tell(note)
        if client and jobs:
            tell("The number of jobs has no effect with a scheduler: its workers do the runs.")
        if outcomes:
            tell(f"{out} already holds {len(outcomes):,} of the {grid.size:,} runs.")

        to_do = ((run, job_for(grid, run, own)) for run in grid.runs() if run not in outcomes)
        if client:
            finished = run_on_cluster(to_do, client, tell)
        else:
            finished = run_locally(to_do, jobs or usable_cores())
        with closing(finished), progress("Sweeping", grid.size - len(outcomes)) as advance:
            for run, outcome in finished:
                if folder:
                    folder.record(run, outcome)
                outcomes[run] = outcome
                advance(1)

        summary = Summary(grid, results_frame(grid, outcomes), notes, own)
        if folder:
            from .report import files_for_print, report_html  # Matplotlib is slow to import

            printed = files_for_print(summary, for_print) if for_print else {}
            folder.finish(outcomes, csv_text(summary.points), report_html(summary), printed)
    if summary.breakdowns:
        tell(summary.breakdowns)
    return summary
