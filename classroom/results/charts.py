"""Figures that more than one game's debrief shows, and the parts that all its figures share."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...analysis.figures.style import BLUE, GREY, RED, SKY, Plot, styled
from ..language.words import number, say
from ..play.data.points import Lot

CHART_SIZE = (6.8, 4.6)  # small on paper, so that its type is large on a projector


def new_chart() -> tuple[Figure, Axes]:
    figure = Plot(figsize=CHART_SIZE)
    axes = figure.subplots()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    return figure, axes


def add_legend(figure: Figure, columns: int, handles: Sequence[Artist] = ()) -> None:
    """Matplotlib may lack a font for Chinese, and then takes its letters for narrower ones."""
    handles = handles or figure.axes[0].get_legend_handles_labels()[0]
    labels = [str(handle.get_label()) for handle in handles]
    wide = max(
        sum(unicodedata.east_asian_width(c) in ("W", "F") for c in label) for label in labels
    )
    spacing = 2 + 0.3 * wide
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=spacing)


def whole_points(value: float) -> str:
    return number(value, 0)


def grouped_bars(
    axes: Axes,
    groups: Sequence[str],
    series: Sequence[tuple[str, str, Sequence[float | None]]],
    in_words: Callable[[float], str] = whole_points,
) -> None:
    """A series is a label, a colour, and for each group a value, or None for too few choices."""
    width = 0.84 / len(series)
    for place, (label, colour, values) in enumerate(series):
        places = np.arange(len(groups)) + (place - (len(series) - 1) / 2) * width
        bars = axes.bar(places, [v or 0 for v in values], 0.94 * width, color=colour, label=label)
        texts = ["?" if value is None else in_words(value) for value in values]
        axes.bar_label(bars, texts, padding=2, size=11 if len(groups) * len(series) <= 10 else 8)
    axes.set_xticks(range(len(groups)), groups)
    axes.margins(y=0.12)
    axes.grid(False, axis="x")


@styled()
def worth_chart(worths: Mapping[str, Sequence[int]]) -> Figure:
    figure, axes = new_chart()
    for (name, worth), colour in zip(worths.items(), (RED, BLUE), strict=True):
        axes.plot(worth, "o-", color=colour)
        end = (len(worth) - 1, worth[-1])
        axes.annotate(name, end, (0, 10), textcoords="offset points", ha="right", size=14)
    axes.set(xlabel=say("Channels"), ylabel=say("What they are worth (points per round)"))
    axes.margins(y=0.12)
    axes.set_ylim(bottom=0)
    return figure


@styled()
def screening_chart(
    loads: Sequence[float], ideal: Sequence[float], sizes: Sequence[int], rents: Sequence[int]
) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    names = [number(load) for load in loads]
    series = [(say("First best"), GREY, ideal), (say("The menu"), BLUE, sizes)]
    grouped_bars(left, names, series, lambda size: number(round(size, 1)))
    grouped_bars(right, names, [("", RED, rents)])
    left.set(title=say("Distortion"), xlabel=say("Load"), ylabel=say("Channels"))
    left.yaxis.set_major_locator(MaxNLocator(integer=True))
    right.set(title=say("Information rent"), xlabel=say("Load"), ylabel=say("Points per round"))
    add_legend(figure, 2)
    return figure


@styled()
def menus_chart(optimal: Sequence[Lot], offered: Sequence[Lot], label: str) -> Figure:
    """Prices are per channel, which shows differences that whole prices would hide in the slope."""
    figure, axes = new_chart()
    top = 1.25 * max(100, *(price / size for size, price in optimal))
    counts = Counter((size, min(price / size, top)) for size, price in offered)
    areas = [30 * count**0.5 for count in counts.values()]
    axes.scatter(*np.transpose(list(counts)), s=areas, color=SKY, edgecolors=BLUE, label=label)
    sizes, unit_prices = np.transpose([(size, price / size) for size, price in optimal])
    axes.plot(sizes, unit_prices, "D-", color=RED, ms=8, label=say("The optimal menu"))
    axes.set(xlabel=say("Channels"), ylabel=say("Price for each channel (points)"), xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(unit_price == top for _, unit_price in counts):
        axes.set_title(say("Prices above {top} are drawn at {top}", top=round(top)), size=11)
    add_legend(figure, 2)
    return figure


@styled()
def scores_chart(scores: Mapping[int, Sequence[float]], label: str) -> Figure:
    """`scores` has the students' scores in each round, of which 100 is the optimum's."""
    figure, axes = new_chart()
    axes.axhline(100, color=GREY, linestyle="--", label=say("The optimum"))
    rounds = [n + np.linspace(-0.2, 0.2, len(each) + 2)[1:-1] for n, each in scores.items()]
    every = [score for each in scores.values() for score in each]
    axes.plot(np.concatenate(rounds), every, "o", color=SKY, mec=BLUE, ms=5, label=say("A student"))
    medians = [np.median(each) for each in scores.values()]
    axes.plot(list(scores), medians, "D-", color=BLUE, label=say("Median"))
    axes.set(xlabel=say("Round"), ylabel=label)
    axes.set_xlim(min(scores) - 0.5, max(scores) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    add_legend(figure, 3)
    return figure
