"""An open market, and exactly what any menu is expected to earn there from rational operators."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..contract import FORMAT, BaseContract
from ..errors import InputError
from ..laws import Law, gains_table, running_total
from ..menu import TIE, Menu, Option
from ..problem import MAX_CHANNELS, MAX_OPERATORS, Goal, Market, checked
from .populations import LoadDistribution, Types
from .sales import Sales, sales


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

    def one_of_each(self, loads: Sequence[float] | np.ndarray) -> Market:
        """The same MBS with a fixed cast: an operator for each of these rising loads."""
        laws = tuple(self.population.law(float(load)) for load in loads)
        return Market(laws, (1,) * len(laws), self.channels, self.mbs)


class LoadRange(NamedTuple):
    """The loads from `low` to `high`, which share an option, and their mean `load`.

    `count` operators a round are expected in it. Utility and profit are means a tick for one
    whose order is met, which happens in a share `filled` of the rounds.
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


@dataclass(frozen=True)
class OpenContract(BaseContract):
    """A menu in an open market. Its totals are expectations a tick, refused orders allowed for.

    The option meant for a load is the one that a rational operator with that load orders.
    `optimal`, `bound` and `notes` are as in a `Contract`.
    """

    market: OpenMarket
    menu: Menu
    goal: Goal = Goal()  # noqa: RUF009 - it is frozen
    optimal: bool = False
    bound: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for option, quota in self.menu.stock.items():
            if quota < self.market.operators:
                raise InputError(
                    f"the menu gives {option} a quota of {quota}, but an open market takes no "
                    "quotas: what an operator orders would depend on who came before it, and no "
                    "prediction would be exact. Leave the quota out, or use a fixed cast"
                )

    @cached_property
    def _starts(self) -> tuple[list[float], list[Option]]:
        """The lowest load of each range, and its option."""
        population = self.market.population
        if not isinstance(population, Types):
            return _cut_offs(population, self.menu)
        chosen = list(map(self.menu.best, population.laws))
        first = [t for t, option in enumerate(chosen) if not t or option != chosen[t - 1]]
        return population.loads[first].tolist(), [chosen[t] for t in first]

    @property
    def options(self) -> tuple[Option, ...]:
        """Each range's option. Without increasing preference, one may serve several ranges."""
        return tuple(self._starts[1])

    def range_of(self, load: float) -> int:
        """Where in `types` and `options` one of the population's loads belongs."""
        return max(0, bisect_right(self._starts[0], load) - 1)

    def option_for(self, load: float) -> Option:
        return self._starts[1][self.range_of(load)]

    @cached_property
    def shares(self) -> np.ndarray:
        """The share of the population in each range."""
        return -np.diff(self.market.population.share_from(self._starts[0]), append=0.0)

    @cached_property
    def sales(self) -> Sales:
        return sales(self._sizes, self.shares, self.market.operators, self.market.channels)

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.array([option.channels for option in self.options])

    @cached_property
    def _met(self) -> np.ndarray:
        """The orders met a round, in each range."""
        return self.market.operators * self.shares * self.sales.chance_of(self._sizes)

    @cached_property
    def nodes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Loads, weights and ranges with which to average over the population."""
        loads, weights = self.market.population.nodes(self._starts[0])
        return loads, weights, np.searchsorted(self._starts[0][1:], loads, "right")

    def utilities(self, index: int) -> np.ndarray:
        """The mean utility of each option of the menu, to the loads of one range."""
        return self._means(index, self.menu[-1].channels)[1][self.menu.channels]

    def _means(self, index: int, channels: int) -> tuple[float, np.ndarray]:
        """A range's mean load, and its mean utility of 0 ... `channels` channels."""
        loads, weights, ranges = self.nodes
        loads, weights = loads[ranges == index], weights[ranges == index]
        if not weights.any():  # too narrow for floating point
            loads, weights = np.array([self._starts[0][index]]), np.ones(1)
        gains = gains_table(self.market.one_of_each(loads).laws, channels)
        weights = weights / weights.sum()
        return float(weights @ loads), running_total(weights @ gains)

    @cached_property
    def types(self) -> tuple[LoadRange, ...]:
        population, (lows, options) = self.market.population, self._starts
        highs = [*lows[1:], float(population.load_at(0.0))]
        if isinstance(population, Types):
            highs[:-1] = population.loads[population.loads.searchsorted(lows[1:]) - 1].tolist()
        counts = (self.market.operators * self.shares).tolist()
        filled, ranges = self.sales.chance_of(self._sizes).tolist(), []
        for i, (size, price) in enumerate(options):
            load, utilities = self._means(i, size)
            terms = size, price, utilities.item(-1), utilities.item(-1) - price
            ranges.append(LoadRange(lows[i], highs[i], load, counts[i], *terms, filled[i]))
        return tuple(ranges)

    @property
    def menu_rows(self) -> list[tuple[None, int, float, None]]:
        """(load, channels, price, quota), as a menu's table has them. No row names a load."""
        return [(None, size, price, None) for size, price in self.menu.options[1:]]

    @property
    def channels_sold(self) -> float:
        return float(self._met @ self._sizes)

    @property
    def refused(self) -> float:
        """The orders refused a round."""
        unmet = self.market.operators * self.shares - self._met
        return max(0.0, float(unmet[self._sizes > 0].sum()))

    @property
    def payments(self) -> float:
        return float(self._met @ [option.price for option in self.options])

    @property
    def cost(self) -> float:
        return float(self.sales.sold @ self.market.costs)

    @cached_property
    def revenue(self) -> float:
        return self.payments - self.cost

    @cached_property
    def welfare(self) -> float:
        return float(self._met @ [terms.utility for terms in self.types]) - self.cost

    @property
    def feasible(self) -> bool:
        """Whether every option that is ordered fits into the channels that there are."""
        return bool(self._sizes.max() <= self.market.channels)

    def to_dict(self) -> dict[str, Any]:
        totals = ("channels_sold", "payments", "cost", "revenue", "welfare", "optimal", "feasible")
        return {
            "format": FORMAT,
            "objective": self.objective,
            "margin": self.margin,
            "mbs_load": self.market.mbs.load,
            **{name: getattr(self, name) for name in (*totals, "bound", "refused")},
            "options": [option._asdict() | {"quota": None} for option in self.menu.options[1:]],
            "types": [terms._asdict() for terms in self.types],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        row = "{:10.5g}{:10.5g}{:10.5g}{:10.4g}{:10}{:10.4f}{:10.4f}{:z10.4f}{:10.1%}"
        lines = ["".join(f"{name:>10}" for name in LoadRange._fields)]
        lines += [row.format(*terms) for terms in self.types]
        lines.append(
            f"On average {self.channels_sold:.2f} channels sold; "
            f"revenue {self.revenue:.4f} and welfare {self.welfare:.4f} a tick"
        )
        return "\n".join([*lines, *self.notes])


def _cut_offs(population: LoadDistribution, menu: Menu) -> tuple[list[float], list[Option]]:
    """The upper envelope of the options' profits. Two of them cross once at most."""
    from scipy.optimize import brentq  # slow to import

    def lead(load: float, larger: Option, smaller: Option) -> float:
        gains = population.law(load).gains(larger.channels)[smaller.channels :]
        return float(gains.sum()) - (larger.price - smaller.price) + TIE

    lowest, highest = population.load_at(np.array([1.0, 0.0])).tolist()
    starts, options = [lowest], [menu[0]]
    for option in menu.options[1:]:
        if lead(highest, option, options[-1]) <= 0:
            continue
        while options and lead(starts[-1], option, options[-1]) >= 0:
            del starts[-1], options[-1]
        start: Any = highest if options else lowest
        if options and lead(highest, option, options[-1]) > 0:  # but for rounding error, it is
            start = brentq(lead, starts[-1], highest, (option, options[-1]), xtol=1e-14, disp=False)
        starts.append(start)
        options.append(option)
    return starts, options
