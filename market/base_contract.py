"""What every solved market offers, whether its population is fixed or drawn."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from .menu import Option
from .payoffs import Payoff
from .problem import Goal, Objective

FORMAT = 1
PROVED = 1e-6  # of the market's scale; a contract this close to a bound is optimal


class Earnings(NamedTuple):
    """What a round brings, per tick."""

    revenue: float
    welfare: float
    cost: float


class BaseContract(ABC):
    """A solved market: a menu, whom its options are meant for, and what it should earn.

    `Contract` is for a fixed population and `OpenContract` for drawn operators. They work their
    figures out differently, and are used alike. No menu for the same `goal` beats `bound`.
    `optimal` is true only where this one is proved to reach it, and `notes` say why it is not.
    """

    if TYPE_CHECKING:  # each is a field or a property of the subclass
        market: Any
        menu: Any
        types: Any  # a row for each type, or for each range of loads
        menu_rows: Any  # (load, channels, price, quota), as in a menu's file
        channels_sold: Any
        payments: Any
        cost: Any
        revenue: Any
        welfare: Any
        feasible: Any
        goal: Goal
        optimal: bool
        bound: float | None
        notes: tuple[str, ...]
    lotteries: Any = ()
    method: str = ""  # how it was found, for a market with payoffs of its own

    @abstractmethod
    def sold_chances(self) -> tuple[np.ndarray, np.ndarray]:
        """The totals of channels that a round may sell, and the chance of each."""

    @abstractmethod
    def earnings_from(self, queue: Sequence[Payoff]) -> Earnings:
        """What the menu should earn from these rational operators, who come in this order."""

    @abstractmethod
    def table(self) -> tuple[list[str], list[list[str]]]:
        """The headers and the cells with which to show `types`."""

    def to_dict(self) -> dict[str, Any]:
        """Give the contract as plain data.

        Returns:
            A dict with the keys and values that ``uavmarket solve --json`` prints.
        """
        totals = ("channels_sold", "payments", "cost", "revenue", "welfare", "optimal", "feasible")
        posted = zip(self.menu.options[1:], self.menu.quotas[1:], strict=True)
        found = {
            "format": FORMAT,
            "objective": self.objective,
            "margin": self.margin,
            "mbs_load": self.market.mbs.load,
            **{name: getattr(self, name) for name in totals},
            "bound": self.bound,
            "options": [option._asdict() | {"quota": quota} for option, quota in posted],
            "types": [terms._asdict() for terms in self.types],
            "notes": list(self.notes),
        }
        market = self.market
        if not market.supply.is_stated:
            return found
        for row in (*found["options"], *found["types"]):
            row |= market.words.extras(Option(row["channels"], row["price"]))
        facts = {name: getattr(market, name) for name in ("buys", "step", "scale", "budget")}
        return found | facts | {"method": self.method or None}

    def __repr__(self) -> str:
        headers, rows = self.table()
        widths = [max(10, 2 + max(map(len, column))) for column in zip(headers, *rows, strict=True)]
        lines = ["".join(map(str.rjust, row, widths)) for row in (headers, *rows)]
        words = self.market.words
        sold = f"{round(self.channels_sold, 2)} channels"
        if not words.in_channels:
            sold = f"A quantity of {words.amount(self.channels_sold):.6g}"
        lines.append(
            f"{sold} {words.sold}; {words.revenue} {words.money(self.revenue)} and welfare "
            f"{words.money(self.welfare)} per tick"
        )
        return "\n".join([*lines, *self.notes])

    @cached_property
    def earnings(self) -> Earnings:
        return Earnings(self.revenue, self.welfare, self.cost)

    @property
    def objective(self) -> Objective:
        return self.goal.objective

    @property
    def margin(self) -> float:
        return self.goal.margin

    @property
    def value(self) -> float:
        """The objective."""
        return self.revenue if self.goal.objective == "revenue" else self.welfare

    def under(self, bound: float) -> Self:
        """With a proof that no menu beats `bound`."""
        optimal = (value := self.value) >= bound - PROVED
        return self.saying(optimal=optimal, bound=value if optimal else bound)

    def saying(self, **claims: Any) -> Self:
        """With another `goal`, `optimal`, `bound` or `notes`, and the figures worked out so far."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **claims)
        return copy
