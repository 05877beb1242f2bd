"""A contract: which operators are to take which option, and what that earns."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from .menu import Menu, Option
from .problem import Goal, Market, Objective
from .quotas import Lottery, Part, lotteries, quotas_for

FORMAT = 1
PROVED = 1e-6  # users a tick; a contract this close to a bound is optimal


class TypeTerms(NamedTuple):
    """One line of a contract. Utility and profit are for one operator, a tick."""

    load: float
    count: int  # pyright: ignore[reportIncompatibleMethodOverride]
    channels: int
    price: float
    utility: float
    profit: float


class BaseContract(ABC):
    """What the contracts for a fixed cast and for an open market share: a goal, and claims."""

    goal: Goal

    @cached_property
    @abstractmethod
    def revenue(self) -> float: ...

    @cached_property
    @abstractmethod
    def welfare(self) -> float: ...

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


@dataclass(frozen=True)
class Contract(BaseContract):
    """The manager's own view of a menu: unlike the menu, it says which option is for whom.

    `parts` has one entry a type, in rising order; or more, where a type is rationed.
    No menu for the same goal beats `bound`. `optimal` is true only where this one is proved to
    reach it; `notes` say why it is not, or what limits it.
    """

    market: Market
    parts: tuple[Part, ...]
    goal: Goal = Goal()  # noqa: RUF009 - it is frozen
    optimal: bool = False
    bound: float | None = None
    notes: tuple[str, ...] = ()
    extras: tuple[Option, ...] = ()  # also on the menu, though meant for no type
    stock: tuple[tuple[Option, int], ...] = ()  # the options that have a quota

    @classmethod
    def of(cls, market: Market, orders: Iterable[tuple[int, int, Option]]) -> Self:
        """From (type, how many, option), with no claim that these are good options."""
        counts = Counter[tuple[int, Option]]()
        for t, count, option in orders:
            counts[t, option] += count
        parts = (
            Part(t, count, option, float(market.laws[t].utilities(option.channels)[-1]))
            for (t, option), count in sorted(counts.items())
        )
        return cls(market, tuple(parts))

    def with_quotas(self) -> Self:
        """With a quota on each option that would otherwise sell more than planned."""
        stock = quotas_for(self.market, self.parts, self.margin)
        return replace(self, stock=tuple(stock.items()))

    @cached_property
    def menu(self) -> Menu:
        return Menu([*(part.option for part in self.parts), *self.extras], dict(self.stock))

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Each type's own option; of a rationed type's, the largest."""
        return tuple({part.type: part.option for part in self.parts}.values())

    @cached_property
    def planned(self) -> Counter[Option]:
        """How many operators are to take each option."""
        planned = Counter[Option]()
        for part in self.parts:
            planned[part.option] += part.count
        return planned

    @cached_property
    def lotteries(self) -> tuple[Lottery, ...]:
        """Where the order in which operators come decides who gets what."""
        return lotteries(self.market, self.parts, self.menu) if self.stock else ()

    @cached_property
    def meant_for(self) -> tuple[dict[Option, float], ...]:
        """For each type, its own option; or all that a lottery may give it. With their utility."""
        meant: list[dict[Option, float]] = [{} for _ in self.market.laws]
        for part in self.parts:
            meant[part.type][part.option] = part.utility
        for lottery in self.lotteries:
            for t, utilities in lottery.outcomes():
                meant[t] |= utilities
        return tuple(meant)

    @cached_property
    def types(self) -> tuple[TypeTerms, ...]:
        loads = self.market.loads
        return tuple(TypeTerms(loads[t], n, w, p, u, u - p) for t, n, (w, p), u in self.parts)

    @property
    def menu_rows(self) -> list[tuple[float | None, int, float, int | None]]:
        """(load, channels, price, quota), as a menu's table has them. An extra has no load."""
        meant = [(self.market.loads[part.type], part.option) for part in self.parts]
        untaken = [(None, option) for option in self.menu.options[1:] if not self.planned[option]]
        quota = self.menu.stock.get
        return [(load, o.channels, o.price, quota(o)) for load, o in meant + untaken]

    @property
    def channels_sold(self) -> int:
        return sum([part.count * part.option.channels for part in self.parts])

    @property
    def payments(self) -> float:
        return sum([part.count * part.option.price for part in self.parts], 0.0)

    @property
    def cost(self) -> float:
        return self.market.costs.item(min(self.channels_sold, self.market.channels))

    @cached_property
    def revenue(self) -> float:
        """Payments less the MBS's cost, equation (13)."""
        return self.payments - self.cost

    @cached_property
    def lost_to_chance(self) -> float:
        """The welfare lost, on average, as lotteries give options to those who value them less."""
        return sum((each.loss for each in self.lotteries if each.sells_as_planned), 0.0)

    @cached_property
    def welfare(self) -> float:
        """The operators' utility less the MBS's cost, equation (30)."""
        served = sum([part.count * part.utility for part in self.parts])
        return served - self.cost - self.lost_to_chance

    @cached_property
    def feasible(self) -> bool:
        """Whether the channels suffice, and free choices sell each option as planned."""
        drawn = {t for lottery in self.lotteries for t in lottery.types}
        laws = self.market.laws
        return (
            self.channels_sold <= self.market.channels
            and all(t in drawn or self.menu.best(laws[t]) == own for t, _, own, _ in self.parts)
            and all(lottery.sells_as_planned for lottery in self.lotteries)
        )

    def to_dict(self) -> dict[str, Any]:
        totals = ("channels_sold", "payments", "cost", "revenue", "welfare", "optimal", "feasible")
        posted = zip(self.menu.options[1:], self.menu.quotas[1:], strict=True)
        return {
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

    def __repr__(self) -> str:
        lines = ["".join(f"{name:>10}" for name in TypeTerms._fields)]
        lines += ["{:10.6g}{:10}{:10}{:10.4f}{:10.4f}{:z10.4f}".format(*row) for row in self.types]
        if self.stock:
            quotas = ["quota", *(self.menu.stock.get(part.option, "-") for part in self.parts)]
            lines = [f"{line}{quota:>10}" for line, quota in zip(lines, quotas, strict=True)]
        lines.append(
            f"{self.channels_sold} channels sold; "
            f"revenue {self.revenue:.4f} and welfare {self.welfare:.4f} a tick"
        )
        return "\n".join([*lines, *self.notes])


def best_of(contracts: Sequence[Contract]) -> Contract:
    """The best by its objective; of those that only rounding error parts, the first."""
    top = max(contract.value for contract in contracts)
    return next(contract for contract in contracts if contract.value >= top - 1e-9)
