"""`uavmarket sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import progress_bar, show_result, tell
from .options import DEFAULT_SCENARIO, AsJson, ForPrint, ScenarioName, Settings

_INTERRUPTED = 130


def sweep(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    *,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C",
            help="A setting and its values: a list, or a range such as mbs.load=90:160:10 "
            "(first, last, step). May be repeated.",
        ),
    ] = None,
    replications: Annotated[
        int, typer.Option(metavar="N", help="Runs at each point, each with its own seed.")
    ] = 1,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Store the runs here, and resume from here.")
    ],
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use; by default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")
    ] = None,
    settings: Settings = None,
    for_print: ForPrint = None,
    as_json: AsJson = False,
) -> None:
    """Run a scenario over a grid of settings. If it is stopped, the same command resumes it."""
    from ..analysis.sweeps.running import run_sweep
    from ..analysis.sweeps.values import parse_varied
    from ..scenarios.reading.overrides import parse_setting

    try:
        summary = run_sweep(
            scenario,
            dict(map(parse_setting, settings or [])),
            parse_varied(vary or []),
            replications=replications,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            tell=tell,
            progress=progress_bar,
            for_print=for_print,
        )
    except KeyboardInterrupt:
        tell(f"Stopped. The finished runs are in {out}, and the same command resumes.")
        raise typer.Exit(_INTERRUPTED) from None
    show_result(summary, as_json)
    tell(f"Saved in {out / 'results.csv'}; open {out / 'report.html'}")
