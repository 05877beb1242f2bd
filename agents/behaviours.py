"""How operators choose. A behaviour is made from a `Briefing`, and then follows `Behaviour`."""

import math
from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from ..market.laws import Law, Observed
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

# Operators of one type would all work out the same answer, round after round.
_best = lru_cache(maxsize=4096)(Menu.best)


@lru_cache(maxsize=4096)
def _thresholds(menu: Menu, law: Law, precision: float) -> tuple[float, ...]:
    return tuple(choice_shares(menu, law, precision).cumsum()[:-1].tolist())


@lru_cache(maxsize=256)
def _known_ranges(menu: Menu, kind: Law) -> dict[Option, tuple[float, float]]:
    """The least and the greatest load for which each option has been found the best, so far."""
    return {}


class Rational(Behaviour):
    """The paper's operator: the highest expected profit, and on a tie the most channels."""

    def __init__(self, briefing: Briefing) -> None:
        self.law = briefing.law
        self._menu = self._law = None

    def choose(self, menu: Menu) -> Option:
        if menu is not self._menu or self.law is not self._law:
            self._menu, self._law, self._choice = menu, self.law, _best(menu, self.law)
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
        self._kind, self._menu, self._range = briefing.law.at(1.0), None, (0.0, 0.0)

    def choose(self, menu: Menu) -> Option:
        if not self._users:
            return STAY_OUT
        load = self._users / self._ticks
        if load == self._odd_load:
            return menu.best(self.law_at(load))
        if menu is not self._menu or not self._range[0] <= load <= self._range[1]:
            self._menu, (self._choice, self._range) = menu, self._look_up(menu, load)
        return self._choice

    def _look_up(self, menu: Menu, load: float) -> tuple[Option, tuple[float, float]]:
        """A higher load never takes less, so an option that is best at two is best between."""
        ranges = _known_ranges(menu, self._kind)
        for option, (low, high) in ranges.copy().items():  # another thread may be adding to it
            if low <= load <= high:
                return option, (low, high)
        option = menu.best(self.law_at(load))
        low, high = ranges.get(option, (load, load))
        ranges[option] = min(low, load), max(high, load)
        return option, ranges[option]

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
        self._rounds, self._menu, self._places = 0, None, {}

    def choose(self, menu: Menu) -> Option:
        if menu is not self._menu:
            self._read(menu)
        if self._untried:
            return self._untried[self._rng.integers(len(self._untried))]
        boldness = math.sqrt(2 * math.log1p(self._rounds))
        best, most = STAY_OUT, 0.0
        for option, profit, error in zip(menu.options, self._profits, self._errors):  # noqa: B905
            if profit + boldness * error >= most:
                best, most = option, profit + boldness * error
        return best

    def learn(self, outcome: Outcome) -> None:
        (size, price), ticks, _, served = outcome
        takings = (served / ticks - price) + price  # its profit, with the price put back
        tries, mean, surprises = self._tried.get(size, (0, 0.0, 0.0))
        surprise = takings - mean
        mean += surprise / (tries + 1)
        if tries:
            surprises += surprise * (takings - mean)
        else:  # one round shows no noise, so it starts from a generous guess
            surprises = (1 + takings) / ticks
        self._tried[size] = tries + 1, mean, surprises
        self._rounds += 1
        if size in self._places:
            self._rate(size, tries + 1, mean, surprises)
            if not tries:
                self._untried = [option for option in self._untried if option.channels != size]

    def _read(self, menu: Menu) -> None:
        """Lay out what it knows in the menu's order, in which it is quick to go through."""
        self._menu, self._options, self._places = menu, menu.options, _places_by_size(menu)
        self._untried = [o for o in menu if o.channels and o.channels not in self._tried]
        self._profits, self._errors = (array("d", [0.0]) * len(menu) for _ in range(2))
        for size in self._places.keys() & self._tried.keys():
            self._rate(size, *self._tried[size])

    def _rate(self, size: int, tries: int, mean: float, surprises: float) -> None:
        for place in self._places[size]:
            self._profits[place] = mean - self._options[place].price
            self._errors[place] = math.sqrt(surprises) / tries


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
