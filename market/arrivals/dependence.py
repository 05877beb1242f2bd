"""How much evidence a stream of ticks is worth, when one tick resembles the next."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

_FEW_CHANGES = 30
_LINGERING = 3  # ticks
_FEW_STRETCHES = 20
_FEWEST_CYCLES = 5
_USUAL_Z = 3.5


@dataclass(frozen=True)
class Dependence:
    """How far ticks fall short of being independent evidence."""

    span: float = 1.0  # this many successive ticks tell as much as one independent tick
    distinct: float = math.inf  # after this many, the same ticks come round again
    even_span: float = math.inf  # the span when all of those count alike, so that cycles cancel

    def independent_ticks(self, ticks: float, stations: int = 1) -> float:
        """What `ticks`, summed over some stations, are worth. Stations may share a recording."""
        if math.isinf(self.distinct):
            return ticks / self.span
        replays = ticks / stations / self.distinct
        is_even = replays >= 8 or replays.is_integer()
        span = min(self.span, self.even_span) if is_even else self.span
        return min(replays, 1) * self.distinct / span


def recorded_dependence(users: np.ndarray) -> Dependence:
    """A short recording hides most of its correlation, so its own estimate is not taken on trust.

    Slow demand that wavers between two counts looks quick, so the number of changes limits what a
    recording is worth. And one of few independent stretches is worth fewer still.
    """
    rows, span, changes = len(users), correlation_span(users), np.count_nonzero(np.diff(users))
    stretches = rows / span
    if span > _LINGERING or changes < _FEW_CHANGES:
        stretches = min(stretches, 1 + (changes / _FEW_CHANGES) ** 2 / 2)
    even_span = _span_over_cycles(users) if changes >= _FEW_CHANGES else math.inf
    return Dependence(rows * (stretches + _FEW_STRETCHES) / stretches**2, rows, even_span)


def correlation_span(series: np.ndarray) -> float:
    """The integrated autocorrelation time, by Geyer's initial positive sequence; at least 1."""
    covariances = _covariances(series)[: len(series) // 2 * 2]
    if not len(covariances) or covariances[0] <= 0:
        return 1.0
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    return max(1.0, 2 * float(pairs[np.logical_and.accumulate(pairs > 0)].sum()) - 1)


def _span_over_cycles(users: np.ndarray) -> float:
    """For a recording with a clear cycle, such as a day: from how much whole cycles differ."""
    covariances = _covariances(users)[: len(users) // _FEWEST_CYCLES + 1]
    after_a_trough = np.logical_or.accumulate(covariances < 0) * covariances
    period = int(after_a_trough.argmax())
    if after_a_trough[period] < 0.5 * covariances[0]:
        return math.inf
    cycles, deviations = len(users) // period, users - users.mean()
    sums = deviations[: cycles * period].reshape(cycles, period).sum(axis=1)
    unfinished = deviations[cycles * period :].sum()
    variance = cycles * sums.var(ddof=1) * correlation_span(sums) + unfinished**2
    few = (stdtrit(cycles - 1, ndtr(_USUAL_Z)) / _USUAL_Z) ** 2  # Student's t in place of z
    return float(few * max(1.0, variance / covariances[0]))


def _covariances(series: np.ndarray) -> np.ndarray:
    """Sums of products of deviations, at each lag."""
    spectrum = np.fft.rfft(series - series.mean(), 2 * len(series))
    return np.fft.irfft(np.abs(spectrum) ** 2)[: len(series)]
