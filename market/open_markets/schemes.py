"""Other ways to sell to drawn operators, to set beside the informed manager's menu."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..contract import PROVED
from ..menu import TIE, Menu
from ..problem import Goal
from ..solvers.methods import Solver
from ..solvers.posted import NO_SALE, Sale
from . import any_demand
from .contract import OpenContract, OpenMarket
from .mechanisms import allocation, surplus, virtual_values
from .sales import sales
from .second_choices import largest_that_fits
from .solver import best_contract
from .tables import finely

_MOST_TYPES = 200  # in the cast that stands for a population
_PRICES = 60  # tried in each pass


def compare_schemes(market: OpenMarket, goal: Goal) -> dict[str, Sale]:
    """Each scheme at its best. The goal's margin and limit on options apply to the three menus."""
    plain, table = replace(goal, objective="revenue"), finely(market)
    efficient = allocation(market, *table, table.gains)
    welfare, sold = efficient.surplus, efficient.channels_sold
    # In Vickrey, Clarke and Groves's auction, each operator keeps what it adds to the welfare.
    kept = market.operators * (welfare - surplus(market, *table, market.operators - 1))
    single, linear = best_contract(market, Goal(max_options=1)), linear_price(market)
    schemes = {
        "papers_menu": Sale.of(
            papers_menu(market, plain), "the best menu for a typical fixed population"
        ),
        "optimal": Sale.of(best_contract(market, plain)),
        "best_mechanism": best_mechanism(market),
        "social": Sale.of(best_contract(market, replace(plain, objective="welfare"))),
        "complete_information": Sale(
            welfare, welfare, sold, "each operator pays all that it gains"
        ),
        "linear_price": Sale.of(linear, f"{linear.menu.prices[:2].max():.3f} a channel"),
        "single_option": Sale.of(single, str(single.menu[-1])),
        "auction": Sale(
            welfare - kept, welfare, sold, "each winner pays the bids that it displaces"
        ),
    }
    return {
        name: sale if sale.channels_sold > PROVED else NO_SALE for name, sale in schemes.items()
    }


def papers_menu(market: OpenMarket, goal: Goal) -> OpenContract:
    """The paper's menu for a cast at evenly spaced quantiles, posted to drawn operators instead.

    If each type's expected number is whole, the cast has just those numbers.
    """
    above = (np.arange(market.operators)[::-1] + 0.5) / market.operators
    if len(np.unique(market.population.load_at(above))) > _MOST_TYPES:
        groups = np.array_split(above[::-1], _MOST_TYPES)
        above = np.concatenate([np.full(len(each), each[len(each) // 2]) for each in groups])[::-1]
    counts = Counter(market.population.payoffs_at(above))
    typical = replace(market.one_of_each(list(counts)), counts=tuple(counts.values()))
    menu = Solver(typical).best(replace(goal, quotas=False, rationing=False)).menu
    return OpenContract(market, menu, goal)


def best_mechanism(market: OpenMarket) -> Sale:
    """The most revenue from any mechanism in which honesty is best whatever the others do."""
    table = finely(market, rounded_up=True)
    if table.is_rising:
        best = allocation(market, table.shares, *virtual_values(*table))
        return Sale(*best, "channels go to the highest virtual values; no menu earns more")
    best = allocation(market, *table, table.gains)
    relaxation = any_demand.relaxation(market, table.gains, Goal())
    if relaxation and relaxation.bound < best.surplus:
        held = market.operators * table.shares[:, None] * relaxation.shares
        cost = np.interp(held.sum(), np.arange(len(market.costs)), market.costs)
        best = relaxation.bound, float((held * table.gains).sum() - cost), float(held.sum())
    return Sale(*best, "a bound, which no mechanism need reach: no menu earns more")


def linear_price(market: OpenMarket) -> OpenContract:
    """One price a channel: the best of a scan of the bids, narrowed three times."""
    shares, gains = finely(market)

    def revenue(price: float) -> float:
        sizes = (gains >= price - TIE).sum(axis=1)
        # Whoever is refused takes all that is left. What that is worth to it does not matter here.
        wanting_more = np.bincount(sizes, shares)[:1:-1].cumsum()[::-1]
        offered = np.arange(1, sizes.max() + 1)
        again = largest_that_fits(offered, wanting_more, price * offered[:-1], 0 * wanting_more)
        sold = sales(sizes, shares, again, market.operators, market.channels).sold
        return float(sold @ (price * np.arange(len(sold)) - market.costs))

    bids, price = np.unique(gains[gains > PROVED]), 0.0
    if not len(bids):
        return OpenContract(market, Menu([]))
    places = np.unique(bids.searchsorted(np.linspace(0, bids[-1], _PRICES)))
    for _ in range(3):
        best = int(np.argmax([revenue(bid) for bid in bids[places].tolist()]))
        price = bids.item(places[best])
        low, high = places[max(0, best - 2)], places[min(len(places) - 1, best + 2)]
        places = np.unique(np.append(np.linspace(low, high, _PRICES).astype(int), places[best]))
    most = int((gains >= price - TIE).sum(axis=1).max())
    contract = OpenContract(market, Menu((size, size * price) for size in range(most + 1)))
    return contract if contract.revenue > 0 else OpenContract(market, Menu([]))
