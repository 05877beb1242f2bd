"""Pictures of what is on offer: a menu, and the ways of selling side by side."""

from typing import Any, Protocol

import numpy as np

from ...market.contract import BaseContract
from ...market.menu import Option
from ...market.solvers.posted import Sale
from .style import BLUE, GREEN, ORANGE, SKY, Margins, Plot, label_types, laid_out, styled


class Schemes(Protocol):
    """The result of `compare`, as far as presenting it goes."""

    @property
    def schemes(self) -> dict[str, Sale]: ...

    def to_dict(self) -> dict[str, Any]: ...


@styled()
def menu_figure(contract: BaseContract) -> Plot:
    """A figure of each type's channels in the `contract`, and of its price and its profit."""
    figure, (left, right) = laid_out((10, 3.8), Margins(), 2, 2)
    places = np.arange(len(contract.types))
    prices = [terms.price for terms in contract.types]
    sizes = [terms.channels for terms in contract.types]
    quotas = [contract.menu.stock.get(Option(*each)) for each in zip(sizes, prices, strict=True)]
    bars = left.bar(places, sizes, color=[SKY if quota else BLUE for quota in quotas])
    if any(quotas):
        left.set_title("A light bar is an option with a quota")
        if len(places) <= 12:
            left.bar_label(bars, [f"quota\n{quota:,}" if quota else "" for quota in quotas], size=9)
            left.margins(y=0.2)
    left.set_ylabel("Channels")
    left.locator_params(axis="y", integer=True)
    right.bar(places, prices, color=ORANGE, label="price")
    profits = [terms.profit for terms in contract.types]
    right.bar(places, profits, bottom=prices, color=GREEN, label="operator's profit")
    right.set_ylabel("Users served a tick")
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    for axes in (left, right):
        label_types(axes.xaxis, [terms.load for terms in contract.types])
        axes.grid(visible=False, axis="x")
        axes.set_ylim(bottom=0)
    return figure


@styled()
def comparison_figure(comparison: Schemes) -> Plot:
    """A figure of each scheme's revenue and welfare, from the result of `compare`."""
    figure = Plot(figsize=(9, 5.6))
    axes = figure.subplots()
    places = np.arange(len(comparison.schemes))
    for offset, name, colour in ((-0.2, "revenue", BLUE), (0.2, "welfare", ORANGE)):
        values = [getattr(sale, name) for sale in comparison.schemes.values()]
        bars = axes.barh(places + offset, values, height=0.38, color=colour, label=name)
        axes.bar_label(bars, fmt="%.2f", padding=4)
    axes.set_yticks(places, [name.replace("_", " ") for name in comparison.schemes])
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    axes.margins(x=0.1)
    axes.set_xlabel("Users served a tick")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
