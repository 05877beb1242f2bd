"""The first half of a round: operators order, and the manager sells."""

from operator import ne
from typing import Any

import numpy as np

from ..market.menu import Menu, Option
from .mesa_support.guards import once_a_round
from .operator import Operator


class Trades:
    """What each of a round's `operators` ordered, and what it got."""

    def __init__(
        self,
        operators: list[Operator],
        orders: list[Option],
        held: list[Option],
        queue: list[int] | None,
    ) -> None:
        self.operators = operators
        self.orders = orders
        self.held = held
        self.queue = queue  # their places, in the order in which they came, if that mattered
        self.channels = np.array([option.channels for option in held], dtype=np.int64)
        self.prices = [option.price for option in held]
        self.payments = sum(self.prices)
        self.orders_refused = 0 if held is orders else sum(map(ne, orders, held))


class TradingFloor:
    """Operators come in a random order, which matters only with quotas or too few channels.

    A market is steady if it has a fixed population and an informed manager. There, an operator
    whose order no longer fits gets nothing. In any other market it chooses again from what fits,
    so that it risks nothing by first ordering what it likes best.
    """

    def __init__(self, model: Any, rng: np.random.Generator, is_steady: bool) -> None:
        self.model = model
        self._manager = model.manager
        self._rng = rng
        self._is_steady = is_steady
        self._latest: dict[float, Trades] = {}  # by the MBS's load

    @once_a_round
    def trade(self, menu: Menu, operators: list[Operator]) -> Trades:
        manager = self._manager
        # Where operators or menus change, the ledger's prediction needs the queue in every round.
        queue = None if self._is_steady else self._shuffled(operators)
        if not menu.stock:
            orders = [operator.choose(menu, menu) for operator in operators]
            if manager.sell_all(orders):
                return self._trades(operators, orders, orders, queue)
        queue = queue or self._shuffled(operators)
        for place in queue:
            if menu.stock:  # it sees what is not yet sold out
                operators[place].choose(menu, manager.on_offer)
            operators[place].buy_from(manager, may_choose_again=not self._is_steady)
        orders = [operator.choice for operator in operators]
        held = [operator.held for operator in operators]
        return self._trades(
            operators, orders, held, None if self._is_steady and held == orders else queue
        )

    def _shuffled(self, operators: list[Operator]) -> list[int]:
        return self._rng.permutation(len(operators)).tolist()

    def _trades(
        self,
        operators: list[Operator],
        orders: list[Option],
        held: list[Option],
        queue: list[int] | None,
    ) -> Trades:
        """Rounds that trade alike share one `Trades`, so that later work is done once for them."""
        if queue is not None:
            return Trades(operators, orders, held, queue)
        last = self._latest.get(self._manager.mbs_load)
        if not (last and last.operators is operators and last.orders == orders):
            last = self._latest[self._manager.mbs_load] = Trades(operators, orders, orders, None)
        return last
