"""One look for every figure: colours that colour-blind readers can tell apart, in two sizes.

A figure is drawn for a screen, with large type, unless it is drawn inside `column_width()`.
"""

import io
import math
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..validation.intervals import Verdict, severity

if TYPE_CHECKING:
    import pandas as pd

# The palette of Okabe and Ito.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY, INK = "#CC79A7", "#56B4E9", "#6B7280", "#1F2933"

_STYLE: Any = {
    "font.size": 12,
    "axes.titlesize": 13,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E5E7EB",
    "lines.linewidth": 2,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # TrueType; many publishers reject the default, Type 3
    "ps.fonttype": 42,
    "svg.hashsalt": "uavmarket",  # element ids, and so the bytes of a page, repeat
    "text.parse_math": False,  # a "$" in a user's label is a dollar sign
}
_COLUMN_STYLE: Any = _STYLE | {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.fontsize": 7,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.3,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
}
COLUMN_INCHES = 3.5  # of a journal with two columns, such as the IEEE's
_TALLEST = 8.4  # inches, which leaves room on the page for a caption
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>pXh"
_in_column = ContextVar("in_column", default=False)
_NO_SEARCH: Any = {"figure.constrained_layout.use": False}
_MOST_PANELS = 10
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS_IN_USE = threading.RLock()  # Matplotlib's settings are global, and the server has threads


@contextmanager
def styled() -> Iterator[None]:
    """Apply the house style. Use it as a decorator on a function that draws."""
    with _SETTINGS_IN_USE, mpl.rc_context(_COLUMN_STYLE if in_column() else _STYLE):
        yield


@contextmanager
def column_width() -> Iterator[None]:
    """Draw the figures inside this `with` block for print: 3.5 inches wide, in 8-point type.

    Returns:
        A context manager, for a `with` statement.
    """
    before = _in_column.set(True)
    try:
        yield
    finally:
        _in_column.reset(before)


def in_column() -> bool:
    return _in_column.get()


class Plot(Figure):
    """A figure that a notebook shows by itself, with no need of pyplot.

    `data` is a DataFrame of what it shows, and `name` goes into the names of its files.
    """

    name: str
    data: "pd.DataFrame"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._style = (_COLUMN_STYLE if in_column() else _STYLE) | _NO_SEARCH

    def showing(self, name: str, data: "pd.DataFrame") -> "Plot":
        self.name = name
        self.data = data
        return self

    def savefig(self, fname: Any, **options: Any) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        """As Matplotlib's, in the style that it was drawn in, and so with TrueType fonts."""
        style = dict(self._style)
        pdf = sys.modules.get("matplotlib.backends.backend_pdf")
        if pdf and isinstance(fname, pdf.PdfPages):  # it embeds its fonts later, as it is closed
            del style["pdf.fonttype"]
        with _SETTINGS_IN_USE, mpl.rc_context(style):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=90)


def charts(
    size: tuple[float, float],
    count: int = 1,
    across: int = 2,
    *,
    in_a_column: tuple[int, float] = (1, 1.8),
    **shared: Any,
) -> tuple[Plot, list[Axes]]:
    """A figure of `size` inches, with `count` charts in rows of `across`.

    `in_a_column` gives the charts in a row, and the height of a row, at the width of a column.
    `shared` are the keys sharex and sharey of Matplotlib's `subplots`.
    """
    across = min(count, in_a_column[0] if in_column() else across)
    down = math.ceil(count / across)
    if in_column():
        size = COLUMN_INCHES, min(_TALLEST, 0.5 + in_a_column[1] * down)
    figure = Plot(figsize=size)
    panels = figure.subplots(down, across, squeeze=False, **shared).ravel().tolist()
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def add_key(figure: Figure, *sources: Axes, columns: int, place: str = "upper center") -> None:
    """One legend for the whole figure. In a column, it gets as many lines as it needs."""
    entries = {}
    for axes in sources:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if in_column():
        longest = max(map(len, entries), default=0)
        columns = max(1, min(70 // (longest + 7), 4))
        place = place if place.startswith("lower") else "upper center"
    where: Any = f"outside {place}" if figure.get_layout_engine() else place
    figure.legend(entries.values(), list(entries), loc=where, ncols=columns)


def points(size: float) -> float:
    """The size of a marker or a line, given for a screen."""
    return 0.6 * size if in_column() else size


def line_style(number: int) -> dict[str, Any]:
    """Dashes and a marker that tell a line from its neighbours, even in black and white."""
    return {
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": points(6),
    }


def type_colours(count: int) -> np.ndarray:
    """One colour a type, from dark (the lowest load) to light."""
    return mpl.colormaps["viridis"](np.linspace(0.05, 0.85, count))


@styled()
def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as "svg", "png" or "pdf"; the same figure gives the same bytes."""
    buffer = io.BytesIO()
    # Under the setting for a searched layout, saving would give one to a figure that has none.
    with mpl.rc_context(_NO_SEARCH):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_NO_DATES[kind])
    return buffer.getvalue()


@styled()
def settled(figure: Figure) -> Figure:
    """The figure with its layout searched for once, and not again each time that it is saved."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with mpl.rc_context(_NO_SEARCH):
        figure.set_layout_engine(None)
    return figure


def some_of(count: int, most: int = 10) -> list[int]:
    """All the indices, or evenly spaced ones if there are too many to draw."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


class Margins(NamedTuple):
    """In inches: around the charts of a figure, and between them."""

    left: float = 1.0
    right: float = 0.25
    bottom: float = 0.65
    top: float = 0.45
    across: float = 1.05
    down: float = 0.0


def laid_out(
    size: tuple[float, float], margins: Margins, count: int, columns: int
) -> tuple[Plot, list[Axes]]:
    """Charts in fixed places. Matplotlib's search for a layout takes longer than the drawing."""
    rows = math.ceil(count / columns)
    width = (size[0] - margins.left - margins.right + margins.across) / columns - margins.across
    height = (size[1] - margins.top - margins.bottom + margins.down) / rows - margins.down
    places = []
    for row, column in (divmod(place, columns) for place in range(count)):
        left = margins.left + column * (width + margins.across)
        bottom = margins.bottom + (rows - 1 - row) * (height + margins.down)
        places.append((left / size[0], bottom / size[1], width / size[0], height / size[1]))
    with mpl.rc_context(_NO_SEARCH):
        figure = Plot(figsize=size)
        return figure, [figure.add_axes(place) for place in places]


def type_panels(
    verdicts: Sequence[Verdict], title_lines: int = 1
) -> tuple[Plot, list[tuple[int, Axes]]]:
    """A small chart for each type. If there are too many, those that did not pass come first."""
    shown = list(range(len(verdicts)))
    if len(shown) > _MOST_PANELS:
        shown = []
        for verdict in sorted(set(verdicts), key=severity, reverse=True):
            alike = [t for t, each in enumerate(verdicts) if each == verdict]
            shown += [alike[i] for i in some_of(len(alike), _MOST_PANELS - len(shown))]
    if in_column():
        figure, panels = charts((0, 0), len(shown), in_a_column=(2, 1.35))
        return figure, list(zip(shown, panels, strict=True))
    rows = math.ceil(len(shown) / 5)
    columns = math.ceil(len(shown) / rows)
    size = min(10, 3 + 2.5 * columns), 1.2 + 2.3 * rows
    margins = Margins(left=1.1, bottom=0.75, top=0.75 + 0.25 * (title_lines - 1), across=0.8)
    gap = 0.7 + 0.25 * (title_lines - 1)
    figure, panels = laid_out(size, margins._replace(down=gap), len(shown), columns)
    for axes in panels:  # they share their labels, so Matplotlib need not seek places for those
        axes.xaxis.set_label_coords(0.5, 0)
        axes.yaxis.set_label_coords(0, 0.5)
    return figure, list(zip(shown, panels, strict=True))


def logarithmic(axes: Axes, first: float, last: float) -> None:
    """Give x a log scale, with ticks at powers of ten only, and at least two of those."""
    low = math.floor(math.log10(first))
    high = max(low + 1, math.floor(math.log10(last)))
    axes.set_xscale("log")
    axes.set_xticks(10.0 ** np.arange(low, high + 1, 1 + (high - low) // 4))
    axes.set_xlim(10.0**low / 1.3, 1.4 * max(last, 10.0**high))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()
