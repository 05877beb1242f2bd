"""A round as the ledger books it: what the theory expected of each operator, and what it did."""

import math
from functools import cached_property
from operator import ne

import numpy as np

from ...market.base_contract import Earnings
from ...market.menu import Option
from ...market.supply import Supplied
from ..operator import Operator
from ..trading import Trades


class Prediction:
    """What the theory expects of a round. The lists have an item for each operator present.

    Args:
        meant: the operator's own option, with its utility; in a lottery, all that it may get.
        groups: the group with which the operator is judged.
        tally_rows: the row of the tally in which its users are counted.
        promised: the totals that the round is held to.
        for_those_drawn: if those are a mean over all who might have come, the totals for these.
    """

    def __init__(
        self,
        operators: list[Operator],
        meant: list[dict[Option, float]],
        groups: list[int],
        tally_rows: list[int],
        promised: Earnings,
        for_those_drawn: Earnings | None = None,
    ) -> None:
        self.operators = operators
        self.meant = meant
        self.tally_rows = np.array(tally_rows, dtype=np.int64)
        self.promised = promised
        self.for_those_drawn = for_those_drawn
        numbers = [operator.number for operator in operators]
        ids = [operator.unique_id for operator in operators]
        self.who = np.array((numbers, ids, groups), dtype=np.int64)
        self.loads = np.array([operator.load for operator in operators])

    @cached_property
    def own_options(self) -> np.ndarray:
        """A row of their channels, and one of their prices."""
        return np.reshape([max(own) for own in self.meant], (-1, 2)).T


class Entry:
    """A round's trades beside its prediction. Rounds that trade alike share one."""

    def __init__(self, trades: Trades, prediction: Prediction, market: Supplied) -> None:
        self.trades = trades
        self.stated_cost = 0.0  # what the scenario's formulas say that these sales cost
        if market.supply.cost_each:
            self.stated_cost += market.costs_each[trades.channels].sum().item()
        if market.supply.cost_total:
            self.stated_cost += market.costs.item(trades.channels.sum())
        self.prediction = prediction
        meant, orders, held = prediction.meant, trades.orders, trades.held
        utilities = [own.get(option, math.nan) for own, option in zip(meant, held, strict=True)]
        self.table = np.zeros((7, len(held)))  # with a row for each of these names
        predicted, self.took_own, self.holds_own, refused, prices, channels, loads = self.table
        predicted[:] = utilities
        self.took_own[:] = self.holds_own[:] = ~np.isnan(predicted)
        if held is not orders:
            self.took_own[:] = [option in own for own, option in zip(meant, orders, strict=True)]
            refused[:] = list(map(ne, orders, held))
        prices[:] = trades.prices
        channels[:] = trades.channels
        loads[:] = prediction.loads
        self.own_share = int(np.count_nonzero(self.took_own)) / len(held) if held else 1.0
