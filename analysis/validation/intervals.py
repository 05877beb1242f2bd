"""Confidence intervals for the mean of a bounded count, and the three verdicts drawn from them.

A normal interval has no width when a rare event has not yet been seen. So, as in Wilson's interval,
the variance is taken where the interval ends rather than at its centre. Moving the mean of a count
in [0, R] by h adds at most h R to its variance s², and the half-width h solves

    h² = z² (s² + h R) / n.

It tends to z s / √n in a long run, and is z² R / n when every tick was alike.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

Verdict = Literal["pass", "inconclusive", "fail"]
_RISING_SEVERITY: tuple[Verdict, ...] = ("pass", "inconclusive", "fail")


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return _RISING_SEVERITY[max(map(_RISING_SEVERITY.index, verdicts), default=0)]


def critical_value(alpha: float, intervals: int) -> float:
    """The z with which that many two-sided intervals all hold at level 1 - alpha (Bonferroni)."""
    return -NormalDist().inv_cdf(alpha / (2 * max(intervals, 1)))


@dataclass(frozen=True)
class Estimates:
    """Means that theory puts at or below zero, each from `ticks` independent ticks."""

    means: np.ndarray
    variances: np.ndarray
    ranges: np.ndarray
    ticks: float
    z: float

    @property
    def half_widths(self) -> np.ndarray:
        unseen = self.z**2 * self.ranges / (2 * self.ticks)
        seen = self.z**2 * np.maximum(self.variances, 0) / self.ticks
        return np.minimum(unseen + np.sqrt(unseen**2 + seen), self.ranges)

    def judge(self, tolerance: float) -> "Judgement":
        """Whether every mean is surely within the tolerance, some surely beyond it, or neither."""
        half_widths = self.half_widths
        lows = self.means - half_widths
        if lows.max() > tolerance:
            return Judgement("fail", int(lows.argmax()))
        if (self.means + half_widths).max() <= tolerance:
            return Judgement("pass", int(self.means.argmax()))
        # Suppose the theory is as right as the data allow, and leave half the gap for luck.
        supposed = np.minimum(self.means, np.maximum(lows, 0))
        wanted = np.maximum(tolerance - supposed, tolerance / 10) / 2
        needed = self.z**2 * (self.variances + wanted * self.ranges) / wanted**2
        return Judgement("inconclusive", int(needed.argmax()), max(2.0, needed.max() / self.ticks))


@dataclass(frozen=True)
class Judgement:
    """A verdict, the mean that decided it, and by what factor more ticks should settle it."""

    verdict: Verdict
    index: int
    more_ticks: float = 0.0


def rounded_up(ticks: float) -> int:
    """To two significant digits, as befits an estimate."""
    unit = 10 ** max(0, math.floor(math.log10(ticks)) - 1)
    return math.ceil(ticks / unit) * unit
