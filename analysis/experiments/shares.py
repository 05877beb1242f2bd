"""Shares of people's choices, with intervals that count people rather than choices."""

import math
from collections import defaultdict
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
    """The mean of each person's mean, for values from 0 to 1; None if there are no values.

    Wilson's interval, with each person as one trial, holds however alike a person's values are.
    """
    by_person = defaultdict(list)
    for person, value in values:
        by_person[person].append(value)
    if not by_person:
        return None
    people, share = len(by_person), fmean(map(fmean, by_person.values()))
    weight = critical_value(ALPHA, 1) ** 2 / people
    centre = share + weight / 2
    reach = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    low, high = (centre - reach) / (1 + weight), (centre + reach) / (1 + weight)
    return Estimate(share, max(0.0, min(low, share)), min(1.0, max(high, share)), people)
