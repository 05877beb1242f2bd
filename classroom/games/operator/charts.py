"""The debrief's figures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import PercentFormatter

from ....analysis.figures.style import BLUE, GREY, INK, ORANGE, RED, SKY, Plot, styled
from ....market.logit import MarginAdvice
from ...play.points import POINTS, Offer
from ...play.settings import MENU_LABELS
from ...results.slides import CHART_SIZE
from .findings import Findings, Group, Revenue


@styled()
def choices_chart(findings: Findings) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    panels = figure.subplots(1, len(findings.tallies), sharey=True, squeeze=False)[0]
    for axes, (menu, tally) in zip(panels, findings.tallies.items(), strict=True):
        _draw_tally(axes, tally, findings.game.created.offers[menu])
        axes.set_title(MENU_LABELS[menu])
    loads = findings.game.market.loads
    panels[0].set_yticks(range(len(loads)), [f"{load:g}" for load in loads])
    panels[0].set_ylabel("Load (users a tick)")
    keys = [
        Patch(fill=False, edgecolor=RED, linewidth=2.5, label="Own option"),
        Patch(fill=False, edgecolor=RED, linewidth=1.5, linestyle=":", label="Ties with it"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure


def _draw_tally(axes: Axes, tally: np.ndarray, offer: Offer) -> None:
    shares = tally / np.maximum(tally.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, origin="lower", aspect="auto")
    is_roomy = len(offer.lots) <= 6
    for (t, j), share in np.ndenumerate(shares):
        if tally[t, j]:
            text, size = (f"{share:.0%}", 12) if is_roomy else (f"{share * 100:.0f}", 9)
            colour = "white" if share > 0.6 else INK
            axes.text(j, t, text, ha="center", va="center", color=colour, size=size)
        if j == offer.own[t] or not offer.shortfalls(t)[j]:
            width, dashes = (2.5, "-") if j == offer.own[t] else (1.5, ":")
            corner = (j - 0.45, t - 0.45)
            axes.add_patch(Rectangle(corner, 0.9, 0.9, fill=False, ec=RED, lw=width, ls=dashes))
    axes.set_xticks(range(len(offer.lots)), [str(lot.channels or "out") for lot in offer.lots])
    axes.set_xlabel("Option taken (channels)")
    axes.grid(False)


@styled()
def shares_chart(groups: Sequence[Group]) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    axes = figure.subplots()
    for shift, colour, marker, label, estimates in (
        (-0.13, BLUE, "o", "Own option", [group.own for group in groups]),
        (0.13, ORANGE, "s", "Own, or tied with it", [group.own_or_tied for group in groups]),
    ):
        values = [each.value for each in estimates]
        reach = np.transpose([(e.value - e.low, e.high - e.value) for e in estimates])
        rows = np.arange(len(groups)) + shift
        axes.errorbar(values, rows, xerr=reach, fmt=marker, color=colour, ms=9, label=label)
    axes.set_yticks(range(len(groups)), [group.label for group in groups])
    for label in axes.get_yticklabels():
        label.set_fontweight("bold" if label.get_text() in MENU_LABELS.values() else "normal")
    axes.set(xlim=(-0.02, 1.02), ylim=(len(groups) - 0.5, -0.5))
    axes.set_xlabel("Share of choices, with its 95% interval")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled()
def revenue_chart(revenues: Sequence[Revenue]) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    axes = figure.subplots()
    for shift, colour, label, values in (
        (-0.27, GREY, "Predicted", [each.predicted for each in revenues]),
        (0, BLUE, "Students only", [each.students for each in revenues]),
        (0.27, SKY, "As played", [each.as_played for each in revenues]),
    ):
        heights = [value or 0 for value in values]
        bars = axes.bar(np.arange(len(values)) + shift, heights, 0.25, color=colour, label=label)
        axes.bar_label(bars, ["too few" if v is None else f"{v:,.0f}" for v in values], padding=2)
    axes.set_xticks(range(len(revenues)), [MENU_LABELS[each.menu] for each in revenues])
    axes.set_ylabel("Revenue (points a round)")
    axes.margins(y=0.1)
    axes.grid(False, axis="x")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


@styled()
def margin_chart(advice: MarginAdvice) -> Figure:
    figure = Plot(figsize=CHART_SIZE)
    axes = figure.subplots()
    margins = [each.margin * POINTS for each in advice.outcomes]
    ideal = [each.contract.revenue * POINTS for each in advice.outcomes]
    expected = [each.revenue * POINTS for each in advice.outcomes]
    axes.plot(margins, ideal, "--", color=GREY, label="If all take their own option")
    axes.plot(margins, expected, "o-", color=BLUE, ms=4, label="At the fitted precision")
    best = (advice.margin * POINTS, advice.revenue * POINTS)
    axes.plot(*best, "*", color=RED, ms=20, label="Best margin")
    axes.set(xlabel="Margin (points)", ylabel="Expected revenue (points a round)")
    axes.legend()
    return figure
