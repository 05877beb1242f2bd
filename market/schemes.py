"""Other ways to sell the same channels, to set beside the optimal menu."""

from dataclasses import dataclass

import numpy as np

from .assignment import EQUALLY_GOOD
from .contract import Objective
from .laws import running_total
from .menu import TIE
from .problem import Market
from .solver import solve


@dataclass(frozen=True)
class Sale:
    """What one scheme earns a tick from rational operators, and its terms in words."""

    revenue: float
    welfare: float
    channels_sold: float
    terms: str


_MENUS: dict[str, Objective] = {"optimal": "revenue", "social": "welfare"}
NO_SALE = Sale(0.0, 0.0, 0, "finds no sale that gains")


def compare_schemes(market: Market, margin: float = 0.0) -> dict[str, Sale]:
    """Each scheme at its best. The margin applies to the two menus."""
    sales = {}
    for name, objective in _MENUS.items():
        menu = solve(market, objective, margin)
        terms = f"the best menu for {objective}"
        if not menu.optimal:
            terms = f"a menu for {objective}, not known to be optimal"
        sales[name] = Sale(menu.revenue, menu.welfare, menu.channels_sold, terms)
    for scheme in (complete_information, linear_price, single_option):
        sales[scheme.__name__] = scheme(market) if market.laws else NO_SALE
    return sales


def complete_information(market: Market) -> Sale:
    """The manager sees each load, sells each channel where it serves most, and takes it all."""
    bids, buyers = _bids(market)
    enough = int(buyers.cumsum().searchsorted(market.channels)) + 1
    served = running_total(np.repeat(bids[:enough], buyers[:enough])[: market.channels])
    net = served - market.costs[: len(served)]
    sold = int((net >= net.max() - EQUALLY_GOOD).argmax())
    return Sale(float(net[sold]), float(net[sold]), sold, "each operator pays all that it gains")


def linear_price(market: Market) -> Sale:
    """One price a channel; an operator buys every channel that is worth at least that to it."""
    return _best_posted(market, [(1, *_bids(market))], "{price:.3f} a channel")


def single_option(market: Market) -> Sale:
    """One option for all, to take or leave."""
    counts, offers = np.array(market.counts), []
    for size, worth in enumerate(running_total(market.gains()).T[1:], start=1):
        order = np.argsort(-worth, kind="stable")
        offers.append((size, worth[order], counts[order]))
    return _best_posted(market, offers, "{size} channels at {price:.3f}")


def _bids(market: Market) -> tuple[np.ndarray, np.ndarray]:
    """What each further channel is worth to each type, best first, and to how many operators."""
    gains = market.gains()
    order = np.argsort(-gains, axis=None, kind="stable")
    return gains.ravel()[order], np.array(market.counts)[order // gains.shape[1]]


def _best_posted(
    market: Market, offers: list[tuple[int, np.ndarray, np.ndarray]], terms: str
) -> Sale:
    """The best lot size and price. The best price is always some buyer's bid, so try each."""
    best = NO_SALE
    for size, bids, buyers in offers:
        last = (-bids).searchsorted(TIE - bids, side="right") - 1  # those who tie buy too
        lots, served = buyers.cumsum()[last], (buyers * bids).cumsum()[last]
        sold = size * lots
        cost = np.where(sold <= market.channels, market.costs.take(sold, mode="clip"), np.inf)
        revenue = bids * lots - cost
        i = int((revenue >= revenue.max() - EQUALLY_GOOD).argmax())
        if revenue[i] > best.revenue + EQUALLY_GOOD:
            said = terms.format(size=size, price=bids[i])
            best = Sale(float(revenue[i]), float(served[i] - cost[i]), int(sold[i]), said)
    return best
