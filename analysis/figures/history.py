"""Pictures of a run as it went, round by round."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ...agents.run_length.standards import total_tolerance
from ..validation.checks import Examiner
from ..validation.evidence import evidence_by_group, prediction_error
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
    """Each type's realised utility less its predicted one, with its interval, as ticks add up."""
    run, evidence, examiner = model.config.run, evidence_by_group(model), Examiner(model)
    if len(evidence) > _MOST_PANELS:  # those who stay out serve nobody, and have nothing to show
        evidence = [each for each in evidence if each.own.widest or not each.own.ticks] or evidence
    findings = [examiner.utility(each) for each in evidence]
    snapshots = [s for s in model.ledger.snapshots_so_far() if s.round > run.warmup_rounds]
    ticks = np.array([(each.round - run.warmup_rounds) * run.ticks for each in snapshots])
    figure, panels = type_panels([finding.verdict for finding in findings], title_lines=2)
    for place, axes in panels:
        group, finding = evidence[place], findings[place]
        records = [each.own[group.places[0]] for each in snapshots]
        errors, widths = np.full((2, len(records)), np.nan)
        for i, own in enumerate(records):
            if own.ticks:
                worth, z = group.independent_ticks(own.ticks), examiner.standards.z_utility
                errors[i] = (own.served - own.predicted) / own.ticks
                widths[i] = prediction_error(own, worth, z).half_widths[0]
        tolerance = finding.tolerance or examiner.standards.utility_tolerance(0)
        colour = RED if finding.verdict == "fail" else BLUE
        axes.axhspan(-tolerance, tolerance, color=GREEN, alpha=0.2, linewidth=0, label="tolerance")
        band = {"color": colour, "alpha": 0.25, "linewidth": 0, "label": "interval"}
        axes.fill_between(ticks, errors - widths, errors + widths, **band)
        axes.plot(ticks, errors, color=colour, linewidth=1.5, label="realised − predicted")
        axes.errorbar(ticks[-1], errors[-1], widths[-1], fmt="o", color=colour, ms=4, capsize=4)
        # The scale suits the last interval, which is the one that is judged.
        reach = max(2.5 * tolerance, 1.2 * finding.largest_error)
        axes.set_ylim(-reach, reach)
        axes.set_title(f"Type {group.load:.4g}\n{finding.verdict}", fontsize=12, y=1)
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        _logarithmic(axes, ticks[0], ticks[-1])
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    figure.supxlabel("Ticks so far", fontsize=12)
    figure.supylabel("Users a tick", fontsize=12)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return figure


@styled()
def accounts_figure(model: SpectrumMarket) -> Plot:
    """Revenue and welfare by round, with what the menu predicts."""
    rounds = _by_round(model)
    figure, panels = laid_out((10, 3.8), Margins(left=1.15, bottom=0.95, across=1.2), 2, 2)
    for axes, name, colour in zip(panels, ("revenue", "welfare"), (BLUE, ORANGE), strict=True):
        axes.plot(rounds["round"], rounds[name], ".-", color=colour, linewidth=1, label="realised")
        axes.plot(rounds["round"], rounds[f"predicted_{name}"], "--", color=INK, label="predicted")
        # The band also keeps the scale from closing in on the rounding error of a steady figure.
        predicted = rounds[f"predicted_{name}"]
        reach = max(total_tolerance(*map(model.ledger.predicted, (name, "cost"))), 1e-6)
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
    """The share of choices that were the type's own option: by round, and by type."""
    if isinstance(model.ledger, OpenLedger):  # it follows no type from round to round
        rounds, figure = _by_round(model), Plot(figsize=(10, 4.2))
        axes = figure.subplots()
        axes.plot(rounds["round"], 100 * rounds["own_option_share"], ".-", color=BLUE)
        axes.set(title="All operators", ylabel="Took its own option (%)", ylim=(-3, 103))
        _round_axis(axes, model)
        return figure
    snapshots = model.ledger.snapshots_so_far()
    figure = Plot(figsize=(10, 4.2))
    together, apart = figure.subplots(1, 2, sharey=True)
    ends = np.array([each.round for each in snapshots])
    own, choices = np.array([(each.own_choices, each.choices) for each in snapshots]).swapaxes(0, 1)
    together.plot(ends, _percent(own.sum(axis=1), choices.sum(axis=1)), ".-", color=BLUE)
    together.set(title="All operators", ylabel="Took its own option (%)", ylim=(-3, 103))
    # The mean so far is steadier than a single operator's round, which is all or nothing.
    so_far = _percent(own.cumsum(axis=0), choices.cumsum(axis=0))
    _lines_by_type(apart, model, ends.tolist(), np.where(choices, so_far, np.nan))
    apart.set_title("By type, over all rounds so far")
    for axes in (together, apart):
        _round_axis(axes, model)
        _logarithmic(axes, 1, ends[-1])  # most of the learning comes early
    figure.legend(*apart.get_legend_handles_labels(), loc="outside right center")
    return figure


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole, whole, np.nan)


def _by_round(model: SpectrumMarket) -> pd.DataFrame:
    """The ledger's rows, averaged in groups if there are too many to draw."""
    rounds = model.ledger.by_round()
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


def _lines_by_type(axes: Axes, model: SpectrumMarket, x: list[int], values: np.ndarray) -> None:
    loads = model.plan.markets[0].loads
    shown = some_of(len(loads))
    for place, (t, colour) in enumerate(zip(shown, type_colours(len(shown)), strict=True)):
        marker = {"marker": "os^Dv"[place % 5], "markersize": 5, "markevery": [len(x) - 1]}
        style = "--" if place % 2 else "-"
        axes.plot(x, values[:, t], style, color=colour, label=f"type {loads[t]:.4g}", **marker)
