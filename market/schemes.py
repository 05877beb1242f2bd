"""Other ways to sell the same channels, to set beside the optimal menu."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .base_contract import BaseContract
from .open_markets.contract import OpenMarket
from .problem import Goal, Market
from .solver import AnyMarket, solve
from .solvers import posted
from .solvers.methods import Solver
from .solvers.posted import NO_SALE, Sale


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

    if market.counts_users:
        simple = posted
    else:
        from .solvers import any_schemes as simple  # imports slow parts of SciPy

    def at_its_best(scheme: Callable[[Market], Sale]) -> Sale:
        return scheme(market) if market.types else NO_SALE

    schemes = {
        "optimal": Sale.of(best(plain)),
        "social": Sale.of(best(replace(plain, objective="welfare"))),
        "complete_information": at_its_best(simple.complete_information),
        "linear_price": at_its_best(simple.linear_price),
        "single_option": at_its_best(simple.single_option),
    }
    if market.counts_users:
        schemes["rationed"] = Sale.of(best(replace(plain, rationing=True)))
        schemes["auction"] = at_its_best(posted.auction)
    return schemes


def left_out(market: AnyMarket) -> list[str]:
    """Notes on the schemes that this market does not have."""
    if isinstance(market, OpenMarket) or market.counts_users:
        return []
    return [
        "The schemes rationed and auction are left out, because they work only where an "
        "operator's payoff is a fixed value for each user served. For the same reason, "
        "linear_price and single_option put no limit on their sales here."
    ]
