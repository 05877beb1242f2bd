"""The operators whose own option has one size, and what other options would have gained them.

Menus come and go, so other options are known by their distance from the own one. A table of
*rivals* has a column for each: staying out, one step down, one up, two down, and so on. Its rows
are the ticks, the gain from that option, the gain's squares tick by tick, and its greatest range.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...market.menu import Menu, Option
from ...market.payoffs import Differences, Payoff
from ...market.words import Words
from ...scenarios.words import counted
from .groups import Gains, Group


@dataclass
class OptionGroup(Group):
    rivals: dict[str, np.ndarray]  # by the part of it that they are of; "" for the whole

    its = "their"
    labelled_by = "Channels meant for its load"

    @property
    def short_name(self) -> str:
        if self.terms.load and not any(payoff.numbers for payoff in self.payoffs):
            return ""
        if len(self.payoffs) == 1:
            return str(self.payoff)
        return f"several, of mean load {self.terms.load:.4g}" if self.terms.load else "several"

    @property
    def label(self) -> float:
        return self.terms.channels

    def gains(self) -> Iterator[Gains]:
        for who, rivals in self.rivals.items():
            (columns,) = np.nonzero(rivals[0])
            ticks, sums, squares, ranges = rivals[:, columns]
            means = sums / ticks
            yield Gains(
                Differences(means, squares / ticks - means**2, ranges),
                np.array([self.independent_ticks(each) for each in ticks.tolist()]),
                np.full(len(columns), abs(self.terms.utility)),
                np.ones(len(columns), dtype=bool),
                0 in columns,
                f"on {'its' if who else 'their'} own option",
                partial(_rival_in_words, columns),
                who,
            )


def rivals_of(menu: Menu, own: Option, payoff: Payoff, busy: np.ndarray, ticks: int) -> np.ndarray:
    """Work out a table of rivals from the tally of the ticks under one menu."""
    more, variances, ranges = payoff.differences(menu.channels, own.channels, busy / ticks)
    gains = more - (menu.prices - own.price)
    steps = np.arange(len(menu)) - menu.places[own]
    columns = 2 * np.abs(steps) - (steps < 0)
    columns[0] = 0
    sums = np.full(len(menu), ticks), ticks * gains, ticks * (variances + gains**2), ranges
    rivals = np.zeros((4, columns.max() + 1))
    rivals[:, columns[steps != 0]] = np.array(sums)[:, steps != 0]
    return rivals


def together(first: np.ndarray | None, second: np.ndarray) -> np.ndarray:
    """Merge two tables of rivals."""
    if first is None:
        return second
    narrow, wide = sorted((first, second), key=lambda each: each.shape[1])
    both, shared = wide.copy(), narrow.shape[1]
    both[:3, :shared] += narrow[:3]
    both[3, :shared] = np.maximum(both[3, :shared], narrow[3])
    return both


def name_for(channels: float, words: Words) -> str:
    if not channels:
        return "operators meant to stay out"
    if not words.in_channels:
        return f"operators meant for a quantity of {words.amount(channels):.6g}"
    size = f"about {channels:.1f} channels" if channels % 1 else counted(int(channels), "channel")
    return f"operators meant for {size}"


def _rival_in_words(columns: np.ndarray, place: int) -> str:
    if not (column := columns.item(place)):
        return "by staying out"
    steps, way = (column + 1) // 2, "smaller" if column % 2 else "larger"
    return f"from the next {way} option" if steps == 1 else f"from the option {steps} steps {way}"
