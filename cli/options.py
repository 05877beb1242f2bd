"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..scenarios import Scenario

DEFAULT_SCENARIO = "light-load"

ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="The market: a TOML file of your own, or a name from `uavmarket scenarios`.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change one setting of the scenario, such as mbs.load=150 (the base station's load) "
        "or types.2.count=3. May be repeated.",
    ),
]
AsJson = Annotated[
    bool, typer.Option("--json", help="Print the result as JSON, for a program to read.")
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Save the results in this folder.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace earlier results in the --out folder.")
]
ForPrint = Annotated[
    str | None,
    typer.Option(
        metavar="pdf|svg",
        help="With --out, also save each figure at the width of a journal's column, its data as "
        "CSV, and each table as LaTeX.",
    ),
]


def check_for_print(kind: str | None, out: Path | None) -> None:
    """Before any long work."""
    if kind is None:
        return
    from ..analysis.reports.print_files import check_kind

    check_kind(kind)
    if not out:
        raise typer.BadParameter("--for-print needs --out DIR to save its files in")


def read_scenario(
    name: str, settings: list[str] | None, flags: dict[str, Any] | None = None
) -> "Scenario":
    """The scenario with its `--set` values, and then those of `flags` that were given."""
    from ..scenarios import load_scenario
    from ..scenarios.reading.overrides import parse_setting

    overrides = dict(map(parse_setting, settings or []))
    overrides |= {key: value for key, value in (flags or {}).items() if value is not None}
    return load_scenario(name, overrides)
