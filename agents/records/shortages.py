"""How often an order for each option would have been refused, in a fixed population.

An operator who comes late may find too few channels left, or too little of a budget, and then gets
nothing. What is left at its turn does not depend on what it orders, so one queue shows the fate of
every option.
"""

import numpy as np

from ...market.contract import Contract
from .entries import Entry


class Shortages:
    """Counts refusals under one contract, for each group (a row) and option (a column)."""

    def __init__(self, contract: Contract, groups: int, rng: np.random.Generator) -> None:
        self._contract = contract
        self._shape = groups, len(contract.menu)
        self._rng = rng
        self._misses: np.ndarray | None = None
        market = contract.market
        self._is_real = contract.channels_sold > market.channels or not market.affords(
            contract.payments
        )
        self._safe: Entry | None = None

    @property
    def misses(self) -> np.ndarray | None:
        """The counts, or None if the contract's sales fit and no order has been refused."""
        return self._misses if self._is_real else None

    def add(self, entry: Entry) -> None:
        if entry is self._safe:
            return
        trades, menu = entry.trades, self._contract.menu
        queue, prices = trades.queue, np.array(trades.prices)
        self._is_real |= bool(trades.orders_refused)
        if queue is None:
            # All orders fitted, so there was no queue. There would have been one if an operator
            # had ordered its own option in place of a smaller one.
            own_sizes, own_prices = entry.prediction.own_options
            others = trades.channels.sum() - trades.channels, trades.payments - prices
            if menu.stock or self._fits(others[0] + own_sizes, others[1] + own_prices).all():
                self._safe = entry
                return
            queue = self._rng.permutation(len(trades.held))
        taken, paid = trades.channels[queue], prices[queue]
        sold_before, paid_before = taken.cumsum() - taken, paid.cumsum() - paid
        groups = entry.prediction.who[-1][queue]
        if self._misses is None:
            self._misses = np.zeros(self._shape)
        fits_last = self._fits(sold_before[-1] + menu.channels, paid_before.min() + menu.prices)
        for place in np.flatnonzero(~fits_last).tolist():
            channels, price = menu[place]
            is_missed = ~self._fits(sold_before + channels, paid_before + price)
            if quota := menu.quotas[place]:  # once it is sold out, operators choose another
                sales = np.array([trades.held[i] == menu[place] for i in queue])
                is_missed &= sales.cumsum() - sales < quota
            self._misses[:, place] += np.bincount(groups, is_missed, self._shape[0])

    def _fits(self, channels: np.ndarray, payments: np.ndarray) -> np.ndarray:
        market = self._contract.market
        return (channels <= market.channels) & market.affords(payments)  # pyright: ignore
