"""The optimal menu, for the manager's revenue (14) or for welfare (30).

The methods for a fixed population are in `solvers/`, and those for drawn operators are in
`open_markets/`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from .contract import Contract
from .errors import InputError
from .laws import Law, Poisson, running_total
from .open_markets.contract import OpenContract, OpenMarket
from .problem import Goal, Market, Objective
from .solvers import ordered_types
from .solvers.assignment import EQUALLY_GOOD, ValueTable
from .solvers.methods import Solver

AnyMarket = Market | OpenMarket


def optimal_menu(
    loads: Sequence[float],
    counts: Sequence[int],
    channels: int,
    mbs_load: float,
    objective: Objective = "revenue",
    margin: float = 0.0,
    *,
    law: Callable[[float], Law] = Poisson,
    mbs_law: Callable[[float], Law] | None = None,
    rationing: bool = False,
    max_options: int | None = None,
) -> Contract:
    """Work out the best menu for a manager who knows how many operators have each load.

    Args:
        loads: each type's mean number of active users, which is the paper's λ.
        counts: how many operators have each load, N.
        channels: how many channels the base station has, M.
        mbs_load: the mean number of the base station's own users.
        objective: what to maximise, "revenue" or "welfare".
        margin: the least by which every type must prefer its own option to any other.
        law: a function or class that turns a load into a demand law, such as `Calls`.
        mbs_law: the same for the base station's own users. By default it is `law`.
        rationing: whether the manager may limit how many of an option it sells, so that
            operators of one type end up with different options.
        max_options: the most options that the menu may have, not counting staying out.

    Returns:
        The best `Contract`. Among equally good ones, it is the one that sells the fewest channels.
    """
    market = Market.of(loads, counts, channels, mbs_load, law, mbs_law)
    return solve(market, Goal.of(objective, margin, rationing, max_options))


def solve(market: AnyMarket, goal: Goal = Goal()) -> Any:  # noqa: B008 - it is frozen
    """The best contract for a market of either kind, with its notes."""
    if isinstance(market, OpenMarket):
        return _solve_open(market, goal)
    return Solver(market).with_notes(goal)


def best_contract(market: AnyMarket, goal: Goal) -> Any:
    """`solve`, for a caller who needs no notes. They can take longer than the menu."""
    return solve(market, goal) if isinstance(market, OpenMarket) else Solver(market).best(goal)


@lru_cache(maxsize=32)  # replications share it
def _solve_open(market: OpenMarket, goal: Goal) -> OpenContract:
    from .open_markets import solver  # slow to import

    return solver.solve(market, goal)


@dataclass(frozen=True)
class Frontier:
    """For each W = 0 ... M, the contract of (24) that sells at most W, charged for W: Fig. 5."""

    revenue: np.ndarray
    welfare: np.ndarray


def frontier(contract: Contract) -> Frontier:
    """Find the best menu for each total of channels sold, as in the paper's Fig. 5.

    This uses the paper's method. It gives all operators of a type the same option, and assumes
    that a higher type values every channel at least as much as a lower one.

    Args:
        contract: a result of `optimal_menu`. Its market, objective, margin and limit on options
            are used.

    Returns:
        An object with the arrays `revenue` and `welfare`. Each has an entry for every total from 0
        to all the base station's channels.
    """
    if not (isinstance(contract, Contract) and contract.types):
        raise InputError(
            "frontier needs the contract of a fixed population with known types, as optimal_menu "
            "gives it; in an open market or under a policy, nobody chooses the total that is sold"
        )
    if contract.market.supply.is_stated:
        raise InputError(
            "frontier draws the paper's Fig. 5, so it needs the paper's payoffs, but this "
            "contract's scenario states its own"
        )
    market, goal = contract.market, replace(contract.goal, rationing=False)
    rows = ordered_types.Rows.of_types(market, running_total(market.gains()))
    sack = rows.knapsack(goal, by_price=bool(goal.margin))
    table = ValueTable(replace(sack, steps=goal.max_options), [range(n + 1) for n in sack.most])
    gross = np.zeros((len(market.costs), 2))
    record = 0.0
    for total, value in enumerate(table.values):
        if value > record + EQUALLY_GOOD:
            record = value
            best = rows.priced(table.assignment(total), goal)
            gross[total:] = best.payments, best.welfare + best.cost
    return Frontier(*(gross.T - market.costs))
