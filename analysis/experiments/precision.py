"""The logit precision that best explains people's choices.

A logit chooser takes option j with probability proportional to exp(β × profit_j). The
log-likelihood is concave in the precision β, so its maximum is the one root of its slope.

One person's choices resemble each other, so the unit of evidence is the person. The interval is the
likelihood-ratio one, widened by the design effect: the variance of the slope between people, over
the variance that independent choices would give it.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, cast

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from .shares import ALPHA, Estimate

_PRACTICALLY_INFINITE = 1e6


class Decision(NamedTuple):
    """One person's choice, as an index into the expected profits of the options on offer."""

    person: Hashable
    profits: Sequence[float]
    chosen: int


def fit_precision(decisions: Sequence[Decision]) -> Estimate | None:
    """The most likely precision; None if no decision had anything at stake.

    It is 0 for choices no better than chance, and infinite if every choice was a best one.
    """
    decisions = [each for each in decisions if max(each.profits) > min(each.profits)]
    if not decisions:
        return None
    sample = _Sample(decisions)
    best = _root(lambda precision: sample.slopes(precision).sum(), 0, _PRACTICALLY_INFINITE)
    if sample.people < 2:
        return Estimate(best, 0.0, math.inf, sample.people)

    peak = min(best, _PRACTICALLY_INFINITE)
    critical = float(stdtrit(sample.people - 1, 1 - ALPHA / 2))
    floor = sample.likelihood(peak) - sample.design_effect(best) * critical**2 / 2
    low = _root(lambda precision: floor - sample.likelihood(precision), 0, peak)
    high = _root(
        lambda precision: sample.likelihood(precision) - floor, peak, _PRACTICALLY_INFINITE
    )
    return Estimate(best, low, high, sample.people)


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function meets zero: `low` if it starts below, infinity if it never does."""
    if falling(low) <= 0:
        return float(low)
    if falling(high) >= 0:
        return math.inf
    return cast(float, brentq(falling, low, high))


class _Sample:
    """Decisions as a table of each option's profit less the best, padded where menus are short."""

    def __init__(self, decisions: Sequence[Decision]) -> None:
        sizes = np.array([len(each.profits) for each in decisions])
        self._offered = np.arange(sizes.max()) < sizes[:, None]
        self._gaps = np.zeros(self._offered.shape)
        self._gaps[self._offered] = [p - max(d.profits) for d in decisions for p in d.profits]
        self._taken = self._gaps[np.arange(len(sizes)), [each.chosen for each in decisions]]
        numbers: dict[Hashable, int] = {}
        self._person = [numbers.setdefault(each.person, len(numbers)) for each in decisions]
        self.people = len(numbers)

    def likelihood(self, precision: float) -> float:
        totals = self._weights(precision).sum(axis=1)
        return float(np.sum(precision * self._taken - np.log(totals)))

    def slopes(self, precision: float) -> np.ndarray:
        """Of the log-likelihood, for each person."""
        return np.bincount(self._person, self._taken - self._moment(precision, 1))

    def design_effect(self, precision: float) -> float:
        """How many choices tell as much as one independent choice; at least 1."""
        if math.isinf(precision):  # no spread to measure, so a person counts once
            return len(self._taken) / self.people
        information = np.sum(self._moment(precision, 2) - self._moment(precision, 1) ** 2)
        return max(1.0, float(self.people * self.slopes(precision).var(ddof=1) / information))

    def _moment(self, precision: float, power: int) -> np.ndarray:
        weights = self._weights(precision)
        return (weights * self._gaps**power).sum(axis=1) / weights.sum(axis=1)

    def _weights(self, precision: float) -> np.ndarray:
        """The best option's is 1 and no other's is more, so their sums are safe."""
        return self._offered * np.exp(precision * self._gaps)
