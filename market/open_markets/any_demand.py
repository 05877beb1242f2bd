"""A good menu for drawn types without increasing preference, by changing one option at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..laws import running_total
from ..menu import Menu
from ..problem import Goal
from ..solvers.local_search import chosen
from ..solvers.ordered_types import Rows
from ..solvers.pricing import priced
from ..solvers.programme import Relaxation, relaxed
from .problem import OpenMarket
from .sales import sales
from .search import order_costs
from .second_choices import NONE, SecondChoices, best_that_fits, can_be_refused
from .tables import evened_out

WORK = 150_000_000
_TRIED_A_MOVE = 4


def relaxation(market: OpenMarket, gains: np.ndarray, goal: Goal) -> Relaxation | None:
    """The linear programme for a fixed population with just the expected number of each type."""
    loads, shares = market.population.nodes()
    # Rounding error must not leave their sum short, or the largest total would be ruled out.
    counts = (market.operators * shares * (1 if market.counts_users else 1 + 1e-13)).tolist()
    return relaxed(
        Rows(market.one_of_each(loads), range(len(loads)), counts, running_total(gains)), goal
    )


def best_found(market: OpenMarket, gains: np.ndarray, goal: Goal, hint: Relaxation | None) -> Menu:
    """The best end of a local search from each of several starts."""
    search = _Search(market, gains, goal)
    starts = [np.zeros(len(gains), dtype=np.int64)]
    if hint:
        starts += [(hint.shares > least).sum(axis=1) for least in (1 - 1e-6, 0.5)]
    slopes, prices = gains, np.linspace(0.02, 0.98, 25)
    if not market.counts_users:
        slopes, _ = evened_out(gains, gains)
        prices = np.quantile(slopes, prices)
    by_price = [(slopes >= price).sum(axis=1) for price in prices]
    starts += sorted(by_price, key=lambda sizes: -search.worth(sizes)[0])[:3]
    starts.sort(key=lambda sizes: -search.worth(sizes)[0])
    return max(map(search.improved, starts), key=lambda end: end[0])[1]


class _Search:
    def __init__(self, market: OpenMarket, gains: np.ndarray, goal: Goal) -> None:
        loads, self._shares = market.population.nodes()
        # Orders that do not fit are refused, so pricing need not ask whether they all do: it is
        # told that no operator comes.
        self._rows = Rows(
            market.one_of_each(loads), range(len(loads)), [0] * len(loads), running_total(gains)
        )
        self._market, self._goal, self._work = market, replace(goal, quotas=False), WORK
        self._tried: dict[bytes, tuple[float, Menu, float]] = {}

    def worth(self, sizes: np.ndarray) -> tuple[float, Menu, float]:
        """An assignment's objective, its menu, and what a channel ordered brings in."""
        if (key := sizes.tobytes()) not in self._tried:
            self._tried[key] = -np.inf, Menu([]), 0.0
            self._work -= 30_000 + 300 * len(sizes) + 2 * len(np.unique(sizes)) ** 3
            if contract := priced(self._rows, sizes.tolist(), self._goal):
                market, is_revenue = self._market, self._goal.objective == "revenue"
                each = [p.option.price if is_revenue else p.utility for p in contract.parts]
                gross = self._shares * (each - market.costs_each[sizes])
                again = self._again(sizes, contract.menu)
                found = market.sales(sizes, self._shares, again)
                second = again.payments if is_revenue else again.utilities
                second = second - again.shares * market.costs_each[again.sizes]
                mean = gross @ found.chance_of(sizes) + found.chance_of_second(again) @ second
                value = float(market.operators * mean - found.cost)
                self._tried[key] = value, contract.menu, gross.sum() / (self._shares @ sizes or 1)
                self._work -= found.work
        return self._tried[key]

    def _again(self, sizes: np.ndarray, menu: Menu) -> SecondChoices:
        if not can_be_refused(sizes, self._market.operators, self._market.channels):
            return NONE
        firsts, utilities = menu.channels.searchsorted(sizes), self._rows.utilities
        return best_that_fits(menu, [(self._shares, firsts, utilities[:, menu.channels])])

    def improved(self, sizes: np.ndarray) -> tuple[float, Menu]:
        value, turn, idle = self.worth(sizes)[0], 0, 0
        while idle < len(menu := self.worth(sizes)[1]) and self._work > 0:
            turn, idle = (turn + 1) % len(menu), idle + 1
            for trial in self._moves(sizes, menu, turn):
                if self._work > 0 and self.worth(trial)[0] > value + 1e-9:
                    sizes, value, idle = trial, self.worth(trial)[0], 0
        return value, self.worth(sizes)[1]

    def _moves(self, sizes: np.ndarray, menu: Menu, turn: int) -> Iterator[np.ndarray]:
        """Withdraw one option, and post the new ones that promise most; or resize it a little."""
        market, utilities = self._market, self._rows.utilities
        rest, new = menu.without(menu[turn]), np.arange(utilities.shape[1])
        own, profits = chosen(self._rows, rest)
        left = rest.channels[own]
        yield left
        again = self._again(sizes, menu)
        others = sales(sizes, self._shares, again, market.operators - 1, market.shared_costs)
        self._work -= others.work + 10 * utilities.size
        costs = order_costs(others, market.costs, self.worth(sizes)[2], new)
        costs += market.costs_each[new]
        bids = utilities - profits[:, None] - self._goal.margin
        order = np.argsort(-bids, axis=0, kind="stable")
        bids, switching = np.take_along_axis(bids, order, axis=0), self._shares[order]
        if self._goal.objective == "revenue":
            gained, given_up = switching.cumsum(axis=0) * bids, rest.prices[own]
        else:
            gained = (switching * np.take_along_axis(utilities, order, axis=0)).cumsum(axis=0)
            given_up = utilities[np.arange(len(left)), left]
        net = gained - (switching * (costs + (given_up - costs[left])[order])).cumsum(axis=0)
        net[bids < market.least_price] = net[:, 0] = -np.inf
        net[:-1][bids[:-1] - bids[1:] < max(2 * self._goal.margin, 1e-10)] = -np.inf
        for size in np.argsort(-net.max(axis=0), kind="stable")[:_TRIED_A_MOVE].tolist():
            moved = left.copy()
            moved[order[: net[:, size].argmax() + 1, size]] = size
            yield moved
        holders = np.flatnonzero(sizes == menu[turn].channels)
        for who in (holders, *holders[:8]):
            for change in (-1, 1):
                moved = sizes.copy()
                moved[who] += change
                yield moved.clip(0, new[-1])
