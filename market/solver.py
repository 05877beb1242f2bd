"""The optimal menu, for the manager's revenue (14) or for welfare (30). Picks the method.

The paper's dynamic programme needs increasing preference (Proposition 2): a higher type values
every channel at least as much as a lower one. Other demand takes an integer programme.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .contract import Contract, best_of
from .laws import Law, Poisson, running_total
from .menu import TIE
from .problem import Goal, Market, Objective
from .solvers import advice, rising
from .solvers.assignment import EQUALLY_GOOD, Table


def optimal_menu(
    loads: Sequence[float],
    counts: Sequence[int],
    channels: int,
    mbs_load: float,
    objective: Objective = "revenue",
    margin: float = 0.0,
    *,
    law: Callable[[float], Law] = Poisson,
    rationing: bool = False,
    max_options: int | None = None,
) -> Contract:
    """The best contract for `counts[t]` operators of each load `loads[t]`.

    Every type prefers its own option by at least `margin`. `law` turns a load into a demand law.
    With `rationing`, quotas may leave operators of one type on different options.
    Among equally good contracts, this is the one that sells the fewest channels.
    """
    market = Market.of(loads, counts, channels, mbs_load, law)
    return solve(market, Goal.of(objective, margin, rationing, max_options))


def solve(market: Market, goal: Goal = Goal()) -> Contract:  # noqa: B008 - it is frozen
    """`optimal_menu` for a market and a goal that are already checked."""
    contract, ceiling = _best(market, goal)
    rationed = None
    if not goal.rationing and advice.rationing_may_pay(contract, ceiling):
        rationed = best_contract(market, replace(goal, rationing=True))
    notes = advice.notes(contract, rationed)
    return replace(contract, notes=notes) if notes else contract


def best_contract(market: Market, goal: Goal) -> Contract:
    """`solve` without the notes, which can take longer than the menu."""
    return _best(market, goal)[0]


def _best(market: Market, goal: Goal) -> tuple[Contract, float]:
    """The contract, and a value that not even rationing can beat."""
    if not market.laws:  # a map on which no UAV covers anything
        return Contract(market, (), goal, optimal=True, bound=0.0), 0.0
    gains = market.gains()
    if (gains[1:] < gains[:-1] - TIE).any():
        return _for_any_demand(market, goal)
    contract, ceiling = rising.best_rising(market, gains, goal)
    if contract.value >= ceiling - EQUALLY_GOOD:
        return contract, ceiling
    if goal.rationing:
        from .solvers.rationing import best_rationed  # these import slow parts of SciPy

        return best_rationed(market, gains, contract), ceiling
    if not goal.margin and rising.order_may_matter(market, gains):
        other, _ = _for_any_demand(market, goal)
        return best_of([contract, other]).under(other.bound or 0.0), ceiling
    return contract, ceiling


def _for_any_demand(market: Market, goal: Goal) -> tuple[Contract, float]:
    from .solvers.any_demand import best_for_any_demand

    return best_for_any_demand(market, goal)


@dataclass(frozen=True)
class Frontier:
    """For each W = 0 ... M, the contract of (24) that sells at most W, charged for W: Fig. 5."""

    revenue: np.ndarray
    welfare: np.ndarray


def frontier(contract: Contract) -> Frontier:
    """Revenue and welfare when the contract's objective is maximised for each total in turn.

    This is the paper's programme, with the contract's margin and limit on options. It rations no
    type, and takes increasing preference for granted.
    """
    market, goal = contract.market, replace(contract.goal, rationing=False)
    rows = rising.Rows.of_types(market, running_total(market.gains()))
    sack = rows.knapsack(goal, by_price=bool(goal.margin))
    table = Table(replace(sack, steps=goal.max_options), [range(n + 1) for n in sack.most])
    gross = np.zeros((len(market.costs), 2))
    record = 0.0
    for total, value in enumerate(table.values):
        if value > record + EQUALLY_GOOD:
            record = value
            best = rows.priced(table.assignment(total), goal)
            gross[total:] = best.payments, best.welfare + best.cost
    return Frontier(*(gross.T - market.costs))
