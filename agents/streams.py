"""Gives every station its own users and every decision its own random numbers, from one seed."""

from enum import IntEnum

import numpy as np

from ..market.arrivals.blocks import Arrivals, SharedCrowd, replay
from ..market.arrivals.sampling import StreamName, StreamSeed
from ..market.geography.crowd import Crowd
from ..scenarios.plan import Plan


class Purpose(IntEnum):
    """Streams are named by purpose and number, so that using one never shifts another."""

    OPERATOR_USERS = 0
    MBS_USERS = 1
    CHOICES = 2
    QUEUE = 3
    CROWD = 4


class Streams:
    def __init__(self, plan: Plan, seed: int) -> None:
        self._plan, self._seed = plan, seed
        self._kind = plan.scenario.demand.users
        self._crowd = None
        if plan.coverage and self._kind.is_on_map:
            layout, height_m = plan.coverage.layout, plan.coverage.height_m
            self._crowd = SharedCrowd(Crowd(layout, height_m, self._named(Purpose.CROWD)))

    def generator(self, purpose: Purpose, number: int = 0) -> np.random.Generator:
        return np.random.default_rng(self._named(purpose, number))

    def operator_users(self, number: int) -> Arrivals:
        seat = self._plan.seats[number]
        if self._crowd and seat.uav is not None:
            return self._crowd.around(seat.uav)
        seed = StreamName(self._seed, (Purpose.OPERATOR_USERS, number))
        return self._users(seat.actual_load, seat.column, seed)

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

    def _named(self, purpose: Purpose, number: int = 0) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed, spawn_key=(purpose, number))
