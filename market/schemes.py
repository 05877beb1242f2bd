"""Other ways to sell the same channels, to set beside the optimal menu."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .contract import BaseContract
from .open_markets.contract import OpenMarket
from .problem import Goal, Market
from .solver import AnyMarket, solve
from .solvers.methods import Solver
from .solvers.posted import (
    NO_SALE,
    Sale,
    auction,
    complete_information,
    linear_price,
    single_option,
)


def schemes_and_solver(
    market: AnyMarket, goal: Goal
) -> tuple[dict[str, Sale], Callable[[Goal], BaseContract]]:
    """The schemes of either kind of market, and a `solve` that builds on their work."""
    if isinstance(market, OpenMarket):
        from .open_markets import schemes  # slow to import

        return schemes.compare_schemes(market, goal), partial(solve, market)
    solver = Solver(market)
    return compare_schemes(market, goal, solver), solver.with_notes


def compare_schemes(market: Market, goal: Goal, solver: Solver | None = None) -> dict[str, Sale]:
    """Each scheme at its best. The goal's margin and limit on options apply to the three menus.

    A `solver` of this market keeps their contracts, for a caller who needs one again.
    """
    best = (solver or Solver(market)).best
    plain = replace(goal, objective="revenue", rationing=False)

    def posted(scheme: Callable[[Market], Sale]) -> Sale:
        return scheme(market) if market.types else NO_SALE

    return {
        "optimal": Sale.of(best(plain)),
        "social": Sale.of(best(replace(plain, objective="welfare"))),
        "complete_information": posted(complete_information),
        "linear_price": posted(linear_price),
        "single_option": posted(single_option),
        "rationed": Sale.of(best(replace(plain, rationing=True))),
        "auction": posted(auction),
    }
