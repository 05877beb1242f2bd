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
    """Redraw the paper's figures, and check its claims.

    The paper is Hu, Zheng, Song, Wang and Li, "UAV Offloading: Spectrum Trading Contract Design for
    UAV Assisted 5G Networks".

    Example: uavmarket reproduce --out paper
    """
    from ..analysis import paper

    tell("Solving and drawing. This takes some seconds.")
    show_result(paper.reproduce(out, overwrite=overwrite, for_print=for_print), as_json)
    tell(f"Saved in {out}. Open {out / 'report.html'} to see the figures.")
