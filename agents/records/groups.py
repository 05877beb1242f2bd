"""What the ledger shows of a group of operators who are judged together.

Where the same operators face the same menus, a group is a type: see `by_type.py`. Otherwise it is
the operators whose own option has one size: see `by_option.py`. The checks treat both alike.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...market.arrivals.dependence import Dependence
from ...market.payoffs import Differences, Payoff
from ...market.words import Words
from ..operator import Operator
from .books import GroupSums


@dataclass
class Measured:
    """A realised figure beside its prediction, both summed over ticks."""

    ticks: float = 0
    realised: float = 0
    predicted: float = 0.0
    squared_errors: float = 0.0
    low: float = 0.0  # the least that one tick can give
    high: float = 0.0

    @property
    def error(self) -> float:
        return (self.realised - self.predicted) / self.ticks

    @property
    def variance(self) -> float:
        """The variance of one tick's error."""
        return self.squared_errors / self.ticks - self.error**2


class MeanTerms(NamedTuple):
    """What the menu meant for a group. Where that varied, these are means."""

    load: float
    operators: float
    channels: float
    price: float
    utility: float
    utility_when_held: float


class Gains(NamedTuple):
    """What each other option would have gained over an own one, per tick and on the same users."""

    found: Differences  # with the prices taken off
    independent_ticks: np.ndarray
    utilities: np.ndarray  # the size of what is compared, which sets the tolerance
    are_rivals: np.ndarray  # whether it is fair to ask that this option gains nothing
    can_stay_out: bool  # if so, that is the first of the other options
    own_in_words: str
    rival_in_words: Callable[[int], str]
    who: str = ""  # if these are of only a part of the group
    needs_rounds: bool = False  # whether refusals make them differ from round to round


@dataclass
class Group(ABC):
    name: str
    terms: MeanTerms
    payoffs: Sequence[Payoff]  # as the manager believes them; of continuous loads, the two ends
    words: Words
    sums: GroupSums
    ticks_a_round: int
    ordered: Counter[int]  # by the number of channels
    own_sizes: list[int]  # the channels meant for it, if that never changed
    behaviours: set[type]
    operators: list[Operator]  # those who can be followed through the run
    dependences: Collection[Dependence]  # of their users from tick to tick
    stations: int  # that may share one recording
    wrong_belief: str  # a clause to append, if the manager has a load wrong
    is_tied: bool  # whether the tie rule decided a rational operator's choice
    comparisons: int  # how many `gains` there are in all

    its = "its"  # the word that goes with its name
    labelled_by = "Type (its load, in users)"

    @property
    def short_name(self) -> str:
        """Its name in a table. If this is empty, the table shows its mean load."""
        return self.name.removeprefix("type ")

    @property
    def label(self) -> float:
        """What stands for it on an axis."""
        return self.terms.load

    @abstractmethod
    def gains(self) -> Iterator[Gains]: ...

    @property
    def ticks(self) -> float:
        """The ticks played, summed over its operators."""
        return self.sums.choices * self.ticks_a_round

    @property
    def own_option_share(self) -> float:
        return self.sums.own_choices / self.sums.choices

    @property
    def is_recorded(self) -> bool:
        return any(math.isfinite(each.distinct) for each in self.dependences)

    @property
    def payoff(self) -> Payoff:
        return self.payoffs[-1]

    def limits(self, channels: int) -> tuple[float, float]:
        """The least and the most that a tick can be worth to a member with up to `channels`."""
        lows, highs = zip(*(payoff.limits(channels) for payoff in self.payoffs), strict=True)
        return min(lows), max(highs)

    def independent_ticks(self, ticks: float) -> float:
        return min(each.independent_ticks(ticks, self.stations) for each in self.dependences)

    def on_own_option(self, sums: GroupSums | None = None) -> Measured:
        """What its own option was worth while it was held: so far, or in earlier `sums`."""
        sums = sums or self.sums
        ticks = sums.own_held * self.ticks_a_round
        limits = self.limits(int(sums.own_widest))
        return Measured(ticks, sums.own_worth, sums.own_predicted, sums.own_squared_errors, *limits)


class ResultRow(NamedTuple):
    """A row of a validation's table, and the groups by which it is judged."""

    whole: Group
    parts: list[Group]  # usually the whole; but one part's gain must not hide another's loss
    pool: Group | None = None  # if it is too rare to judge alone, it and its neighbours
