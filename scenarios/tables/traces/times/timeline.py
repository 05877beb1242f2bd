"""The time of each row, as a value."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from ....words import counted
from .dates import ANY_YEAR, DAY, WEEK, YEAR

SECONDS_IN = {"hour": 3600, "minute": 60, "second": 1}
_START_OF_ANY_YEAR = float(np.datetime64(f"{ANY_YEAR}-01-01", "s").astype(float))


@dataclass(frozen=True)
class Timeline:
    """Each row's time: in seconds, or else as a number that only gives the order."""

    times: np.ndarray
    in_seconds: bool = False
    period: int | None = None  # a day, a week or a year, if the cells do not say which
    ties: tuple[np.ndarray, ...] = ()  # numbers that order the rows of one time
    runs: str = "first to last"  # how the rows of each site stand
    doubt: str | None = None  # why the order of time is not known, and what would settle it
    formats: tuple[str, ...] = ()  # that of the dates as they were read, then any others that fit

    @classmethod
    def of_rows(cls, rows: int, doubt: str | None = None) -> Self:
        return cls(np.arange(rows, dtype=float), doubt=doubt)

    @property
    def either_date(self) -> str:
        """The doubt, if another of the `formats` is nearly as likely."""
        keys = " or ".join(f'demand.time_format = "{each}"' for each in self.formats)
        return f"the dates can be read in more than one way. Set {keys}"

    def take(self, rows: np.ndarray | slice) -> Self:
        return replace(self, times=self.times[rows], ties=tuple(tie[rows] for tie in self.ties))

    def order(self) -> np.ndarray | None:
        """The rows from first to last, if they do not stand so."""
        steps = np.diff(self.times)
        ties_fall = any((np.diff(tie)[steps == 0] < 0).all() for tie in self.ties[:1])
        if (steps > 0).all() or ((steps >= 0).all() and not ties_fall):
            return None
        rows = np.arange(len(self.times))
        return np.lexsort([-rows if (steps <= 0).all() else rows, *self.ties[::-1], self.times])

    def shown(self, time: float) -> str:
        if not self.in_seconds:
            return f"{time:.10g}"
        if self.period in (DAY, WEEK):
            form = "%a %H:%M:%S" if self.period == WEEK else "%H:%M:%S"
            return f"{datetime(2024, 1, 1) + timedelta(seconds=time):{form}}".removesuffix(":00")
        if self.period:
            time = (time - _START_OF_ANY_YEAR) % YEAR + _START_OF_ANY_YEAR
        text = str(np.datetime64(int(time), "s")).replace("T", " ").removesuffix(":00")
        return text[5:] if self.period else text

    def span(self) -> str:
        """Such as "from 09:00 to 17:00, in steps of 5 minutes"."""
        distinct = np.unique(self.times)
        text = f"from {self.shown(distinct[0])} to {self.shown(distinct[-1])}"
        if len(distinct) < 2:
            return text
        steps, often = np.unique(np.diff(distinct).round(3), return_counts=True)
        step = steps[often.argmax()]
        size = duration(step) if self.in_seconds else f"{step:g}"
        return f"{text}, {'mostly ' * (len(steps) > 1)}in steps of {size}"


def duration(seconds: float) -> str:
    for unit, size in (("day", DAY), *SECONDS_IN.items()):
        if seconds and seconds % size == 0:
            return counted(int(seconds // size), unit)
    return f"{seconds:g} seconds"
