"""Pictures of a run as it went, round by round."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...agents.model import SpectrumMarket
from ...agents.run_length.standards import total_tolerance
from .choices import followed_types
from .names import group_title, shortened, unit_label
from .style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    Margins,
    Plot,
    add_key,
    charts,
    in_column,
    laid_out,
    line_style,
    logarithmic,
    points,
    some_of,
    styled,
    type_colours,
)

_MOST_POINTS = 300


@styled()
def accounts_figure(model: SpectrumMarket) -> Plot:
    """Draw revenue and welfare round by round, beside their predictions.

    Args:
        model: a model that has played at least one round.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    rounds, words = _by_round(model), model.plan.words
    if in_column():
        figure, panels = charts((0, 0), 2)
    else:
        figure, panels = laid_out((10, 3.8), Margins(left=1.15, top=0.8, across=1.2), 2, 2)
    for axes, name in zip(panels, ("revenue", "welfare"), strict=True):
        line = {"color": BLUE, "linewidth": points(1), "label": "realised"}
        axes.plot(rounds["round"], rounds[name], ".-", **line)
        axes.plot(rounds["round"], rounds[f"predicted_{name}"], "--", color=INK, label="predicted")
        # The band also keeps the scale from closing in on the rounding error of a steady figure.
        predicted = rounds[f"predicted_{name}"]
        cost = model.ledger.predicted_cost if model.ledger.counted_rounds else 0.0
        reach = max(total_tolerance(predicted.to_numpy().mean(), cost), 1e-6 * words.scale)
        band = {"color": GREEN, "alpha": 0.15, "linewidth": 0, "label": "tolerance"}
        axes.fill_between(rounds["round"], predicted - reach, predicted + reach, **band)
        axes.set(title=words.objective(name).capitalize(), ylabel=unit_label(words))
        axes.ticklabel_format(axis="y", useOffset=False)
        _round_axis(axes, model, rounds_a_point(model))
    add_key(figure, panels[0], columns=4)
    shown = ["round", "revenue", "predicted_revenue", "welfare", "predicted_welfare"]
    return figure.showing("accounts", rounds.filter(shown))


@styled()
def learning_figure(model: SpectrumMarket) -> Plot:
    """Draw how often operators took the option meant for them, as the rounds went by.

    Args:
        model: a model that has played at least one round.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    timeline = model.ledger.grouping.timeline
    figure, panels = charts((10, 4.2), 2 if timeline else 1, in_a_column=(1, 2))
    for axes in panels:
        axes.set(title="All operators", ylabel="Took its own option (%)", ylim=(-3, 103))
    if not timeline:  # no type is followed from round to round
        rounds = _by_round(model)
        data = pd.DataFrame({"round": rounds["round"], "percent": 100 * rounds["own_option_share"]})
        panels[0].plot(data["round"], data["percent"], ".-", color=BLUE)
        _round_axis(panels[0], model, rounds_a_point(model))
        return figure.showing("learning", data)
    together, apart = panels
    snapshots = timeline.snapshots()
    ends = [each.round for each in snapshots]
    counts = np.diff([each.choices for each in snapshots], axis=0, prepend=0).swapaxes(0, 1)
    data = pd.DataFrame({"round": ends, "percent": _percent(*counts.sum(axis=2))})
    together.plot(ends, data["percent"], ".-", color=BLUE)
    by_type = _lines_by_type(apart, model, ends, counts)
    for axes in panels:
        _round_axis(axes, model)
        logarithmic(axes, 1, ends[-1])  # most of the learning comes early
    if len(ends) < ends[-1]:
        together.set_xlabel("Round (each point is the mean since the last)")
    add_key(figure, apart, columns=1, place="right center")
    return figure.showing("learning", data.assign(**by_type))


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole, whole, np.nan)


def rounds_a_point(model: SpectrumMarket) -> int:
    """How many rounds each point of a figure by round is the mean of."""
    return math.ceil(model.ledger.rounds / _MOST_POINTS)


def _by_round(model: SpectrumMarket) -> pd.DataFrame:
    """The ledger's rows, averaged in groups if there are too many to draw."""
    rounds = model.ledger.history.table()
    return pd.DataFrame(rounds.groupby(np.arange(len(rounds)) // rounds_a_point(model)).mean())


def _round_axis(axes: Axes, model: SpectrumMarket, together: int = 1) -> None:
    axes.set_xlabel(f"Round (means of {together:,} rounds)" if together > 1 else "Round")
    axes.locator_params(axis="x", integer=True)
    if warmup := model.config.run.warmup_rounds:
        axes.axvspan(0.5, warmup + 0.5, color=GREY, alpha=0.15, linewidth=0, label="warm-up")


def _lines_by_type(
    axes: Axes, model: SpectrumMarket, x: list[int], counts: np.ndarray
) -> dict[str, np.ndarray]:
    """The mean so far is steadier than a single operator's round, which is all or nothing."""
    groups, drawn = followed_types(model), {}
    shown = [groups[t] for t in some_of(len(groups))]
    for place, (group, colour) in enumerate(zip(shown, type_colours(len(shown)), strict=True)):
        own, choices = counts[:, :, group.places].sum(axis=2)
        so_far = np.where(choices, _percent(own.cumsum(), choices.cumsum()), np.nan)
        style: Any = line_style(place) | {"markevery": [len(x) - 1]}
        axes.plot(x, so_far, color=colour, label=shortened(group_title(group)), **style)
        drawn[f"percent so far, {group_title(group)}"] = so_far
    axes.set_title("By type, over all rounds so far")
    return drawn
