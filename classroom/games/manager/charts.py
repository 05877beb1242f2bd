"""The debrief's figures."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....analysis.figures.style import BLUE, GREY, SKY, Plot, styled
from ...results.charts import CHART_SIZE


@styled()
def scores_chart(scores: Mapping[int, Sequence[float]]) -> Figure:
    """`scores` has the managers' scores in each round."""
    figure = Plot(figsize=CHART_SIZE)
    axes = figure.subplots()
    axes.axhline(100, color=GREY, linestyle="--", label="The optimum")
    rounds = [n + np.linspace(-0.2, 0.2, len(each) + 2)[1:-1] for n, each in scores.items()]
    every = [score for each in scores.values() for score in each]
    axes.plot(np.concatenate(rounds), every, "o", color=SKY, ms=5, alpha=0.7, label="A student")
    medians = [np.median(each) for each in scores.values()]
    axes.plot(list(scores), medians, "D-", color=BLUE, label="Median")
    axes.set(xlabel="Round", ylabel="Expected revenue (% of the optimum)")
    axes.set_xlim(min(scores) - 0.5, max(scores) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
