"""Pictures of how operators chose, and of what each choice was worth."""

import numpy as np

from ...agents.model import SpectrumMarket
from ...agents.records.by_type import TypeGroup
from ...market.errors import InputError
from ..validation.verdict import validate
from .names import group_title, label_groups, shortened
from .style import (
    BLUE,
    INK,
    ORANGE,
    Plot,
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
    """A figure of each type's profit from every option of the `model`'s first menu.

    It shows both the predicted profit, and that on the users who really came.
    """
    groups, types = followed_types(model), validate(model).types
    figure, panels = type_panels([each.verdict for each in types])
    for t, axes in panels:
        group, contract = groups[t], groups[t].contracts[0]
        menu = contract.menu
        predicted = menu.profits(group.payoff)
        realised = group.payoff.differences(menu.channels, 0, group.busy).means - menu.prices
        own = [menu.places[option] for option in contract.meant_for[group.type]]
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.plot(menu.channels, predicted, color=BLUE, label="predicted")
        axes.plot(menu.channels, realised, "o", color=INK, markersize=4, label="realised")
        ring = {"markersize": 13, "fillstyle": "none", "markeredgewidth": 2.5, "color": ORANGE}
        axes.plot(menu.channels[own], predicted[own], "o", label="its own option", **ring)
        # Deep losses on far-off options would flatten the part that matters.
        top, bottom = max(predicted.max(), realised.max()), min(predicted.min(), realised.min())
        bottom = min(max(bottom, -max(top, 1.0)), *predicted[own], *realised[own])
        pad = max(0.15 * (top - bottom), types[t].tolerance)
        axes.set_title(shortened(group_title(group)), y=1)
        axes.set_ylim(bottom - pad, top + pad)
        widest = max(menu.channels[predicted >= bottom].max(), menu.channels[:2].max())
        axes.set_xlim(-0.1 * widest, 1.3 * widest)
        axes.locator_params(axis="x", integer=True, nbins=4 if widest < 100 else 2)
    figure.supxlabel("Channels in the option", fontsize=12)
    figure.supylabel("Profit (users a tick)", fontsize=12)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return figure


@styled()
def choice_figure(model: SpectrumMarket) -> Plot:
    """A figure of how often each of the `model`'s types asked for each number of channels."""
    ledger = model.ledger
    groups = [row.whole for row in ledger.rows()]
    meant = [group.own_sizes for group in groups]
    posted = {option.channels for contract in ledger.posted.values() for option in contract.menu}
    sizes = sorted(posted.union(*meant, *(group.ordered for group in groups)))
    column = {size: j for j, size in enumerate(sizes)}
    shares = np.array([[group.ordered[size] for size in sizes] for group in groups], dtype=float)
    shares *= 100 / np.maximum(shares.sum(axis=1, keepdims=True), 1)

    figure = Plot(figsize=(10, min(6.0, 2.6 + 0.27 * len(groups))))
    axes = figure.subplots()
    image = axes.imshow(shares, cmap="Blues", vmin=0, vmax=100, aspect="auto", origin="lower")
    figure.colorbar(image, label="% of its rounds", fraction=0.05, pad=0.03)
    if max(shares.shape) <= 20:
        for t, j in np.argwhere(shares >= 0.5):
            colour = "white" if shares[t, j] > 55 else INK
            axes.text(j, t, f"{shares[t, j]:.0f}", ha="center", va="center", color=colour)
        frame = {"fill": False, "edgecolor": ORANGE, "linewidth": 2.5, "clip_on": False}
        for t, own in enumerate(meant):
            axes.bar([column[size] for size in own], 1, 1, t - 0.5, zorder=3, **frame)
    labelled = some_of(len(sizes), 20 if sizes[-1] < 100 else 12)
    axes.set_xticks(labelled, [str(sizes[j] or "out") for j in labelled])
    axes.set(
        xlabel="Channels asked for", xlim=(-0.5, len(sizes) - 0.5), ylim=(-0.5, len(groups) - 0.5)
    )
    label_groups(axes.yaxis, groups)
    axes.grid(visible=False)
    return figure
