"""Pictures of the ways of selling: side by side, or each as a curve along a setting."""

from typing import Any, Protocol

import numpy as np
import pandas as pd

from ...market.errors import InputError
from ...market.words import Words
from ..tables import Table
from .names import key_label, unit_label
from .style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Plot,
    add_key,
    charts,
    line_style,
    points,
    some_of,
    styled,
)
from .sweeps import places_along, scale_along

TOTALS = ("revenue", "welfare")
_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY)


class Schemes(Protocol):
    """The result of `compare`, as far as presenting it goes."""

    @property
    def key(self) -> str | None: ...

    @property
    def words(self) -> Words: ...

    @property
    def labels(self) -> dict[str, str]: ...

    def to_frame(self) -> pd.DataFrame: ...

    def to_dict(self) -> dict[str, Any]: ...

    def tables(self) -> dict[str, Table]: ...


@styled()
def comparison_figure(comparison: Schemes, only: str | None = None) -> Plot:
    """Draw each scheme's revenue and welfare: as bars, or as curves if a setting was varied.

    Args:
        comparison: the result of `compare`.
        only: "revenue" or "welfare", to leave the other out.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    if only not in (None, *TOTALS):
        raise InputError(f'only must be "revenue" or "welfare", not {only!r}')
    totals: list[str] = [only] if only else list(TOTALS)
    figure = (_curves if comparison.key else _bars)(comparison, totals)
    columns = [*filter(None, [comparison.key]), "scheme", *totals]
    name = f"comparison-{only}" if only else "comparison"
    return figure.showing(name, comparison.to_frame().filter(columns))


def _bars(comparison: Schemes, totals: list[str]) -> Plot:
    table, words = comparison.to_frame(), comparison.words
    figure, (axes,) = charts((9, 5.6), in_a_column=(1, 2.4))
    places, height = np.arange(len(table)), 0.8 / len(totals)
    for number, name in enumerate(totals):
        middles = places - 0.4 + (number + 0.5) * height
        look: Any = {"color": _COLOURS[TOTALS.index(name)], "label": words.objective(name)}
        bars = axes.barh(middles, table[name], height=0.95 * height, **look)
        figures = [words.money(value, 2) for value in table[name]]
        axes.bar_label(bars, figures, padding=points(4), size="small")
    names = [comparison.labels[name].replace("_", " ") for name in table["scheme"]]
    axes.set_yticks(places, [name.replace(" (", "\n(") for name in names])
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    axes.margins(x=0.15)
    axes.set_xlabel(unit_label(words))
    add_key(figure, axes, columns=2)
    return figure


def _curves(comparison: Schemes, totals: list[str]) -> Plot:
    table, words, key = comparison.to_frame(), comparison.words, comparison.key
    assert key
    values: Any = table[key].drop_duplicates()
    is_number = pd.api.types.is_numeric_dtype(values)
    values = values.sort_values() if is_number else values
    x = places_along(values)
    figure, panels = charts((4 + 3.5 * len(totals), 5.2), len(totals), in_a_column=(1, 2.5))
    for axes, name in zip(panels, totals, strict=True):
        for number, (scheme, label) in enumerate(comparison.labels.items()):
            curve = table[table["scheme"] == scheme].set_index(key)[name].reindex(values)
            # Hollow markers let the schemes that earn the same show through each other.
            look: Any = line_style(number) | {"fillstyle": "none", "markevery": some_of(len(x), 12)}
            look |= {"color": _COLOURS[number % len(_COLOURS)], "linewidth": points(1.6)}
            if scheme == "optimal":
                look |= {"color": INK, "linestyle": "-", "linewidth": points(2.6), "zorder": 1.9}
            if not is_number:
                look |= {"linestyle": "none", "markevery": None}
            axes.plot(x, curve.to_numpy(), label=label.replace("_", " "), **look)
        axes.set_xlabel(key_label(key))
        axes.set_ylabel(f"{words.objective(name).capitalize()} ({words.unit})")
        scale_along(axes, values)
    add_key(figure, panels[0], columns=2 * len(totals))
    return figure
