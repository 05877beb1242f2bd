"""What `--for-print` adds to a folder: figures for a column, their data, and tables as LaTeX."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ...market.errors import InputError
from ..tables import Table
from .formats import csv_text
from .latex import latex_text

if TYPE_CHECKING:
    from ..figures.style import Plot

KINDS = ("pdf", "svg")


def check_kind(kind: str | None) -> None:
    if kind is not None and kind not in KINDS:
        raise InputError(f'figures for print are saved as "pdf" or "svg", not as {kind!r}')


def print_names(figures: Iterable[str], tables: Iterable[str]) -> tuple[str, ...]:
    """All the files that these may be saved as, so that none is left over from earlier results."""
    names = [f"figure-{name}.{kind}" for name in figures for kind in (*KINDS, "csv")]
    return (*names, *(f"table-{name}.tex" for name in tables))


def print_files(
    figures: Iterable["Plot"], tables: Mapping[str, Table], kind: str
) -> dict[str, str | bytes]:
    """The contents of each file, by name. Give `figures` lazily, to be drawn for a column."""
    from ..figures.style import column_width, render  # Matplotlib is slow to import

    files: dict[str, str | bytes] = {}
    with column_width():
        for figure in figures:
            files[f"figure-{figure.name}.{kind}"] = render(figure, kind, dpi=600)
            files[f"figure-{figure.name}.csv"] = csv_text(figure.data)
    return files | {f"table-{name}.tex": latex_text(each, name) for name, each in tables.items()}
