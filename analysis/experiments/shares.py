"""Shares of people's choices, with intervals that count people rather than choices."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from statistics import fmean

from ..validation.intervals import critical_value

ALPHA = 0.05


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval, from so many people."""

    value: float
    low: float
    high: float
    people: int


def share_over_people(values: Iterable[tuple[Hashable, float]]) -> Estimate | None:
    """The mean of values from 0 to 1, each with its person; None if there are none.

    Every value counts alike, so a share of several groups lies among the groups' own. Wilson's
    interval takes each person as one trial, and so holds however alike a person's values are.
    People who gave unequally many values count as fewer: Kish's effective number.
    """
    values = list(values)
    if not values:
        return None
    counts, share = Counter(person for person, _ in values), fmean(value for _, value in values)
    trials = len(values) ** 2 / sum(count**2 for count in counts.values())
    weight = critical_value(ALPHA, 1) ** 2 / trials
    centre = share + weight / 2
    reach = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    low, high = (centre - reach) / (1 + weight), (centre + reach) / (1 + weight)
    return Estimate(share, max(0.0, min(low, share)), min(1.0, max(high, share)), len(counts))
