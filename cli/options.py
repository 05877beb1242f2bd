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
        metavar="SCENARIO", help="A scenario file, or a name from `uavmarket scenarios`."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change one setting, such as mbs.load=150 or types.2.count=3. May be repeated.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Save the results in this folder.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace earlier results in the --out folder.")
]


def read_scenario(
    name: str, settings: list[str] | None, flags: dict[str, Any] | None = None
) -> "Scenario":
    """The scenario with its `--set` values, and then those of `flags` that were given."""
    from ..scenarios import load_scenario
    from ..scenarios.reading.overrides import parse_setting

    overrides = dict(map(parse_setting, settings or []))
    overrides |= {key: value for key, value in (flags or {}).items() if value is not None}
    return load_scenario(name, overrides)
