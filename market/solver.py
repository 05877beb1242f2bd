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
        loads: each type's mean number of users, λ.
        counts: how many operators have each load, N.
        channels: the base station's channels, M.
        mbs_load: the mean number of the base station's own users.
        objective: "revenue" or "welfare".
        margin: by how much every type must prefer its own option.
        law: turns a load into a demand law.
        mbs_law: does so for the base station, and so gives its cost. By default it is `law`.
        rationing: whether quotas may leave operators of one type on different options.
        max_options: the most options that the menu may have.

    Returns:
        The best contract. Among equally good ones, it is the one that sells the fewest channels.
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
    """Maximise the contract's objective for each total of channels in turn, as in Fig. 5.

    This is the paper's programme. It rations no type, and takes increasing preference for granted.

    Args:
        contract: gives the market, the objective, the margin and the limit on options.

    Returns:
        The arrays `revenue` and `welfare`, with an entry for each total from 0 to M.
    """
    if not (isinstance(contract, Contract) and contract.types):
        raise InputError(
            "frontier needs the contract of a fixed population with known types, as optimal_menu "
            "gives it; in an open market or under a policy, nobody chooses the total that is sold"
        )
    if contract.market.supply.is_stated:
        raise InputError("frontier draws the paper's Fig. 5, and so takes no payoffs of one's own")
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
