"""Pictures of how operators chose, and of what each choice was worth."""

from typing import Any

import numpy as np
import pandas as pd

from ...agents.model import SpectrumMarket
from ...agents.records.type_group import TypeGroup
from ...market.errors import InputError
from ..validation.verdict import validate
from .names import group_title, label_groups, title_panel
from .style import (
    BLUE,
    INK,
    ORANGE,
    Plot,
    add_key,
    charts,
    in_column,
    points,
    some_of,
    styled,
    type_panels,
)


def followed_types(model: SpectrumMarket, in_parts: bool = False) -> list[TypeGroup]:
    if not model.ledger.follows_types:
        raise InputError(
            "this follows each type under one menu, and so needs a fixed population and an "
            "informed manager; for this model, see choice_figure, accounts_figure and "
            "validate(model).types"
        )
    groups = (
        each for row in model.ledger.rows() for each in (row.parts if in_parts else [row.whole])
    )
    return [each for each in groups if isinstance(each, TypeGroup)]


@styled()
def profit_figure(model: SpectrumMarket) -> Plot:
    """Draw each type's profit from every option of the first menu, in a panel for each type.

    Each panel shows the predicted profit, and the profit on the users who really came.

    Args:
        model: a model that has played a round since its warm-up. It must have a fixed population
            and an informed manager, so that each type can be followed through the run.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    groups, types = followed_types(model), validate(model).types
    figure, panels = type_panels([each.verdict for each in types])
    words, tables = model.plan.words, []
    for t, axes in panels:
        group, contract = groups[t], groups[t].contracts[0]
        menu = contract.menu
        predicted = menu.profits(group.payoff)
        realised = group.payoff.differences(menu.channels, 0, group.busy).means - menu.prices
        own = [menu.places[option] for option in contract.meant_for[group.type]]
        sizes = words.amount(menu.channels)
        axes.axhline(0, color=INK, linewidth=points(0.8))
        axes.plot(sizes, predicted, color=BLUE, label="predicted")
        dots = {"markersize": points(4), "markevery": some_of(len(menu), 25), "color": INK}
        if group.payoff.draws_users:  # or they would only repeat the prediction
            axes.plot(sizes, realised, "o", label="realised", **dots)
        ring = {"markersize": points(13), "fillstyle": "none", "markeredgewidth": points(2.5)}
        axes.plot(sizes[own], predicted[own], "o", color=ORANGE, label="its own option", **ring)
        # Deep losses on far-off options would flatten the part that matters.
        top, bottom = max(predicted.max(), realised.max()), min(predicted.min(), realised.min())
        bottom = min(max(bottom, -max(top, words.scale)), *predicted[own], *realised[own])
        pad = max(0.15 * (top - bottom), types[t].tolerance)
        title_panel(axes, group_title(group))
        axes.set_ylim(bottom - pad, top + pad)
        widest = max(sizes[predicted >= bottom].max(), sizes[:2].max()) or 1
        axes.set_xlim(-0.1 * widest, 1.3 * widest)
        axes.locator_params(axis="x", integer=words.step == 1, nbins=4 if widest < 100 else 2)
        columns = {"type": group_title(group), words.size: sizes, "predicted": predicted}
        is_own = np.isin(np.arange(len(menu)), own)
        tables.append(pd.DataFrame(columns | {"realised": realised, "own_option": is_own}))
    figure.supxlabel(f"{words.size.capitalize()} in the option", fontsize="medium")
    figure.supylabel(f"Profit ({words.unit})", fontsize="medium")
    add_key(figure, figure.axes[0], columns=3)
    return figure.showing("profit", pd.concat(tables, ignore_index=True))


@styled()
def choice_figure(model: SpectrumMarket) -> Plot:
    """Draw how often each type asked for each number of channels, as a heat map.

    Args:
        model: a model that has played at least one round.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    ledger, words = model.ledger, model.plan.words
    groups = [row.whole for row in ledger.rows()]
    meant = [group.own_sizes for group in groups]
    posted = {option.channels for contract in ledger.posted.values() for option in contract.menu}
    sizes = sorted(posted.union(*meant, *(group.ordered for group in groups)))
    column = {size: j for j, size in enumerate(sizes)}
    shares = np.array([[group.ordered[size] for size in sizes] for group in groups], dtype=float)
    shares *= 100 / np.maximum(shares.sum(axis=1, keepdims=True), 1)

    height = min(6.0, 2.6 + 0.27 * len(groups))
    figure, (axes,) = charts((10, height), in_a_column=(1, 0.4 * height))
    image = axes.imshow(shares, cmap="Blues", vmin=0, vmax=100, aspect="auto", origin="lower")
    figure.colorbar(image, label="% of its rounds", fraction=0.05, pad=0.03)
    if max(shares.shape) <= (13 if in_column() else 20):
        middle: Any = {
            "ha": "center",
            "va": "center",
            "size": "x-small" if in_column() else "medium",
        }
        for t, j in np.argwhere(shares >= 0.5):
            colour = "white" if shares[t, j] > 55 else INK
            axes.text(j, t, f"{shares[t, j]:.0f}", color=colour, **middle)
        frame = {"fill": False, "edgecolor": ORANGE, "linewidth": points(2.5), "clip_on": False}
        for t, own in enumerate(meant):
            axes.bar([column[size] for size in own], 1, 1, t - 0.5, zorder=3, **frame)
    names = [f"{words.amount(size):g}" if size else "out" for size in sizes]
    labelled = some_of(len(sizes), (40 if in_column() else 60) // max(map(len, names)))
    axes.set_xticks(labelled, [names[j] for j in labelled])
    axes.set(
        xlabel=f"{words.size.capitalize()} asked for",
        xlim=(-0.5, len(sizes) - 0.5),
        ylim=(-0.5, len(groups) - 0.5),
    )
    label_groups(axes.yaxis, groups, words)
    axes.grid(visible=False)
    titles = [group_title(g) if isinstance(g, TypeGroup) else g.name for g in groups]
    rows = [(titles[t], words.amount(sizes[j]), shares[t, j]) for t, j in np.argwhere(shares)]
    return figure.showing("choice", pd.DataFrame(rows, columns=["type", words.size, "percent"]))
