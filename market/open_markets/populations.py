"""The loads from which the operators of an open market are drawn, each independently."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import gammaincc, gammainccinv

from ..errors import InputError
from ..laws import Law, Poisson
from ..problem import ABOVE_ZERO, MAX_LOAD, MAX_TYPES, checked

_NEVER = 1e-13  # a gamma law is cut off where this share of it is left
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_TAIL = np.geomspace(1e-12, 0.02, 20)
_PANELS = np.concatenate((np.linspace(0, 1, 41), _TAIL, 1 - _TAIL))


class LoadDistribution(ABC):
    """A distribution of loads, with the law of demand that goes with each load."""

    @abstractmethod
    def load_at(self, above: Any) -> np.ndarray:
        """The load that a share `above` of the operators reach."""

    @abstractmethod
    def share_from(self, load: Any) -> np.ndarray:
        """The share of the operators whose load is at least `load`."""

    @abstractmethod
    def law(self, load: float) -> Law:
        """The demand of an operator with one of this population's loads."""

    @abstractmethod
    def nodes(self, breaks: Sequence[float] = ()) -> tuple[np.ndarray, np.ndarray]:
        """Rising loads and their weights, to average anything that is smooth between `breaks`."""

    def draw(self, rng: np.random.Generator) -> Law:
        """One operator's demand. It takes exactly one number from `rng`."""
        return self.law(float(self.load_at(rng.random())))


@dataclass(frozen=True)
class Types(LoadDistribution):
    """A few loads in rising order, each with a law of its own, and the share that has each."""

    laws: tuple[Law, ...]
    shares: tuple[float, ...]

    @classmethod
    def of(cls, laws: Sequence[Law], weights: Sequence[float]) -> Self:
        """Check the numbers, sort the types, and make one type of equal laws."""
        if len(laws) != len(weights):
            raise InputError(f"there are {len(laws)} loads but {len(weights)} weights")
        merged: dict[float, tuple[Law, float]] = {}
        for law, weight in zip(laws, weights, strict=True):
            checked("each load", law.load, ABOVE_ZERO, MAX_LOAD)
            first, so_far = merged.get(law.load, (law, 0.0))
            if first != law:
                raise InputError(f"two types have the load {law.load:g}, but not the same demand")
            merged[law.load] = law, so_far + checked("each weight", weight, ABOVE_ZERO, 10**12)
        checked("the number of types", len(merged), 1, MAX_TYPES)
        rising, sums = zip(*(merged[load] for load in sorted(merged)), strict=True)
        return cls(rising, tuple((np.array(sums) / sum(sums)).tolist()))

    @cached_property
    def loads(self) -> np.ndarray:
        return np.array([law.load for law in self.laws], dtype=float)

    @cached_property
    def _from_here_up(self) -> np.ndarray:
        return np.append(np.cumsum(self.shares[::-1])[::-1], 0.0)

    def load_at(self, above: Any) -> np.ndarray:
        return self.loads[(-self._from_here_up[1:-1]).searchsorted(np.negative(above))]

    def share_from(self, load: Any) -> np.ndarray:
        return self._from_here_up[self.loads.searchsorted(load)]

    def law(self, load: float) -> Law:
        return self.laws[self.loads.searchsorted(load)]

    def nodes(self, breaks: Sequence[float] = ()) -> tuple[np.ndarray, np.ndarray]:
        return self.loads, np.array(self.shares)


@dataclass(frozen=True)
class Continuous(LoadDistribution):
    """Loads with a density. `family` is the kind of demand, at any load."""

    family: Law = field(default=Poisson(1.0), kw_only=True)

    def law(self, load: float) -> Law:
        # It is asked for every newcomer, and `at` takes three times as long as this.
        return Poisson(load) if type(self.family) is Poisson else self.family.at(load)

    def nodes(self, breaks: Sequence[float] = ()) -> tuple[np.ndarray, np.ndarray]:
        # Gauss and Legendre's rule over the quantiles, in panels that narrow towards both ends.
        edges = np.unique(np.append(_PANELS, self.share_from(np.array(breaks))))[::-1, None]
        halves = (edges[:-1] - edges[1:]) / 2
        loads = self.load_at(edges[:-1] - halves * (1 + _NODES))
        return loads.ravel(), (halves * _WEIGHTS).ravel()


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
