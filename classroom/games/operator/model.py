"""The logit model of a class, and whether it has earned the right to give advice.

Advice is about menus that nobody played. So it is given only where the model reproduces the menus
that were played: who took what, what each menu earned, and which earned more.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import softmax

from ....analysis.experiments.fit import Fit, goodness_of_fit
from ....analysis.experiments.precision import Decision, fit_precision
from ....analysis.experiments.shares import Estimate
from ....market.problem import MAX_PRECISION
from ...play.data.points import POINTS, Offer, shortfalls, whole_point_offer
from ...play.data.settings import MenuName
from .findings import Condition, ExpectedSales, expected_sales

Verdict = Literal["fits", "misses", "unsure", "scarce"]

REVENUE_TOLERANCE = 0.05  # of the optimum
_DISTANCE_TOLERANCE = 0.1
_LEVEL = 0.01
_LEAST_PEOPLE, _LEAST_CHOICES = 12, 5  # with fewer at a load, a wrong model would pass unnoticed
_MOST_OVERFLOW = 0.01
_MARGINS = (2, 3, 5, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)  # points


@dataclass(frozen=True)
class Model:
    """Options that nearly tie are equally good to it, as they are on a student's screen."""

    condition: Condition

    @cached_property
    def precision(self) -> Estimate | None:
        """In the paper's unit, so that it is a scenario's `operators.precision`."""
        return fit_precision(
            [
                Decision(m.trade.player, [-x / POINTS for x in shortfalls(m.profits)], choice)
                for m in self.condition.moves
                if (choice := m.trade.choice) is not None
            ]
        )

    def shares(self, offer: Offer) -> np.ndarray:
        precision = min(self.precision.value, MAX_PRECISION) if self.precision else 0
        lost = np.array([shortfalls(profits) for profits in offer.profits])
        return softmax(-precision / POINTS * lost, axis=1)

    def sales(self, offer: Offer) -> ExpectedSales:
        return expected_sales(self.condition.game.market, offer, self.shares(offer))

    @cached_property
    def revenues(self) -> dict[MenuName, float]:
        """Of the menus that were played."""
        return {menu: self.sales(cell.offer).revenue for menu, cell in self.condition.cells.items()}

    @cached_property
    def fit(self) -> Fit:
        cells = self.condition.cells.values()
        widest = max(len(cell.offer.lots) for cell in cells)

        def stacked(tables: list[np.ndarray]) -> np.ndarray:
            return np.vstack([np.pad(t, ((0, 0), (widest - t.shape[1], 0))) for t in tables])

        counts = stacked([cell.tally for cell in cells])
        return goodness_of_fit(counts, stacked([self.shares(cell.offer) for cell in cells]))

    @cached_property
    def curve(self) -> dict[int, ExpectedSales]:
        """By margin, at whole-point prices, so that it passes through the menus played."""
        game = self.condition.game
        offers = {m: whole_point_offer(game.market, m) for m in _MARGINS}
        offers |= {margin_of(self.condition, menu): o for menu, o in game.created.offers.items()}
        return {margin: self.sales(offers[margin]) for margin in sorted(offers)}

    @property
    def best_margin(self) -> int:
        return max(self.curve, key=lambda margin: self.curve[margin].revenue)

    @cached_property
    def verdict(self) -> Verdict:
        """A large class refutes any model, so it misses only by a gap that also matters.

        It is refuted if under 1% of the classes simulated from it fit as badly as this one.
        """
        condition, cells = self.condition, self.condition.cells
        errors = [
            abs(self.revenues[menu] - cell.revenue) / condition.game.created.optimum
            for menu, cell in cells.items()
            if cell.revenue is not None
        ]
        is_off = max(errors, default=0) > REVENUE_TOLERANCE
        is_refuted = self.fit.p_value < _LEVEL
        if is_refuted and (is_off or self.fit.distance > _DISTANCE_TOLERANCE):
            return "misses"
        fewest = min(cell.fewest for cell in cells.values())
        if is_off or condition.people < _LEAST_PEOPLE or fewest < _LEAST_CHOICES:
            return "unsure"
        if (gain := condition.margins_gain) is not None:
            says_margin = self.revenues["margin"] > self.revenues["paper"]
            if {says_margin, self.best_margin > 0} != {gain > 0}:
                return "misses" if is_refuted else "unsure"
        relevant = (self.best_margin, *(margin_of(condition, menu) for menu in cells))
        is_scarce = max(self.curve[margin].overflow for margin in relevant) > _MOST_OVERFLOW
        return "scarce" if is_scarce else "fits"


def margin_of(condition: Condition, menu: MenuName) -> int:
    return condition.game.settings.margin if menu == "margin" else 0
