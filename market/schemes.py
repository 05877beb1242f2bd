"""Other ways to sell the same channels, to set beside the optimal menu."""

from dataclasses import replace

from .problem import Goal, Market
from .solver import best_contract
from .solvers.posted import (
    NO_SALE,
    Sale,
    auction,
    complete_information,
    linear_price,
    single_option,
)


def compare_schemes(market: Market, goal: Goal) -> dict[str, Sale]:
    """Each scheme at its best. The goal's margin and limit on options apply to the three menus."""
    plain = replace(goal, objective="revenue", rationing=False)
    simple = {
        scheme.__name__: scheme(market) if market.laws else NO_SALE
        for scheme in (complete_information, linear_price, single_option, auction)
    }
    auctioned = simple.pop("auction")
    return {
        "optimal": _menu(market, plain),
        "social": _menu(market, replace(plain, objective="welfare")),
        **simple,
        "rationed": _menu(market, replace(plain, rationing=True)),
        "auction": auctioned,
    }


def _menu(market: Market, goal: Goal) -> Sale:
    contract = best_contract(market, goal)
    terms = f"the best menu {'' if contract.optimal else 'found '}for {goal.objective}"
    if goal.rationing:
        terms += ", if types may be split"
    if contract.stock:
        terms += "; has quotas"
    return Sale(contract.revenue, contract.welfare, contract.channels_sold, terms)
