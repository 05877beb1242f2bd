"""`uavmarket reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import show_result, tell
from .options import AsJson, Overwrite


def reproduce(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Save the figures and the report in this folder.")
    ],
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Redraw the paper's figures, and check its claims."""
    from ..analysis import paper

    tell("Solving and drawing; this takes some seconds.")
    show_result(paper.reproduce(out, overwrite=overwrite), as_json)
    tell(f"Saved in {out}; open {out / 'report.html'}")
