"""The loads from which the operators of an open market are drawn, each independently."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import gammaincc, gammainccinv

from ..errors import InputError
from ..laws import Law, Poisson
from ..menu import Menu, Option
from ..own_payoffs import ValuedUsers
from ..payoffs import Payoff, UsersServed, are_the_papers
from ..problem import ABOVE_ZERO, MAX_LOAD, MAX_TYPES, Market, checked

_NEVER = 1e-13  # a gamma law is cut off where this share of it is left
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_TAIL = np.geomspace(1e-12, 0.02, 20)
_PANELS = np.concatenate((np.linspace(0, 1, 41), _TAIL, 1 - _TAIL))


class Ranges(NamedTuple):
    """The runs of neighbouring loads that take the same option of a menu, in rising order."""

    options: list[Option]
    lows: list[float]
    highs: list[float]
    shares: np.ndarray  # of the operators
    starts: Sequence[float]  # the `position` at which each begins
    breaks: Sequence[float] = ()  # the loads at which any choice changes, be it a second one


class LoadDistribution(ABC):
    """A distribution of loads, with the payoff that goes with each."""

    @property
    @abstractmethod
    def kinds(self) -> Sequence[Payoff]:
        """Every operator's payoff is one of these, but perhaps for its load."""

    @abstractmethod
    def for_solving(self, channels: int) -> Self:
        """With payoffs divided by their scale, and types sorted by their worth of `channels`."""

    @abstractmethod
    def load_at(self, above: Any) -> np.ndarray:
        """The load that a share `above` of the operators reach."""

    @abstractmethod
    def share_from(self, load: Any) -> np.ndarray:
        """The share of the operators whose load is at least `load`."""

    @abstractmethod
    def payoffs_at(self, above: np.ndarray) -> list[Payoff]:
        """The payoffs of the operators whose loads are `load_at(above)`."""

    @abstractmethod
    def position(self, payoff: Payoff) -> float:
        """Where an operator with this payoff stands among the others."""

    @abstractmethod
    def ranges(self, menu: Menu) -> Ranges:
        """Who takes which option, if all are rational."""

    @abstractmethod
    def nodes(self, breaks: Sequence[float] = ()) -> tuple[list[Payoff], np.ndarray]:
        """Payoffs and their weights, to average anything that is smooth between `breaks`."""

    def draw(self, rng: np.random.Generator) -> Payoff:
        """One operator's payoff. It takes exactly one number from `rng`."""
        return self.payoffs_at(rng.random(1))[0]


@dataclass(frozen=True)
class Types(LoadDistribution):
    """A few types' payoffs, in rising order of load, and the share of the operators with each.

    Types that come from a scenario also have `names`, and whole `counts` that gave the shares.
    """

    payoffs: tuple[Payoff, ...]
    shares: tuple[float, ...]
    names: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()

    @classmethod
    def like(cls, market: Market) -> Self:
        """The types of a fixed population, each as likely as it is numerous there."""
        shares = tuple(count / sum(market.counts) for count in market.counts)
        names = tuple(kind.name for kind in market.types)
        return cls(tuple(market.payoffs), shares, names, market.counts)

    @classmethod
    def of(cls, laws: Sequence[Law], weights: Sequence[float]) -> Self:
        """With the paper's payoff. Check the numbers, sort the laws, and merge equal ones."""
        if len(laws) != len(weights):
            raise InputError(f"there are {len(laws)} loads but {len(weights)} weights")
        merged = defaultdict[Law, float](float)
        for law, weight in zip(laws, weights, strict=True):
            checked("each load", law.load, ABOVE_ZERO, MAX_LOAD)
            merged[law] += checked("each weight", weight, ABOVE_ZERO, 10**12)
        checked("the number of types", len(merged), 1, MAX_TYPES)
        rising, total = sorted(merged, key=lambda law: law.load), sum(merged.values())
        return cls(tuple(map(UsersServed, rising)), tuple(merged[law] / total for law in rising))

    @property
    def kinds(self) -> Sequence[Payoff]:
        return self.payoffs

    def for_solving(self, channels: int) -> Self:
        # With increasing preference, a type that gains more from each channel gains more from all.
        payoffs = [payoff.in_units() for payoff in self.payoffs]
        order = np.argsort([payoff.utilities(channels)[-1] for payoff in payoffs], kind="stable")
        columns: Any = payoffs, self.shares, self.names, self.counts
        return type(self)(*(tuple(each[t] for t in order) if each else () for each in columns))

    @cached_property
    def loads(self) -> np.ndarray:
        return np.array([payoff.law.load for payoff in self.payoffs], dtype=float)

    @cached_property
    def _from_here_up(self) -> np.ndarray:
        return np.append(np.cumsum(self.shares[::-1])[::-1], 0.0)

    @cached_property
    def _numbers(self) -> dict[Payoff, int]:
        return {payoff: number for number, payoff in enumerate(self.payoffs)}

    def _numbers_at(self, above: Any) -> np.ndarray:
        return (-self._from_here_up[1:-1]).searchsorted(np.negative(above))

    def load_at(self, above: Any) -> np.ndarray:
        return self.loads[self._numbers_at(above)]

    def share_from(self, load: Any) -> np.ndarray:
        return self._from_here_up[self.loads.searchsorted(load)]

    def payoffs_at(self, above: np.ndarray) -> list[Payoff]:
        return [self.payoffs[number] for number in self._numbers_at(above).tolist()]

    def position(self, payoff: Payoff) -> float:
        number = self._numbers.get(payoff)
        if number is not None:
            return number
        # Its users follow another law than was believed. Several types may still have its load.
        first = int(self.loads.searchsorted(payoff.law.load))
        alike = range(first, self.loads.searchsorted(payoff.law.load, "right"))
        same = (t for t in alike if payoff.meeting(self.payoffs[t].law) == self.payoffs[t])
        return next(same, first)

    def ranges(self, menu: Menu) -> Ranges:
        return self.ranges_taking([menu.best(payoff) for payoff in self.payoffs])

    def ranges_taking(self, chosen: Sequence[Option], apart: bool = False) -> Ranges:
        """The ranges if each type orders its option of `chosen`. If `apart`, each is one type."""
        firsts = [t for t, own in enumerate(chosen) if apart or not t or own != chosen[t - 1]]
        lasts = [t - 1 for t in (*firsts[1:], len(chosen))]
        lows, highs = self.loads[firsts].tolist(), self.loads[lasts].tolist()
        shares = -np.diff(self._from_here_up[firsts], append=0.0)
        return Ranges([chosen[t] for t in firsts], lows, highs, shares, firsts)

    def nodes(self, breaks: Sequence[float] = ()) -> tuple[list[Payoff], np.ndarray]:
        return list(self.payoffs), np.array(self.shares)


@dataclass(frozen=True)
class Continuous(LoadDistribution):
    """Loads with a density. `family` is the payoff, which is the same but for the load."""

    family: Payoff = field(default=UsersServed(Poisson(1.0)), kw_only=True)

    @cached_property
    def _is_the_papers(self) -> bool:
        return are_the_papers([self.family])

    @property
    def kinds(self) -> Sequence[Payoff]:
        return [self.family]

    def for_solving(self, channels: int) -> Self:
        return replace(self, family=self.family.in_units())

    def direction(self, channels: int) -> int:
        """1 if a higher load gains more from each of so many channels, and -1 if it gains less."""
        if type(self.family) in (UsersServed, ValuedUsers):
            return 1
        payoffs = self.payoffs_at(np.unique(_PANELS)[::-1])
        utilities = np.array([payoff.utilities(channels) for payoff in payoffs])
        noise = self.family.tie + 1e-12 * np.abs(utilities[:, 1:]).max(axis=0)
        changes = np.diff(np.diff(utilities), axis=0)
        rises, falls = changes > noise, changes < -noise
        if rises.any() and falls.any():
            up, down = (np.argwhere(each)[(abs(changes[each])).argmax()] for each in (rises, falls))
            raise InputError(
                "with continuous loads, a higher load must gain more from every further channel, "
                f"or else less from every one. Here the worth of channel {up[1] + 1} rises with "
                f"the load near {payoffs[up[0]].law.load:.3g}, and that of channel {down[1] + 1} "
                f"falls near {payoffs[down[0]].law.load:.3g}. List some loads as [[types]] "
                'instead, with population.loads = "types"; those may have any payoff'
            )
        return -1 if falls.any() else 1

    def payoff(self, load: float) -> Payoff:
        # It is asked for every newcomer, and `at` takes three times as long as this.
        return UsersServed(Poisson(load)) if self._is_the_papers else self.family.at(load)

    def payoffs_at(self, above: np.ndarray) -> list[Payoff]:
        return [self.payoff(load) for load in self.load_at(above).tolist()]

    def position(self, payoff: Payoff) -> float:
        return payoff.law.load

    def ranges(self, menu: Menu) -> Ranges:
        """The upper envelope of the options' profits. Two of them cross once at most."""
        from scipy.optimize import brentq  # slow to import

        # An operator's rank rises with its preference: it is the load, or minus the load.
        sign = self.direction(menu[-1].channels)

        def lead(rank: float, larger: Option, smaller: Option) -> float:
            gains = self.payoff(sign * rank).gains(larger.channels)[smaller.channels :]
            return float(gains.sum()) - (larger.price - smaller.price) + self.family.tie

        lowest, highest = sorted((sign * self.load_at(np.array([1.0, 0.0]))).tolist())
        lows, options, breaks = [lowest], [menu[0]], []
        for option in menu.options[1:]:
            if lead(highest, option, options[-1]) <= 0:
                continue
            while options and lead(lows[-1], option, options[-1]) >= 0:
                del lows[-1], options[-1]
            low: Any = highest if options else lowest
            if options and lead(highest, option, options[-1]) > 0:  # it is, but for rounding error
                low = brentq(lead, lows[-1], highest, (option, options[-1]), xtol=1e-14, disp=False)
            lows.append(low)
            breaks.append(sign * low)
            options.append(option)
        ends = [sign * rank for rank in (*lows, highest)][::sign]
        shares = -np.diff(self.share_from(ends[:-1]), append=0.0)
        return Ranges(options[::sign], ends[:-1], ends[1:], shares, ends[:-1], breaks)

    def nodes(self, breaks: Sequence[float] = ()) -> tuple[list[Payoff], np.ndarray]:
        # Gauss and Legendre's rule over the quantiles, in panels that narrow towards both ends.
        edges = np.unique(np.append(_PANELS, self.share_from(np.array(breaks))))[::-1, None]
        halves = (edges[:-1] - edges[1:]) / 2
        above = edges[:-1] - halves * (1 + _NODES)
        return self.payoffs_at(above.ravel()), (halves * _WEIGHTS).ravel()


@dataclass(frozen=True)
class Uniform(Continuous):
    low: float
    high: float

    def __post_init__(self) -> None:
        if checked("low", self.low, 0, MAX_LOAD) >= checked("high", self.high, 0, MAX_LOAD):
            raise InputError(f"low must be below high, but they are {self.low} and {self.high}")

    def load_at(self, above: Any) -> np.ndarray:
        return self.low + (1 - np.asarray(above)) * (self.high - self.low)

    def share_from(self, load: Any) -> np.ndarray:
        return np.clip((self.high - np.asarray(load)) / (self.high - self.low), 0, 1)


@dataclass(frozen=True)
class Gamma(Continuous):
    mean: float
    sd: float

    def __post_init__(self) -> None:
        checked("mean", self.mean, 1e-6, MAX_LOAD)
        if not 1e-3 <= checked("sd", self.sd, ABOVE_ZERO, MAX_LOAD) / self.mean <= 10:
            raise InputError(
                f"sd must be from a thousandth of the mean to ten times it, not {self.sd} for a "
                f"mean of {self.mean}; for loads that hardly differ, give one type"
            )
        if self.share_from(MAX_LOAD) > 1e-6:
            raise InputError(
                f"a mean of {self.mean} and an sd of {self.sd} give loads above {MAX_LOAD:,}, "
                "the most that is allowed; lower either"
            )

    def load_at(self, above: Any) -> np.ndarray:
        scale = self.sd**2 / self.mean
        return scale * gammainccinv(self.mean / scale, np.clip(above, _NEVER, 1))

    def share_from(self, load: Any) -> np.ndarray:
        scale = self.sd**2 / self.mean
        return gammaincc(self.mean / scale, np.maximum(load, 0) / scale)
