"""Other ways to sell to drawn operators, to set beside the informed manager's menu."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..base_contract import PROVED
from ..problem import Goal
from ..solvers.methods import Solver
from ..solvers.posted import NO_SALE, Sale
from . import any_demand
from .contract import OpenContract
from .linear_price import linear_price
from .mechanisms import Allocation, allocation, surplus, virtual_values
from .populations import Types
from .problem import OpenMarket
from .solver import best_contract
from .tables import GainsTable, finely, is_concave

_MOST_TYPES = 200  # in the fixed population that stands for a drawn one


def compare_schemes(market: OpenMarket, goal: Goal) -> dict[str, Sale]:
    """Each scheme at its best. The goal's margin and limit on options apply to the three menus."""
    plain, inner, words = replace(goal, objective="revenue"), market.for_solving(), market.words
    table = finely(inner)
    efficient = allocation(inner, *table, table.gains)
    single, linear = best_contract(market, Goal(max_options=1)), linear_price(market)
    schemes = {
        "papers_menu": Sale.of(
            papers_menu(market, plain), "the best menu for a typical fixed population"
        ),
        "optimal": Sale.of(best_contract(market, plain)),
        "best_mechanism": best_mechanism(market),
        "social": Sale.of(best_contract(market, replace(plain, objective="welfare"))),
        "complete_information": _sale(market, efficient, _with_complete_information(inner, table)),
        "linear_price": Sale.of(linear, _for_each_unit(linear)),
        "single_option": Sale.of(single, words.option(single.menu[-1])),
    }
    if market.counts_users:
        # In Vickrey, Clarke and Groves's auction, each operator keeps what it adds to the welfare.
        adds = efficient.surplus - surplus(inner, *table, market.operators - 1)
        auction = efficient._replace(surplus=efficient.surplus - market.operators * adds)
        schemes["auction"] = _sale(
            market, auction, "each winner pays what the bids that it pushed out were worth"
        )
    return {
        name: sale if sale.channels_sold > PROVED else NO_SALE for name, sale in schemes.items()
    }


def _sale(market: OpenMarket, found: Allocation, terms: str) -> Sale:
    scale = market.scale
    return Sale(scale * found.surplus, scale * found.welfare, found.channels_sold, terms)


def _with_complete_information(market: OpenMarket, table: GainsTable) -> str:
    terms = "each operator pays all that it gains"
    if market.buys:
        terms = "each operator is paid just its cost"
    return terms if _is_reached(market, table.gains) else f"an upper bound, if {terms}"


def _is_reached(market: OpenMarket, bids: np.ndarray) -> bool:
    """Whether `allocation` is exact for these bids, which it need not even out."""
    if market.counts_users or not market.is_shared:
        return True
    each = np.diff(market.costs_each)[: bids.shape[1]]
    return is_concave(bids - each) and is_concave(-np.diff(market.costs))


def _for_each_unit(linear: OpenContract) -> str:
    words, (size, price) = linear.market.words, linear.menu.options[:2][-1]
    rate = words.money(words.signed(price / (words.amount(size) or 1)), 3)
    unit = "per channel" if words.in_channels else "per unit"
    return f"a reward of {rate} {unit}" if words.buys else f"{rate} {unit}"


def papers_menu(market: OpenMarket, goal: Goal) -> OpenContract:
    """The paper's menu for loads at evenly spaced quantiles, posted to drawn operators instead.

    If each type's expected number is whole, the menu is for just those numbers.
    """
    above = (np.arange(market.operators)[::-1] + 0.5) / market.operators
    if len(set(market.population.payoffs_at(above))) > _MOST_TYPES:
        groups = np.array_split(above[::-1], _MOST_TYPES)
        above = np.concatenate([np.full(len(each), each[len(each) // 2]) for each in groups])[::-1]
    counts = Counter(market.population.payoffs_at(above))
    typical = replace(market.one_of_each(list(counts)), counts=tuple(counts.values()))
    menu = Solver(typical).best(replace(goal, quotas=False, rationing=False)).menu
    return OpenContract(market, menu, goal)


def best_mechanism(market: OpenMarket) -> Sale:
    """The most revenue from any mechanism in which honesty is best whatever the others do."""
    inner = market.for_solving()
    table = finely(inner, rounded_up=True)
    only_a_bound = "an upper bound, which may be out of reach: no menu earns more"
    if table.is_rising or not (market.counts_users or isinstance(market.population, Types)):
        bids, pooled = virtual_values(*table)
        terms = "Myerson's optimal auction; no menu earns more"
        best = allocation(inner, table.shares, bids, pooled)
        return _sale(market, best, terms if _is_reached(inner, bids) else only_a_bound)
    best = allocation(inner, *table, table.gains)
    relaxation = any_demand.relaxation(inner, table.gains, Goal())
    if relaxation and relaxation.bound < best.surplus:
        held = market.operators * table.shares[:, None] * relaxation.shares
        cost = held.sum(axis=0) @ np.diff(inner.costs_each)[: held.shape[1]]
        if inner.is_shared:
            cost += np.interp(held.sum(), np.arange(len(inner.costs)), inner.costs)
        welfare = float((held * table.gains).sum() - cost)
        best = Allocation(relaxation.bound, welfare, float(held.sum()))
    return _sale(market, best, only_a_bound)
