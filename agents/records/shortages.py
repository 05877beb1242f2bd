"""How often an order for each option would have been refused, in a fixed population.

An operator who comes late may find too few channels left, and then gets nothing. What is left at
its turn does not depend on what it orders, so one queue shows the fate of every option.
"""

import numpy as np

from ...market.contract import Contract
from .entries import Entry


class Shortages:
    """Of the rounds under one contract. `misses` has a row for each group, a column an option."""

    def __init__(self, contract: Contract, groups: int, rng: np.random.Generator) -> None:
        self._contract = contract
        self._shape = groups, len(contract.menu)
        self._rng = rng
        self._misses: np.ndarray | None = None
        self._is_real = contract.channels_sold > contract.market.channels
        self._safe: Entry | None = None

    @property
    def misses(self) -> np.ndarray | None:
        """None if the contract's sales fit, and no order has been refused."""
        return self._misses if self._is_real else None

    def add(self, entry: Entry) -> None:
        if entry is self._safe:
            return
        trades, menu = entry.trades, self._contract.menu
        channels, queue = self._contract.market.channels, trades.queue
        self._is_real |= bool(trades.orders_refused)
        if queue is None:
            # All orders fitted, so there was no queue. There would have been one if an operator
            # had ordered its own option in place of a smaller one.
            spare = channels - trades.channels.sum()
            if menu.stock or (entry.prediction.own_sizes - trades.channels <= spare).all():
                self._safe = entry
                return
            queue = self._rng.permutation(len(trades.held))
        taken = trades.channels[queue]
        left = channels - (taken.cumsum() - taken)
        groups = entry.prediction.who[-1][queue]
        if self._misses is None:
            self._misses = np.zeros(self._shape)
        for place in np.flatnonzero(menu.channels > left[-1]).tolist():
            is_missed = left < menu.channels[place]
            if quota := menu.quotas[place]:  # once it is sold out, operators choose another
                sales = np.array([trades.held[i] == menu[place] for i in queue])
                is_missed &= sales.cumsum() - sales < quota
            self._misses[:, place] += np.bincount(groups, is_missed, self._shape[0])
