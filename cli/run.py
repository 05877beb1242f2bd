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
    seed: Annotated[int | None, typer.Option(metavar="N", help="In place of run.seed.")] = None,
    menu: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="Post this menu (load, channels, price) instead."),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    for_print: ForPrint = None,
    save_arrivals: Annotated[
        bool, typer.Option("--save-arrivals", help="With --out, also save every tick's users.")
    ] = False,
    as_json: AsJson = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 on a fail, and 3 if inconclusive.")
    ] = False,
) -> None:
    """Simulate trading, and test whether each type picks its option."""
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
        show(f"{config.name}: {length}, seed {config.run.seed}\n")
        for table in input_tables(model.plan):
            show(f"{table}\n")
    show_result(result, as_json)
    if out:
        tell(f"Saved in {out}; open {out / 'report.html'}")
    if check:
        raise typer.Exit(_EXIT_STATUS[result.verdict])
