"""Other ways to sell the same channels, to set beside the optimal menu."""

from collections.abc import Callable
from dataclasses import replace

from .contract import Contract
from .problem import Goal, Market
from .solver import Solver
from .solvers.posted import (
    NO_SALE,
    Sale,
    auction,
    complete_information,
    linear_price,
    single_option,
)


def compare_schemes(market: Market, goal: Goal, solver: Solver | None = None) -> dict[str, Sale]:
    """Each scheme at its best. The goal's margin and limit on options apply to the three menus.

    A `solver` of this market keeps their contracts, for a caller who needs one again.
    """
    best = (solver or Solver(market)).best
    plain = replace(goal, objective="revenue", rationing=False)

    def posted(scheme: Callable[[Market], Sale]) -> Sale:
        return scheme(market) if market.laws else NO_SALE

    return {
        "optimal": _sale(best(plain)),
        "social": _sale(best(replace(plain, objective="welfare"))),
        "complete_information": posted(complete_information),
        "linear_price": posted(linear_price),
        "single_option": posted(single_option),
        "rationed": _sale(best(replace(plain, rationing=True))),
        "auction": posted(auction),
    }


def _sale(contract: Contract) -> Sale:
    goal = contract.goal
    terms = f"the best menu {'' if contract.optimal else 'found '}for {goal.objective}"
    if goal.rationing:
        terms += ", if types may be split"
    if contract.stock:
        terms += "; has quotas"
    return Sale(contract.revenue, contract.welfare, contract.channels_sold, terms)
