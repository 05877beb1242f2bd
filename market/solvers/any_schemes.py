"""The schemes of `posted`, for payoffs and costs of any shape. None of them uses a quota."""

import numpy as np
from scipy.optimize import isotonic_regression

from ..contract import Contract, best_of
from ..menu import TIE, Menu
from ..problem import Goal, Market
from .any_payoff import informed_search, rows_of
from .assignment import EQUALLY_GOOD
from .local_search import moves
from .ordered_types import Rows
from .posted import NO_SALE, Sale
from .pricing import priced

_MOST_APART = 100  # operators; up to this many, complete information may part those of one type


def complete_information(market: Market) -> Sale:
    """The manager sees each type, and leaves it no profit."""
    rows, terms = rows_of(market.in_units()), "each operator pays all that it gains"
    if market.buys:
        terms = "each operator is paid just its cost"
    if market.is_shared or market.budget is not None:
        if (operators := sum(market.counts)) <= _MOST_APART:
            rows = Rows.cut(rows.market, rows.utilities, range(operators))
        elif operators > len(market.counts):
            terms += "; operators of one type get the same option"
    found = informed_search(rows).best()
    if not any(found.sizes):
        return NO_SALE
    terms += "; the best found" * (found.bound > found.value + 1e-6 * max(1, found.value))
    value = found.value * market.scale
    return Sale(value, value, int(np.dot(rows.counts, found.sizes)), terms)


def linear_price(market: Market) -> Sale:
    """One price for each unit, at which every operator takes as much as it likes."""
    # Operators may want sizes that no best menu would sell, so none is left out.
    in_units = market.in_units()
    sizes, price = linear_plan(Rows.of_types(in_units, in_units.worths()))
    if not any(sizes):
        return NO_SALE
    price, words = price * market.scale, market.words
    menu = Menu((size, price * size) for size in sizes if size)
    options = {option.channels: option for option in menu}
    orders = [(t, market.counts[t], options[size]) for t, size in enumerate(sizes)]
    terms = f"{words.money(price, 3)} per channel"
    if market.buys or not words.in_channels:
        terms = f"a {words.price} of {words.signed(price) / market.step:.4g} for each unit"
    return Sale.of(Contract.of(market, orders), terms)


def linear_plan(rows: Rows) -> tuple[list[int], float]:
    """Each row's size at the best price for a channel, and that price.

    A row buys a channel if the price is no higher than the slope there of its worth's concave hull.
    """
    market, gains = rows.market, np.diff(rows.utilities)
    slopes = np.array([isotonic_regression(row, increasing=False).x for row in gains])
    cells = np.argsort(-slopes, axis=None, kind="stable")
    types, ks = np.divmod(cells, gains.shape[1])
    prices, buyers = slopes.ravel()[cells], np.array(rows.counts)[types]
    sold = buyers.cumsum()
    costs = (buyers * np.diff(market.costs_each)[ks]).cumsum()
    revenue = prices * sold - costs - market.costs[np.minimum(sold, market.channels)]
    is_last_at_its_price = np.append(np.diff(prices) < -TIE, True)
    is_allowed = (sold <= market.channels) & (prices >= market.least_price)
    revenue[~(is_last_at_its_price & is_allowed & market.affords(prices * sold))] = -np.inf
    if revenue.max() <= EQUALLY_GOOD:
        return [0] * len(gains), 0.0
    last = int((revenue >= revenue.max() - EQUALLY_GOOD).argmax())
    return np.bincount(types[: last + 1], minlength=len(gains)).tolist(), prices.item(last)


def single_option(market: Market) -> Sale:
    """One option for all, to take or leave."""
    rows, goal = rows_of(market.in_units()), Goal(quotas=False)
    tried = (priced(rows, sizes, goal) for sizes in moves(rows, Menu([]), goal))
    contract = best_of([each for each in tried if each]).restated(market, goal)
    if not contract.channels_sold:
        return NO_SALE
    return Sale.of(contract, market.words.option(contract.menu[1]))
