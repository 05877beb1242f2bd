"""All that an operator is told: before the market opens, and after each round."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..market.laws import Law
from ..market.menu import Option
from ..market.payoffs import Payoff, UsersServed


@dataclass(frozen=True)
class ValuedLaw(Law):
    """An operator's demand, for a behaviour that asks `menu.best(briefing.law)`.

    The plain law would have it choose by the users served, and not by what they are worth to it.
    """

    payoff: Payoff

    @property
    def tie(self) -> float:
        return self.payoff.tie

    def gains(self, channels: int) -> np.ndarray:
        return self.payoff.gains(channels)

    def utilities(self, channels: int) -> np.ndarray:
        return self.payoff.utilities(channels)

    def at(self, load: float) -> Law:
        return ValuedLaw(load, self.payoff.at(load))


@dataclass(frozen=True)
class Briefing:
    """All that an operator is told at the start. A behaviour's class is called with it.

    Attributes:
        law: its own demand, whose mean is `law.load`. If the scenario has payoffs of its own,
            `law.utilities` gives those.
        rng: its own NumPy random generator.
        precision: the scenario's setting of how well a logit operator chooses.
        memory_rounds: the scenario's setting of how many rounds an estimator remembers.
        payoff: what channels are worth to it. `menu.best(briefing.payoff)` is its best option.
    """

    law: Law
    rng: np.random.Generator
    precision: float
    memory_rounds: int | None
    payoff: Payoff = None  # pyright: ignore[reportAssignmentType] - by default, the paper's

    def __post_init__(self) -> None:
        if self.payoff is None:
            object.__setattr__(self, "payoff", UsersServed(self.law))
        elif type(self.payoff) is not UsersServed:
            object.__setattr__(self, "law", ValuedLaw(self.payoff.law.load, self.payoff))


class Outcome(NamedTuple):
    """One round, as an operator saw it.

    Attributes:
        option: the option that it held. If its order was refused, this is not what it ordered.
        ticks: the length of the round.
        users: the users who came, served or not, added up over the ticks.
        served: the users whom it served, added up over the ticks.
        profit: what its channels were worth per tick, minus their price.
    """

    option: Option
    ticks: int
    users: int
    served: int

    @property
    def profit(self) -> float:
        """What its channels were worth per tick, less their price. It is 0 before any round."""
        return self.served / self.ticks - self.option.price if self.ticks else 0.0


class ValuedOutcome(Outcome):
    """The outcome of an operator whose payoff is not just the users served."""

    worth: float

    @classmethod
    def of(cls, outcome: Outcome, worth: float) -> "ValuedOutcome":
        valued = cls(*outcome)
        valued.worth = worth
        return valued

    @property
    def profit(self) -> float:
        return self.worth / self.ticks - self.option.price
