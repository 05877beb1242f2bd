"""What channels are worth to an operator.

A demand law says how many users come. A payoff says what serving them is worth. The paper's payoff
is `UsersServed`, and those that a scenario can state are in `own_payoffs.py`. To write another,
subclass `Payoff` and define `in_a_tick`: the solver, the behaviours and the validation all work
from that.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .laws import Law, Poisson, gains_table, running_total

# Profits this close are a tie. It is a few times the rounding error of the largest possible price.
TIE = 1e-11
_WORTHLESS = 1e-14  # no channel that adds less than this in a tick is ever sold
_NEVER = 1e-16  # a number of users that is rarer than this is left out of a mean


class Differences(NamedTuple):
    """How much more each of several options is worth in a tick than one other option."""

    means: np.ndarray
    variances: np.ndarray
    ranges: np.ndarray  # from the least that the difference can be to the most


@dataclass(frozen=True)
class Payoff(ABC):
    """What channels are worth to an operator whose users follow `law`."""

    law: Law
    scale = 1.0  # the size of its market's payoffs, which every tolerance follows

    @property
    def tie(self) -> float:
        """Profits this close are equal."""
        return TIE * self.scale

    @property
    def draws_users(self) -> bool:
        """Whether a tick's worth depends on the users who come."""
        return True

    @property
    def numbers(self) -> dict[str, float]:
        """The type's own numbers, apart from its load."""
        return {}

    @abstractmethod
    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        """The worth of holding `channels` in a tick with `users`. It is 0 for no channels."""

    def at(self, load: float) -> Self:
        """The same payoff for an operator with another load."""
        return self.meeting(self.law.at(load))

    def meeting(self, law: Law) -> Self:
        """The same payoff for an operator whose users follow another law."""
        return replace(self, law=law)

    def in_units(self) -> "Payoff":
        """The same payoff divided by its scale."""
        return self

    def utilities(self, channels: int) -> np.ndarray:
        """The expected worth of 0, 1, ... `channels` channels: the paper's U(λ, w)."""
        users, chances = self._chances()
        return chances @ self.in_a_tick(users, np.arange(channels + 1))

    def gains(self, channels: int) -> np.ndarray:
        """What the 1st, 2nd, ... `channels`-th channel adds to the expected worth."""
        return np.diff(self.utilities(channels))

    def useful_channels(self, channels: int) -> int:
        """How many of `channels` it takes before no further one changes the worth."""
        matters = np.abs(self.gains(channels)) > _WORTHLESS * self.scale
        return int(np.flatnonzero(matters).max(initial=-1)) + 1

    def limits(self, channels: int) -> tuple[float, float]:
        """The least and the most that a tick can be worth, with up to `channels` channels."""
        worth = self.in_a_tick(self._chances()[0], np.arange(channels + 1))
        return float(worth.min()), float(worth.max())

    def differences(
        self, sizes: np.ndarray, own: int, busy: np.ndarray | None = None
    ) -> Differences:
        """Compare each of `sizes` channels with `own` channels, on the same users.

        `busy[k - 1]` is the share of ticks that had at least k users. By default it is the law's.
        """
        users, chances = self._chances(busy)
        more = self.in_a_tick(users, sizes) - self.in_a_tick(users, own)
        means = chances @ more
        possible = np.union1d(users, self._chances()[0])[:, None]
        ranges = np.ptp(self.in_a_tick(possible, sizes) - self.in_a_tick(possible, own), axis=0)
        return Differences(means, chances @ (more - means) ** 2, ranges)

    def _chances(self, busy: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """A column of the numbers of users that occur, and the chance of each."""
        if not self.draws_users:
            return np.zeros((1, 1), dtype=int), np.ones(1)
        if busy is None:
            busy = self.law.gains_above(_NEVER, sys.maxsize)
        chances = -np.diff(busy, prepend=1, append=0)
        users = np.flatnonzero(chances > 0)
        return users[:, None], chances[users]

    def __str__(self) -> str:
        load = {"load": self.law.load} if self.law.load else {}
        return ", ".join(f"{name} {number:.6g}" for name, number in (load | self.numbers).items())


@dataclass(frozen=True)
class UsersServed(Payoff):
    """The paper's payoff: each user who is served is worth 1.

    The k-th channel then adds the chance that it is busy, so every figure has a short cut.
    """

    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        return np.minimum(users, channels)

    def utilities(self, channels: int) -> np.ndarray:
        return self.law.utilities(channels)

    def gains(self, channels: int) -> np.ndarray:
        return self.law.gains(channels)

    def useful_channels(self, channels: int) -> int:
        return len(self.law.gains_above(_WORTHLESS, channels))

    def limits(self, channels: int) -> tuple[float, float]:
        return 0.0, float(channels)

    def differences(
        self, sizes: np.ndarray, own: int, busy: np.ndarray | None = None
    ) -> Differences:
        """For calls, where a channel may be busy above an idle one, a variance is a bound."""
        most = int(sizes.max(initial=own))
        busy = self.law.gains(most) if busy is None else busy[:most]
        if len(busy) < most:
            busy = np.append(busy, np.zeros(most - len(busy)))
        served = running_total(busy)
        # Serving n users adds 1 + 3 + ... + (2n - 1) = n² to the squares.
        squares = running_total(busy * (2 * np.arange(most) + 1))
        low, high = np.minimum(sizes, own), np.maximum(sizes, own)
        between = served[high] - served[low]
        variances = squares[high] - squares[low] - 2 * low * between - between**2
        return Differences(served[sizes] - served[own], variances, high - low)


def gains_of(payoffs: Sequence[Payoff], channels: int) -> np.ndarray:
    """The `gains` of several payoffs, a row each."""
    if all(type(payoff) is UsersServed for payoff in payoffs):
        return gains_table([payoff.law for payoff in payoffs], channels)
    return np.array([payoff.gains(channels) for payoff in payoffs])


def are_the_papers(payoffs: Sequence[Payoff]) -> bool:
    """Whether all count the users served, and those are Poisson."""
    return all(type(each) is UsersServed and type(each.law) is Poisson for each in payoffs)
