"""Every assignment of channels to a few types, each at its highest prices.

That covers the menus in which every option is some type's first choice. With increasing preference,
whoever is refused takes the largest option that fits, whatever the prices. So the highest prices
are best, and the best assignment is proved. Without it, a lower price might change a second choice.
The proof then stands only if no assignment would do better even if the seller made those choices.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..menu import ROUNDING, TIE, Menu
from ..problem import Goal
from .problem import OpenMarket
from .second_choices import best_so_far, can_be_refused

MOST_WORK = 150_000_000  # assignments × types × (operators × totals + types²)
_MOST_ASSIGNMENTS = 200_000
_CELLS = 200_000  # of one batch


class BestOfAll(NamedTuple):
    """The best menu, its value, and one that no menu beats whose options are all first choices."""

    menu: Menu
    value: float
    ceiling: float


def best_of_all(
    market: OpenMarket, shares: np.ndarray, utilities: np.ndarray, goal: Goal, rising: bool
) -> BestOfAll | None:
    """None if there are too many. If `rising`, no type can get less than a lower one."""
    types, width = utilities.shape
    count = math.comb(width + types - 1, types) if rising else width**types
    totals = min(market.channels, market.operators * (width - 1)) + 1
    work = count * types * (market.operators * totals + types**2)
    if count > _MOST_ASSIGNMENTS or work > MOST_WORK:
        return None
    if rising:
        plans = np.array(list(itertools.combinations_with_replacement(range(width), types)))
    else:
        plans = np.indices((width,) * types).reshape(types, -1).T
    plans = plans[np.argsort(plans @ shares, kind="stable")]  # on a tie, sell the fewest channels
    record, best, ceiling = 0.0, Menu([]), 0.0
    for sizes in np.array_split(plans, 1 + count * (totals + types**2) // _CELLS):
        prices, possible = _highest_prices(utilities, sizes, goal, market.least_price)
        sizes, prices = sizes[possible], prices[possible]
        if not len(sizes):
            continue
        menus = _Menus(market, shares, utilities, goal, sizes, prices, totals)
        values = menus.expected()
        if values.max() > record + 1e-9:
            i = (values >= values.max() - 1e-9).argmax()
            record, best = values[i], Menu(zip(sizes[i], prices[i], strict=True))
        if not rising and menus.may_refuse:
            ceiling = max(ceiling, menus.if_the_seller_chose_again().max())
    return BestOfAll(best, float(record), float(max(record, ceiling)))


def _highest_prices(
    utilities: np.ndarray, sizes: np.ndarray, goal: Goal, least_price: float
) -> tuple[np.ndarray, np.ndarray]:
    """The shortest paths of `solvers.pricing`, for many assignments; and which have prices."""
    types = np.arange(len(utilities))
    own, mine, other = utilities[types, sizes], sizes[:, :, None], sizes[:, None, :]
    leads = np.where(other > mine, max(goal.margin, 2 * TIE), goal.margin * (other < mine))
    edges = own[:, :, None] - utilities[types[:, None], other] - leads
    prices = np.where(sizes > 0, own - goal.margin, 0.0)
    for _ in types:
        prices = np.where(sizes > 0, (prices[:, None, :] + edges).min(axis=2), 0.0)
    stable = (prices[:, :, None] <= prices[:, None, :] + edges + TIE / 4).all(axis=(1, 2))
    options = (np.diff(np.sort(sizes), prepend=0) > 0).sum(axis=1)
    stable &= (prices >= least_price - ROUNDING).all(axis=1) & (
        options <= (goal.max_options or np.inf)
    )
    return prices.clip(min=least_price), stable


class _Menus:
    """A batch of menus, each with a row of `sizes` and of `prices` for the types' first choices.

    Values are worked out backwards from the last operator, by the channels sold so far. Arrays are
    indexed by type (or by option), then by menu, and then by the channels sold.
    """

    def __init__(
        self,
        market: OpenMarket,
        shares: np.ndarray,
        utilities: np.ndarray,
        goal: Goal,
        sizes: np.ndarray,
        prices: np.ndarray,
        totals: int,
    ) -> None:
        self._market, self._shares, self._utilities = market, shares, utilities
        self._is_revenue = goal.objective == "revenue"
        self._sizes, self._prices = sizes.T[:, :, None], prices.T[:, :, None]
        self._types, self._sold = np.arange(len(shares))[:, None, None], np.arange(totals)
        self._fits = self._sold + self._sizes < totals
        self._at_the_end = np.tile(-market.costs[:totals], (len(sizes), 1))
        self.may_refuse = can_be_refused(sizes, market.operators, market.channels)

    def expected(self) -> np.ndarray:
        """Each menu's expected objective."""
        if self.may_refuse:
            sizes, prices = self._best_that_fits()
        else:
            sizes, prices = self._sizes * self._fits, self._prices * self._fits
        gross = prices if self._is_revenue else self._utilities[self._types, sizes]
        earned = np.tensordot(self._shares, gross - self._market.costs_each[sizes], 1)
        places = self._places(sizes)
        ahead = self._at_the_end
        for _ in range(self._market.operators):
            ahead = earned + np.einsum("t,tas->as", self._shares, ahead.take(places))
        return ahead[:, 0]

    def if_the_seller_chose_again(self) -> np.ndarray:
        """No less than `expected`, at these prices or lower ones with the same first choices."""
        sizes, ahead = self._sizes * self._fits, self._at_the_end
        own = most = self._prices * self._fits
        if not self._is_revenue:
            own, most = self._utilities[self._types, sizes], self._utilities.max(axis=0)[sizes]
        own, most = (each - self._market.costs_each[sizes] for each in (own, most))
        places = self._places(sizes)
        for _ in range(self._market.operators):
            then = ahead.take(places)
            second = np.maximum(ahead, (most + then).max(axis=0))
            ahead = np.einsum("t,tas->as", self._shares, np.where(self._fits, own + then, second))
        return ahead[:, 0]

    def _places(self, sizes: np.ndarray) -> np.ndarray:
        """Where a sale of `sizes` leads, in a flat table by menu and by the channels sold."""
        return self._sold + sizes + len(self._sold) * np.arange(sizes.shape[1])[:, None]

    def _best_that_fits(self) -> tuple[np.ndarray, np.ndarray]:
        """The size and the price of what each type takes."""
        sizes, prices = self._sizes[:, :, 0].T, self._prices[:, :, 0].T
        rising, menus = sizes.argsort(axis=1), np.arange(len(sizes))[:, None]
        sizes, prices = (np.pad(each[menus, rising], ((0, 0), (1, 0))) for each in (sizes, prices))
        chosen = best_so_far(self._utilities[:, sizes] - prices)
        largest, taken = self._fits.sum(axis=0), chosen + sizes.shape[1] * menus
        places = (largest + sizes.shape[1] * menus).ravel()
        return tuple(  # pyright: ignore[reportReturnType]
            each.take(taken).reshape(len(taken), -1).take(places, axis=1).reshape(self._fits.shape)
            for each in (sizes, prices)
        )
