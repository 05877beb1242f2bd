"""`uavmarket solve` and `uavmarket compare`: what the theory says, with no simulation."""

import sys
from typing import Annotated

import typer

from .console import progress_bar, show_result, tell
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


def solve(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    settings: Settings = None,
    as_json: AsJson = False,
    as_csv: Annotated[
        bool,
        typer.Option("--csv", help="Print the menu as CSV, to edit and test with `run --menu`."),
    ] = False,
) -> None:
    """Work out the best menu, without simulating.

    A menu is a list of options, each a number of channels at a price. This prints the option that
    is meant for each type of operator, and what the menu should earn.

    Example: uavmarket solve light-load --set mbs.load=150
    """
    if as_json and as_csv:
        raise typer.BadParameter("choose one of --json and --csv")
    config = read_scenario(scenario, settings)

    from ..analysis.solution import Solution
    from ..scenarios.planning.plan import make_plan

    solution = Solution.of(make_plan(config))
    if as_csv:
        sys.stdout.write(solution.to_csv())
        for note in solution.notes:
            tell(note)
    else:
        show_result(solution, as_json)


def compare(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    settings: Settings = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C",
            help="Compare at each value of one setting: a list such as mbs.load=100,120, or a "
            "range such as mbs.load=90:160:10 (first, last, step).",
        ),
    ] = None,
    out: Out = None,
    overwrite: Overwrite = False,
    for_print: ForPrint = None,
    as_json: AsJson = False,
) -> None:
    """Compare the best menu with other ways to sell.

    These include one price per channel, a single option and an auction. Nothing is simulated. With
    --out, a figure is saved too.

    Example: uavmarket compare light-load --vary mbs.load=100:200:20
    """
    check_for_print(for_print, out)

    from ..analysis import comparison

    if vary:
        from ..analysis.sweeps.values import parse_varied
        from ..scenarios.reading.overrides import parse_setting

        fixed = dict(map(parse_setting, settings or []))
        result = comparison.compare_along(scenario, fixed, parse_varied(vary), progress_bar)
    else:
        result = comparison.compare(read_scenario(scenario, settings))
    if out:
        result.save(out, overwrite=overwrite, for_print=for_print)
    show_result(result, as_json)
    if out:
        tell(f"Saved in {out}. The figure is {out / 'comparison.png'}")
