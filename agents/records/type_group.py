"""A type as the checks see it, and what each other option would have gained it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...market.contract import Contract
from ...market.menu import STAY_OUT, Option
from ...market.payoffs import Differences
from .groups import Gains, Group
from .shortages import Shortages

_ALLOWING = ", allowing for orders that would not fit"


@dataclass
class Played:
    """A contract for those who were present, and its rounds since the warm-up."""

    contract: Contract
    present: np.ndarray  # the operators of each group
    shortages: Shortages
    rounds: int = 0

    @property
    def choices(self) -> np.ndarray:
        return self.rounds * self.present


@dataclass
class TypeGroup(Group):
    """A type, or a part of one."""

    type: int
    places: list[int]  # of its parts, among the groups of the books and the timeline
    played: list[Played]  # the different contracts under which it traded
    orders: Counter[Option]
    busy: np.ndarray  # the share of its ticks in which each channel had a user

    @property
    def contracts(self) -> list[Contract]:
        return [each.contract for each in self.played]

    def gains(self) -> Iterator[Gains]:
        """Every tick counts for every menu, whatever the operator held in it."""
        worth = self.independent_ticks(self.ticks)
        for played in self.played:
            contract, menu = played.contract, played.contract.menu
            utilities = self.payoff.utilities(menu[-1].channels)
            for own in contract.meant_for[self.type]:
                others = np.delete(np.arange(len(menu)), menu.places[own])
                sizes = menu.channels[others]
                found = self.payoff.differences(menu.channels, own.channels, self.busy)
                found = found._replace(means=found.means - (menu.prices - own.price))
                if is_short := played.shortages.misses is not None:
                    found = self._with_refusals(found, played, menu.places[own], worth)
                yield Gains(
                    Differences(*(each[others] for each in found)),
                    np.full(len(others), worth),
                    np.maximum(abs(utilities[sizes]), abs(utilities[own.channels])),
                    self._rivals(contract, own)[others],
                    own != STAY_OUT,
                    f"on {self.words.option(own)}" + _ALLOWING * is_short,
                    partial(self._in_words, [menu[j] for j in others.tolist()], own, is_short),
                    needs_rounds=is_short,
                )

    def _with_refusals(
        self, gains: Differences, played: Played, own: int, ticks: float
    ) -> Differences:
        """The gains over option `own`, where an order that is refused earns nothing.

        In a round both options would fit, or only the smaller, or neither. That adds noise which
        only more rounds can lessen, and so counts for as much as a round has `ticks`.
        """
        menu, misses = played.contract.menu, played.shortages.misses
        assert misses is not None
        filled = 1 - misses[self.places].sum(axis=0) / played.choices[self.places].sum()
        alone = self.payoff.differences(menu.channels, 0, self.busy)
        profits = alone.means - menu.prices
        both, one = np.minimum(filled, filled[own]), abs(filled - filled[own])
        fitting = np.where(filled > filled[own], np.arange(len(menu)), own)
        if_one = np.where(filled > filled[own], profits, -profits[own])
        means = both * gains.means + one * if_one
        deviations = np.sqrt(np.maximum([gains.variances, alone.variances[fitting]], 0))
        by_tick = (both * deviations[0] + one * deviations[1]) ** 2
        by_round = both * gains.means**2 + one * if_one**2 - means**2
        at_risk = np.where(misses.any(axis=0), abs(profits), 0)  # of a refusal not yet seen
        a_round = ticks / played.rounds
        ranges = both * gains.ranges + one * alone.ranges[fitting]
        return Differences(
            means,
            by_tick + a_round * by_round,
            ranges + a_round * np.maximum(at_risk, at_risk[own]),
        )

    def _rivals(self, contract: Contract, own: Option) -> np.ndarray:
        """Every option, but for those that the type is known to prefer, and may find sold out."""
        menu, meant = contract.menu, contract.meant_for[self.type]
        is_planned = len(meant) == 1 or any(
            (part.type, part.option) == (self.type, own) for part in contract.parts
        )
        rivals = np.full(len(menu), is_planned)
        for option, utility in meant.items():
            if (
                option in menu.stock
                and utility - option.price > meant[own] - own.price + 2 * self.payoff.tie
            ):
                rivals[menu.places[option]] = False
        return rivals

    def _in_words(self, others: list[Option], own: Option, is_short: bool, place: int) -> str:
        words = f"from {self.words.option(others[place])} over {self.words.option(own)}"
        return ("by staying out" if others[place] == STAY_OUT else words) + _ALLOWING * is_short
