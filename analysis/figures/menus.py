"""Pictures of a menu: what each type is to take, and what it would earn from every option."""

from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...agents.model import SpectrumMarket
from ...market.base_contract import BaseContract
from ...market.contract import Contract
from ...market.errors import InputError
from ...market.menu import Option
from ...market.open_markets.contract import OpenContract
from ...market.open_markets.populations import Continuous, Types
from ...market.problem import OperatorType
from .names import dimension, is_in_users, label_types, shortened, type_title, unit_label
from .style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    SKY,
    Plot,
    add_key,
    charts,
    in_column,
    line_style,
    points,
    some_of,
    styled,
    type_colours,
)

MOST_CURVES = 10
_MOST_BARS = 12
_MOST_MARKED = 25  # options
_LEFT_OUT = 0.002  # the share of a continuous law that lies beyond the axis


class _Taker(NamedTuple):
    """A type, and an option that is meant for it."""

    kind: OperatorType
    option: Option

    @property
    def utility(self) -> float:
        return self.kind.payoff.utilities(self.option.channels).item(-1)


@styled()
def menu_figure(contract: BaseContract) -> Plot:
    """Draw each type's channels, price and profit.

    A few types get a bar each. Many that differ in one number, such as load, are drawn to scale.

    Args:
        contract: a contract, such as the `contract` of what `solve` returns.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    words, takers = contract.market.words, _takers(contract)
    population = getattr(contract.market, "population", None)
    if is_continuous := isinstance(population, Continuous):
        takers = _on_a_fine_grid(contract, population)
    kinds = [each.kind for each in takers]
    sizes = words.amount(np.array([each.option.channels for each in takers]))
    prices = np.array([each.option.price for each in takers])
    utilities = np.array([each.utility for each in takers])
    profits = utilities - prices
    # A buyer's utility is its price and its profit. A seller's reward is its cost and its profit.
    base = -utilities if words.buys else prices
    lower: Any = {"color": ORANGE, "label": "operator's cost" if words.buys else "price"}
    upper: Any = {"facecolor": GREEN, "label": "operator's profit", "linewidth": 0}
    if in_column():
        upper |= {"hatch": "//////", "edgecolor": "white"}

    figure, (left, right) = charts((10, 4), 2)
    scale = dimension(kinds) if len(kinds) > _MOST_BARS and not contract.menu.stock else None
    if scale:
        rising = np.argsort(scale[1], kind="stable")
        x, step = np.array(scale[1])[rising], "post" if is_continuous else "mid"
        left.step(x, sizes[rising], where=step, color=BLUE)
        right.fill_between(x, base[rising], step=step, linewidth=0, **lower)
        right.fill_between(x, base[rising], (base + profits)[rising], step=step, **upper)
        for axes in (left, right):
            axes.set_xlabel("Load (users)" if is_in_users(scale[0], kinds) else scale[0])
    else:
        _size_bars(left, sizes, [contract.menu.stock.get(each.option) for each in takers])
        right.bar(range(len(takers)), base, **lower)
        right.bar(range(len(takers)), profits, bottom=base, **upper)
        for axes in (left, right):
            label_types(axes.xaxis, kinds)
            axes.grid(visible=False, axis="x")
    left.set(ylabel=words.size.capitalize(), ylim=(0, None))
    left.locator_params(axis="y", integer=words.step == 1)
    right.set_ylabel(f"Reward ({words.unit})" if words.buys else unit_label(words))
    right.use_sticky_edges = False
    right.set_ylim(bottom=0 if min(base.min(initial=0), profits.min(initial=0)) > -1e-9 else None)
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    money = {words.price: words.signed(prices), words.utility: words.signed(utilities)}
    data = {"type": list(map(type_title, kinds)), **dict([scale] if scale else [])}
    data |= {words.size: sizes, **money, "profit": profits}
    return figure.showing("menu", pd.DataFrame(data))


@styled()
def overlay_figure(contract: BaseContract | SpectrumMarket) -> Plot:
    """Draw each type's predicted profit from every option, with a ring on its own option.

    At most ten types are drawn. Where loads are continuous, each curve is for the mean load of the
    operators who share an option.

    Args:
        contract: a contract; or a model with an informed manager, for its present contract.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    if isinstance(contract, SpectrumMarket):
        contract = contract.manager.contract
    assert isinstance(contract, BaseContract)
    words, menu = contract.market.words, contract.menu
    meant: dict[OperatorType, list[Option]] = {}
    for kind, option in _takers(contract):
        meant.setdefault(kind, []).append(option)
    if not meant:
        raise InputError(
            "this figure needs a menu that is meant for types; a learning manager or a policy "
            "knows none, so draw the contract of a model with an informed manager"
        )
    kinds = list(meant)
    kinds = [kinds[t] for t in some_of(len(kinds), MOST_CURVES)]
    sizes, tables = words.amount(menu.channels), []
    figure, (axes,) = charts((10, 5.2), in_a_column=(1, 2.6))
    axes.axhline(0, color=INK, linewidth=points(0.8))
    for number, (kind, colour) in enumerate(zip(kinds, type_colours(len(kinds)), strict=True)):
        profits, title = menu.profits(kind.payoff), type_title(kind)
        style: Any = line_style(number) | {"markevery": some_of(len(menu), _MOST_MARKED)}
        axes.plot(sizes, profits, color=colour, label=shortened(title), **style)
        is_own = [option in meant[kind] for option in menu]
        columns = {"type": title, words.size: sizes, words.price: words.signed(menu.prices)}
        tables.append(pd.DataFrame(columns | {"profit": profits, "own_option": is_own}))
    data = pd.concat(tables, ignore_index=True)
    own = data[data["own_option"]]
    ring = {"markersize": points(13), "fillstyle": "none", "markeredgewidth": points(1.6)}
    axes.plot(own[words.size], own["profit"], "o", color=INK, label="its own option", **ring)
    axes.set(xlabel=f"{words.size.capitalize()} in the option", ylabel=f"Profit ({words.unit})")
    axes.locator_params(axis="x", integer=words.step == 1)
    add_key(figure, axes, columns=1, place="right upper")
    return figure.showing("overlay", data)


def _takers(contract: BaseContract) -> list[_Taker]:
    """A range of continuous loads is represented by its mean."""
    if isinstance(contract, Contract):
        return [_Taker(contract.market.types[part.type], part.option) for part in contract.parts]
    assert isinstance(contract, OpenContract)
    population = contract.market.population
    if isinstance(population, Continuous):
        return [_Taker(OperatorType(population.payoff(r.load)), r.option) for r in contract.types]
    assert isinstance(population, Types)
    kinds = map(OperatorType, population.payoffs, population.names or repeat(""))
    return [_Taker(kind, contract.option_for(kind.payoff)) for kind in kinds]


def _on_a_fine_grid(contract: BaseContract, population: Continuous) -> list[_Taker]:
    """Continuous loads, with every cut-off among them."""
    assert isinstance(contract, OpenContract)
    low, high = population.load_at(np.array([1, _LEFT_OUT])).tolist()
    cut_offs = [load for load in contract.ranges.lows if load < high]
    loads = np.union1d(np.linspace(low, high, 200), cut_offs).tolist()
    payoffs = map(population.payoff, loads)
    return [_Taker(OperatorType(each), contract.option_for(each)) for each in payoffs]


def _size_bars(axes: Axes, sizes: np.ndarray, quotas: list[int | None]) -> None:
    bars = axes.bar(range(len(sizes)), sizes, color=[SKY if quota else BLUE for quota in quotas])
    if any(quotas):
        axes.set_title("A light bar is an option with a quota")
        if len(sizes) <= _MOST_BARS:
            labels = [f"quota\n{quota:,}" if quota else "" for quota in quotas]
            axes.bar_label(bars, labels, size="small")
            axes.margins(y=0.2)
