"""A population as a table: a row for each type, or for each slice of a continuous law.

Slices are in order of preference. That is the order of load, unless a higher load gains less.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..menu import TIE
from ..payoffs import gains_of
from .populations import Continuous, Types
from .problem import OpenMarket

_FINE_CELLS = 400_000  # rows × channels


class GainsTable(NamedTuple):
    """The share of the operators in each row, and what each further channel gains them."""

    shares: np.ndarray
    gains: np.ndarray

    @property
    def is_rising(self) -> bool:
        """Whether the rows have increasing preference."""
        return not (self.gains[1:] < self.gains[:-1] - TIE).any()


def quantiles(market: OpenMarket, count: int, rarest: float) -> np.ndarray:
    """Falling shares, closer towards the top, where the few who buy in a crowded market are."""
    even = np.linspace(0, 1, 2_000) ** 12
    places = even + 0.1 * np.log1p(even * market.operators / rarest)
    return np.interp(np.linspace(places[-1], 0, count), places, even)


def cut_at(market: OpenMarket, above: np.ndarray) -> GainsTable:
    """Rows that start at the loads which these falling shares of the operators reach."""
    return GainsTable(-np.diff(above, append=0.0), _gains(market, above))


def finely(market: OpenMarket, rounded_up: bool = False) -> GainsTable:
    """The types; or thin slices, each at its middle load or, for a bound, at its highest."""
    population = market.population
    if isinstance(population, Types):
        return GainsTable(
            np.array(population.shares), market.one_of_each(population.payoffs).gains()
        )
    return _in_slices(market, rounded_up)


@lru_cache(maxsize=2)  # a comparison asks for each several times
def _in_slices(market: OpenMarket, rounded_up: bool) -> GainsTable:
    width = _gains(market, np.zeros(1)).shape[1]
    most = 5_000 if market.counts_users else 1_000  # a formula is worked out one load at a time
    edges = quantiles(market, int(np.clip(_FINE_CELLS // width, 300, most)), 1e-4)
    above = edges[1:] if rounded_up else (edges[1:] + edges[:-1]) / 2
    return GainsTable(-np.diff(edges), _gains(market, above))


def _gains(market: OpenMarket, above: np.ndarray) -> np.ndarray:
    population = market.population
    assert isinstance(population, Continuous)
    if market.counts_users:  # the highest load gains longest
        payoffs = population.payoffs_at(above)
        return gains_of(payoffs, max(1, payoffs[-1].useful_channels(market.channels)))
    width = market.one_of_each(population.payoffs_at(np.array([1.0, 0.0]))).gains().shape[1]
    is_rising = population.direction(width) > 0
    return gains_of(population.payoffs_at(above if is_rising else 1 - above), width)


def is_concave(gains: np.ndarray) -> bool:
    """Whether in every row each channel adds no more than the one before."""
    return bool((np.diff(gains) <= TIE).all())


def evened_out(gains: np.ndarray, alike: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slopes of each row's concave envelope; and `alike`, averaged over the same channels."""
    from scipy.optimize import isotonic_regression  # slow to import

    slopes, means = gains.copy(), alike.copy()
    for row in np.flatnonzero((np.diff(gains) > 0).any(axis=1)):
        fit = isotonic_regression(gains[row], increasing=False)
        lengths = np.diff(fit.blocks)
        slopes[row] = fit.x
        means[row] = (np.add.reduceat(alike[row], fit.blocks[:-1]) / lengths).repeat(lengths)
    return slopes, means
