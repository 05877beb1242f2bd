"""Pictures of a run as it went, round by round."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from ...agents.model import SpectrumMarket
from ...agents.records.books import sums_of
from ...agents.run_length.standards import total_tolerance
from ..validation.checks import realised_utility
from ..validation.evidence import Evidence, prediction_error
from .choices import followed_types
from .style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    Margins,
    Plot,
    laid_out,
    some_of,
    styled,
    type_colours,
    type_panels,
)

_MOST_POINTS = 300
_MOST_PANELS = 10


@styled()
def convergence_figure(model: SpectrumMarket) -> Plot:
    """A figure of each type's realised less predicted utility in the `model`, as ticks add up."""
    groups, evidence = followed_types(model, in_parts=True), Evidence(model)
    run, standards = model.config.run, evidence.standards
    assert evidence.timeline
    if len(groups) > _MOST_PANELS:  # those who stay out serve nobody, and have nothing to show
        groups = [
            each for each in groups if each.sums.own_widest or not each.sums.own_held
        ] or groups
    findings = [realised_utility(each, standards) for each in groups]
    snapshots = [each for each in evidence.timeline.snapshots() if each.round > run.warmup_rounds]
    ticks = np.array([(each.round - run.warmup_rounds) * run.ticks for each in snapshots])
    figure, panels = type_panels([finding.verdict for finding in findings], title_lines=2)
    for place, axes in panels:
        group, finding = groups[place], findings[place]
        errors, widths = np.full((2, len(snapshots)), np.nan)
        for i, snapshot in enumerate(snapshots):
            own = group.on_own_option(sums_of(snapshot.sums, group.places))
            if own.ticks:
                worth = group.independent_ticks(own.ticks)
                errors[i] = own.error
                widths[i] = prediction_error(own, worth, standards.z_utility).half_widths[0]
        tolerance = finding.tolerance or standards.utility_tolerance(0)
        colour = RED if finding.verdict == "fail" else BLUE
        axes.axhspan(-tolerance, tolerance, color=GREEN, alpha=0.2, linewidth=0, label="tolerance")
        band = {"color": colour, "alpha": 0.25, "linewidth": 0, "label": "interval"}
        axes.fill_between(ticks, errors - widths, errors + widths, **band)
        axes.plot(ticks, errors, color=colour, linewidth=1.5, label="realised − predicted")
        axes.errorbar(ticks[-1], errors[-1], widths[-1], fmt="o", color=colour, ms=4, capsize=4)
        # The scale suits the last interval, which is the one that is judged.
        reach = max(2.5 * tolerance, 1.2 * finding.largest_error)
        axes.set_ylim(-reach, reach)
        axes.set_title(f"Type {group.terms.load:.4g}\n{finding.verdict}", fontsize=12, y=1)
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        _logarithmic(axes, ticks[0], ticks[-1])
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    figure.supxlabel("Ticks so far", fontsize=12)
    figure.supylabel("Users a tick", fontsize=12)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return figure


@styled()
def accounts_figure(model: SpectrumMarket) -> Plot:
    """A figure of the `model`'s revenue and welfare by round, with what the menu predicts."""
    rounds = _by_round(model)
    figure, panels = laid_out((10, 3.8), Margins(left=1.15, bottom=0.95, across=1.2), 2, 2)
    for axes, name, colour in zip(panels, ("revenue", "welfare"), (BLUE, ORANGE), strict=True):
        axes.plot(rounds["round"], rounds[name], ".-", color=colour, linewidth=1, label="realised")
        axes.plot(rounds["round"], rounds[f"predicted_{name}"], "--", color=INK, label="predicted")
        # The band also keeps the scale from closing in on the rounding error of a steady figure.
        predicted = rounds[f"predicted_{name}"]
        cost = model.ledger.predicted_cost if model.ledger.counted_rounds else 0.0
        reach = max(total_tolerance(predicted.to_numpy().mean(), cost), 1e-6)
        band = {"color": GREEN, "alpha": 0.15, "linewidth": 0, "label": "tolerance"}
        axes.fill_between(rounds["round"], predicted - reach, predicted + reach, **band)
        axes.set(title=name.capitalize(), ylabel="Users served a tick")
        axes.ticklabel_format(axis="y", useOffset=False)
        _round_axis(axes, model)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.45, -0.22), ncols=4, fontsize=9, columnspacing=1
        )
    return figure


@styled()
def learning_figure(model: SpectrumMarket) -> Plot:
    """A figure of how often the `model`'s operators took their own option, as rounds went by."""
    figure = Plot(figsize=(10, 4.2))
    labels = {"title": "All operators", "ylabel": "Took its own option (%)", "ylim": (-3, 103)}
    if not (timeline := model.ledger.grouping.timeline):  # no type is followed from round to round
        rounds, axes = _by_round(model), figure.add_subplot(**labels)
        axes.plot(rounds["round"], 100 * rounds["own_option_share"], ".-", color=BLUE)
        _round_axis(axes, model)
        return figure
    together, apart = figure.subplots(1, 2, sharey=True)
    snapshots = timeline.snapshots()
    ends = [each.round for each in snapshots]
    counts = np.diff([each.choices for each in snapshots], axis=0, prepend=0).swapaxes(0, 1)
    together.plot(ends, _percent(*counts.sum(axis=2)), ".-", color=BLUE)
    together.set(**labels)
    _lines_by_type(apart, model, ends, counts)
    for axes in (together, apart):
        _round_axis(axes, model)
        _logarithmic(axes, 1, ends[-1])  # most of the learning comes early
    figure.legend(*apart.get_legend_handles_labels(), loc="outside right center")
    return figure


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole, whole, np.nan)


def _by_round(model: SpectrumMarket) -> pd.DataFrame:
    """The ledger's rows, averaged in groups if there are too many to draw."""
    rounds = model.ledger.history.table()
    return pd.DataFrame(
        rounds.groupby(np.arange(len(rounds)) // -(-len(rounds) // _MOST_POINTS)).mean()
    )


def _round_axis(axes: Axes, model: SpectrumMarket) -> None:
    axes.set_xlabel("Round")
    axes.locator_params(axis="x", integer=True)
    if warmup := model.config.run.warmup_rounds:
        axes.axvspan(0.5, warmup + 0.5, color=GREY, alpha=0.15, linewidth=0, label="warm-up")


def _logarithmic(axes: Axes, first: float, last: float) -> None:
    """With ticks at powers of ten only, and at least two of those."""
    low = math.floor(math.log10(first))
    high = max(low + 1, math.floor(math.log10(last)))
    axes.set_xscale("log")
    axes.set_xticks(10.0 ** np.arange(low, high + 1, 1 + (high - low) // 4))
    axes.set_xlim(10.0**low / 1.3, 1.4 * max(last, 10.0**high))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()


def _lines_by_type(axes: Axes, model: SpectrumMarket, x: list[int], counts: np.ndarray) -> None:
    """The mean so far is steadier than a single operator's round, which is all or nothing."""
    groups = followed_types(model)
    shown = [groups[t] for t in some_of(len(groups))]
    for place, (group, colour) in enumerate(zip(shown, type_colours(len(shown)), strict=True)):
        own, choices = counts[:, :, group.places].sum(axis=2)
        so_far = np.where(choices, _percent(own.cumsum(), choices.cumsum()), np.nan)
        marker = {"marker": "os^Dv"[place % 5], "markersize": 5, "markevery": [len(x) - 1]}
        style = "--" if place % 2 else "-"
        axes.plot(x, so_far, style, color=colour, label=f"type {group.terms.load:.4g}", **marker)
    axes.set_title("By type, over all rounds so far")
