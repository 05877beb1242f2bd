"""An open market, and exactly what any menu is expected to earn there from rational operators."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..contract import BaseContract
from ..errors import InputError
from ..laws import Law, running_total
from ..menu import Menu, Option
from ..payoffs import Payoff, gains_of
from ..problem import MAX_CHANNELS, MAX_OPERATORS, Goal, Market, OperatorType, checked
from .populations import LoadDistribution, Ranges, Types
from .sales import Sales, sales, sold_in_turn
from .second_choices import NONE, SecondChoices, best_that_fits, can_be_refused

_RARE = 1e-6
_CELLS = 500_000  # of a table of utilities that is worked out at once


@dataclass(frozen=True)
class OpenMarket:
    """So many operators a round, drawn from `population`; the M channels; the MBS's demand."""

    population: LoadDistribution
    operators: int
    channels: int
    mbs: Law

    def __post_init__(self) -> None:
        checked("the number of operators", self.operators, 1, MAX_OPERATORS, whole=True)
        checked("channels", self.channels, 1, MAX_CHANNELS, whole=True)

    @cached_property
    def costs(self) -> np.ndarray:
        """C(W) for W = 0 ... M."""
        return self.one_of_each([]).costs

    def one_of_each(self, payoffs: Sequence[Payoff]) -> Market:
        """The same MBS with a fixed population: an operator for each payoff, by rising load."""
        types = tuple(OperatorType(payoff) for payoff in payoffs)
        return Market(types, (1,) * len(types), self.channels, self.mbs)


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
            raise InputError("a labelled menu needs discrete types, and one option for each")
        if strange := [option for option in self.labelled if option not in self.menu.places]:
            raise InputError(f"a type is labelled with {strange[0]}, which is not on the menu")

    @cached_property
    def ranges(self) -> Ranges:
        population = self.market.population
        if self.labelled and isinstance(population, Types):
            return population.ranges_taking(self.labelled)
        return population.ranges(self.menu)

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

    def option_for(self, payoff: Payoff) -> Option:
        return self.ranges.options[self.range_of(payoff)]

    @cached_property
    def sales(self) -> Sales:
        market = self.market
        return sales(self._sizes, self.shares, self._again, market.operators, market.channels)

    @cached_property
    def _again(self) -> SecondChoices:
        if not can_be_refused(self._sizes, self.market.operators, self.market.channels):
            return NONE
        return best_that_fits(self.menu, self._choosers())

    def _choosers(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The population as `best_that_fits` takes it, a part at a time."""
        menu = self.menu
        payoffs, shares = self.market.population.nodes(self.ranges.breaks)
        firsts = np.array([menu.places[self.option_for(payoff)] for payoff in payoffs])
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
        ranges = np.array([self.range_of(payoff) for payoff in payoffs])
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
            (payoff.law.load, size, price, None)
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

    @property
    def cost(self) -> float:
        return float(self.sales.sold @ self.market.costs)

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
        (totals,) = np.nonzero(self.sales.sold > _RARE)
        return totals, self.sales.sold[totals]

    def revenue_from(self, queue: Sequence[Payoff]) -> float:
        orders = [(payoff, self.option_for(payoff), 0.0) for payoff in queue]
        return sold_in_turn(self.menu, orders, self.market.costs).revenue

    def table(self) -> tuple[list[str], list[list[str]]]:
        rows = []
        for each in self.types:
            loads = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (each.low, each.high)))
            money = [f"{figure:z.4f}" for figure in (each.price, each.utility, each.profit)]
            filled = f"{each.filled:.1%}"
            rows.append([loads, f"{each.count:.3f}", str(each.channels), *money, filled])
        return ["loads", "count", "channels", "price", "utility", "profit", "orders met"], rows

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"refused": self.refused}
