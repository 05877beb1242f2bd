"""Pictures of how operators chose, and of what each choice was worth."""

import numpy as np

from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ..validation.evidence import evidence_by_type
from ..validation.verdict import validate
from .style import (
    BLUE,
    INK,
    ORANGE,
    Margins,
    Plot,
    label_types,
    laid_out,
    some_of,
    styled,
    type_panels,
)


@styled()
def profit_figure(model: SpectrumMarket) -> Plot:
    """Each type's profit from every option of the first menu: predicted, and realised."""
    evidence, contract = evidence_by_type(model), next(iter(model.ledger.contracts.values()))
    menu = contract.menu
    types = validate(model).types
    figure, panels = type_panels([each.verdict for each in types])
    for t, axes in panels:
        index = evidence[t].index
        predicted, realised = menu.profits(contract.market.laws[index]), evidence[t].profits(menu)
        own = [menu.places[option] for option in contract.meant_for[index]]
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.plot(menu.channels, predicted, color=BLUE, label="predicted")
        axes.plot(menu.channels, realised, "o", color=INK, markersize=4, label="realised")
        ring = {"markersize": 13, "fillstyle": "none", "markeredgewidth": 2.5, "color": ORANGE}
        axes.plot(menu.channels[own], predicted[own], "o", label="its own option", **ring)
        # Deep losses on far-off options would flatten the part that matters.
        top, bottom = max(predicted.max(), realised.max()), min(predicted.min(), realised.min())
        bottom = min(max(bottom, -max(top, 1.0)), *predicted[own], *realised[own])
        pad = max(0.15 * (top - bottom), types[t].tolerance)
        axes.set_title(f"Type {evidence[t].load:.4g}", y=1)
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
    """How often each type asked for each number of channels, after the warm-up."""
    ledger, loads = model.ledger, model.plan.markets[0].loads
    sizes = {o.channels for contract in ledger.contracts.values() for o in contract.menu}
    if isinstance(ledger, OpenLedger):
        records = ledger.by_option
        loads = [record.channels // record.choices for record in records]  # as labels only
        asked = [(t, *each) for t, record in enumerate(records) for each in record.ordered.items()]
        meant = [[size] for size in loads]
    else:
        asked = [
            (a.type_index, o.channels, n) for a in ledger.accounts for o, n in a.choices.items()
        ]
        contract, *later = ledger.contracts.values()
        is_steady = all(each.meant_for == contract.meant_for for each in later)
        meant = [[o.channels for o in own] for own in contract.meant_for] * is_steady
    sizes = sorted(sizes.union((size for _, size, _ in asked), *meant))
    column = {size: j for j, size in enumerate(sizes)}
    shares = np.zeros((len(loads), len(sizes)))
    for t, size, times in asked:
        shares[t, column[size]] += times
    shares *= 100 / np.maximum(shares.sum(axis=1, keepdims=True), 1)

    size = 10, min(6.0, 2.6 + 0.27 * len(loads))
    figure, (axes,) = laid_out(size, Margins(left=1.1, right=0.55, top=0.2), 1, 1)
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
        xlabel="Channels asked for", xlim=(-0.5, len(sizes) - 0.5), ylim=(-0.5, len(loads) - 0.5)
    )
    label_types(axes.yaxis, loads)
    if isinstance(ledger, OpenLedger):
        axes.set_ylabel("Channels meant for its load")
    axes.grid(visible=False)
    return figure
