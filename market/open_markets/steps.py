"""Menus as steps up a rising list of loads, and the best of them at a given cost for each option.

With increasing preference a menu is a set of steps: from the load of row t up, operators hold l
channels rather than k, and pay U(λ_t, l) - U(λ_t, k) - ε more, as in equation (17). If a share Q_t
has that load or more, and an option of w channels costs the seller c(w), the step earns

    A_t(l) - A_t(k) - ε Q_t,   where   A_t(w) = Q_t (U(λ_t, w) - c(w)),

an operator. For welfare, A_t sums the utilities of those loads, and ε costs nothing. So the best
that the rows up to t can earn, if they end on l channels, is

    V_t(l) = max(V_(t-1)(l),  A_t(l) - ε Q_t + max over allowed k of V_(t-1)(k) - A_t(k)).

A plan gives each row a column, which stands for a number of channels.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..laws import running_total
from ..menu import ROUNDING, TIE, Menu
from ..problem import Goal
from .problem import OpenMarket
from .second_choices import SecondChoices, largest_that_fits
from .tables import GainsTable

_WORTH_A_STEP = 1e-12  # users per tick


@dataclass(frozen=True)
class Steps:
    """The rows at which a menu may step up, and the sizes to which it may.

    Where loads are `continuous`, no margin can part a row from the one below, and none is asked.
    Unless the market `counts_users`, a larger size may be worth less, and so cost less.
    """

    shares: np.ndarray
    sizes: np.ndarray
    utilities: np.ndarray  # U(λ_t, sizes[j])
    served: np.ndarray  # the same, as a mean over the loads that the row stands for
    goal: Goal
    continuous: bool = False
    counts_users: bool = True
    least_price: float = 0.0
    costs_each: np.ndarray | float = 0.0  # of one sale of each size

    @classmethod
    def of(
        cls,
        market: OpenMarket,
        table: GainsTable,
        goal: Goal,
        continuous: bool,
        fineness: int = 200,
    ) -> Self:
        """If `continuous`, each row stands for all loads up to the next."""
        sizes = spaced_sizes(table.gains.shape[1], fineness)
        served = utilities = running_total(table.gains)[:, sizes]
        if continuous:
            served = (utilities + np.vstack((utilities[1:], utilities[-1:]))) / 2
        selling = market.counts_users, market.least_price, market.costs_each[sizes]
        return cls(table.shares, sizes, utilities, served, goal, continuous, *selling)

    @cached_property
    def above(self) -> np.ndarray:
        return self.shares[::-1].cumsum()[::-1]

    @cached_property
    def _gross(self) -> np.ndarray:
        if self.goal.objective == "revenue":
            return self.above[:, None] * self.utilities
        return self._served_above

    @cached_property
    def _served_above(self) -> np.ndarray:
        """What each size is worth to the operators of each row and above, times their share."""
        return (self.shares[:, None] * self.served)[::-1].cumsum(axis=0)[::-1]

    @cached_property
    def _largest_from(self) -> np.ndarray:
        """For each row and column, the largest column from which it may step there, or -1.

        The type below a step must stay behind by the margin, and at least by more than a tie.
        """
        need = 2 * TIE if self.continuous else self.goal.least_gap
        leads = np.diff(self.utilities, axis=0, prepend=0.0)
        # Leads rise with the size in theory; their upper envelope does so in floating point too.
        highest = np.maximum.accumulate(leads, axis=1)
        needs = [max(self.goal.least_worth, TIE), *[need] * (len(leads) - 1)]
        found = [
            h.searchsorted(a - n, "right") for h, a, n in zip(highest, leads, needs, strict=True)
        ]
        if self.least_price < 0:  # the lowest row can be paid to take any size
            found[0] = np.arange(len(self.sizes))
        return np.array(found) - 1

    def allows(self, plan: np.ndarray) -> bool:
        rows, smaller, larger = _steps(plan)
        if len(rows) > (self.goal.max_options or len(rows)):
            return False
        if not self.counts_users and (self.options(plan)[2] < self.least_price - ROUNDING).any():
            return False
        return bool((smaller <= self._largest_from[rows, larger]).all())

    def options(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The first row, the column and the price of each option."""
        rows, smaller, larger = _steps(plan)
        worth = self.utilities[rows, larger] - self.utilities[rows, smaller]
        dearer = worth - self.goal.margin
        return rows, larger, (np.maximum(dearer, 0) if self.counts_users else dearer).cumsum()

    def prices(self, plan: np.ndarray) -> np.ndarray:
        """The price of each column that the plan sells."""
        _, columns, prices = self.options(plan)
        return np.bincount(columns, prices, len(self.sizes))

    def second_choices(self, plan: np.ndarray, prices: np.ndarray) -> SecondChoices:
        """What the plan's buyers take if they are refused, at these `prices` for each column."""
        rows, _, columns = _steps(plan)
        refused, taken = rows[1:], columns[:-1]
        utilities = self._served_above[refused, taken]
        return largest_that_fits(self.sizes[columns], self.above[refused], prices[taken], utilities)

    def net(self, plan: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """What a met order of each row adds to the objective, before the cost of the total."""
        if self.goal.objective == "revenue":
            return (prices - self.costs_each)[plan]
        return self.served[np.arange(len(plan)), plan] - self._each[plan]

    def net_of_second(self, again: SecondChoices) -> np.ndarray:
        """The same for each entry of `again`, times its share."""
        gross = again.payments if self.goal.objective == "revenue" else again.utilities
        return gross - again.shares * self._each[self.sizes.searchsorted(again.sizes)]

    @cached_property
    def _each(self) -> np.ndarray:
        return np.broadcast_to(self.costs_each, self.sizes.shape)

    def shadow_prices(self, costs: np.ndarray) -> tuple[float, float]:
        """The least and the most that one channel of the total can be worth."""
        if self.counts_users:
            return 0.0, 1.0
        most = ((self.utilities - self.costs_each)[:, 1:] / self.sizes[1:]).max()
        least = min(0.0, float(np.diff(costs).min()))
        return least, max(least, float(most))

    def menu(self, plan: np.ndarray) -> Menu:
        _, columns, prices = self.options(plan)
        prices = np.maximum(prices, self.least_price)
        return Menu(zip(self.sizes[columns].tolist(), prices.tolist(), strict=True))

    def best(self, costs: np.ndarray, parted: bool = True) -> tuple[np.ndarray, float, int]:
        """The best plan at `costs` for each column; what it earns an operator; and the work done.

        `costs_each` are added to them. Unless `parted`, any step is allowed, which gives a bound.
        """
        plan, value, work = self._best(costs, None, parted)
        most = self.goal.max_options
        if most and len(_steps(plan)[0]) > most:
            plan, value, more = self._best(costs, most, parted)
            work += more
        return plan, value, work

    def _best(
        self, costs: np.ndarray, most: int | None, parted: bool
    ) -> tuple[np.ndarray, float, int]:
        worth = self._gross - self.above[:, None] * (costs + self.costs_each)
        count, width = worth.shape
        tolls = self.above * self.goal.margin * (self.goal.objective == "revenue") + _WORTH_A_STEP
        arriving = worth - tolls[:, None]
        limits = self._largest_from if parted else np.tile(np.arange(width) - 1, (count, 1))
        arriving[limits < 0] = -np.inf
        # With a limit, layer d has taken at most d steps. Without, one layer feeds itself.
        by_column = np.full((width, (most or 0) + 1, count + 1), -np.inf)
        by_column[0], spent = 0.0, int(most is not None)
        source, target = by_column[:, : most or 1, :-1], by_column[:, spent:, 1:]
        # Steps go up, so a whole column is filled at once; `leaving` is the best of those so far.
        leaving = np.full((most or 1, width, count), -np.inf)
        leaving[:, 0] = best = source[0] - worth[:, 0]
        flat, places = leaving.reshape(most or 1, -1), limits.T * count + np.arange(count)
        for column in range(1, width):
            steps = flat.take(places[column], axis=1) + arriving[:, column]
            np.maximum.accumulate(steps, axis=1, out=target[column])
            leaving[:, column] = best = np.maximum(best, source[column] - worth[:, column])
        values = by_column.T

        plan, end, depth = np.zeros(count, dtype=np.int64), count, most or 0
        value = values[end, depth].max()
        column = int(values[end, depth].argmax())
        while column:
            t = int(values[: end + 1, depth, column].argmax()) - 1
            plan[t:end], end, depth = column, t, depth - spent
            column = int((values[t, depth] - worth[t])[: limits[t, column] + 1].argmax())
        return plan, float(value), 500 * count + values.size


def favourites(profits: np.ndarray) -> np.ndarray:
    """In each row, the last of the options that tie for the highest profit."""
    ties = profits >= profits.max(axis=1, keepdims=True) - TIE
    return profits.shape[1] - 1 - ties[:, ::-1].argmax(axis=1)


def spaced_sizes(most: int, fineness: int) -> np.ndarray:
    """The sizes 0 ... `most`: all up to 2 × `fineness`, and then ever fewer."""
    sizes = [0]
    while sizes[-1] < most:
        sizes.append(min(most, sizes[-1] + max(1, sizes[-1] // fineness)))
    return np.array(sizes)


def _steps(plan: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows at which a plan changes, with the columns before and after."""
    before = np.concatenate(([0], plan[:-1]))
    (rows,) = (plan != before).nonzero()
    return rows, before[rows], plan[rows]
