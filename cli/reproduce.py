"""`uavmarket reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import show_result, tell
from .options import AsJson, ForPrint, Overwrite


def reproduce(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Save the figures and the report in this folder.")
    ],
    overwrite: Overwrite = False,
    for_print: ForPrint = None,
    as_json: AsJson = False,
) -> None:
    """Redraw the paper's figures, and check its claims."""
    from ..analysis import paper

    tell("Solving and drawing; this takes some seconds.")
    show_result(paper.reproduce(out, overwrite=overwrite, for_print=for_print), as_json)
    tell(f"Saved in {out}; open {out / 'report.html'}")
