"""A contract: an option for each type, and what it earns if every type takes its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any, Literal, NamedTuple, Self

from .menu import Menu, Option
from .problem import Market

Objective = Literal["revenue", "welfare"]
FORMAT = 1


class TypeTerms(NamedTuple):
    """One type's line of a contract. Utility and profit are for one operator, a tick."""

    load: float
    count: int  # pyright: ignore[reportIncompatibleMethodOverride]
    channels: int
    price: float
    utility: float
    profit: float


@dataclass(frozen=True)
class Contract:
    """The manager's own view of a menu: unlike the menu, it says which option is for whom.

    `optimal` is true only where that is proved; `notes` say why it is not, or what limits it.
    """

    market: Market
    options: tuple[Option, ...]
    utilities: tuple[float, ...]
    objective: Objective = "revenue"
    margin: float = 0.0
    optimal: bool = False
    notes: tuple[str, ...] = ()
    extras: tuple[Option, ...] = ()  # also on the menu, though meant for no type

    @classmethod
    def of(cls, market: Market, options: Sequence[Option], extras: Sequence[Option] = ()) -> Self:
        """Any options, one a type, with no claim that they are good ones."""
        pairs = zip(market.laws, options, strict=True)
        utilities = tuple(float(law.utilities(option.channels)[-1]) for law, option in pairs)
        return cls(market, tuple(options), utilities, extras=tuple(extras))

    @cached_property
    def menu(self) -> Menu:
        return Menu(self.options + self.extras)

    @cached_property
    def types(self) -> tuple[TypeTerms, ...]:
        rows = zip(self.market.loads, self.market.counts, self.options, self.utilities, strict=True)
        return tuple(TypeTerms(load, n, w, p, u, u - p) for load, n, (w, p), u in rows)

    @property
    def channels_sold(self) -> int:
        return sum(map(mul, self.market.counts, [option.channels for option in self.options]))

    @property
    def payments(self) -> float:
        return sum(map(mul, self.market.counts, [option.price for option in self.options]), 0.0)

    @property
    def cost(self) -> float:
        return self.market.costs.item(min(self.channels_sold, self.market.channels))

    @cached_property
    def revenue(self) -> float:
        """Payments less the MBS's cost, equation (13)."""
        return self.payments - self.cost

    @cached_property
    def welfare(self) -> float:
        """The operators' utility less the MBS's cost, equation (30)."""
        return sum(map(mul, self.market.counts, self.utilities)) - self.cost

    @cached_property
    def feasible(self) -> bool:
        """Whether the channels suffice and each type, choosing freely, takes its own option."""
        choices = tuple(self.menu.best(law) for law in self.market.laws)
        return choices == self.options and self.channels_sold <= self.market.channels

    def to_dict(self) -> dict[str, Any]:
        totals = ("channels_sold", "payments", "cost", "revenue", "welfare", "optimal", "feasible")
        return {
            "format": FORMAT,
            "objective": self.objective,
            "margin": self.margin,
            "mbs_load": self.market.mbs.load,
            **{name: getattr(self, name) for name in totals},
            "types": [terms._asdict() for terms in self.types],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        lines = ["".join(f"{name:>10}" for name in TypeTerms._fields)]
        lines += ["{:10.6g}{:10}{:10}{:10.4f}{:10.4f}{:z10.4f}".format(*row) for row in self.types]
        lines.append(
            f"{self.channels_sold} channels sold; "
            f"revenue {self.revenue:.4f} and welfare {self.welfare:.4f} a tick"
        )
        return "\n".join([*lines, *self.notes])
