"""How operators choose. A behaviour is made from a `Briefing`, and then follows `Behaviour`.

To add one that scenarios can name, write its class here, and add it to `BEHAVIOURS` at the end of
this file and to `BehaviourName` in `scenarios/schema/scenario.py`. A new behaviour is assumed to
learn and to choose at random, so it gets a longer run. If it does not, say so in `NEVER_DRAW` and
`can_learn`, which makes it quicker.
"""

from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from functools import lru_cache
from math import inf, log1p, sqrt
from typing import Protocol

from ..market.laws import Observed
from ..market.menu import STAY_OUT, Menu, Option, choice_shares
from ..market.payoffs import Payoff
from .best_options import best_around
from .briefing import Briefing, Outcome


class Behaviour(Protocol):
    """The rule by which an operator chooses. Each operator gets its own instance of your class.

    The model builds it with one argument, a `Briefing`. In each round it calls `choose` and then
    `learn`. If you subclass this, you may leave `learn` out.
    """

    def choose(self, menu: Menu) -> Option:
        """Decide what to order in this round.

        In an open market or under a policy, an operator whose order does not fit is asked again in
        the same round, with a menu of the options that do.

        Args:
            menu: the options that are on sale. `STAY_OUT` is always among them.

        Returns:
            One of the menu's options.
        """
        ...

    def learn(self, outcome: Outcome) -> None:
        """Take note of the round that has just been played.

        Args:
            outcome: what this operator held in it, and the users that it met and served.
        """
        return


BehaviourFactory = Callable[[Briefing], Behaviour]
_ROUNDING = 1e-9  # more than any error in a profit


@lru_cache(maxsize=4096)
def _thresholds(menu: Menu, payoff: Payoff, precision: float) -> tuple[float, ...]:
    return tuple(choice_shares(menu, payoff, precision).cumsum()[:-1].tolist())


class Rational(Behaviour):
    """The paper's operator: the highest expected profit, and on a tie the most channels."""

    def __init__(self, briefing: Briefing) -> None:
        self.payoff = briefing.payoff
        self._menu = None

    def choose(self, menu: Menu) -> Option:
        if menu is not self._menu:
            self._menu = menu
            self._choice = best_around(menu, self.payoff, self.payoff.law.load)[2]
        return self._choice


class Logit(Behaviour):
    """Takes better options more often: in proportion to exp(precision × expected profit)."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._menu = None

    def choose(self, menu: Menu) -> Option:
        briefing = self._briefing
        if menu is not self._menu:
            self._menu = menu
            self._thresholds = _thresholds(menu, briefing.payoff, briefing.precision)
        return menu.options[bisect_right(self._thresholds, briefing.rng.random())]


class Estimator(Behaviour):
    """Does not know its load. It takes the mean of the users it has seen, and acts on that."""

    looks_first = True  # in an open market, it counts its users for a round before it enters

    def __init__(self, briefing: Briefing) -> None:
        self.payoff = briefing.payoff
        self.memory = briefing.memory_rounds
        self._remembered: deque[Outcome] = deque()
        self._users = self._ticks = 0
        # A recording's law applies only at its own load. At any other load the law is Poisson.
        self._odd_load = self.payoff.law.load if type(self.payoff.law) is Observed else None
        self._menu = None

    def choose(self, menu: Menu) -> Option:
        if not self._users and self.payoff.law.load:  # it has users, but has yet to see one
            return STAY_OUT
        load = self._users / max(1, self._ticks)
        if menu is not self._menu or not self._low <= load <= self._high or load == self._odd_load:
            self._menu = menu
            self._low, self._high, self._choice = best_around(menu, self.payoff, load)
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
    """The positions in the menu of the options of each size, apart from staying out."""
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
        self._scale = briefing.payoff.scale  # of the market's money; it knows no more of its payoff
        # By channels: the tries, their mean, and the sum of its squared surprises.
        self._tried: dict[int, tuple[int, float, float]] = {}
        self._rounds = 0
        self._menu = None
        self._places = {}
        self._untried = ()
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
            self._bar = second - boldness * self._widest + _ROUNDING * self._scale
        return self._options[leader]

    def learn(self, outcome: Outcome) -> None:
        size, price = outcome.option
        takings = outcome.profit + price
        if known := self._tried.get(size):
            tries, mean, surprises = known
            surprise = takings - mean
            tries += 1
            mean += surprise / tries
            surprises += surprise * (takings - mean)
        else:  # one round shows no noise, so it starts from a generous guess
            tries, mean, surprises = (
                1,
                takings,
                self._scale * (self._scale + abs(takings)) / outcome.ticks,
            )
            self._untried = [each for each in self._untried if each[0] != size] or ()
        self._tried[size] = tries, mean, surprises
        self._rounds += 1
        for place in self._places.get(size, ()):
            self._profits[place] = mean - self._options[place][1]
            self._errors[place] = sqrt(surprises) / tries
            if place != self._leader:
                self._bar = inf

    def _read(self, menu: Menu) -> None:
        """Arrange what it knows in the menu's order, which makes choosing quick."""
        self._menu = menu
        self._options = menu.options
        self._places = _places_by_size(menu)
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
# These draw no random numbers, and so we save the time of seeding a stream for them.
NEVER_DRAW: tuple[BehaviourFactory, ...] = (Rational, Estimator)


def can_learn(behaviour: object) -> bool:
    """Whether its choices may depend on earlier rounds. We assume that a user's own class may."""
    return behaviour is not Rational and behaviour is not Logit
