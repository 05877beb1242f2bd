"""What a run must show: the tolerances, and the confidence of each interval.

A run is sized by these before it starts, and judged by them afterwards.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from ...market.base_contract import BaseContract
from ...market.menu import Option
from ...scenarios.planning.plan import Plan
from ...scenarios.schema.run_settings import Criteria

TOTALS = ("revenue", "welfare")
TOTALS_TOLERANCE = 0.019  # of the prediction: just under the error of 2% that must never pass
_MOST_TOLERATED = 0.05  # of a figure
BREAK_EVEN = 0.01  # of the MBS's cost; a total below that has no percentage worth the name
FEWEST_DRAWS = 20  # independent sets of operators, that give an open market's totals an interval


@dataclass(frozen=True)
class Standards:
    """A run's standards. Its two-sided intervals share alpha by Bonferroni's bound."""

    criteria: Criteria
    scale: float | None  # the size of the payoffs, if the scenario states any
    z_utility: float
    z_gain: float
    z_share: float
    z_total: float

    @classmethod
    def sharing(cls, plan: Plan, utilities: int, gains: int, shares: int, totals: int) -> Self:
        """The standards for a run with these numbers of intervals of each kind."""
        criteria = plan.scenario.validation
        scale = plan.markets[0].scale if plan.words.in_money else None
        parts = zip((0.4, 0.2, 0.2, 0.2), (utilities, gains, shares, totals), strict=True)
        tails = (part * criteria.alpha / (2 * max(intervals, 1)) for part, intervals in parts)
        return cls(criteria, scale, *(-float(ndtri(tail)) for tail in tails))

    def tolerances(self, sizes: np.ndarray) -> np.ndarray:
        """The tolerances for figures of those sizes. By default they follow the payoffs' scale."""
        if self.criteria.is_stated or self.scale is None:
            return self.criteria.tolerances(sizes)
        # Types may differ vastly, and one type's large payoffs must excuse no error in another's.
        most = np.maximum(_MOST_TOLERATED * sizes, 1e-9 * self.scale)
        return np.minimum(self.scale * self.criteria.tolerances(sizes / self.scale), most)

    def utility_tolerance(self, utility: float) -> float:
        return float(self.tolerances(np.array(abs(utility))))

    def cost_tolerance(self, buyers: Iterable[tuple[float, float]], cost: float) -> float:
        """The tolerances of the buyers, given as (count, utility), added up; or the cost's own."""
        together = sum(count * self.utility_tolerance(utility) for count, utility in buyers)
        return max(together, self.utility_tolerance(cost))


def breaks_even(predicted: float, cost: float) -> bool:
    return abs(predicted) < BREAK_EVEN * abs(cost)


def total_tolerance(predicted: float, cost: float) -> float:
    """The tolerance for revenue or welfare. It is never less than rounding error."""
    if breaks_even(predicted, cost):
        return BREAK_EVEN * abs(cost)
    return max(TOTALS_TOLERANCE * abs(predicted), 1e-12)


def largest_step(contract: BaseContract) -> float:
    """What one operator's mistake to the next option can do to a round's payments."""
    return float(np.abs(np.diff(contract.menu.prices)).max(initial=0))


def lottery_stake(meant: dict[Option, float]) -> float:
    """How much more a type earns from the best of its own options than from the worst."""
    profits = [utility - option.price for option, utility in meant.items()]
    return max(profits) - min(profits)
