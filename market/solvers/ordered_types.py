"""The paper's method, for markets in which channels rise with the type.

For rising channels w_1 <= ... <= w_T the highest prices that keep every type on its own option are

    p_t = p_(t-1) + U(λ_t, w_t) - U(λ_t, w_(t-1)) - ε [w_t > w_(t-1)],

which is equation (17) when the margin ε is 0. The payments then add up to a sum of one term a type,

    G_t(w_t) = C_t U(λ_t, w_t) - D_t U(λ_(t+1), w_t),                                          (21)

less a toll of ε C_t for each step up, where C_t counts the operators of type t and above, and D_t
those above. For welfare G_t = N_t U(λ_t, w_t), with no toll. The type below a step stays on its own
option, by ε, only if it values the step at least 2ε less than type t does. Even with no margin it
must value it measurably less, or the tie rule would carry it up; if it does not, a quota stops it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..contract import Contract
from ..laws import Calls, Overdispersed, Poisson, running_total
from ..menu import STAY_OUT, TIE, Option
from ..problem import Goal, Market
from ..quotas import Part
from .assignment import Knapsack
from .pruning import best_assignment

_WORTH_A_QUOTA = 1e-9  # users per tick


@dataclass(frozen=True)
class Rows:
    """Groups of operators that each get one option: the types, or with rationing parts of them."""

    market: Market
    types: Sequence[int]
    counts: Sequence[int]
    utilities: np.ndarray  # U(λ, w), a row a group

    @classmethod
    def of_types(cls, market: Market, utilities: np.ndarray) -> Self:
        return cls(market, range(len(market.counts)), market.counts, utilities)

    @classmethod
    def cut(cls, market: Market, utilities: np.ndarray, ranks: Iterable[int]) -> Self:
        """The types, cut further below the n-th highest operator for each n of `ranks`."""
        ends = np.cumsum(market.counts)
        cuts = np.union1d(ends, [ends[-1] - n for n in ranks if 0 < n < ends[-1]]).astype(int)
        types = ends.searchsorted(cuts)
        return cls(market, types.tolist(), np.diff(cuts, prepend=0).tolist(), utilities[types])

    @property
    def ranks(self) -> np.ndarray:
        """How many operators are in each row and above it."""
        return np.cumsum(self.counts[::-1])[::-1]

    def payments(self, margin: float) -> tuple[np.ndarray, np.ndarray]:
        """G_t(k) of equation (21), and the toll of a step up at each row."""
        from_here_up = self.ranks
        values = from_here_up[:, None] * self.utilities
        values[:-1] -= from_here_up[1:, None] * self.utilities[1:]
        return values, margin * from_here_up

    def knapsack(self, goal: Goal, by_price: bool) -> Knapsack:
        """The problem as a table. `by_price` allows only the steps that need no quota."""
        market, utilities, counts = self.market, self.utilities, np.array(self.counts)
        if goal.objective == "welfare":
            values, tolls = counts[:, None] * utilities, np.zeros(len(counts))
        else:
            values, tolls = self.payments(goal.margin)
        if market.supply.cost_each:
            values -= counts[:, None] * market.costs_each[: values.shape[1]]
        # With nobody below it to keep out, a step need only add something to the price.
        leads, needs = np.maximum.accumulate(utilities, axis=1), [goal.least_worth] * len(counts)
        if market.least_price < 0:  # and not even that, if the manager may pay
            needs = [0.0] * len(counts)
        if by_price:
            leads[1:] = utilities[1:] - utilities[:-1]
            needs[1:] = [goal.least_gap] * (len(counts) - 1)
        return Knapsack(values, counts, market.costs, leads, needs, tolls.tolist())

    def priced(self, sizes: Sequence[int], goal: Goal) -> Contract:
        """The contract that sells `sizes` at the prices of (17), as yet with no quotas."""
        parts: list[Part] = []
        option, worth = STAY_OUT, self.utilities.item
        for row, (t, count, size) in enumerate(zip(self.types, self.counts, sizes, strict=True)):
            if size != option.channels:
                step = worth(row, size) - worth(row, option.channels)
                price = option.price + step - goal.margin
                option = Option(size, 0.0 if -TIE < price < 0 else price)
            elif parts and parts[-1].type == t:
                count += parts.pop().count
            parts.append(Part(t, count, option, worth(row, size)))
        return Contract(self.market, tuple(parts), goal)


def best_rising(market: Market, gains: np.ndarray, goal: Goal) -> tuple[Contract, float]:
    """The best contract with one option a type, and a value that not even rationing can beat."""
    rows = Rows.of_types(market, running_total(gains))
    found = best_assignment(rows.knapsack(goal, by_price=True), goal.max_options)
    contract = rows.priced(found.sizes, goal)
    may_gain = not found.is_free and found.ceiling - found.value > _WORTH_A_QUOTA
    if may_gain and goal.quotas and not goal.margin and _some_look_alike(gains):
        by_price, found = found, best_assignment(rows.knapsack(goal, False), goal.max_options)
        if found.value - by_price.value > _WORTH_A_QUOTA:
            contract = rows.priced(found.sizes, goal).with_quotas()
    return contract.under(found.bound), found.ceiling


def highest_prices(market: Market, sizes: Sequence[int], margin: float = 0.0) -> Contract:
    """The contract that sells `sizes[t]` channels to type t at the prices of (17)."""
    utilities = np.array([payoff.utilities(max(sizes)) for payoff in market.payoffs])
    return Rows.of_types(market, utilities).priced(sizes, Goal(margin=margin))


def order_may_matter(market: Market, gains: np.ndarray) -> bool:
    """Whether types of unequal counts may tie exactly, so that channels need not rise.

    Under the laws of theory a higher load always gains more, even where rounding error hides it.
    """
    is_theory = {type(kind.law) for kind in market.types} <= {Poisson, Overdispersed, Calls}
    return not is_theory and len(set(market.counts)) > 1 and _some_look_alike(gains)


def _some_look_alike(gains: np.ndarray) -> bool:
    """Whether two types value some channel that is worth having too nearly alike to be parted."""
    return bool(((gains[1:] - gains[:-1] < 2 * TIE) & (gains[1:] > _WORTH_A_QUOTA)).any())
