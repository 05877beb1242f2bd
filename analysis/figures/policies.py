"""Pictures of a manager who learns: what it earns and believes, beside an informed one's."""

import numpy as np
import pandas as pd

from ...agents.model import SpectrumMarket
from ...agents.records.informed import InformedBenchmark
from ...market.errors import InputError
from ...market.laws import Poisson
from ...market.open_markets.populations import LoadDistribution, Types
from .style import (
    BLUE,
    GREY,
    INK,
    Plot,
    add_key,
    charts,
    line_style,
    points,
    some_of,
    styled,
    type_colours,
)

_STRETCHES = 40


@styled()
def regret_figure(model: SpectrumMarket) -> Plot:
    """Draw what a learning manager or a policy earned, beside an informed manager.

    The figure is of the scenario's objective, which is revenue or welfare.

    Args:
        model: a model with a learning manager or a policy, after at least one round.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    _benchmark(model)
    objective = model.config.contract.objective
    rounds = model.ledger.history.table()
    size = -(-len(rounds) // _STRETCHES)
    means = pd.DataFrame(rounds.groupby(np.arange(len(rounds)) // size).mean())
    figure, (left, right) = charts((10, 4.2), 2)
    informed = means[f"informed_menu_{objective}"]
    share = 100 * means[objective] / np.where(informed > 0, informed, np.nan)
    left.axhline(100, color=GREY, linewidth=points(3), label="informed, on the same operators")
    left.plot(means["round"], share, ".-", color=BLUE, linewidth=points(1.5), label="this manager")
    title = objective.capitalize() + f", means of {size:,} rounds" * (size > 1)
    left.set(title=title, xlabel="Round", ylabel="% of the informed menu's")
    shown = some_of(len(rounds), 1_000)
    regret = (rounds[f"informed_menu_{objective}"] - rounds[objective]).cumsum().to_numpy()
    right.plot(np.add(shown, 1), regret[shown], color=BLUE)
    right.axhline(0, color=INK, linewidth=points(0.8))
    right.set(
        title="Regret: flat once nothing is lost",
        xlabel="Round",
        ylabel="The gap, summed over rounds",
    )
    for axes in (left, right):
        axes.locator_params(axis="x", integer=True)
    add_key(figure, left, columns=2)
    data = rounds.filter(["round", objective, f"informed_menu_{objective}"])
    return figure.showing("regret", data.assign(regret_so_far=regret))


@styled()
def belief_figure(model: SpectrumMarket) -> Plot:
    """The believed distribution of loads at some rounds, and its distance from the true one."""
    beliefs, truth = _benchmark(model).beliefs, _truth(model)
    if beliefs[-1][0] < model.ledger.rounds:
        beliefs = [*beliefs, (model.ledger.rounds, getattr(model.manager.policy, "belief"))]  # noqa: B009
    figure, (left, right) = charts((10, 4.2), 2)
    loads = np.linspace(0, 1.3 * float(truth.load_at(0.002)), 600)
    places = some_of(len(beliefs), 4)
    colours, data = type_colours(len(places))[::-1], pd.DataFrame({"load": loads})
    for number, place in enumerate(places):
        played, belief = beliefs[place]
        below = 100 - 100 * belief.share_from(loads)
        look = line_style(number) | {"linestyle": "-", "markevery": (15 * number, 60)}
        left.plot(loads, below, color=colours[number], label=f"round {played:,}", **look)
        data[f"percent_below_in_round_{played}"] = below
    data["true_percent_below"] = 100 - 100 * truth.share_from(loads)
    left.plot(loads, data["true_percent_below"], "--", color=INK, label="the truth")
    left.set(title="The belief", xlabel="Load (users)", ylabel="Operators with less (%)")
    ranks = (np.arange(1_000) + 0.5) / 1_000
    gaps = [np.abs(belief.load_at(ranks) - truth.load_at(ranks)).mean() for _, belief in beliefs]
    right.plot([played for played, _ in beliefs], gaps, ".-", color=BLUE)
    right.set(title="Mean error of its quantiles", xlabel="Round", ylabel="Load (users)")
    right.set_ylim(bottom=0)
    add_key(figure, left, columns=5)
    errors = pd.DataFrame({"round": [played for played, _ in beliefs], "mean_error": gaps})
    return figure.showing("belief", pd.concat([data, errors], ignore_index=True))


def _benchmark(model: SpectrumMarket) -> InformedBenchmark:
    if not (model.ledger.informed and model.ledger.rounds):
        raise InputError("this figure needs a learning manager or a policy that has played a round")
    return model.ledger.informed


def _truth(model: SpectrumMarket) -> LoadDistribution:
    if not (seats := model.plan.seats):
        return model.plan.open_markets[0].population
    return Types.of([Poisson(seat.actual_load) for seat in seats], [1] * len(seats))
