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
            help="A setting and the values to try: a list such as mbs.load=100,120, or a range "
            "such as mbs.load=90:160:10 (first, last, step). Repeat it to try every combination.",
        ),
    ] = None,
    replications: Annotated[
        int,
        typer.Option(
            metavar="N", help="How many times to run each combination, with different seeds."
        ),
    ] = 1,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Save the results in this folder.")],
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many processes to use. The default is one per core."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is at this address."
        ),
    ] = None,
    settings: Settings = None,
    for_print: ForPrint = None,
    as_json: AsJson = False,
) -> None:
    """Run a scenario many times, with different settings.

    If a sweep is stopped, the same command resumes it.

    Example: uavmarket sweep logit --vary contract.margin=0,0.05 --out margins
    """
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
    tell(f"Saved in {out / 'results.csv'}. Open {out / 'report.html'} to see the figures.")
