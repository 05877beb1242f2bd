"""Who is in the market: a fixed cast, or operators who are drawn, stay for a while, and leave."""

from collections.abc import Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from ..market.arrivals.blocks import Arrivals
from ..market.errors import InputError
from ..market.menu import STAY_OUT
from ..scenarios.plan import Plan
from ..scenarios.seats import Seat
from .behaviours import BEHAVIOURS, NEVER_DRAW, BehaviourFactory, Briefing, Estimator, Outcome
from .handling import Portable
from .streams import Purpose, Streams
from .traders import Operator

Behaviours = BehaviourFactory | Mapping[float, BehaviourFactory] | None
_BLOCK_TICKS = 1 << 15


class Casting:
    """Makes operators. In an open market, a newcomer takes the number of the one who left."""

    def __init__(self, plan: Plan, streams: Streams, behaviour: Behaviours) -> None:
        self._plan, self._streams, self.ticks = plan, streams, plan.scenario.run.ticks
        self._laws = {law.load: law for law in plan.markets[0].laws}
        self._by_load = dict(behaviour) if isinstance(behaviour, Mapping) else {}
        self._for_all = None if isinstance(behaviour, Mapping) else behaviour
        if strangers := [load for load in self._by_load if load not in self._laws]:
            known = f"the types are {list(self._laws)}" if self._laws else "there are no types"
            raise InputError(f"behaviour names load {strangers[0]!r}; {known}")
        if not all(m is None or callable(m) for m in (self._for_all, *self._by_load.values())):
            raise InputError("behaviour takes a class; a name goes in the key operators.behaviour")
        self._has_begun = False
        self._draws = streams.generator(Purpose.POPULATION) if plan.open_markets else None

    def first_cast(self, model: mesa.Model) -> list[Operator]:
        if self._draws:
            return self.next_cast(model, [], 0)
        users = self._streams.operator_users
        return [self._operator(model, seat, users(n), n) for n, seat in enumerate(self._plan.seats)]

    def next_cast(
        self, model: mesa.Model, present: Sequence[Operator], rounds: int
    ) -> list[Operator]:
        """Every round takes the same random numbers, so that nothing else changes who comes."""
        turnover = self._plan.scenario.population
        assert self._draws and turnover
        draws = self._draws
        if not rounds and self._has_begun:  # to replace those removed before the first round
            draws = self._streams.generator(Purpose.POPULATION, 1)
        leaving, ranks = draws.random((2, self._plan.operators))
        leaves = ((leaving * turnover.stay_rounds < 1) & (rounds > 0)).tolist()
        self._has_begun = True
        cast: dict[int, Operator] = {}
        for operator in present:
            if leaves[operator.number]:
                operator.remove()
            else:
                cast[operator.number] = operator
        vacant = [number for number in range(len(leaves)) if number not in cast]
        for number, seat in zip(vacant, self._seats(ranks[vacant]), strict=True):
            users = self._streams.newcomer_users(number, seat, rounds * self.ticks)
            cast[number] = self._operator(model, seat, users, number, rounds)
        return [cast[number] for number in range(len(leaves))]

    def prepare(self, cast: Sequence[Operator], rounds: int) -> None:
        """A new estimator has counted its users for a round. Otherwise it would stay out."""
        for operator in cast:
            if not operator.receipts and isinstance(operator.behaviour, Estimator):
                start = (rounds - 1) * self.ticks
                stream = self._streams.newcomer_users(operator.number, operator.seat, start, True)
                blocks = (
                    stream.next_block(min(_BLOCK_TICKS, self.ticks - done), 0, 0)
                    for done in range(0, self.ticks, _BLOCK_TICKS)
                )
                users = sum(int(block.busy.sum()) for block in blocks)
                operator.behaviour.learn(Outcome(STAY_OUT, self.ticks, users, 0))

    def _seats(self, ranks: np.ndarray) -> list[Seat]:
        if seats := self._plan.seats:
            return [seats[place] for place in (ranks * len(seats)).astype(int).tolist()]
        keys = self._plan.scenario.operators
        loads = self._plan.open_markets[0].population.load_at(ranks).tolist()
        return [Seat(load, load, keys.behaviour, keys.precision) for load in loads]

    def _operator(self, model: mesa.Model, seat: Seat, users: Arrivals, *name: int) -> Operator:
        """Its `name` is its number and, if it was drawn, the round in which it came."""
        make = self._by_load.get(seat.load) or self._for_all or BEHAVIOURS[seat.behaviour]
        law = self._laws.get(seat.load) or self._plan.open_markets[0].population.law(seat.load)
        briefing = Briefing(
            law if seat.actual_load == law.load else law.at(seat.actual_load),
            model.rng if make in NEVER_DRAW else self._streams.generator(Purpose.CHOICES, *name),
            seat.precision,
            self._plan.scenario.operators.memory_rounds,
        )
        return Operator(model, make(briefing), users, seat, law, name[0])

    def __getstate__(self) -> dict[str, Any]:
        by_load = {load: Portable(make) for load, make in self._by_load.items()}
        return vars(self) | {"_by_load": by_load, "_for_all": Portable(self._for_all)}
