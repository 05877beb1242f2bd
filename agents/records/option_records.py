"""What came of the operators for whose loads one size of option was meant."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ...market.arrivals.blocks import band_moments
from ...market.menu import Menu, Option
from .accounts import Comparison


@dataclass
class OptionRecord:
    """Sums over operators' rounds since the warm-up, whatever the menus and their prices were.

    `rivals` has a column for each other option, by its distance on the menu: staying out, one
    step down, one up, two down... Its rows are the ticks, the gain from it, that gain's squares
    tick by tick, and the most channels between the two.
    """

    choices: int = 0
    own_choices: int = 0
    ties: int = 0
    loads: float = 0.0
    channels: int = 0
    prices: float = 0.0
    utilities: float = 0.0
    profits: float = 0.0  # realised, on whatever was held
    own: Comparison = field(default_factory=Comparison)
    ordered: Counter[int] = field(default_factory=Counter)  # by channels
    rivals: np.ndarray = field(default_factory=lambda: np.zeros((4, 1)))
    mistaken: dict[float, float] = field(default_factory=dict)  # actual loads, by believed ones

    def add_gains(self, menu: Menu, own: Option, ticks: int, busy: np.ndarray) -> None:
        """From the ticks in which each channel had a user, under one menu."""
        more, variances, widths = band_moments(busy / ticks, menu.channels, own.channels)
        gains, steps = more - (menu.prices - own.price), np.arange(len(menu)) - menu.places[own]
        columns = 2 * np.abs(steps) - (steps < 0)
        columns[0] = 0
        added, others = np.zeros((4, columns.max() + 1)), steps != 0
        sums = np.full(len(menu), ticks), ticks * gains, ticks * (variances + gains**2), widths
        added[:, columns[others]] = np.array(sums)[:, others]
        self.rivals = _together(self.rivals, added)

    def __add__(self, other: "OptionRecord") -> "OptionRecord":
        names = vars(self).keys() - {"rivals", "mistaken"}
        return OptionRecord(
            **{name: getattr(self, name) + getattr(other, name) for name in names},
            rivals=_together(self.rivals, other.rivals),
            mistaken=self.mistaken | other.mistaken,
        )


@dataclass(slots=True)
class Tally:
    """The rounds of those for whom one option of one menu was meant, in few sums, to be quick."""

    menu: Menu
    own: Option
    group: int  # in which their stations are tallied
    choices: int = 0
    ties: int = 0
    loads: float = 0.0
    utilities: float = 0.0
    # While they held their own option.
    held: int = 0
    served: int = 0
    predicted: float = 0.0  # a tick
    squared_errors: float = 0.0
    # While they did not.
    other_profits: float = 0.0
    other_orders: Counter[int] = field(default_factory=Counter)  # by channels
    mistaken: dict[float, float] = field(default_factory=dict)

    def add_to(self, record: OptionRecord, ticks: int, busy: np.ndarray) -> None:
        """A round has so many `ticks`, and `busy` is their group's tally."""
        (channels, price), choices = self.own, self.choices
        own_choices = choices - self.other_orders.total()
        record.choices += choices
        record.own_choices += own_choices
        record.ties += self.ties
        record.loads += self.loads
        record.channels += choices * channels
        record.prices += choices * price
        record.utilities += self.utilities
        record.profits += self.served / ticks - self.held * price + self.other_profits
        if self.held:
            sums = self.served, ticks * self.predicted, self.squared_errors
            record.own += Comparison(ticks * self.held, *sums, channels)
        record.ordered.update(self.other_orders)
        if own_choices:
            record.ordered[channels] += own_choices
        record.mistaken |= self.mistaken
        record.add_gains(self.menu, self.own, choices * ticks, busy[: self.menu[-1].channels])


def rival_in_words(column: int) -> str:
    if not column:
        return "by staying out"
    steps, way = (column + 1) // 2, "smaller" if column % 2 else "larger"
    return f"from the next {way} option" if steps == 1 else f"from the option {steps} steps {way}"


def _together(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    narrow, wide = sorted((first, second), key=lambda each: each.shape[1])
    both, shared = wide.copy(), narrow.shape[1]
    both[:3, :shared] += narrow[:3]
    both[3, :shared] = np.maximum(both[3, :shared], narrow[3])
    return both
