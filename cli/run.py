"""`uavmarket run`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from .console import progress_bar, show, show_result, tell
from .options import (
    DEFAULT_SCENARIO,
    AsJson,
    ForPrint,
    Out,
    Overwrite,
    ScenarioName,
    Settings,
    check_for_print,
    read_scenario,
)

_EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}


def run(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The random seed, in place of the scenario's.")
    ] = None,
    menu: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV",
            help="Test your own menu instead of the best one. Its columns are load, "
            "channels and price, as `solve --csv` prints them.",
        ),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    for_print: ForPrint = None,
    save_arrivals: Annotated[
        bool,
        typer.Option(
            "--save-arrivals", help="With --out, also save the number of users in every tick."
        ),
    ] = False,
    as_json: AsJson = False,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Exit with status 1 if the verdict is fail, and 3 if it is inconclusive.",
        ),
    ] = False,
) -> None:
    """Simulate the market, and test whether its menu works.

    In each round, every operator buys one option from the menu, and then serves the users who come
    in each tick (time step). Five checks compare what happened with the theory. The verdict is
    pass, fail, or inconclusive if the run has too little evidence.

    Example: uavmarket run heavy-load --out results
    """
    if save_arrivals and not out:
        raise typer.BadParameter("--save-arrivals needs --out DIR to save them in")
    check_for_print(for_print, out)
    config = read_scenario(scenario, settings, {"run.seed": seed, "menu": menu})

    from ..agents import SpectrumMarket
    from ..analysis import validate
    from ..analysis.folders import write_files
    from ..analysis.inputs import input_tables
    from ..analysis.reports.duration import long_run_warning
    from ..analysis.reports.run_files import run_files
    from ..analysis.saving import arrivals_writer, run_folder
    from ..scenarios.words import counted

    with ExitStack() as stack:
        folder = stack.enter_context(run_folder(config, out, overwrite)) if out else None
        record = stack.enter_context(arrivals_writer(folder)) if folder and save_arrivals else None
        model = SpectrumMarket(config, on_users=record)
        if warning := long_run_warning(model, is_stated=config.run.is_stated):
            tell(warning)
        config = model.config  # with its length stated
        with progress_bar("Trading", config.run.rounds * config.run.ticks) as advance:
            model.run_model(advance)
        result = validate(model)
        if folder:
            write_files(folder, run_files(model, result, for_print))

    if not as_json:
        length = f"{counted(config.run.rounds, 'round')} of {counted(config.run.ticks, 'tick')}"
        show(f"{config.name}: {length}, seed {config.run.seed}")
        show("Operators trade once in each round, and meet new users in each tick.\n")
        for table in input_tables(model.plan):
            show(f"{table}\n")
    show_result(result, as_json)
    if out:
        tell(f"Saved in {out}. Open {out / 'report.html'} to see the figures.")
    if check:
        raise typer.Exit(_EXIT_STATUS[result.verdict])
