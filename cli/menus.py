"""`uavmarket solve` and `uavmarket compare`: what the theory says, with no simulation."""

import sys
from typing import Annotated

import typer

from .console import show_result, tell
from .options import DEFAULT_SCENARIO, AsJson, Out, Overwrite, ScenarioName, Settings, read_scenario


def solve(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    settings: Settings = None,
    as_json: AsJson = False,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print the menu as the CSV that `run --menu` reads.")
    ] = False,
) -> None:
    """Work out the optimal menu."""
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
    out: Out = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Set the optimal menu beside other ways to sell. --out adds a figure."""
    config = read_scenario(scenario, settings)

    from ..analysis import comparison

    result = comparison.compare(config)
    if out:
        result.save(out, overwrite=overwrite)
    show_result(result, as_json)
    if out:
        tell(f"Saved in {out}; the figure is {out / 'comparison.png'}")
