"""One self-contained page on a sweep."""

import shlex
from collections.abc import Iterator

from ..figures.style import Plot
from ..figures.sweeps import curves_figure, heat_maps_figure, revenue_figure
from ..reports.pages import render_page
from ..reports.print_files import print_files
from ..reports.versions import library_versions
from .folder import MOST_SLICES
from .summary import CONFIDENCE, Summary, label
from .values import cell

_MOST_ROWS = 500


def report_html(summary: Summary) -> str:
    grid = summary.grid
    first = {key: cell(value) for key, value in grid.settings.items()}
    first |= dict(zip(grid.varied, grid.points[0], strict=True))
    settings = [word for key, value in first.items() for word in ("--set", f"{key}={value}")]
    return render_page(
        "sweep.html",
        summary=summary,
        grid=grid,
        counts=summary.results["verdict"].value_counts().to_dict(),
        figures=_figures(summary),
        best=summary.best_table(_MOST_ROWS),
        table=summary.table(_MOST_ROWS),
        command=shlex.join(
            ["uavmarket", "run", grid.first.name, *settings, "--seed", str(grid.seed(1))]
        ),
        versions=library_versions(),
    )


def files_for_print(summary: Summary, kind: str) -> dict[str, str | bytes]:
    """The page's figures and tables, each as files of its own."""

    def drawn() -> Iterator[Plot]:
        figures = [figure for *_, figure in _figures(summary)]
        if figures and len(summary.keys) == 1:
            figures.append(revenue_figure(summary.points, summary.keys[0], summary.words))
        for number, figure in enumerate(figures, 1):
            yield figure.showing(f"sweep-{number}", figure.data)

    tables = {"points": summary.table(_MOST_ROWS), "best": summary.best_table(_MOST_ROWS)}
    return print_files(drawn(), {name: each for name, each in tables.items() if each}, kind)


def _figures(summary: Summary) -> list[tuple[str, str, Plot]]:
    """Each figure, with its heading and what to look for in it."""
    keys, points, words = summary.keys, summary.points, summary.words
    if not keys or summary.grid.is_sampled:  # scattered points make no curve and no heat map
        return []
    if len(keys) == 1:
        caption = f"Means over the replications. Bars are {CONFIDENCE:.0%} intervals."
        return [(f"Along {keys[0]}", caption, curves_figure(points, keys[0], words))]

    rows, columns, *rest = keys
    caption = (
        f"Means over the replications. A frame marks the {rows} that earned most in its column."
    )
    if not rest:
        figure = heat_maps_figure(points, rows, columns, words)
        return [(f"{rows} against {columns}", caption, figure)]
    slices = len(points) // (len(summary.grid.varied[rows]) * len(summary.grid.varied[columns]))
    if slices > MOST_SLICES:
        caption += f" The first {MOST_SLICES} of {slices:,} settings of the other keys are drawn."
    return [
        (
            "With " + ", ".join(f"{key} = {label(points[key].iloc[place])}" for key in rest),
            caption,
            heat_maps_figure(points.iloc[place::slices], rows, columns, words),
        )
        for place in range(min(slices, MOST_SLICES))
    ]
