"""Exactly what any menu is expected to earn in an open market, from rational operators.

The loads that share an option form a range. Its ends are found by root-finding, and the mean
utilities within it by Gaussian quadrature. What then sells is worked out in `sales`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base_contract import BaseContract, Earnings
from ..errors import InputError
from ..laws import running_total
from ..menu import TIE, Menu, Option
from ..payoffs import Payoff, gains_of
from ..problem import Goal, OperatorType
from .populations import Ranges, Types
from .problem import OpenMarket
from .sales import Sales, sold_in_turn, sum_of_orders
from .second_choices import NONE, SecondChoices, best_that_fits, can_be_refused

__all__ = ["LoadRange", "OpenContract", "OpenMarket"]

_RARE = 1e-6
_CELLS = 500_000  # of a table of utilities that is worked out at once


class LoadRange(NamedTuple):
    """The loads from `low` to `high`, which share an option, and their mean `load`.

    `count` operators a round are expected in it. Utility and profit are means a tick for one
    whose first order is met, which happens in a share `filled` of the rounds.
    """

    low: float
    high: float
    load: float
    count: float  # pyright: ignore[reportIncompatibleMethodOverride]
    channels: int
    price: float
    utility: float
    profit: float
    filled: float

    @property
    def option(self) -> Option:
        return Option(self.channels, self.price)


@dataclass(frozen=True, repr=False)
class OpenContract(BaseContract):
    """A menu in an open market. Its totals are expectations per tick.

    The option meant for a load is the one that a rational operator with that load orders. A user's
    own menu for discrete types may instead be `labelled`, with an option for each of their payoffs.
    An operator whose order does not fit takes its best option that does.
    """

    market: OpenMarket
    menu: Menu
    goal: Goal = Goal()  # noqa: RUF009 - it is frozen
    optimal: bool = False
    bound: float | None = None
    notes: tuple[str, ...] = ()
    labelled: tuple[Option, ...] = ()

    def __post_init__(self) -> None:
        if self.labelled:
            self._check_labels()
        for option, quota in self.menu.stock.items():
            if quota < self.market.operators:
                raise InputError(
                    f"the menu gives {option} a quota of {quota}, but an open market takes no "
                    "quotas: what an operator orders would depend on who came before it, and no "
                    "prediction would be exact. Leave the quota out, or use a fixed population"
                )

    def _check_labels(self) -> None:
        population = self.market.population
        if not isinstance(population, Types) or len(self.labelled) != len(population.payoffs):
            raise InputError(
                "to say whom each option is meant for, the market needs a list of types, and the "
                "menu needs one option for each"
            )
        if strange := [option for option in self.labelled if option not in self.menu.places]:
            raise InputError(
                f"the option meant for one type is {strange[0]}, which is not on the menu"
            )

    @cached_property
    def ranges(self) -> Ranges:
        population = self.market.population
        if not isinstance(population, Types):
            return population.ranges(self.menu)
        chosen = self.labelled or [self.menu.best(payoff) for payoff in population.payoffs]
        return population.ranges_taking(chosen, apart=self._types_apart is not None)

    @property
    def _types_apart(self) -> Types | None:
        """Types with payoffs of their own differ in more than load, so each is its own range."""
        population = self.market.population
        return (
            population if self.market.supply.is_stated and isinstance(population, Types) else None
        )

    @property
    def options(self) -> list[Option]:
        """Each range's option. Without increasing preference, one may serve several ranges."""
        return self.ranges.options

    @property
    def shares(self) -> np.ndarray:
        """The share of the population in each range."""
        return self.ranges.shares

    def range_of(self, payoff: Payoff) -> int:
        """Where in `types` and `options` an operator with this payoff belongs."""
        position = self.market.population.position(payoff)
        return max(0, bisect_right(self.ranges.starts, position) - 1)

    def ranges_of(self, nodes: Sequence[Payoff]) -> np.ndarray:
        """The range of each of the population's `nodes`, even if two types have one payoff."""
        if isinstance(self.market.population, Types):
            return np.searchsorted(self.ranges.starts, np.arange(len(nodes)), "right") - 1
        return np.array([self.range_of(payoff) for payoff in nodes])

    def option_for(self, payoff: Payoff) -> Option:
        return self.ranges.options[self.range_of(payoff)]

    @cached_property
    def sales(self) -> Sales:
        return self.market.sales(self._sizes, self.shares, self._again)

    @cached_property
    def _again(self) -> SecondChoices:
        if not can_be_refused(self._sizes, self.market.operators, self.market.channels):
            return NONE
        return best_that_fits(self.menu, self._choosers(), TIE * self.market.scale)

    def _choosers(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The population as `best_that_fits` takes it, a part at a time."""
        menu = self.menu
        payoffs, shares = self.market.population.nodes(self.ranges.breaks)
        firsts = np.array([menu.places[option] for option in self.options])[self.ranges_of(payoffs)]
        rows = max(1, _CELLS // self._sizes.max())
        for start in range(0, len(payoffs), rows):
            part = slice(start, start + rows)
            sizes = menu.channels[: firsts[part].max() + 1]
            utilities = running_total(gains_of(payoffs[part], sizes.item(-1)))
            yield shares[part], firsts[part], utilities[:, sizes]

    def _from_second_choices(self, amounts: np.ndarray) -> float:
        """The mean total a round, of an amount for each entry of `_again`."""
        return self.market.operators * float(self.sales.chance_of_second(self._again) @ amounts)

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.array([option.channels for option in self.options])

    @cached_property
    def _met(self) -> np.ndarray:
        """The first orders met a round, in each range."""
        return self.market.operators * self.shares * self.sales.chance_of(self._sizes)

    @cached_property
    def members(self) -> list[tuple[list[Payoff], np.ndarray]]:
        """For each range, payoffs and their weights with which to average over it."""
        population, found = self.market.population, []
        payoffs, weights = population.nodes(self.ranges.lows)
        ranges = self.ranges_of(payoffs)
        for index, low in enumerate(self.ranges.lows):
            inside = np.flatnonzero(ranges == index)
            if total := weights[inside].sum():
                found.append(([payoffs[i] for i in inside], weights[inside] / total))
            else:  # too narrow for floating point
                found.append(([payoffs[0].at(low)], np.ones(1)))
        return found

    def mean_utilities(self, index: int, channels: int) -> np.ndarray:
        """The mean utility of 0 ... `channels` channels to the operators of one range."""
        payoffs, weights = self.members[index]
        return running_total(weights @ gains_of(payoffs, channels))

    @cached_property
    def types(self) -> tuple[LoadRange, ...]:
        counts = (self.market.operators * self.shares).tolist()
        filled = self.sales.chance_of(self._sizes).tolist()
        rows = []
        for i, (size, price) in enumerate(self.options):
            payoffs, weights = self.members[i]
            load = float(weights @ [payoff.law.load for payoff in payoffs])
            utility = self.mean_utilities(i, size).item(-1)
            loads = self.ranges.lows[i], self.ranges.highs[i], load
            terms = size, price, utility, utility - price
            rows.append(LoadRange(*loads, counts[i], *terms, filled[i]))
        return tuple(rows)

    @property
    def menu_rows(self) -> list[tuple[float | None, int, float, None]]:
        """(load, channels, price, quota), as a menu's table has them. Only labels name a load."""
        payoffs = self.market.population.nodes()[0] if self.labelled else []
        rows: list[tuple[float | None, int, float, None]] = [
            (payoff.law.load or None, size, price, None)
            for payoff, (size, price) in zip(payoffs, self.labelled, strict=True)
        ]
        others = [option for option in self.menu.options[1:] if option not in self.labelled]
        return rows + [(None, size, price, None) for size, price in others]

    @property
    def channels_sold(self) -> float:
        second = self._from_second_choices(self._again.shares * self._again.sizes)
        return float(self._met @ self._sizes) + second

    @property
    def refused(self) -> float:
        """The first orders refused a round."""
        unmet = self.market.operators * self.shares - self._met
        return max(0.0, float(unmet[self._sizes > 0].sum()))

    @property
    def payments(self) -> float:
        first = float(self._met @ [option.price for option in self.options])
        return first + self._from_second_choices(self._again.payments)

    @cached_property
    def cost(self) -> float:
        each, again = self.market.cost_of_each, self._again
        second = self._from_second_choices(again.shares * each(again.sizes))
        return self.sales.cost + float(self._met @ each(self._sizes)) + second

    @cached_property
    def revenue(self) -> float:
        return self.payments - self.cost

    @cached_property
    def welfare(self) -> float:
        first = float(self._met @ [terms.utility for terms in self.types])
        return first + self._from_second_choices(self._again.utilities) - self.cost

    @property
    def feasible(self) -> bool:
        """Whether every option that is ordered fits into the channels that there are."""
        return bool(self._sizes.max() <= self.market.channels)

    def sold_chances(self) -> tuple[np.ndarray, np.ndarray]:
        least, chances = 0, self.sales.sold
        if chances is None:
            least, chances = sum_of_orders(self._sizes, self.shares, self.market.operators)
        (places,) = np.nonzero(chances > min(_RARE, chances.max() / 100))
        return least + places, chances[places]

    def earnings_from(self, queue: Sequence[Payoff]) -> Earnings:
        orders = []
        for payoff in queue:
            option = self.option_for(payoff)
            orders.append((payoff, option, payoff.utilities(option.channels).item(-1)))
        return sold_in_turn(self.menu, orders, self.market.costs, self.market.costs_each)

    def table(self) -> tuple[list[str], list[list[str]]]:
        words, who, rows = self.market.words, self._who(), []
        for i, each in enumerate(self.types):
            money = words.signed(each.price), words.signed(each.utility), each.profit
            size = f"{words.amount(each.channels):.10g}"
            cells = [column[i] for column in who.values()]
            terms = f"{each.count:.3f}", size, *map(words.money, money), f"{each.filled:.1%}"
            rows.append([*cells, *terms])
        return [*who, "count", words.size, words.price, words.utility, "profit", "orders met"], rows

    def _who(self) -> dict[str, list[str]]:
        """What tells the ranges apart, as the columns of a table."""
        if population := self._types_apart:
            names = population.names or [""] * len(population.payoffs)
            types = tuple(map(OperatorType, population.payoffs, names))
            return replace(self.market.one_of_each([]), types=types).type_columns()
        ends = (dict.fromkeys((f"{each.low:.4g}", f"{each.high:.4g}")) for each in self.types)
        return {"loads": [" to ".join(each) for each in ends]}

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = super().to_dict() | {"refused": self.refused}
        if population := self._types_apart:
            for row, payoff in zip(found["types"], population.payoffs, strict=True):
                row |= {name: number for name, number in payoff.numbers.items() if name not in row}
        return found
