"""What a run must show: the tolerances, and the confidence of each interval.

A run is sized by these before it starts, and judged by them afterwards.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from ...market.contract import Contract
from ...market.laws import Law
from ...market.menu import Menu, Option
from ...scenarios.schema.run_settings import Criteria
from ..records.ledger import Group

TOTALS = ("revenue", "welfare")
TOTALS_TOLERANCE = 0.019  # of the prediction: just under the error of 2% that must never pass
BREAK_EVEN = 0.01  # of the MBS's cost; a total below that has no percentage worth the name
FEWEST_CASTS = (
    20  # independent ones, from which the totals of an open market have a useful interval
)
LEAST_JUDGED = 0.05  # of all choices; an option that is meant for fewer is judged with others


@dataclass(frozen=True)
class Standards:
    """Each z gives two-sided intervals that share a part of alpha, by Bonferroni's bound."""

    criteria: Criteria
    z_utility: float
    z_gain: float
    z_share: float
    z_total: float

    @classmethod
    def sharing(
        cls, criteria: Criteria, utilities: int, gains: int, shares: int, totals: int
    ) -> Self:
        """For so many intervals of each kind."""
        parts = zip((0.4, 0.2, 0.2, 0.2), (utilities, gains, shares, totals), strict=True)
        tails = (part * criteria.alpha / (2 * max(intervals, 1)) for part, intervals in parts)
        return cls(criteria, *(-float(ndtri(tail)) for tail in tails))

    @classmethod
    def of(cls, criteria: Criteria, groups: Sequence[Group], contracts: Sequence[Contract]) -> Self:
        """For a fixed cast."""
        parted = sum(n > 1 for n in Counter(group.type_index for group in groups).values())
        pairs = sum(
            len(contract.meant_for[group.type_index]) * (len(contract.menu) - 1)
            for contract in contracts
            for group in groups
        )
        drawn = {o for contract in contracts for each in contract.lotteries for o in each.sales}
        utilities, shares = len(groups) + parted + 1, len(groups) + len(drawn)
        return cls.sharing(criteria, utilities, pairs, shares, len(TOTALS))

    def utility_tolerance(self, utility: float) -> float:
        return float(self.criteria.tolerances(np.array(utility)))

    def gain_tolerances(self, menu: Menu, own: Option, law: Law) -> np.ndarray:
        """For leaving `own` for each option: by the larger of the two utilities compared."""
        utilities = law.utilities(menu[-1].channels)
        return self.criteria.tolerances(utilities[np.maximum(menu.channels, own.channels)])

    def cost_tolerance(self, buyers: Iterable[tuple[float, float]], cost: float) -> float:
        """The tolerances of the buyers, given as (count, utility), added up; or the cost's own."""
        together = sum(count * self.utility_tolerance(utility) for count, utility in buyers)
        return max(together, self.utility_tolerance(cost))


def breaks_even(predicted: float, cost: float) -> bool:
    return abs(predicted) < BREAK_EVEN * cost


def total_tolerance(predicted: float, cost: float) -> float:
    """For revenue or welfare, in users a tick. Its least value allows for rounding error."""
    if breaks_even(predicted, cost):
        return BREAK_EVEN * cost
    return max(TOTALS_TOLERANCE * abs(predicted), 1e-12)


def largest_step(contract: Contract) -> float:
    """What one operator's slip to the next option can do to a round's payments."""
    return float(np.abs(np.diff(contract.menu.prices)).max(initial=0))


def lottery_stakes(contract: Contract) -> np.ndarray:
    """For each type, how much more it earns from the best of its options than from the worst."""
    profits = ([u - option.price for option, u in meant.items()] for meant in contract.meant_for)
    return np.array([max(each) - min(each) for each in profits])
