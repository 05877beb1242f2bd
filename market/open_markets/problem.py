"""What the manager knows of an open market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..errors import InputError
from ..laws import Law
from ..payoffs import Payoff
from ..problem import MAX_CHANNELS, MAX_OPERATORS, Market, OperatorType, checked
from ..supply import Supplied, Supply
from .populations import LoadDistribution
from .sales import Sales, sales
from .second_choices import SecondChoices


@dataclass(frozen=True)
class OpenMarket(Supplied):
    """So many operators a round, drawn from `population`; the M channels; the MBS's demand.

    `supply` is the rest of the manager's side. With no MBS, there are channels enough for all.
    """

    population: LoadDistribution
    operators: int
    channels: int
    mbs: Law
    supply: Supply = Supply()  # noqa: RUF009 - it is frozen

    def __post_init__(self) -> None:
        checked("the number of operators", self.operators, 1, MAX_OPERATORS, whole=True)
        if self.supply.has_limit:
            checked("channels", self.channels, 1, MAX_CHANNELS, whole=True)
        if self.budget is not None:
            raise InputError(
                "payoffs.budget needs a fixed population. In an open market, what the manager pays "
                "out depends on who is drawn; leave out the budget, or [population]"
            )

    @cached_property
    def counts_users(self) -> bool:
        """Whether all that anyone values is users served, so that each channel adds less."""
        return self.one_of_each(self.population.kinds).counts_users

    @property
    def shared_costs(self) -> np.ndarray | None:
        """`costs`; or None, if no sale bears on another."""
        return self.costs if self.is_shared else None

    def one_of_each(self, payoffs: Sequence[Payoff]) -> Market:
        """The same manager with a fixed population, of one operator for each payoff."""
        types = tuple(OperatorType(payoff) for payoff in payoffs)
        return Market(types, (1,) * len(types), self.channels, self.mbs, self.supply)

    def for_solving(self) -> Self:
        """With all money divided by the scale, and discrete types in their order of preference."""
        if not self.supply.is_stated:
            return self
        population = self.population.for_solving(self.largest)
        return replace(self, population=population, supply=self.supply.in_units())

    def sales(self, sizes: np.ndarray, shares: np.ndarray, again: SecondChoices) -> Sales:
        """What sells if these `shares` of the operators first order these `sizes`."""
        return sales(sizes, shares, again, self.operators, self.shared_costs)

    def cost_of_each(self, sizes: np.ndarray) -> np.ndarray:
        """The cost of one sale of each size. A user's menu may list sizes that can never sell."""
        return self.costs_each.take(sizes, mode="clip")
