"""Confidence intervals for the mean of a bounded count, and the three verdicts drawn from them.

A normal interval has no width when a rare event has not yet been seen. So, as in Wilson's interval,
the variance is taken where the interval ends rather than at its centre. Moving the mean of a count
in [0, R] by h adds at most h R to its variance s², and the half-width h solves

    h² = z² (s² + h R) / n.

It tends to z s / √n in a long run, and is z² R / n when every tick was alike. This is not a
finite-sample theorem, so a test computes its exact coverage for events as rare as one in a million.

Where ticks resemble each other, n is the number of independent ticks that they are worth, from
`market/arrivals/dependence.py`. All the intervals of a run hold together, by Bonferroni's bound.
Two fifths of alpha go to the utilities and the MBS's cost, and a fifth each to the gains, the
shares of choices and the totals.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np
from scipy.special import betaincinv, ndtr, stdtrit

from ...market.arrivals.dependence import correlation_span

Verdict = Literal["pass", "inconclusive", "fail"]
Interval = tuple[float, float]
_RISING_SEVERITY: tuple[Verdict, ...] = ("pass", "inconclusive", "fail")


def severity(verdict: Verdict) -> int:
    return _RISING_SEVERITY.index(verdict)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return _RISING_SEVERITY[max(map(severity, verdicts), default=0)]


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
        widths = half_width(self.variances / self.ticks, self.ranges / self.ticks, self.z)
        return np.minimum(widths, self.ranges)

    def judge(self, tolerances: np.ndarray | float) -> "Judgement":
        """Whether every mean is surely within its tolerance, some surely beyond it, or neither."""
        half_widths = self.half_widths
        lows = self.means - half_widths
        if (lows > tolerances).any():
            return Judgement("fail", int((lows - tolerances).argmax()))
        if (self.means + half_widths <= tolerances).all():
            return Judgement("pass", int(self.means.argmax()))
        # Suppose the theory is as right as the data allow, and leave half the gap for luck.
        supposed = np.minimum(self.means, np.maximum(lows, 0))
        wanted = np.maximum(tolerances - supposed, tolerances / 10) / 2
        needed = self.z**2 * (self.variances + wanted * self.ranges) / wanted**2
        needed[self.means + half_widths <= tolerances] = 0
        return Judgement("inconclusive", int(needed.argmax()), max(2.0, needed.max() / self.ticks))


@dataclass(frozen=True)
class Judgement:
    """A verdict, the mean that decided it, and by what factor more ticks should settle it."""

    verdict: Verdict
    index: int
    more_ticks: float = 0.0


def half_width(variance: np.ndarray | float, reach: np.ndarray | float, z: float) -> np.ndarray:
    """From the variance of the mean, s² / n, and how far one observation can move it, R / n."""
    unseen = z**2 * reach / 2
    return unseen + np.sqrt(unseen**2 + z**2 * np.maximum(variance, 0))


def batch_variance(subtotals: Sequence[float], is_serial: bool) -> float:
    """What one more batch adds to the variance of a running sum, given at the end of each.

    If `is_serial`, a batch may depend on those before it.
    """
    batches = np.diff(subtotals)
    if len(batches) < 2:
        return 0.0
    return float(batches.var(ddof=1)) * (correlation_span(batches) if is_serial else 1.0)


def student(z: float, batches: int) -> float:
    """The critical value in place of z, when the variance is estimated from so many batches."""
    return -float(stdtrit(batches - 1, ndtr(-z))) if batches > 1 else math.inf


def share_interval(share: float, trials: float, z: float) -> Interval:
    """Clopper and Pearson's exact interval, for an effective number of independent trials."""
    hits, misses, tail = share * trials, (1 - share) * trials, ndtr(-z)
    low = float(betaincinv(hits, misses + 1, tail)) if hits else 0.0
    high = 1 - float(betaincinv(misses, hits + 1, tail)) if misses else 1.0
    return low, high


def rounded_up(value: float) -> float:
    """To two significant digits, as befits an estimate."""
    if value <= 0:
        return 0.0
    digits = 1 - math.floor(math.log10(value))
    return round(math.ceil(value * 10.0**digits) / 10.0**digits, digits)
