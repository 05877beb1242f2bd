"""How operators choose. A behaviour is made from a `Briefing`, and then follows `Behaviour`."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from ..market.laws import Law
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
        """Users served less the price, a tick."""
        return self.served / self.ticks - self.option.price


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
_shares = lru_cache(maxsize=4096)(choice_shares)


class Rational(Behaviour):
    """The paper's operator: the highest expected profit, and on a tie the most channels."""

    def __init__(self, briefing: Briefing) -> None:
        self.law = briefing.law

    def choose(self, menu: Menu) -> Option:
        return _best(menu, self.law)


class Logit(Behaviour):
    """Takes better options more often: in proportion to exp(precision × expected profit)."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing

    def choose(self, menu: Menu) -> Option:
        shares = _shares(menu, self._briefing.law, self._briefing.precision)
        return menu[int(shares.cumsum()[:-1].searchsorted(self._briefing.rng.random(), "right"))]


class Estimator(Behaviour):
    """Does not know its load. It takes the mean of the users it has seen, and acts on that."""

    def __init__(self, briefing: Briefing) -> None:
        self.law_at = briefing.law.at
        self.memory = briefing.memory_rounds
        self._remembered: deque[Outcome] = deque()
        self._users = self._ticks = 0

    def choose(self, menu: Menu) -> Option:
        return menu.best(self.law_at(self._users / self._ticks)) if self._users else STAY_OUT

    def learn(self, outcome: Outcome) -> None:
        self._users += outcome.users
        self._ticks += outcome.ticks
        if self.memory:
            self._remembered.append(outcome)
            if len(self._remembered) > self.memory:
                forgotten = self._remembered.popleft()
                self._users -= forgotten.users
                self._ticks -= forgotten.ticks


class Bandit(Behaviour):
    """Knows no formula. It tries each option, then takes the highest upper confidence bound.

    It remembers profit before the price, by number of channels, so that a new price for the same
    channels does not send it back to the start.
    """

    def __init__(self, briefing: Briefing) -> None:
        self._rng = briefing.rng
        self._tries: Counter[int] = Counter()
        self._means: defaultdict[int, float] = defaultdict(float)
        self._surprises: defaultdict[int, float] = defaultdict(float)  # squared, and summed

    def choose(self, menu: Menu) -> Option:
        if untried := [o for o in menu if o.channels and not self._tries[o.channels]]:
            return untried[self._rng.integers(len(untried))]
        boldness = math.sqrt(2 * math.log1p(self._tries.total()))

        def hope(option: Option) -> float:
            size = option.channels
            if not size:
                return 0.0
            error = math.sqrt(self._surprises[size]) / self._tries[size]
            return self._means[size] - option.price + boldness * error

        return max(reversed(menu.options), key=hope)

    def learn(self, outcome: Outcome) -> None:
        size, takings = outcome.option.channels, outcome.profit + outcome.option.price
        self._tries[size] += 1
        surprise = takings - self._means[size]
        self._means[size] += surprise / self._tries[size]
        if self._tries[size] == 1:  # one round shows no noise, so it starts from a generous guess
            self._surprises[size] = (1 + takings) / outcome.ticks
        else:
            self._surprises[size] += surprise * (takings - self._means[size])


BEHAVIOURS: dict[str, BehaviourFactory] = {
    "rational": Rational,
    "logit": Logit,
    "estimator": Estimator,
    "bandit": Bandit,
}
