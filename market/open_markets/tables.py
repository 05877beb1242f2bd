"""A population as a table: a row for each type, or for each slice of a continuous law."""

from typing import NamedTuple

import numpy as np

from ..laws import gains_table
from ..menu import TIE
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
    loads = market.population.load_at(above)
    return GainsTable(-np.diff(above, append=0.0), _gains(market, loads))


def finely(market: OpenMarket, rounded_up: bool = False) -> GainsTable:
    """The types; or thin slices, each at its middle load or, for a bound, at its highest."""
    population = market.population
    if isinstance(population, Types):
        return GainsTable(np.array(population.shares), market.one_of_each(population.loads).gains())
    width = _gains(market, population.load_at(np.zeros(1))).shape[1]
    edges = quantiles(market, int(np.clip(_FINE_CELLS // width, 300, 5_000)), 1e-4)
    loads = population.load_at(edges[1:] if rounded_up else (edges[1:] + edges[:-1]) / 2)
    return GainsTable(-np.diff(edges), _gains(market, loads))


def _gains(market: OpenMarket, loads: np.ndarray) -> np.ndarray:
    """Within one family of laws, the highest load gains longest."""
    width = market.one_of_each(loads[-1:]).gains().shape[1]
    return gains_table(market.one_of_each(loads).laws, width)
