"""Pictures of a run as it went, round by round."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...agents.model import SpectrumMarket
from .style import BLUE, GREY, INK, ORANGE, Plot, some_of, styled, type_colours

_MOST_POINTS = 300


@styled()
def convergence_figure(model: SpectrumMarket) -> Plot:
    """Each type's realised utility less its predicted one, as the ticks add up."""
    run, tolerance = model.config.run, model.config.validation.tolerance
    snapshots = [each for each in model.ledger.snapshots if each.round > run.warmup_rounds]
    ticks = [(each.round - run.warmup_rounds) * run.ticks for each in snapshots]
    figure = Plot(figsize=(10, 4.2))
    axes = figure.subplots()
    axes.axhspan(-tolerance, tolerance, color=GREY, alpha=0.15, linewidth=0, label="tolerance")
    axes.axhline(0, color=INK, linewidth=0.8)
    _lines_by_type(axes, model, ticks, np.array([each.utility_errors for each in snapshots]))
    axes.set(xlabel="Ticks so far", ylabel="Realised − predicted (users a tick)")
    _logarithmic(axes)
    figure.legend(loc="outside right center")
    return figure


@styled()
def accounts_figure(model: SpectrumMarket) -> Plot:
    """Revenue and welfare by round, with what the menu predicts."""
    rounds = _by_round(model)
    figure = Plot(figsize=(10, 3.8))
    for axes, name, colour in zip(
        figure.subplots(1, 2), ("revenue", "welfare"), (BLUE, ORANGE), strict=True
    ):
        axes.plot(rounds["round"], rounds[name], ".-", color=colour, linewidth=1, label="realised")
        axes.plot(rounds["round"], rounds[f"predicted_{name}"], "--", color=INK, label="predicted")
        axes.set(title=name.capitalize(), ylabel="Users served a tick")
        axes.ticklabel_format(axis="y", useOffset=False)
        _round_axis(axes, model)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, fontsize=10)
    return figure


@styled()
def learning_figure(model: SpectrumMarket) -> Plot:
    """The share of choices that were the type's own option: by round, and by type."""
    snapshots = model.ledger.snapshots
    figure = Plot(figsize=(10, 4.2))
    together, apart = figure.subplots(1, 2, sharey=True)
    ends = np.array([each.round for each in snapshots])
    shares = np.array([each.own_shares for each in snapshots])
    everyone = np.average(shares, axis=1, weights=model.plan.markets[0].counts)
    together.plot(ends, 100 * everyone, ".-", color=BLUE)
    together.set(title="All operators", ylabel="Took its own option (%)", ylim=(-3, 103))
    # The mean so far is steadier than a single operator's round, which is all or nothing.
    taken = shares * np.diff(ends, prepend=0)[:, None]
    _lines_by_type(apart, model, ends.tolist(), 100 * taken.cumsum(axis=0) / ends[:, None])
    apart.set_title("By type, over all rounds so far")
    for axes in (together, apart):
        _round_axis(axes, model)
        _logarithmic(axes)  # most of the learning comes early
    figure.legend(*apart.get_legend_handles_labels(), loc="outside right center")
    return figure


def _by_round(model: SpectrumMarket) -> pd.DataFrame:
    """The DataCollector's rows, averaged in groups if there are too many to draw."""
    rounds = model.datacollector.get_model_vars_dataframe()
    return pd.DataFrame(
        rounds.groupby(np.arange(len(rounds)) // -(-len(rounds) // _MOST_POINTS)).mean()
    )


def _round_axis(axes: Axes, model: SpectrumMarket) -> None:
    axes.set_xlabel("Round")
    axes.locator_params(axis="x", integer=True)
    if warmup := model.config.run.warmup_rounds:
        axes.axvspan(0.5, warmup + 0.5, color=GREY, alpha=0.15, linewidth=0, label="warm-up")


def _logarithmic(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,.7g}")
    axes.xaxis.set_minor_formatter("")


def _lines_by_type(axes: Axes, model: SpectrumMarket, x: list[int], values: np.ndarray) -> None:
    loads = model.plan.markets[0].loads
    shown = some_of(len(loads))
    for place, (t, colour) in enumerate(zip(shown, type_colours(len(shown)), strict=True)):
        marker = {"marker": "os^Dv"[place % 5], "markersize": 5, "markevery": [len(x) - 1]}
        style = "--" if place % 2 else "-"
        axes.plot(x, values[:, t], style, color=colour, label=f"type {loads[t]:.4g}", **marker)
