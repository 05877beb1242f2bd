"""Who is in the market. In an open market some operators leave after each round, and others come.

In a fixed population, as in the paper, nobody leaves.
"""

from collections.abc import Mapping
from typing import Any

from ..market.arrivals.stations import Meters
from ..market.errors import InputError
from ..market.menu import STAY_OUT
from ..scenarios.planning.seats import Seat
from .behaviours import BEHAVIOURS, NEVER_DRAW, BehaviourFactory
from .briefing import Briefing, Outcome
from .mesa_support.guards import once_a_round
from .operator import Operator, Receipts
from .streams import Purpose, Streams
from .trading import Trades
from .turnover import Place

Behaviours = BehaviourFactory | Mapping[float, BehaviourFactory] | None


class Population:
    """The operators of a market.

    `present` lists those of the latest round, and `remaining` those of them who have not been
    removed since. When either list changes it is replaced, never edited.
    """

    def __init__(self, model: Any, streams: Streams, behaviour: Behaviours) -> None:
        self.model = model
        self._streams = streams
        plan = streams.plan
        self._by_load = dict(behaviour) if isinstance(behaviour, Mapping) else {}
        self._for_all = None if isinstance(behaviour, Mapping) else behaviour
        loads = list(dict.fromkeys(plan.markets[0].loads))
        if strangers := [load for load in self._by_load if load not in loads]:
            known = f"the types are {loads}" if loads else "there are no types"
            raise InputError(f"behaviour names load {strangers[0]!r}; {known}")
        if not all(m is None or callable(m) for m in (self._for_all, *self._by_load.values())):
            raise InputError(
                "behaviour takes a class; to choose a built-in one by name, "
                "set the key operators.behaviour"
            )

        self.replaced = 0  # operators whom the user removed, and whose places newcomers took
        self.second_choice_errors: dict[str, str] = {}  # by the name of the behaviour that raised
        self._receipts: Receipts | None = None
        self._places = [Place(streams, n) for n in range(plan.operators) if plan.open_markets]
        seats = [place.next_seat() for place in self._places] or plan.seats
        self.present = [self._new_operator(number, seat) for number, seat in enumerate(seats)]
        self.remaining = self.present

    @once_a_round
    def turn_over(self, rounds_done: int) -> list[Operator]:
        """The operators of the next round."""
        if self._places:
            with self.model.seating():
                operators = self._with_newcomers(rounds_done)
            if operators != self.remaining:
                self.remaining = operators
            for operator in operators:
                if not operator.receipts and getattr(operator.behaviour, "looks_first", False):
                    users = self._places[operator.number].users_before(operator.seat, rounds_done)
                    operator.behaviour.learn(Outcome(STAY_OUT, self._streams.ticks, users, 0))
        self.present = self.remaining
        return self.present

    def learn(self, trades: Trades, meters: Meters) -> None:
        """Tell each operator how its own round went."""
        if not self._receipts or self._receipts.operators is not self.present:
            self._receipts = Receipts(self.present, self._streams.ticks)
        self._receipts.hand_out(trades.held, meters.sums)

    def remove(self, operator: Operator) -> None:
        """Take an operator out from the next round on. It finishes a round that has begun."""
        if operator in self.remaining:
            self.remaining = self.remaining.copy()
            self.remaining.remove(operator)

    def _with_newcomers(self, rounds_done: int) -> list[Operator]:
        """Those whose stay is over leave. Newcomers take their places, and those of any removed."""
        by_number = {operator.number: operator for operator in self.remaining}
        operators = []
        for number, place in enumerate(self._places):
            operator = by_number.get(number)
            if place.free_from <= rounds_done:
                if operator is not None:
                    operator.remove()
                operator = self._new_operator(number, place.next_seat())
            elif operator is None:
                self.replaced += 1
                place = Place(self._streams, number, rounds_done, place.edition + 1)
                self._places[number] = place
                operator = self._new_operator(number, place.next_seat())
            operators.append(operator)
        return operators

    def _new_operator(self, number: int, seat: Seat) -> Operator:
        streams, plan = self._streams, self._streams.plan
        place = self._places[number] if self._places else None
        make = self._by_load.get(seat.load) or self._for_all or BEHAVIOURS[seat.behaviour]
        payoff = plan.believed_payoff(seat)
        if seat.actual_load != seat.load:
            payoff = payoff.at(seat.actual_load)
        if make in NEVER_DRAW:
            rng = self.model.rng
        else:
            rng = place.choices if place else streams.generator(Purpose.CHOICES, number)
        memory = plan.scenario.operators.memory_rounds
        behaviour = make(Briefing(payoff.law, rng, seat.precision, memory, payoff))
        arrivals = place.users if place else streams.operator_users(number)
        operator = Operator(self.model, number, seat, payoff, arrivals, behaviour)
        operator.stays_one_round = bool(place and place.mean_stay == 1)
        return operator
