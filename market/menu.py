"""Options, menus, and the rule by which a rational operator chooses."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .laws import Law
from .payoffs import TIE, Payoff

ROUNDING = TIE / 10  # by which a figure may miss what it equals on paper, as 3 - 2.4 misses 0.6


class Option(NamedTuple):
    """One line of a menu: the paper's (w, p).

    Args:
        channels: how many channels the buyer gets for the round.
        price: what it pays, in users served per tick, or in your own money if the scenario states
            payoffs. It is negative if the manager is the buyer.
    """

    channels: int
    price: float

    def __str__(self) -> str:
        if not self.channels:
            return "staying out"
        return f"{self.channels} channel{'s' * (self.channels > 1)} at {self.price:.3f}"


STAY_OUT = Option(0, 0.0)
"""The option of no channels at no price, which is on every menu."""


@dataclass(frozen=True, init=False)
class Menu:
    """What operators see: a list of options, which does not say whom each is meant for.

    You can index a menu or loop over it. Its options are distinct and in rising order, and the
    first is always `STAY_OUT`.

    Args:
        options: (channels, price) pairs, in any order.
        quotas: a dict from an option to how many of it can be sold in a round. Other options have
            no limit. The attribute `quotas` is a tuple instead, with an entry for each option,
            which is None if it has no limit.
    """

    options: tuple[Option, ...]
    quotas: tuple[int | None, ...]

    def __init__(
        self, options: Iterable[tuple[int, float]], quotas: Mapping[Option, int] | None = None
    ) -> None:
        distinct = sorted({STAY_OUT, *(Option(int(w), float(p)) for w, p in options)})
        object.__setattr__(self, "options", tuple(distinct))
        object.__setattr__(self, "quotas", tuple(map((quotas or {}).get, distinct)))

    def __iter__(self) -> Iterator[Option]:
        return iter(self.options)

    def __len__(self) -> int:
        return len(self.options)

    def __getitem__(self, index: int) -> Option:
        return self.options[index]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:  # every operator looks the menu up in every round
        return hash(self.options)

    @cached_property
    def places(self) -> dict[Option, int]:
        """Each option's index."""
        return {option: index for index, option in enumerate(self.options)}

    @cached_property
    def stock(self) -> dict[Option, int]:
        """The options that have a quota, with that quota."""
        pairs = zip(self.options, self.quotas, strict=True)
        return {option: quota for option, quota in pairs if quota is not None}

    def without(self, sold_out: Option) -> "Menu":
        return Menu((option for option in self.options if option != sold_out), self.stock)

    @cached_property
    def channels(self) -> np.ndarray:
        return np.array([option.channels for option in self.options])

    @cached_property
    def prices(self) -> np.ndarray:
        return np.array([option.price for option in self.options])

    def profits(self, law: Law | Payoff) -> np.ndarray:
        """Work out what an operator expects to gain from each option, after paying for it.

        Args:
            law: the operator's demand law. If the scenario states payoffs of its own, pass the
                `payoff` of the operator's briefing instead.

        Returns:
            An array with the profit per tick, U(λ, w) - p, of each option in the menu's order.
        """
        return law.utilities(self.options[-1].channels)[self.channels] - self.prices

    def favourites(self, law: Law | Payoff) -> list[Option]:
        """The options that tie for the highest of `profits(law)`, in rising order."""
        profits = self.profits(law)
        tie = getattr(law, "tie", TIE)  # a payoff's follows the size of its money
        return [self.options[i] for i in np.flatnonzero(profits >= profits.max() - tie)]

    def best(self, law: Law | Payoff) -> Option:
        """Choose as a rational operator does.

        Args:
            law: the operator's demand law, or the `payoff` of its briefing.

        Returns:
            The option with the highest profit. On a tie, it is the one with more channels.
        """
        return self.favourites(law)[-1]


def choice_shares(menu: Menu, payoff: Law | Payoff, precision: float) -> np.ndarray:
    """The chance of each option by the logit rule: in proportion to exp(precision × profit)."""
    profits = menu.profits(payoff)
    weights = np.exp(precision * (profits - profits.max()))
    return weights / weights.sum()
