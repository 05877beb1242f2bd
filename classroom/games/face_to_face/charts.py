"""The debrief's figures."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ....analysis.experiments.shares import Estimate
from ....analysis.figures.style import BLUE, GREY, INK, SKY, styled
from ...language.words import say, whole_percent
from ...results.charts import add_legend, new_chart


@styled()
def shares_chart(
    shares: Mapping[str, Estimate | None], theory: float, xlabel: str, ylabel: str
) -> Figure:
    figure, axes = new_chart()
    known = {place: share for place, share in enumerate(shares.values()) if share}
    values = [share.value for share in known.values()]
    reach = np.transpose([(s.value - s.low, s.high - s.value) for s in known.values()])
    label = say("You, with the 95% interval")
    axes.errorbar(list(known), values, reach, fmt="o", color=BLUE, ms=10, capsize=5, label=label)
    for place, value in zip(known, values, strict=True):
        shift = (11, -15 if value > 0.9 else 5)
        axes.annotate(
            whole_percent(value), (place, value), shift, textcoords="offset points", color=INK
        )
    axes.axhline(theory, color=GREY, linestyle="--", label=say("Theory"))
    names = [name if share else name + "\n" + say("(no choices)") for name, share in shares.items()]
    axes.set_xticks(range(len(names)), names, size=11)
    axes.set(xlabel=xlabel, ylabel=ylabel, xlim=(-0.5, len(names) - 0.4), ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(lambda share, _: whole_percent(share))
    axes.grid(False, axis="x")
    add_legend(figure, 2)
    return figure


@styled()
def revenue_chart(pairs: Sequence[tuple[float, float]]) -> Figure:
    """Each menu's score if all had taken their best option, and its real score."""
    figure, axes = new_chart()
    axes.axline((0, 0), slope=1, color=GREY, linestyle="--", label=say("As theory says"))
    axes.plot(*np.transpose(pairs), "o", color=SKY, mec=BLUE, ms=8, label=say("A student's menu"))
    axes.set_xlim(min(0, *(theory for theory, _ in pairs)) - 3, 103)
    axes.set_xlabel(say("If all had taken their best option (% of the optimum)"))
    axes.set_ylabel(say("What it earned (% of the optimum)"))
    add_legend(figure, 2)
    return figure
