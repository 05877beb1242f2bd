"""`uavmarket inspect`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import show
from .options import AsJson

if TYPE_CHECKING:
    from ..scenarios.reading.inspection import Inspection

_MOST_ROWS = 50


def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            help="A CSV or Excel file: recorded numbers of users (a trace), or a table of "
            "types, sites or options."
        ),
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Say how to read the file, as in demand.site_column=cell. May be repeated.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show how a data file of yours would be read.

    It also prints a scenario that uses the file, for you to copy and edit.

    Example: uavmarket inspect users.csv
    """
    from ..analysis.reports.formats import json_text
    from ..scenarios.reading.inspection import inspect_file
    from ..scenarios.reading.overrides import parse_setting

    found = inspect_file(file, dict(map(parse_setting, settings or [])))
    if as_json:
        sys.stdout.write(json_text(asdict(found)))
        return
    show(_in_words(found))
    print("\n# A scenario to start from. Change [mbs] to suit your own base station.")
    print(found.scenario, end="")


def _in_words(found: "Inspection") -> str:
    from ..analysis.tables import Table

    width = max(map(len, found.reading))
    parts = [f"  {part:{width}}  {text}" for part, text in found.reading.items()]
    headers = list(dict.fromkeys(key for row in found.rows for key in row))
    rows = [[_cell(key, row.get(key, "")) for key in headers] for row in found.rows[:_MOST_ROWS]]
    table = repr(Table("", headers, rows))
    if len(found.rows) > _MOST_ROWS:
        table += f"\n... and {len(found.rows) - _MOST_ROWS:,} more, which --json lists"
    blocks = ["\n".join([found.file, *parts]), table, "\n".join(found.notes)]
    return "\n\n".join(filter(None, blocks))


def _cell(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.3f}" if key == "mean" else f"{value:,.10g}"
