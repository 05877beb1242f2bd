"""How operators choose. A behaviour is made from a `Briefing`, and then follows `Behaviour`."""

from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import inf, log1p, sqrt
from typing import NamedTuple, Protocol

import numpy as np

from ..market.laws import Calls, Law, Observed, Overdispersed, Poisson
from ..market.logit import choice_shares
from ..market.menu import STAY_OUT, Menu, Option


@dataclass(frozen=True)
class Briefing:
    """All that an operator is told: its own demand, its settings, and its own random numbers."""

    law: Law
    rng: np.random.Generator
    precision: float
    memory_rounds: int | None


class Outcome(NamedTuple):
    """One round, as an operator saw it. `users` (served or not) and `served` are totals."""

    option: Option  # what it held: staying out, if its order was refused
    ticks: int
    users: int
    served: int

    @property
    def profit(self) -> float:
        """Users served less the price, a tick. Before the first round, it is zero."""
        return self.served / self.ticks - self.option.price if self.ticks else 0.0


class Behaviour(Protocol):
    """Each round, the model calls `choose` and then `learn`. Subclass this to leave `learn` out."""

    def choose(self, menu: Menu) -> Option:
        """One of the menu's options; `STAY_OUT` is always among them."""
        ...

    def learn(self, outcome: Outcome) -> None:
        """Take note of how the round went."""
        return


BehaviourFactory = Callable[[Briefing], Behaviour]
_ROUNDING = 1e-9  # more than any error in a profit

# Operators of one type would all work out the same answer, round after round.
_best = lru_cache(maxsize=4096)(Menu.best)


@lru_cache(maxsize=4096)
def _thresholds(menu: Menu, law: Law, precision: float) -> tuple[float, ...]:
    return tuple(choice_shares(menu, law, precision).cumsum()[:-1].tolist())


class _Ranges:
    """The ranges of load over which each option of a menu has been found the best, so far.

    With one kind of demand a higher load never takes less, so an option that is best at two loads
    is best between them.
    """

    def __init__(self, menu: Menu, *kind: object) -> None:
        self._menu = menu
        self._found: list[tuple[float, float, Option]] = []  # replaced whole, as threads share it

    def around(self, load: float, law_at: Callable[[float], Law]) -> tuple[float, float, Option]:
        found = self._found
        first = end = bisect_right(found, (load, inf))
        if first and load <= found[first - 1][1]:
            return found[first - 1]
        low, high, option = load, load, self._menu.best(law_at(load))
        if first and found[first - 1][2] == option:
            first, low = first - 1, found[first - 1][0]
        if end < len(found) and found[end][2] == option:
            end, high = end + 1, found[end][1]
        self._found = [*found[:first], (low, high, option), *found[end:]]
        return low, high, option


_ranges = lru_cache(maxsize=256)(_Ranges)


def _best_for(menu: Menu, law: Law) -> Option:
    if type(law) not in (Poisson, Overdispersed, Calls):
        return _best(menu, law)
    ranges = _ranges(menu, type(law), getattr(law, "dispersion", None))
    return ranges.around(law.load, law.at)[2]


class Rational(Behaviour):
    """The paper's operator: the highest expected profit, and on a tie the most channels."""

    def __init__(self, briefing: Briefing) -> None:
        self.law = briefing.law
        self._menu = self._law = None

    def choose(self, menu: Menu) -> Option:
        if menu is not self._menu or self.law is not self._law:
            self._menu, self._law, self._choice = menu, self.law, _best_for(menu, self.law)
        return self._choice


class Logit(Behaviour):
    """Takes better options more often: in proportion to exp(precision × expected profit)."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._menu = None

    def choose(self, menu: Menu) -> Option:
        briefing = self._briefing
        if menu is not self._menu:
            self._menu, self._thresholds = menu, _thresholds(menu, briefing.law, briefing.precision)
        return menu.options[bisect_right(self._thresholds, briefing.rng.random())]


class Estimator(Behaviour):
    """Does not know its load. It takes the mean of the users it has seen, and acts on that."""

    def __init__(self, briefing: Briefing) -> None:
        self.law_at = briefing.law.at
        self.memory = briefing.memory_rounds
        self._remembered: deque[Outcome] = deque()
        self._users = self._ticks = 0
        # A recording has its own law at its own load, which stands apart from those at others.
        self._odd_load = briefing.law.load if isinstance(briefing.law, Observed) else None
        self._kind, self._menu = briefing.law.at(1.0), None

    def choose(self, menu: Menu) -> Option:
        if not self._users:
            return STAY_OUT
        load = self._users / self._ticks
        if load == self._odd_load:
            return menu.best(self.law_at(load))
        if menu is not self._menu or not self._low <= load <= self._high:
            self._menu, ranges = menu, _ranges(menu, self._kind)
            self._low, self._high, self._choice = ranges.around(load, self.law_at)
        return self._choice

    def learn(self, outcome: Outcome) -> None:
        self._users += outcome.users
        self._ticks += outcome.ticks
        if self.memory:
            self._remembered.append(outcome)
            if len(self._remembered) > self.memory:
                forgotten = self._remembered.popleft()
                self._users -= forgotten.users
                self._ticks -= forgotten.ticks


@lru_cache(maxsize=256)
def _places_by_size(menu: Menu) -> dict[int, list[int]]:
    """Staying out is left out: there is nothing to learn of it."""
    places: dict[int, list[int]] = {}
    for place, option in enumerate(menu):
        if option.channels:
            places.setdefault(option.channels, []).append(place)
    return places


class Bandit(Behaviour):
    """Knows no formula. It tries each option, then takes the highest upper confidence bound.

    It remembers profit before the price, by number of channels, so that a new price for the same
    channels does not send it back to the start.
    """

    def __init__(self, briefing: Briefing) -> None:
        self._rng = briefing.rng
        # By channels: the tries, their mean, and the sum of its squared surprises.
        self._tried: dict[int, tuple[int, float, float]] = {}
        self._rounds, self._menu, self._places, self._untried = 0, None, {}, ()
        self._leader, self._bar, self._widest = 0, inf, 0.0

    def choose(self, menu: Menu) -> Option:
        if menu is not self._menu:
            self._read(menu)
        if self._untried:
            return self._untried[self._rng.integers(len(self._untried))]
        boldness, profits, errors = sqrt(2.0 * log1p(self._rounds)), self._profits, self._errors
        # Since the last comparison, a rival's bound has risen only with the boldness, and by no
        # more than the widest error's. So a leader that still clears the `_bar` needs no other.
        leader = self._leader
        if profits[leader] + boldness * (errors[leader] - self._widest) <= self._bar:
            most = second = -inf
            for place, error in enumerate(errors):
                if (hope := profits[place] + boldness * error) >= most:
                    leader, most, second = place, hope, most
                elif hope > second:
                    second = hope
            self._leader, self._widest = leader, max(errors)
            self._bar = second - boldness * self._widest + _ROUNDING
        return self._options[leader]

    def learn(self, outcome: Outcome) -> None:
        option, ticks, _, served = outcome
        size, price = option[0], option[1]
        takings = (served / ticks - price) + price  # its profit, with the price put back
        if known := self._tried.get(size):
            tries, mean, surprises = known
            surprise, tries = takings - mean, tries + 1
            mean += surprise / tries
            surprises += surprise * (takings - mean)
        else:  # one round shows no noise, so it starts from a generous guess
            tries, mean, surprises = 1, takings, (1 + takings) / ticks
            self._untried = [each for each in self._untried if each[0] != size] or ()
        self._tried[size] = tries, mean, surprises
        self._rounds += 1
        for place in self._places.get(size, ()):
            self._profits[place] = mean - self._options[place][1]
            self._errors[place] = sqrt(surprises) / tries
            if place != self._leader:
                self._bar = inf

    def _read(self, menu: Menu) -> None:
        """Lay out what it knows in the menu's order, in which it is quick to go through."""
        self._menu, self._options, self._places = menu, menu.options, _places_by_size(menu)
        self._untried = [o for o in menu if o.channels and o.channels not in self._tried]
        self._profits, self._errors = array("d", [0.0]) * len(menu), array("d", [0.0]) * len(menu)
        self._leader, self._bar = 0, inf
        for size, (tries, mean, surprises) in self._tried.items():
            for place in self._places.get(size, ()):
                self._profits[place] = mean - menu[place].price
                self._errors[place] = sqrt(surprises) / tries


BEHAVIOURS: dict[str, BehaviourFactory] = {
    "rational": Rational,
    "logit": Logit,
    "estimator": Estimator,
    "bandit": Bandit,
}
# These draw no random numbers, and so are spared the time that it takes to seed a stream.
NEVER_DRAW: tuple[BehaviourFactory, ...] = (Rational, Estimator)
# These need not be told how a round went.
NEVER_LEARN = (Rational, Logit)
