"""`uavmarket scenarios`."""

import sys
from typing import Annotated

import typer

from .console import show


def scenarios(
    name: Annotated[
        str | None, typer.Argument(help="A scenario to print, so that you can copy and edit it.")
    ] = None,
) -> None:
    """List the ready-made scenarios, or print one.

    A scenario is a TOML file that describes a market.

    Example: uavmarket scenarios light-load > mine.toml
    """
    from ..scenarios.catalogue import bundled_path, bundled_scenarios

    if name:
        sys.stdout.write(bundled_path(name).read_text(encoding="utf-8"))
        return
    described = bundled_scenarios()
    width = max(map(len, described))
    show("\n".join(f"{each:{width}}  {text}" for each, text in described.items()))
    show(
        "\nRun one with `uavmarket run NAME`; copy one with `uavmarket scenarios NAME > mine.toml`."
    )
