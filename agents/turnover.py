"""A place in an open market: the operators who hold it in turn, and their users.

Each place has random streams of its own, which nothing in the market touches. So every manager
meets the same operators, and they and their users can be drawn ahead, many at a time.
"""

import math
from functools import cached_property

import numpy as np

from ..market.arrivals.blocks import Arrivals, Headcounts, replay
from ..market.arrivals.sampling import ChangingSampler, StreamName
from ..market.arrivals.successive import SuccessiveStreams
from ..scenarios.planning.seats import Seat
from .streams import Purpose, Streams

_LONGEST_STAY = 1 << 24  # rounds, far beyond any run; so that a count of ticks fits in 64 bits
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 16, 256  # operators of a place
_ROOM = 1 << 21  # numbers held for the coming operators of all places
_BLOCK_TICKS = 1 << 15


class Succession:
    """Who comes to a place, and for how many rounds, however many are drawn at a time."""

    def __init__(self, streams: Streams, name: tuple[int, int], mean_stay: float) -> None:
        self._plan = streams.plan
        self._drawn = 0
        self._rng = streams.generator(Purpose.POPULATION, *name)
        # To leave after each round with one chance is to stay for a geometric number of rounds.
        self._log_staying = math.log1p(-1 / mean_stay) if mean_stay > 1 else -math.inf

    def draw(self, most: int) -> tuple[list[float], list[Seat], np.ndarray]:
        """Draw up to `most` operators. Only a few are drawn at first, in case the run is short.

        Returns their actual loads, their types' seats (if there are types), and their stays.
        """
        plan = self._plan
        count = min(max(1, most), _MOST_AT_ONCE, _FEWEST_AT_ONCE + self._drawn)
        self._drawn += count
        ranks, luck = self._rng.random((count, 2)).T
        more = np.minimum(np.log1p(-luck) / self._log_staying, _LONGEST_STAY)
        rounds = 1 + more.astype(np.int64)
        if not plan.seats:
            return plan.open_markets[0].population.load_at(ranks).tolist(), [], rounds
        seats = [plan.seats[row] for row in (ranks * len(plan.seats)).astype(int).tolist()]
        return [seat.actual_load for seat in seats], seats, rounds


class Place:
    """One place in the market, from the round `start` on. A new `edition` has new streams."""

    def __init__(self, streams: Streams, number: int, start: int = 0, edition: int = 0) -> None:
        self._streams = streams
        self._plan = streams.plan
        self._name = number, edition
        assert self._plan.scenario.population
        self.mean_stay = self._plan.scenario.population.stay_rounds
        self.edition = edition
        self.free_from = self._users_from = start
        # Users are drawn far ahead of their operators, so the same succession is read twice.
        self._operators = Succession(streams, self._name, self.mean_stay)
        self._owners = Succession(streams, self._name, self.mean_stay)
        self._coming: list[tuple[Seat, int]] = []  # the next one last
        self._samplers: dict[Purpose, ChangingSampler] = {}
        self.users = SuccessiveStreams(self._next_users, streams.typical_users)

    @property
    def ticks(self) -> int:
        return self._streams.ticks

    @cached_property
    def choices(self) -> np.random.Generator:
        """The behaviours' random numbers. Seeding is slow, so successive operators share them."""
        return self._streams.generator(Purpose.CHOICES, *self._name)

    def next_seat(self) -> Seat:
        """Seat the operator who comes in round `free_from`, and move that to its stay's end."""
        if not self._coming:
            loads, seats, rounds = self._operators.draw(_ROOM // (32 * self._plan.operators))
            keys = self._plan.scenario.operators
            seats = seats or [Seat(load, load, keys.behaviour, keys.precision) for load in loads]
            self._coming = [*zip(seats, rounds.tolist(), strict=True)][::-1]
        seat, rounds = self._coming.pop()
        self.free_from += rounds
        if seat.column and self._plan.trace:
            self.users.dependence = self._streams.recorded(seat.column)
        return seat

    def users_before(self, seat: Seat, came: int) -> int:
        """The users that an operator counted in the round before it `came`."""
        one_round = np.ones(1, dtype=np.int64)
        stream = self._users(Purpose.EARLIER_USERS, [seat.actual_load], [seat], one_round, came)
        lengths = (min(_BLOCK_TICKS, self.ticks - t) for t in range(0, self.ticks, _BLOCK_TICKS))
        return sum(int(stream.next_block(length, 0, 0).busy.sum()) for length in lengths)

    def _next_users(self) -> tuple[Arrivals, int]:
        most = 1
        if self._streams.draws_headcounts:
            a_table = self._streams.mean_load + 30 + math.sqrt(self.ticks * self.mean_stay)
            most = int(_ROOM / (a_table * self._plan.operators))
        loads, seats, rounds = self._owners.draw(most)
        start = self._users_from
        self._users_from += int(rounds.sum())
        stream = self._users(Purpose.OPERATOR_USERS, loads, seats, rounds, start)
        return stream, (self._users_from - start) * self.ticks

    def _users(
        self, purpose: Purpose, loads: list[float], seats: list[Seat], rounds: np.ndarray, came: int
    ) -> Arrivals:
        """The users of successive operators; for calls or a trace, of just one operator."""
        streams, kind, name = self._streams, self._plan.scenario.demand.users, self._name
        if (trace := self._plan.trace) and (column := seats[0].column):
            start = (came - (purpose is Purpose.EARLIER_USERS)) * self.ticks
            return replay(trace.columns[column], start, streams.recorded(column))
        if not streams.draws_headcounts:
            seed = StreamName(streams.seed, (purpose, *name, came))
            return kind.arrivals(loads[0], seed)
        if purpose not in self._samplers:
            self._samplers[purpose] = ChangingSampler(StreamName(streams.seed, (purpose, *name)))
        self._samplers[purpose].follow(kind.law, loads, rounds * self.ticks)
        return Headcounts(self._samplers[purpose].draw)
