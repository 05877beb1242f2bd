"""What goes into a comparison's folder."""

from ..figures.comparisons import TOTALS, Schemes, comparison_figure
from ..figures.style import render
from .formats import csv_text, json_text
from .print_files import print_files, print_names

FILES = tuple(f"comparison.{kind}" for kind in ("csv", "json", "png", "pdf"))
_PARTS = ("comparison", *(f"comparison-{total}" for total in TOTALS))
PRINT_FILES = print_names(_PARTS, _PARTS)


def comparison_files(comparison: Schemes, for_print: str | None) -> dict[str, str | bytes]:
    figure = comparison_figure(comparison)
    files = {
        "comparison.csv": csv_text(comparison.to_frame()),
        "comparison.json": json_text(comparison.to_dict()),
        **{f"comparison.{kind}": render(figure, kind) for kind in ("png", "pdf")},
    }
    if for_print:
        parts = TOTALS if comparison.key else [None]
        figures = (comparison_figure(comparison, only) for only in parts)
        files |= print_files(figures, comparison.tables(), for_print)
    return files
