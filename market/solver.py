"""The optimal menu, for the manager's revenue (14) or for welfare (30).

For rising channels w_1 <= ... <= w_T the highest prices that keep every type on its own option are

    p_t = p_(t-1) + U(λ_t, w_t) - U(λ_t, w_(t-1)) - ε [w_t > w_(t-1)],

which is equation (17) when the margin ε is 0. The payments then add up to a sum of one term a type,

    G_t(w_t) = C_t U(λ_t, w_t) - D_t U(λ_(t+1), w_t),                                          (21)

less a toll of ε C_t for each step up, where C_t counts the operators of type t and above, and D_t
those above. For welfare G_t = N_t U(λ_t, w_t), with no toll. The type below a step stays on its own
option, by ε, only if it values the step at least 2ε less than type t does. Even with no margin it
must value it measurably less, or the tie rule would carry it up. `assignment` does the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .assignment import EQUALLY_GOOD, Knapsack, best_assignment, full_table
from .contract import Contract, Objective
from .errors import InputError
from .laws import Law, Poisson, running_total
from .menu import TIE, Option
from .problem import MAX_LOAD, Market, checked
from .repair import made_feasible

_WORTH_A_NOTE = 1e-6  # users a tick
_NO_INCREASING_PREFERENCE = (
    "These utilities lack the increasing-preference property (a lower type values some channel "
    "more than a higher one does). Each type was checked to prefer its own option, but this menu "
    "is not known to be optimal, nor to keep a margin."
)
_TOO_MANY_ALIKE = (
    "Nothing can be sold: a menu treats the operators of a type alike, and the highest type has "
    "more operators than there are channels."
)


def optimal_menu(
    loads: Sequence[float],
    counts: Sequence[int],
    channels: int,
    mbs_load: float,
    objective: Objective = "revenue",
    margin: float = 0.0,
    *,
    law: Callable[[float], Law] = Poisson,
) -> Contract:
    """The best contract for `counts[t]` operators of each load `loads[t]`.

    Every type prefers its own option by at least `margin`. `law` turns a load into a demand law.
    Among equally good contracts, this is the one that sells the fewest channels.
    """
    return solve(Market.of(loads, counts, channels, mbs_load, law), objective, margin)


def solve(market: Market, objective: Objective = "revenue", margin: float = 0.0) -> Contract:
    """`optimal_menu` for a market that is already checked."""
    if not market.laws:  # a map on which no UAV covers anything
        return Contract(market, (), (), objective, margin, optimal=True)
    gains = market.gains()
    utilities = running_total(gains)
    sack = _knapsack(market, utilities, objective, margin)
    sizes, value, bound = best_assignment(sack)
    contract = _priced(market, utilities, sizes, objective, margin)

    if (gains[1:] < gains[:-1] - TIE).any():  # Proposition 2, on which all the above rests
        return replace(made_feasible(contract), optimal=False, notes=(_NO_INCREASING_PREFERENCE,))
    if market.counts[-1] > market.channels:
        return replace(contract, notes=(_TOO_MANY_ALIKE,))
    if margin == 0 and bound - value > _WORTH_A_NOTE and _some_look_alike(gains):
        return replace(contract, notes=_price_of_ties(sack, value, objective))
    return contract


@dataclass(frozen=True)
class Frontier:
    """For each W = 0 ... M, the contract of (24) that sells at most W, charged for W: Fig. 5."""

    revenue: np.ndarray
    welfare: np.ndarray


def frontier(contract: Contract) -> Frontier:
    """Revenue and welfare when the contract's objective is maximised for each total in turn."""
    market, margin = contract.market, contract.margin
    objective: Objective = contract.objective
    utilities = running_total(market.gains())
    table = full_table(_knapsack(market, utilities, objective, margin))
    gross = np.zeros((len(market.costs), 2))
    record = 0.0
    for total, value in enumerate(table.values):
        if value > record + EQUALLY_GOOD:
            record = value
            best = _priced(market, utilities, table.assignment(total), objective, margin)
            gross[total:] = best.payments, best.welfare + best.cost
    return Frontier(*(gross.T - market.costs))


def highest_prices(market: Market, sizes: Sequence[int], margin: float = 0.0) -> Contract:
    """The contract that sells `sizes[t]` channels to type t at the prices of (17)."""
    utilities = np.array([law.utilities(max(sizes)) for law in market.laws])
    return replace(_priced(market, utilities, sizes, "revenue", margin), optimal=False)


def _priced(
    market: Market, utilities: np.ndarray, sizes: Sequence[int], objective: Objective, margin: float
) -> Contract:
    options, below = [], Option(0, 0.0)
    for t, size in enumerate(sizes):
        if size != below.channels:
            step = utilities.item(t, size) - utilities.item(t, below.channels)
            below = Option(size, below.price + step - margin)
        options.append(below)
    own = tuple(utilities.item(t, size) for t, size in enumerate(sizes))
    return Contract(market, tuple(options), own, objective, float(margin), optimal=True)


def _knapsack(
    market: Market, utilities: np.ndarray, objective: Objective, margin: float
) -> Knapsack:
    if objective not in ("revenue", "welfare"):
        raise InputError(f"objective must be 'revenue' or 'welfare', not {objective!r}")
    checked("margin", margin, 0, MAX_LOAD)
    counts = np.array(market.counts)
    if objective == "welfare":
        values, tolls = counts[:, None] * utilities, np.zeros(len(counts))
    else:
        from_here_up = counts[::-1].cumsum()[::-1]
        values, tolls = from_here_up[:, None] * utilities, margin * from_here_up
        values[:-1] -= from_here_up[1:, None] * utilities[1:]
    leads = utilities.copy()
    leads[1:] -= utilities[:-1]
    # Nobody stands below the first type: its step need only keep its price from going negative.
    needs = [margin] + [margin + max(margin, 2 * TIE)] * (len(counts) - 1)
    return Knapsack(values, counts, market.costs, leads, needs, tolls.tolist())


def _some_look_alike(gains: np.ndarray) -> bool:
    """Whether two types value some channel that is worth having too nearly alike to be parted."""
    return bool(((gains[1:] - gains[:-1] < 2 * TIE) & (gains[1:] > _WORTH_A_NOTE)).any())


def _price_of_ties(sack: Knapsack, value: float, objective: Objective) -> tuple[str, ...]:
    """Say so if the paper's problem has a better answer that no real operator could follow."""
    _, ideal, _ = best_assignment(replace(sack, needs=[-np.inf] * len(sack.needs)))
    if ideal - value <= _WORTH_A_NOTE:
        return ()
    return (
        f"On paper the {objective} could be {ideal:.4f}, but only by separating types that value "
        f"the same channels alike to within {2 * TIE:g} users a tick, which no posted price can "
        "do. This is the best menu whose options the types can tell apart.",
    )
