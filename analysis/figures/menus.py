"""Pictures of what is on offer: a menu, and the ways of selling side by side."""

from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes

from ...market.contract import BaseContract, Contract
from ...market.menu import Option
from ...market.open_markets.contract import OpenContract
from ...market.open_markets.populations import Continuous, Types
from ...market.problem import OperatorType
from ...market.solvers.posted import Sale
from .names import label_types
from .style import BLUE, GREEN, ORANGE, SKY, Plot, styled

_MOST_BARS = 12
_LEFT_OUT = 0.002  # the share of a continuous law that lies beyond the axis


class Schemes(Protocol):
    """The result of `compare`, as far as presenting it goes."""

    @property
    def schemes(self) -> dict[str, Sale]: ...

    @property
    def labels(self) -> list[str]: ...

    def to_dict(self) -> dict[str, Any]: ...


@styled()
def menu_figure(contract: BaseContract) -> Plot:
    """A figure of each type's channels in the `contract`, and of its price and its profit.

    A few types get a bar each. Many, or continuous loads, are drawn to scale along the load.
    """
    figure = Plot(figsize=(10, 3.8))
    left, right = figure.subplots(1, 2)
    rows = takers(contract)
    kinds = [kind for kind, _ in rows]
    sizes = np.array([option.channels for _, option in rows])
    prices = np.array([option.price for _, option in rows])
    profits = np.array([kind.payoff.utilities(w)[-1] - price for kind, (w, price) in rows])
    loads = [kind.load for kind in kinds]
    if len(rows) > _MOST_BARS and len(set(loads)) == len(loads) and not contract.menu.stock:
        left.step(loads, sizes, where="post", color=BLUE)
        right.fill_between(loads, prices, step="post", color=ORANGE, linewidth=0, label="price")
        band = {"step": "post", "color": GREEN, "linewidth": 0, "label": "operator's profit"}
        right.fill_between(loads, prices, prices + profits, **band)
        for axes in (left, right):
            axes.set_xlabel("Load (users)")
    else:
        _size_bars(left, sizes, [contract.menu.stock.get(option) for _, option in rows])
        right.bar(range(len(rows)), prices, color=ORANGE, label="price")
        right.bar(range(len(rows)), profits, bottom=prices, color=GREEN, label="operator's profit")
        for axes in (left, right):
            label_types(axes.xaxis, kinds)
            axes.grid(visible=False, axis="x")
    left.set(ylabel="Channels", ylim=(0, None))
    left.locator_params(axis="y", integer=True)
    right.set(ylabel="Users served a tick", ylim=(0, None))
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    return figure


def takers(contract: BaseContract) -> list[tuple[OperatorType, Option]]:
    """Each type with its option. Continuous loads are a fine grid, with every cut-off on it."""
    if isinstance(contract, Contract):
        return [(contract.market.types[part.type], part.option) for part in contract.parts]
    assert isinstance(contract, OpenContract)
    population = contract.market.population
    if isinstance(population, Types):
        payoffs = population.payoffs
    else:
        assert isinstance(population, Continuous)
        low, high = population.load_at(np.array([1, _LEFT_OUT])).tolist()
        cut_offs = [load for load in contract.ranges.lows if load < high]
        loads = np.union1d(np.linspace(low, high, 200), cut_offs)
        payoffs = [population.payoff(load) for load in loads.tolist()]
    return [(OperatorType(payoff), contract.option_for(payoff)) for payoff in payoffs]


def _size_bars(axes: Axes, sizes: np.ndarray, quotas: list[int | None]) -> None:
    bars = axes.bar(range(len(sizes)), sizes, color=[SKY if quota else BLUE for quota in quotas])
    if any(quotas):
        axes.set_title("A light bar is an option with a quota")
        if len(sizes) <= _MOST_BARS:
            axes.bar_label(bars, [f"quota\n{quota:,}" if quota else "" for quota in quotas], size=9)
            axes.margins(y=0.2)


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
    axes.set_yticks(places, comparison.labels)
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    axes.margins(x=0.1)
    axes.set_xlabel("Users served a tick")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
