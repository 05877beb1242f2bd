"""An operator, who flies one UAV and buys channels for its users."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..market.arrivals.blocks import Arrivals
from ..market.arrivals.stations import SERVED, USERS, WORTH
from ..market.errors import InputError
from ..market.menu import STAY_OUT, Menu, Option
from ..market.payoffs import Payoff
from ..scenarios.planning.seats import Seat
from .behaviours import BEHAVIOURS, Behaviour, can_learn
from .briefing import Outcome, ValuedOutcome
from .manager import Manager
from .mesa_support.guards import Trader, read_only

_new = tuple.__new__  # makes a named tuple without the Python call of its own constructor


class Operator(Trader):
    """A buyer of channels. Its behaviour sees the menu and its own users, and nothing else."""

    model: Any
    load: float = read_only("load", "build a model whose types have the actual_load that you want")
    arrivals: Arrivals = read_only("arrivals", "build a model with the demand that you want")

    def __init__(
        self,
        model: Any,
        number: int,
        seat: Seat,
        payoff: Payoff,
        arrivals: Arrivals,
        behaviour: Behaviour,
    ) -> None:
        super().__init__(model)
        self.number = number  # a newcomer takes the number of the one who left
        self.seat = seat
        self.payoff = payoff
        self._load = seat.actual_load
        self._arrivals = arrivals
        self.receipts: Receipts | None = None
        self.place = 0  # in its receipts
        self.stays_one_round = False
        self.behaviour = behaviour
        self.was_swapped = False
        self.choice = self.held = STAY_OUT
        self._menu: Menu | None = None
        self._answer: object = None

    @property
    def behaviour(self) -> Behaviour:
        return self._behaviour

    @behaviour.setter
    def behaviour(self, behaviour: Behaviour) -> None:
        if isinstance(behaviour, type) or not hasattr(behaviour, "choose"):
            raise InputError(f"a behaviour is an object with a method choose, not {behaviour!r}")
        if self.receipts and self.stays_one_round:
            raise InputError(
                "this operator leaves after one round, which it has played; raise "
                "population.stay_rounds, or give every newcomer your behaviour with "
                "SpectrumMarket(model.config, behaviour=Yours)"
            )
        self._behaviour = behaviour
        self.was_swapped = True
        if self.receipts:
            self.receipts.learners = None

    @property
    def is_customised(self) -> bool:
        """Whether its behaviour is not the scenario's."""
        return self.was_swapped or type(self._behaviour) is not BEHAVIOURS[self.seat.behaviour]

    def choose(self, menu: Menu, on_offer: Menu) -> Option:
        """Order an option. `on_offer` is the part of the round's `menu` that is not sold out."""
        choice = self._behaviour.choose(on_offer)
        if choice is not self._answer or menu is not self._menu:
            self.choice = self._checked(choice, menu)
            self._menu = menu
            self._answer = choice
        self.held = self.choice
        return self.choice

    def buy_from(self, manager: Manager, may_choose_again: bool = False) -> None:
        """Try to buy its order. If refused, it gets nothing, unless it may choose again."""
        if manager.sell(self.choice):
            return
        self.held = STAY_OUT
        if may_choose_again and len(fitting := manager.what_still_fits()) > 1:
            try:
                second = self._behaviour.choose(fitting)
            except Exception as error:  # a behaviour may count on the whole menu, as in menu[3]
                self.model.population.second_choice_errors[type(self._behaviour).__name__] = repr(
                    error
                )
                return
            second = self._checked(second, manager.contract.menu)
            if manager.sell(second):
                self.held = second

    def _checked(self, choice: Option, menu: Menu) -> Option:
        if not isinstance(choice, tuple) or (place := menu.places.get(choice)) is None:
            raise InputError(
                f"{type(self._behaviour).__name__}.choose returned {choice!r}; "
                "it must return one of the menu's options, or STAY_OUT"
            )
        return menu.options[place]

    @property
    def outcome(self) -> Outcome:
        """How the latest round went."""
        return self.receipts.outcome(self.place) if self.receipts else Outcome(STAY_OUT, 0, 0, 0)

    @property
    def channels(self) -> int:
        return self.outcome.option.channels

    @property
    def users(self) -> int:
        return self.outcome.users

    @property
    def served(self) -> int:
        return self.outcome.served

    @property
    def profit(self) -> float:
        return self.outcome.profit

    def __copy__(self) -> "Operator":
        raise InputError("an operator cannot be copied alone; use copy.deepcopy on its model")


class Receipts:
    """How the latest round went for some operators, each of whom reads only its own place.

    Outcomes are built only when they are read, which saves time for operators who never learn.
    """

    def __init__(self, operators: Sequence[Operator], ticks: int) -> None:
        self.operators = operators
        self._ticks = ticks
        self.learners: list[Operator] | None = None
        for place, operator in enumerate(operators):
            operator.receipts = self
            operator.place = place

    def hand_out(self, held: list[Option], sums: np.ndarray) -> None:
        """Keep a round's results, and tell those who learn. `sums` come from their `Meters`."""
        self._held = held
        self._sums = sums
        if self.learners is None:
            self.learners = [each for each in self.operators if can_learn(type(each.behaviour))]
        if self.learners and sums.dtype == float:
            for operator in self.learners:
                operator._behaviour.learn(self.outcome(operator.place))
        elif self.learners:  # the same, but several times as fast
            (users, served), ticks = sums[:WORTH].tolist(), self._ticks
            for operator in self.learners:
                i = operator.place
                operator._behaviour.learn(_new(Outcome, (held[i], ticks, users[i], served[i])))

    def outcome(self, place: int) -> Outcome:
        sums = self._sums[:, place].tolist()
        outcome = Outcome(self._held[place], self._ticks, int(sums[USERS]), int(sums[SERVED]))
        return outcome if sums[WORTH] == outcome.served else ValuedOutcome.of(outcome, sums[WORTH])
