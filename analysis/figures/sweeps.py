"""Pictures of a sweep. `points` is its summary.csv: a row a point, in the grid's order."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from ...market.words import Words
from .names import key_label, unit_label
from .style import BLUE, GREEN, GREY, INK, ORANGE, RED, Plot, charts, in_column, some_of, styled

_ABOVE: Any = {
    "loc": "lower right",
    "bbox_to_anchor": (1, 1),
    "ncols": 3,
    "borderaxespad": 0,
    "columnspacing": 0.8,
    "handletextpad": 0.4,
    "fontsize": "small",
}
_COLOURS = {"realised_revenue": BLUE, "realised_welfare": ORANGE, "own_option_share": GREEN}
_MOST_MARKED = 60
_MOST_LABELLED = (16, 10)  # rows and columns


@styled()
def curves_figure(points: pd.DataFrame, key: str, words: Words) -> Plot:
    """Revenue, welfare, the own-option share and the verdicts, along one key."""
    figure, panels = charts((10, 7), 4, in_a_column=(1, 1.6), sharex=True)
    revenue, welfare, share, verdicts = panels
    points = _in_order(points, key)
    _draw_total(revenue, points, key, "revenue", words)
    _draw_total(welfare, points, key, "welfare", words)
    _draw_means(share, points, key, "own_option_share")
    x = places_along(points.loc[:, key])
    for name, colour, shape in (
        ("passed", GREEN, "o"),
        ("inconclusive", GREY, "s"),
        ("failed", RED, "x"),
    ):
        style = _line_style(points, key, shape)
        verdicts.plot(x, points[name] / points["runs"], color=colour, label=name, **style)
    verdicts.legend(**_ABOVE)

    for axes, title, of in ((share, "Own option taken", "choices"), (verdicts, "Verdicts", "runs")):
        axes.set(title=title, ylabel=f"Share of {of}", ylim=(-0.05, 1.05))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        scale_along(axes, points.loc[:, key])
    for axes in [verdicts] if in_column() else [share, verdicts]:
        axes.set_xlabel(key_label(key))
    return figure.showing("curves", points)


@styled()
def revenue_figure(points: pd.DataFrame, key: str, words: Words) -> Plot:
    """The first panel of `curves_figure` by itself, which is the one that a paper usually needs."""
    figure, (axes,) = charts((6, 4))
    points = _in_order(points, key)
    _draw_total(axes, points, key, "revenue", words)
    scale_along(axes, points.loc[:, key])
    axes.set_xlabel(key_label(key))
    return figure.showing("revenue", points)


def _in_order(points: pd.DataFrame, key: str) -> pd.DataFrame:
    return points.sort_values(key) if pd.api.types.is_numeric_dtype(points[key]) else points


def _draw_total(axes: Axes, points: pd.DataFrame, key: str, name: str, words: Words) -> None:
    _draw_means(axes, points, key, f"realised_{name}")
    style: Any = {"linestyle": "--"}
    if not pd.api.types.is_numeric_dtype(points[key]):
        style = {"linestyle": "none", "marker": "_", "markersize": 22}
    x = places_along(points.loc[:, key])
    axes.plot(x, points[f"predicted_{name}"], color=INK, label="predicted", **style)
    axes.set(title=words.objective(name).capitalize(), ylabel=unit_label(words))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(**_ABOVE)


def _draw_means(axes: Axes, points: pd.DataFrame, key: str, column: str) -> None:
    x, colour = places_along(points.loc[:, key]), _COLOURS[column]
    mean, low, high = (points[column + end].to_numpy() for end in ("", "_low", "_high"))
    axes.plot(x, mean, color=colour, label="realised", **_line_style(points, key, "o"))
    axes.vlines(x, low, high, color=colour)


def _line_style(points: pd.DataFrame, key: str, marker: str) -> dict[str, Any]:
    """Only numbers are joined by a line, and many points get small markers."""
    return {
        "marker": marker if len(points) <= _MOST_MARKED else ".",
        "linestyle": "-" if pd.api.types.is_numeric_dtype(points[key]) else "none",
    }


def places_along(values: pd.Series) -> np.ndarray:
    """Where the values of a key stand on an axis: numbers to scale, and others at 0, 1, 2 ..."""
    is_number = pd.api.types.is_numeric_dtype(values)
    return values.to_numpy(float) if is_number else np.arange(len(values))


def scale_along(axes: Axes, values: pd.Series) -> None:
    """Name the places of values that are not numbers. Rising numbers may need a log scale."""
    x = places_along(values)
    if not pd.api.types.is_numeric_dtype(values):
        _name_places(axes.xaxis, list(values))
        axes.set_xlim(-0.5, len(x) - 0.5)
    elif x[0] > 0 and x[-1] > 20 * x[0] and np.median(x) < x[-1] / 4:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    elif pd.api.types.is_integer_dtype(values):
        axes.locator_params(axis="x", integer=True)


@styled()
def heat_maps_figure(points: pd.DataFrame, rows: str, columns: str, words: Words) -> Plot:
    """The same four things over two keys, with the best revenue of each column framed."""
    down, across = (list(dict.fromkeys(points[key])) for key in (rows, columns))
    figure, panels = charts((12, min(11, 4.5 + 0.55 * len(down))), 4, in_a_column=(1, 2))
    maps = (
        (f"Realised {words.revenue} ({words.unit})", points["realised_revenue"], False),
        (f"Realised welfare ({words.unit})", points["realised_welfare"], False),
        ("Own option taken (% of choices)", 100 * points["own_option_share"], True),
        ("Verdict is a pass (% of runs)", 100 * points["passed"] / points["runs"], True),
    )
    for axes, (title, column, is_share) in zip(panels, maps, strict=True):
        _heat_map(axes, column.to_numpy(float).reshape(len(down), -1), is_share)
        axes.set(title=title, xlabel=key_label(columns), ylabel=key_label(rows))
        _name_places(axes.xaxis, across)
        _name_places(axes.yaxis, down)
    revenue = points["realised_revenue"].to_numpy(float).reshape(len(down), -1)
    for x in np.flatnonzero(~np.isnan(revenue).all(axis=0)).tolist():
        corner = (x - 0.5, int(np.nanargmax(revenue[:, x])) - 0.5)
        panels[0].add_patch(Rectangle(corner, 1, 1, fill=False, color=RED, lw=2, clip_on=False))
    return figure.showing("heat-maps", points)


def _heat_map(axes: Axes, values: np.ndarray, is_share: bool) -> None:
    low, high = (0, 100) if is_share else (None, None)
    image = axes.imshow(values, "cividis", vmin=low, vmax=high, origin="lower", aspect="auto")
    axes.grid(False)
    if np.greater(values.shape, (10, 8) if in_column() else _MOST_LABELLED).any():
        axes.figure.colorbar(image, ax=axes)
        return
    middle = np.mean(image.get_clim())
    largest = np.abs(np.nan_to_num(values)).max() or 1
    decimals = 0 if is_share else max(0, 3 - int(np.floor(np.log10(largest))))
    for (y, x), value in np.ndenumerate(values):
        text = "-" if np.isnan(value) else f"{value:z.{decimals}f}"
        colour = "white" if value <= middle else "black"
        axes.text(x, y, text, color=colour, ha="center", va="center", fontsize="small")


def _name_places(axis: Axis, values: Sequence[float | str]) -> None:
    """Name the values, which stand at 0, 1, 2 ... along the axis."""
    shown = some_of(len(values), 12)
    names = [v if isinstance(v, str) else f"{v:.6g}" for v in (values[i] for i in shown)]
    names = [name if len(name) <= 20 else f"…{name[-19:]}" for name in names]
    is_crowded = axis is axis.axes.xaxis and len(names) * max(map(len, names)) > 40
    axis.set_ticks(shown, names, **({"rotation": 35, "ha": "right"} if is_crowded else {}))
