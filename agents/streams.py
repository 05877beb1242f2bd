"""Gives every station its own users and every decision its own random numbers, from one seed."""

from enum import IntEnum
from functools import cached_property

import numpy as np

from ..market.arrivals.blocks import Arrivals, SharedCrowd, replay
from ..market.arrivals.dependence import Dependence, recorded_dependence
from ..market.arrivals.sampling import StreamName
from ..market.geography.crowd import Crowd
from ..scenarios.planning.plan import Plan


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
    SUPPOSED_QUEUE = 8


class Streams:
    """All of a run's random numbers. The model replaces `plan` once its length is known."""

    def __init__(self, plan: Plan, seed: int) -> None:
        self.plan = plan
        self.seed = seed
        self._kind = plan.scenario.demand.users
        # Otherwise users are calls or a recording, and each operator needs a stream to itself.
        self.draws_headcounts = not (plan.trace or self._kind.calls_a_tick(1.0))
        self._recorded: dict[str, Dependence] = {}
        self._crowd = None
        if plan.coverage and self._kind.is_on_map:
            layout, height_m = plan.coverage.layout, plan.coverage.height_m
            self._crowd = SharedCrowd(Crowd(layout, height_m, stream_name(seed, Purpose.CROWD)))

    @property
    def ticks(self) -> int:
        return self.plan.scenario.run.ticks

    def generator(self, purpose: Purpose, number: int = 0, *more: int) -> np.random.Generator:
        return np.random.default_rng(stream_name(self.seed, purpose, number, *more))

    def operator_users(self, number: int) -> Arrivals:
        seat = self.plan.seats[number]
        if self._crowd and seat.uav is not None:
            return self._crowd.around(seat.uav)
        return self._users(seat.actual_load, seat.column, Purpose.OPERATOR_USERS, number)

    @cached_property
    def mean_load(self) -> float:
        return self.plan.total_load / self.plan.operators

    @cached_property
    def typical_users(self) -> Arrivals:
        """A stream like those of an open market's operators, from which nothing is drawn."""
        return self._users(self.mean_load, None, Purpose.OPERATOR_USERS, 0)

    def recorded(self, column: str) -> Dependence:
        assert self.plan.trace
        if column not in self._recorded:
            self._recorded[column] = recorded_dependence(self.plan.trace.columns[column])
        return self._recorded[column]

    def mbs_users(self) -> dict[float, Arrivals]:
        """The MBS's users at each load of its cycle."""
        column = self.plan.trace.find("mbs") if self.plan.trace else None
        loads = dict.fromkeys(market.mbs.load for market in self.plan.markets)
        return {
            load: self._users(load, column, Purpose.MBS_USERS, number)
            for number, load in enumerate(loads)
        }

    def _users(self, load: float, column: str | None, *name: int) -> Arrivals:
        # A station with no load and no recorded user is known to be idle, and needs no evidence.
        if self.plan.trace and column and (load or self.plan.trace.columns[column].any()):
            return replay(self.plan.trace.columns[column], 0, self.recorded(column))
        return self._kind.arrivals(load, StreamName(self.seed, name))


def stream_name(seed: int, purpose: Purpose, number: int = 0, *more: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(purpose, number, *more))
