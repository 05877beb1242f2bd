"""A population as a table: a row for each type, or for each slice of a continuous law."""

from typing import NamedTuple

import numpy as np

from ..menu import TIE
from ..payoffs import gains_of
from .contract import OpenMarket
from .populations import Types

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
    width = _gains(market, np.zeros(1)).shape[1]
    edges = quantiles(market, int(np.clip(_FINE_CELLS // width, 300, 5_000)), 1e-4)
    above = edges[1:] if rounded_up else (edges[1:] + edges[:-1]) / 2
    return GainsTable(-np.diff(edges), _gains(market, above))


def _gains(market: OpenMarket, above: np.ndarray) -> np.ndarray:
    """Within one family of payoffs, the highest load gains longest."""
    payoffs = market.population.payoffs_at(above)
    return gains_of(payoffs, max(1, payoffs[-1].useful_channels(market.channels)))
