"""One self-contained page on a sweep."""

import shlex

from matplotlib.figure import Figure

from ..figures.sweeps import curves_figure, heat_maps_figure
from ..reports.pages import render_page
from ..reports.versions import library_versions
from .summary import CONFIDENCE, Summary, label
from .values import cell

_MOST_ROWS = 500
_MOST_SLICES = 6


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


def _figures(summary: Summary) -> list[tuple[str, str, Figure]]:
    """Each figure, with its heading and what to look for in it."""
    keys, points = summary.keys, summary.points
    if not keys or summary.grid.is_sampled:  # scattered points make no curve and no heat map
        return []
    if len(keys) == 1:
        caption = f"Means over the replications. Bars are {CONFIDENCE:.0%} intervals."
        return [(f"Along {keys[0]}", caption, curves_figure(points, keys[0]))]

    rows, columns, *rest = keys
    caption = (
        f"Means over the replications. A frame marks the {rows} that earned most in its column."
    )
    if not rest:
        return [(f"{rows} against {columns}", caption, heat_maps_figure(points, rows, columns))]
    slices = len(points) // (len(summary.grid.varied[rows]) * len(summary.grid.varied[columns]))
    if slices > _MOST_SLICES:
        caption += f" The first {_MOST_SLICES} of {slices:,} settings of the other keys are drawn."
    return [
        (
            "With " + ", ".join(f"{key} = {label(points[key].iloc[place])}" for key in rest),
            caption,
            heat_maps_figure(points.iloc[place::slices], rows, columns),
        )
        for place in range(min(slices, _MOST_SLICES))
    ]
