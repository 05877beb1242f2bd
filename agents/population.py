"""Who is in the market: a fixed cast, or operators who are drawn, stay for a while, and leave."""

from collections.abc import Mapping, Sequence

import mesa

from ..market.errors import InputError
from ..market.menu import STAY_OUT
from ..scenarios.planning.plan import Plan
from ..scenarios.planning.seats import Seat
from .behaviours import (
    BEHAVIOURS,
    NEVER_DRAW,
    NEVER_LEARN,
    BehaviourFactory,
    Briefing,
    Estimator,
    Outcome,
)
from .streams import Purpose, Streams
from .traders import Operator
from .turnover import Place

Behaviours = BehaviourFactory | Mapping[float, BehaviourFactory] | None


class Casting:
    """Makes operators. In an open market, a newcomer takes the number of the one who left."""

    def __init__(self, plan: Plan, streams: Streams, behaviour: Behaviours) -> None:
        self._plan, self._streams = plan, streams
        self._laws = {law.load: law for law in plan.markets[0].laws}
        self._by_load = dict(behaviour) if isinstance(behaviour, Mapping) else {}
        self._for_all = None if isinstance(behaviour, Mapping) else behaviour
        if strangers := [load for load in self._by_load if load not in self._laws]:
            known = f"the types are {list(self._laws)}" if self._laws else "there are no types"
            raise InputError(f"behaviour names load {strangers[0]!r}; {known}")
        if not all(m is None or callable(m) for m in (self._for_all, *self._by_load.values())):
            raise InputError("behaviour takes a class; a name goes in the key operators.behaviour")
        count = plan.operators if plan.open_markets else 0
        self._places = [Place(streams, number, plan.scenario.run.ticks) for number in range(count)]

    def set_ticks(self, ticks: int) -> None:
        """Of a round, before the first is played."""
        for place in self._places:
            place.ticks = ticks

    def first_cast(self, model: mesa.Model) -> list[Operator]:
        if self._places:
            return [self._newcomer(model, number) for number in range(len(self._places))]
        return [self._operator(model, seat, n) for n, seat in enumerate(self._plan.seats)]

    def next_cast(
        self, model: mesa.Model, present: Sequence[Operator], rounds: int
    ) -> tuple[list[Operator], int]:
        """Who plays after so many rounds, and how many had been removed before their time."""
        cast, removed, by_number = [], 0, {operator.number: operator for operator in present}
        for number, place in enumerate(self._places):
            operator = by_number.get(number)
            if place.free_from > rounds:
                if operator is not None:
                    cast.append(operator)
                    continue
                self._places[number] = Place(
                    self._streams, number, place.ticks, rounds, place.edition + 1
                )
                removed += 1
            elif operator is not None:
                operator.remove()
            cast.append(self._newcomer(model, number))
        return cast, removed

    def prepare(self, cast: Sequence[Operator], rounds: int) -> None:
        """A new estimator has counted its users for a round. Otherwise it would stay out."""
        for operator, place in zip(cast, self._places, strict=True):
            # A test against a protocol's subclass is slow, and most behaviours need none.
            kind = type(operator.behaviour)
            if not operator.receipts and kind not in NEVER_LEARN and issubclass(kind, Estimator):
                users = place.users_before(operator.seat, rounds)
                operator.behaviour.learn(Outcome(STAY_OUT, place.ticks, users, 0))

    def _newcomer(self, model: mesa.Model, number: int) -> Operator:
        place = self._places[number]
        operator = self._operator(model, place.next_seat(), number, place)
        operator.stays_one_round = place.mean_stay == 1
        return operator

    def _operator(
        self, model: mesa.Model, seat: Seat, number: int, place: Place | None = None
    ) -> Operator:
        make = self._by_load.get(seat.load) or self._for_all or BEHAVIOURS[seat.behaviour]
        law = self._laws.get(seat.load) or self._plan.open_markets[0].population.law(seat.load)
        if make in NEVER_DRAW:
            rng = model.rng
        else:
            rng = place.choices if place else self._streams.generator(Purpose.CHOICES, number)
        briefing = Briefing(
            law if seat.actual_load == law.load else law.at(seat.actual_load),
            rng,
            seat.precision,
            self._plan.scenario.operators.memory_rounds,
        )
        users = place.users if place else self._streams.operator_users(number)
        return Operator(model, make(briefing), users, seat, law, number)
