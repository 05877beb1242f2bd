"""Gives every station its own users and every decision its own random numbers, from one seed."""

from enum import IntEnum

import numpy as np

from ..market.arrivals.blocks import Arrivals, Headcounts, SharedCrowd, replay
from ..market.arrivals.dependence import Dependence, recorded_dependence
from ..market.arrivals.sampling import Sampler, StreamName, StreamSeed
from ..market.geography.crowd import Crowd
from ..scenarios.plan import Plan
from ..scenarios.run_settings import MAX_TICKS
from ..scenarios.seats import Seat


class Purpose(IntEnum):
    """Streams are named by purpose and number, so that using one never shifts another."""

    OPERATOR_USERS = 0
    MBS_USERS = 1
    CHOICES = 2
    QUEUE = 3
    CROWD = 4
    POPULATION = 5
    POLICY = 6
    EARLIER_USERS = 7


class Streams:
    def __init__(self, plan: Plan, seed: int) -> None:
        self._plan, self._seed = plan, seed
        self._kind = plan.scenario.demand.users
        self._samplers: dict[tuple[Purpose, int], Sampler] = {}
        self._recorded: dict[str, Dependence] = {}
        self._crowd = None
        if plan.coverage and self._kind.is_on_map:
            layout, height_m = plan.coverage.layout, plan.coverage.height_m
            self._crowd = SharedCrowd(Crowd(layout, height_m, self._named(Purpose.CROWD)))

    def generator(self, purpose: Purpose, number: int = 0, *more: int) -> np.random.Generator:
        return np.random.default_rng(self._named(purpose, number, *more))

    def operator_users(self, number: int) -> Arrivals:
        seat = self._plan.seats[number]
        if self._crowd and seat.uav is not None:
            return self._crowd.around(seat.uav)
        seed = StreamName(self._seed, (Purpose.OPERATOR_USERS, number))
        return self._users(seat.actual_load, seat.column, seed)

    def newcomer_users(
        self, number: int, seat: Seat, start: int, before_it_came: bool = False
    ) -> Arrivals:
        """From the tick `start` on. Seeding is slow, so it takes over its forerunner's stream."""
        if self._plan.trace and seat.column:
            return replay(self._plan.trace.columns[seat.column], start, self.recorded(seat.column))
        name = Purpose.EARLIER_USERS if before_it_came else Purpose.OPERATOR_USERS, number
        if self._kind.calls_a_tick(1.0):
            seed = StreamName(self._seed, (*name, start + before_it_came * MAX_TICKS))
            return self._kind.arrivals(seat.actual_load, seed)
        if name not in self._samplers:
            self._samplers[name] = Sampler(self._kind.law(0.0), StreamName(self._seed, name))
        self._samplers[name].switch(self._kind.law(seat.actual_load))
        return Headcounts(self._samplers[name].draw)

    def recorded(self, column: str) -> Dependence:
        assert self._plan.trace
        if column not in self._recorded:
            self._recorded[column] = recorded_dependence(self._plan.trace.columns[column])
        return self._recorded[column]

    def mbs_users(self) -> dict[float, Arrivals]:
        """The MBS's users at each load of its cycle."""
        column = self._plan.trace.find("mbs") if self._plan.trace else None
        loads = dict.fromkeys(market.mbs.load for market in self._plan.markets)
        return {
            load: self._users(load, column, self._named(Purpose.MBS_USERS, number))
            for number, load in enumerate(loads)
        }

    def _users(self, load: float, column: str | None, seed: StreamSeed) -> Arrivals:
        # A station with no load and no recorded user is known to be idle, and needs no evidence.
        if self._plan.trace and column and (load or self._plan.trace.columns[column].any()):
            return replay(self._plan.trace.columns[column])
        return self._kind.arrivals(load, seed)

    def _named(self, purpose: Purpose, number: int = 0, *more: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed, spawn_key=(purpose, number, *more))
