"""The debrief's figures."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ....analysis.figures.style import BLUE, GREEN, GREY, INK, RED, Plot, styled
from ...language.words import number, say, whole_percent
from ...play.data.points import shortfalls
from ...results.charts import CHART_SIZE, add_legend, grouped_bars, new_chart
from .findings import Cell, Condition
from .model import Model, margin_of
from .treatments import label

_COLOURS = {False: GREEN, True: BLUE}  # without the table, and with it


@styled()
def choices_chart(cells: Sequence[Cell]) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    columns = min(2, len(cells))
    grid = figure.subplots(-(-len(cells) // columns), columns, sharey=True, squeeze=False)
    for axes, cell in zip(grid.flat, cells, strict=False):
        _draw_tally(axes, cell)
    for axes in grid.flat[len(cells) :]:
        axes.remove()
    loads = cells[0].game.market.loads
    for axes in grid[:, 0]:
        names = [number(load) for load in loads]
        axes.set_yticks(range(len(loads)), names, size=11 if len(loads) <= 6 else 7)
        axes.set_ylabel(say("Load"))
    for axes in grid[-1]:
        axes.set_xlabel(say("Option taken (channels)"))
    keys = [
        Patch(fill=False, edgecolor=RED, linewidth=2.5, label=say("Own option")),
        Patch(fill=False, edgecolor=RED, linewidth=1.5, linestyle=":", label=say("Ties with it")),
    ]
    add_legend(figure, 2, keys)
    return figure


def _draw_tally(axes: Axes, cell: Cell) -> None:
    offer = cell.offer
    axes.imshow(cell.shares, cmap="Blues", vmin=0, vmax=1, origin="lower", aspect="auto")
    is_roomy = max(cell.tally.shape) <= 6
    for (t, j), share in np.ndenumerate(cell.shares):
        if share:
            text, size = (whole_percent(share), 11) if is_roomy else (f"{share * 100:.0f}", 7)
            colour = "white" if share > 0.6 else INK
            axes.text(j, t, text, ha="center", va="center", color=colour, size=size)
        if j == offer.own[t] or not shortfalls(offer.profits[t])[j]:
            width, dashes = (2.5, "-") if j == offer.own[t] else (1.5, ":")
            corner = (j - 0.47, t - 0.45)
            axes.add_patch(Rectangle(corner, 0.94, 0.9, fill=False, ec=RED, lw=width, ls=dashes))
    names = [str(lot.channels or say("out")) for lot in offer.lots]
    axes.set_xticks(range(len(names)), names, size=11 if is_roomy else 8)
    axes.set_title(label(cell.treatment, "\n"), size=11)
    axes.grid(False)


@styled()
def revenue_chart(cells: Sequence[Cell], name: str, predicted: Sequence[float]) -> Figure:
    """The class's revenue, beside the one that `name` predicts."""
    figure, axes = new_chart()
    series = [(name, GREY, predicted), (say("From your choices"), BLUE, [c.revenue for c in cells])]
    grouped_bars(axes, [label(cell.treatment, "\n") for cell in cells], series)
    axes.tick_params(axis="x", labelsize=10)
    axes.set_ylabel(say("Revenue (points per round)"))
    add_legend(figure, 2)
    return figure


@styled()
def margin_chart(models: Sequence[Model]) -> Figure:
    figure, axes = new_chart()
    played, best = [], []
    for model in models:
        condition, revenues = model.condition, [each.revenue for each in model.curve.values()]
        name = say("Model: {condition}", condition=condition.label)
        dashes = "-" if condition.table else "--"
        axes.plot(list(model.curve), revenues, dashes, color=_COLOURS[condition.table], label=name)
        played += [(margin_of(condition, m), c.revenue) for m, c in condition.cells.items()]
        best.append((model.best_margin, max(revenues)))
    axes.plot(*np.transpose(best), "*", color=RED, ms=20, label=say("The model's best margin"))
    axes.plot(*np.transpose(played), "o", color=INK, ms=8, label=say("From your choices"))
    axes.set(xlabel=say("Margin (points)"), ylabel=say("Revenue (points per round)"))
    add_legend(figure, 2)
    return figure


@styled()
def habits_chart(conditions: Sequence[Condition]) -> Figure:
    figure, axes = new_chart()
    names = [textwrap.fill(habit.name, 14) for habit in conditions[0].habits]
    series = [(c.label, _COLOURS[c.table], [h.share for h in c.habits]) for c in conditions]
    chance = np.mean([[habit.by_chance for habit in c.habits] for c in conditions], axis=0)
    grouped_bars(axes, names, [*series, (say("By chance"), GREY, chance.tolist())], whole_percent)
    axes.tick_params(axis="x", labelsize=11)
    axes.set(ylabel=say("Share of choices"), ylim=(0, 1.08))
    axes.yaxis.set_major_formatter(lambda share, _: whole_percent(share))
    add_legend(figure, 3)
    return figure
