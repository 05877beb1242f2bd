"""Every assignment of channels to a few types, each at its highest prices. It proves the best."""

import itertools
import math

import numpy as np

from ..menu import ROUNDING, TIE, Menu
from ..problem import Goal
from .contract import OpenMarket

MOST_WORK = 150_000_000  # assignments × types × (operators × totals + types²)
_MOST_ASSIGNMENTS = 200_000
_CELLS = 200_000  # of one batch


def best_of_all(
    market: OpenMarket, shares: np.ndarray, utilities: np.ndarray, goal: Goal, rising: bool
) -> Menu | None:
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
    record, best = 0.0, Menu([])
    for sizes in np.array_split(plans, 1 + count * (totals + types**2) // _CELLS):
        prices, possible = _highest_prices(utilities, sizes, goal)
        sizes, prices = sizes[possible], prices[possible]
        if len(sizes):
            gross = prices if goal.objective == "revenue" else utilities[np.arange(types), sizes]
            values = _expected(market, shares, sizes, gross, totals)
            if values.max() > record + 1e-9:
                i = (values >= values.max() - 1e-9).argmax()
                record, best = values[i], Menu(zip(sizes[i], prices[i], strict=True))
    return best


def _highest_prices(
    utilities: np.ndarray, sizes: np.ndarray, goal: Goal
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
    stable &= (prices >= -ROUNDING).all(axis=1) & (options <= (goal.max_options or np.inf))
    return prices.clip(min=0), stable


def _expected(
    market: OpenMarket, shares: np.ndarray, sizes: np.ndarray, gross: np.ndarray, totals: int
) -> np.ndarray:
    """Backwards from the last operator: what is still to come, by the channels sold so far."""
    sold = np.arange(totals)
    after = sold + sizes.T[:, :, None]
    fits = after < totals
    places = np.where(fits, after, sold) + totals * np.arange(len(sizes))[:, None]
    earned = np.tensordot(shares, fits * gross.T[:, :, None], 1)
    ahead = np.tile(-market.costs[:totals], (len(sizes), 1))
    for _ in range(market.operators):
        ahead = earned + np.einsum("t,tas->as", shares, ahead.take(places))
    return ahead[:, 0]
