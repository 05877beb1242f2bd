"""Demand laws: how many users want a channel. What serving them is worth is in `payoffs.py`.

The k-th channel serves a user in a share `gains[k - 1]` of the ticks; for Poisson demand that is
P(X >= k), equation (5). Adding up the first w gives the users served, U(λ, w) of equation (6).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betainc, pdtrc

from .errors import InputError


@dataclass(frozen=True)
class Law(ABC):
    """A demand law: how many users want a channel at one station in a tick.

    This is the base class of `Poisson`, `Overdispersed` and `Calls`. To write a law of your own,
    subclass it and define `gains`.

    Args:
        load: the mean number of active users, which is the paper's λ.
    """

    load: float

    def __post_init__(self) -> None:
        if not 0 <= self.load < np.inf:
            raise InputError(f"a load must be a finite number, 0 or more, not {self.load}")

    @abstractmethod
    def gains(self, channels: int) -> np.ndarray:
        """Work out how many users each extra channel serves.

        Args:
            channels: how many channels to cover.

        Returns:
            An array of length `channels`, with the mean users served per tick by the first
            channel, by the second, and so on.
        """

    def utilities(self, channels: int) -> np.ndarray:
        """Work out how many users each number of channels serves: the paper's U(λ, w).

        Args:
            channels: the most channels to cover.

        Returns:
            An array with the mean users served per tick by 0, 1, ... `channels` channels.
        """
        return running_total(self.gains(channels))

    def gains_above(self, least: float, channels: int) -> np.ndarray:
        """The gains of those of the first `channels` channels that serve more than `least`."""
        tried = int(self.load + 10 * self.load**0.5) + 16
        while (gains := self.gains(min(tried, channels)))[-1] > least and tried < channels:
            tried *= 2
        return gains[gains > least]

    def at(self, load: float) -> "Law":
        """Make the same kind of demand with another mean.

        Args:
            load: the new mean number of active users.

        Returns:
            A new law. This one is not changed.
        """
        return replace(self, load=load)


@dataclass(frozen=True)
class Poisson(Law):
    """The paper's demand, equation (3): a Poisson number of users in each tick.

    Args:
        load: the mean number of active users.
    """

    def gains(self, channels: int) -> np.ndarray:
        return pdtrc(np.arange(channels, dtype=float), self.load)


@dataclass(frozen=True)
class Overdispersed(Law):
    """Users who come in bursts. Their number in a tick is negative binomial.

    Args:
        load: the mean number of active users.
        dispersion: the variance divided by the mean. It is at least 1, which gives `Poisson`.
    """

    dispersion: float

    def gains(self, channels: int) -> np.ndarray:
        if not self.dispersion >= 1:
            raise InputError(f"dispersion must be at least 1, not {self.dispersion}")
        if self.dispersion == 1 or self.load == 0:
            return Poisson(self.load).gains(channels)
        excess = self.dispersion - 1
        return betainc(np.arange(1, channels + 1), self.load / excess, excess / self.dispersion)


@dataclass(frozen=True)
class Calls(Law):
    """Users who keep a channel for a while, and are lost if none is free.

    The users served are the load times the share that Erlang's B formula does not block.

    Args:
        load: the traffic offered, in erlangs. That is the mean number of calls that would be in
            progress if none were blocked.
    """

    def gains(self, channels: int) -> np.ndarray:
        blocking = [1.0]
        for channel in range(1, channels + 1):
            overflow = self.load * blocking[-1]
            blocking.append(overflow / (channel + overflow))
        return -self.load * np.diff(blocking)


@dataclass(frozen=True)
class Observed(Law):
    """Demand as it was counted: there were k users in `histogram[k]` of the ticks."""

    histogram: tuple[int, ...]

    @classmethod
    def of(cls, load: float, users: np.ndarray) -> Self:
        return cls(load, tuple(np.bincount(users).tolist()))

    def gains(self, channels: int) -> np.ndarray:
        return ticks_busy(np.array(self.histogram), channels) / sum(self.histogram)

    def at(self, load: float) -> Law:
        # Counts say nothing of other loads, so the paper's law stands in for them.
        return self if load == self.load else Poisson(load)


def gains_table(laws: Sequence[Law], channels: int) -> np.ndarray:
    """The gains of several laws, a row each."""
    if all(type(law) is Poisson for law in laws):  # one call is twice as fast as one a law
        return pdtrc(
            np.arange(channels, dtype=float), np.array([law.load for law in laws])[:, None]
        )
    return np.array([law.gains(channels) for law in laws])


def ticks_busy(histogram: np.ndarray, channels: int) -> np.ndarray:
    """From a histogram of users, the ticks with at least 1, 2, ... `channels` of them."""
    busy = np.zeros(channels, dtype=np.int64)
    at_least = histogram[:0:-1].cumsum()[::-1][:channels]
    busy[: len(at_least)] = at_least
    return busy


def running_total(gains: np.ndarray) -> np.ndarray:
    """Cumulative sums along the last axis, starting from zero."""
    totals = np.zeros((*gains.shape[:-1], gains.shape[-1] + 1))
    gains.cumsum(axis=-1, out=totals[..., 1:])
    return totals
