"""A fixed population's contract: which operators take which option, and what that earns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from .base_contract import BaseContract, Earnings
from .laws import Poisson
from .menu import Menu, Option
from .payoffs import Payoff
from .problem import Goal, Market
from .quotas import Lottery, Part, lotteries, quotas_for, served_in_turn


class TypeTerms(NamedTuple):
    """One line of a contract. Utility and profit are for one operator, per tick."""

    load: float
    count: int  # pyright: ignore[reportIncompatibleMethodOverride]
    channels: int
    price: float
    utility: float
    profit: float


@dataclass(frozen=True, repr=False)
class Contract(BaseContract):
    """A menu as the manager sees it: which option is meant for whom, and what that should earn.

    Get one from `optimal_menu`. It prints as a table. Its attributes are the keys of
    ``uavmarket solve --json``, except for `format`, `mbs_load` and those of a map or a trace. The
    options that are posted are in `menu`. All money is per tick.

    Attributes:
        menu: the `Menu` that operators see.
        types: a row for each type, with its `load`, `count`, `channels`, `price`, `utility` and
            `profit`. With rationing, a type has a row for each of its options.
        objective: what was maximised, "revenue" or "welfare".
        margin: the least by which each type prefers its own option.
        channels_sold: the channels of all operators together, which is the paper's W.
        payments: what all operators pay together.
        cost: what it costs the base station to give those channels up.
        revenue: the payments, less the cost.
        welfare: the operators' utility, less the cost.
        optimal: whether it is proved that no menu does better.
        bound: a value of the objective that no menu exceeds, or None for a menu that you gave.
        feasible: whether there are enough channels, and each type prefers its own option.
        notes: sentences on anything unusual, such as quotas or why nothing is sold.
    """

    market: Market
    parts: tuple[Part, ...]
    goal: Goal = Goal()  # noqa: RUF009 - it is frozen
    optimal: bool = False
    bound: float | None = None
    notes: tuple[str, ...] = ()
    extras: tuple[Option, ...] = ()  # also on the menu, though meant for no type
    stock: tuple[tuple[Option, int], ...] = ()  # the options that have a quota
    method: str = ""

    @classmethod
    def of(cls, market: Market, orders: Iterable[tuple[int, int, Option]]) -> Self:
        """From (type, how many, option), with no claim that these are good options."""
        counts = Counter[tuple[int, Option]]()
        for t, count, option in orders:
            counts[t, option] += count
        parts = (
            Part(t, count, option, float(market.types[t].payoff.utilities(option.channels)[-1]))
            for (t, option), count in sorted(counts.items())
        )
        return cls(market, tuple(parts))

    def restated(self, market: Market, goal: Goal, order: Sequence[int] = ()) -> Self:
        """For the same market in other units of money, or with its types in another order.

        `order[t]` is the number in `market` of this contract's type t.
        """
        factor = market.scale / self.market.scale
        order = order or range(len(market.types))
        new = {old: Option(old.channels, old.price * factor) for old in self.menu}
        parts = [Part(order[t], n, new[option], u * factor) for t, n, option, u in self.parts]
        contract = replace(
            self,
            market=market,
            parts=tuple(sorted(parts, key=lambda part: (part.type, part.option))),
            goal=goal,
            extras=tuple(new[option] for option in self.extras),
            stock=tuple((new[option], quota) for option, quota in self.stock),
        )
        if self.bound is None:
            return contract
        return replace(contract, bound=contract.value if self.optimal else self.bound * factor)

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
        meant: list[dict[Option, float]] = [{} for _ in self.market.types]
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
        meant = [(self.market.loads[part.type] or None, part.option) for part in self.parts]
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
        market = self.market
        cost = market.costs.item(min(self.channels_sold, market.channels))
        if market.supply.cost_each:
            cost += sum(n * market.costs_each.item(w) for _, n, (w, _), _ in self.parts)
        return cost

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
        """Whether the channels and any budget suffice, and free choices go as planned."""
        drawn = {t for lottery in self.lotteries for t in lottery.types}
        payoffs = self.market.payoffs
        return (
            self.channels_sold <= self.market.channels
            and self.market.affords(self.payments)
            and all(t in drawn or self.menu.best(payoffs[t]) == own for t, _, own, _ in self.parts)
            and all(lottery.sells_as_planned for lottery in self.lotteries)
        )

    def sold_chances(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array([min(self.channels_sold, self.market.channels)]), np.ones(1)

    def earnings_from(self, queue: Sequence[Payoff]) -> Earnings:
        if len(queue) == sum(self.market.counts):
            return self.earnings
        present = Counter(map(_whatever_the_law, queue))
        counts = []
        for payoff, count in zip(self.market.payoffs, self.market.counts, strict=True):
            kind = _whatever_the_law(payoff)
            counts.append(min(count, present[kind]))
            present[kind] -= counts[-1]
        return self.for_those_present(counts).earnings

    def for_those_present(self, counts: Sequence[int]) -> "Contract":
        """What the same menu should bring from `counts` operators of each type.

        A type that has gone keeps a part of no operators, and with it its place among the types.
        """
        if tuple(counts) == self.market.counts:
            return self
        market = replace(self.market, counts=tuple(counts))
        # In a lottery, what others no longer take goes to those who want it.
        drawn = {t for lottery in self.lotteries for t in lottery.types}
        meant = [() if t in drawn else own for t, own in enumerate(self.meant_for)]
        gone = [(t, 0, self.options[t]) for t, count in enumerate(counts) if not count]
        plan = Contract.of(market, [*served_in_turn(market, self.menu, meant), *gone])
        return replace(plan, goal=self.goal, extras=self.menu.options[1:], stock=self.stock)

    def to_dict(self) -> dict[str, Any]:
        found = super().to_dict()
        for row, part in zip(found["types"], self.parts, strict=True):
            row |= self.market.types[part.type].payoff.numbers
        return found

    def table(self) -> tuple[list[str], list[list[str]]]:
        words, who = self.market.words, self.market.type_columns()
        headers = [*who, "count", words.size, words.price, words.utility, "profit"]
        rows = []
        for t, count, option, utility in self.parts:
            money = words.signed(option.price), words.signed(utility), utility - option.price
            quota = [str(self.menu.stock.get(option, "-"))] if self.stock else []
            size = f"{words.amount(option.channels):.10g}"
            cells = [column[t] for column in who.values()]
            rows.append([*cells, str(count), size, *map(words.money, money), *quota])
        return [*headers, "quota"] if self.stock else headers, rows


def _whatever_the_law(payoff: Payoff) -> Payoff:
    return payoff.meeting(Poisson(payoff.law.load))


def best_of(contracts: Sequence[Contract]) -> Contract:
    """The best by its objective; of those that only rounding error parts, the first."""
    top = max(contract.value for contract in contracts)
    return next(contract for contract in contracts if contract.value >= top - 1e-9)
