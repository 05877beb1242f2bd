"""The best single price per channel, for drawn operators who buy as many as they like."""

import numpy as np

from ..base_contract import PROVED
from ..laws import running_total
from ..menu import TIE, Menu
from .contract import OpenContract
from .populations import Types
from .problem import OpenMarket
from .second_choices import NONE, best_so_far, best_that_fits, can_be_refused, largest_that_fits
from .steps import spaced_sizes
from .tables import GainsTable, cut_at, evened_out, finely, is_concave, quantiles

_PRICES = 60  # tried in each pass


def linear_price(market: OpenMarket) -> OpenContract:
    """One price per channel: the best of a scan of the bids, narrowed three times."""
    scan = _LinearPrices(market.for_solving())
    bids, price = scan.bids, 0.0
    if not len(bids):
        return OpenContract(market, Menu([]))
    places = np.unique(bids.searchsorted(np.linspace(min(0, bids[0]), bids[-1], _PRICES)))
    if not market.counts_users:  # a few bids may be far from all the rest
        places = np.union1d(places, np.linspace(0, len(bids) - 1, _PRICES).astype(int))
    for _ in range(3):
        best = int(np.argmax([scan.revenue(bid) for bid in bids[places].tolist()]))
        price = bids.item(places[best])
        low, high = places[max(0, best - 2)], places[min(len(places) - 1, best + 2)]
        places = np.unique(np.append(np.linspace(low, high, _PRICES).astype(int), places[best]))
    offered = scan.sizes[: scan.wanted(price).max() + 1].tolist()
    contract = OpenContract(market, Menu((size, size * price * market.scale) for size in offered))
    return contract if contract.revenue > 0 else OpenContract(market, Menu([]))


class _LinearPrices:
    """What each price per channel earns. `bids` are the prices at which a first choice changes."""

    def __init__(self, market: OpenMarket) -> None:
        self._market, is_whole = market, market.counts_users or isinstance(market.population, Types)
        table = finely(market) if is_whole else _at_middles(market)
        self._shares, self._gains = table
        width = table.gains.shape[1]
        self.sizes = spaced_sizes(width, width if is_whole else 200)
        if market.counts_users:
            self.bids = np.unique(table.gains[table.gains > PROVED])
        else:
            self._utilities = running_total(table.gains)[:, self.sizes]
            slopes, _ = evened_out(table.gains, table.gains)
            self.bids = np.unique(slopes[slopes >= market.least_price])

    def wanted(self, price: float) -> np.ndarray:
        """Each row's first choice, as a place in `sizes`."""
        if self._market.counts_users:
            return (self._gains >= price - TIE).sum(axis=1)
        return best_so_far(self._utilities - price * self.sizes)[:, -1]

    def revenue(self, price: float) -> float:
        market, firsts = self._market, self.wanted(price)
        sizes, offered = self.sizes[firsts], self.sizes[1 : firsts.max() + 1]
        if not can_be_refused(sizes, market.operators, market.channels):
            again = NONE
        elif market.counts_users or is_concave(self._gains):
            # Whoever is refused takes all that it can. What that is worth to it is not needed.
            more = np.bincount(firsts, self._shares)[:1:-1].cumsum()[::-1]
            again = largest_that_fits(offered, more, price * offered[:-1], 0 * more)
        else:
            menu = Menu((size, size * price) for size in offered.tolist())
            again = best_that_fits(menu, [(self._shares, firsts, self._utilities[:, : len(menu)])])
        found, net = market.sales(sizes, self._shares, again), price * np.arange(sizes.max() + 1)
        net -= market.costs_each[: len(net)]
        first = (self._shares * found.chance_of(sizes)) @ net[sizes]
        second = (again.shares * found.chance_of_second(again)) @ net[again.sizes]
        return market.operators * float(first + second) - found.cost


def _at_middles(market: OpenMarket) -> GainsTable:
    """A coarser table than `finely`, for payoffs that take longer to choose by."""
    edges = quantiles(market, 400, 1e-4)
    return GainsTable(-np.diff(edges), cut_at(market, (edges[1:] + edges[:-1]) / 2).gains)
