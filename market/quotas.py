"""Options with a limited stock: which need one, and what comes of it.

Operators come in a random order, and each takes its best option that is not sold out. Where more
may want an option than its quota allows, that is a lottery: it ties together the types that take
part and all the options that they may end up with. If each of those options but one is sure to sell
its whole quota, the last takes the rest, and so sales are as planned in every order.

Welfare does depend on the order, since an early operator may take the place of one that values the
option more. Its mean is exact for one quota, and comes from fixed random orders for several.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .menu import TIE, Menu, Option
from .problem import Market
from .queues import mean_holdings

_ALIKE = 1e-9  # of the market's scale


class Part(NamedTuple):
    """So many operators of one type, the option planned for them, and its utility to each."""

    type: int
    count: int  # pyright: ignore[reportIncompatibleMethodOverride]
    option: Option
    utility: float


@dataclass(frozen=True, eq=False)
class Lottery:
    """The arrays have a row for each of `types`, and a column for each option of `menu`."""

    menu: Menu
    types: tuple[int, ...]
    planned: np.ndarray  # operators
    profits: np.ndarray
    within_reach: np.ndarray
    scarce: np.ndarray  # for each option, whether an operator may find it sold out
    scale: float = 1.0

    @cached_property
    def places(self) -> list[int]:
        """Its options, as indices into the menu."""
        return np.flatnonzero((self.within_reach | (self.planned > 0)).any(axis=0)).tolist()

    @cached_property
    def sales(self) -> Counter[Option]:
        """How many of each of its options are planned to be sold."""
        totals = self.planned.sum(axis=0).tolist()
        return +Counter({self.menu[j]: totals[j] for j in self.places if j})

    def outcomes(self) -> Iterator[tuple[int, dict[Option, float]]]:
        """Each type, and the utility of each option that it may end up with."""
        utilities = self.profits + self.menu.prices
        for t, row, reach in zip(self.types, utilities, self.within_reach, strict=True):
            yield t, {self.menu[j]: row.item(j) for j in np.flatnonzero(reach).tolist()}

    @cached_property
    def sells_as_planned(self) -> bool:
        """Whether that is certain, whatever the order."""
        scarce = [j for j in self.places if self.scarce[j]]
        return len(scarce) == len(self.places) - 1 and all(map(self._sells_out, scarce))

    @cached_property
    def loss(self) -> float:
        """The operators' planned profit, less its mean over random orders."""
        held = np.where(self.within_reach | (self.planned > 0), self.profits, np.nan)
        if (np.nanmax(held, axis=1) - np.nanmin(held, axis=1)).max() <= _ALIKE * self.scale:
            return 0.0
        counts = self.planned.sum(axis=1)
        if len(self.places) == 2:  # all want the same option, and have the same chance of it
            holdings = np.outer(counts, self.planned.sum(axis=0)) / counts.sum()
        else:
            holdings, _ = mean_holdings(self.menu, counts, self.profits, tie=TIE * self.scale)
        return float(((self.planned - holdings) * self.profits).sum())

    def _sells_out(self, j: int) -> bool:
        """Whether enough are left for option j when as many as can be have taken better ones."""
        from scipy.sparse import csr_array  # slow to import, and most menus have no quota
        from scipy.sparse.csgraph import maximum_flow

        lead = (self.profits - self.profits[:, j : j + 1]) / self.scale
        places = np.arange(len(self.menu))
        better = self.within_reach & np.where(places > j, lead >= -2 * TIE, lead > TIE / 2)
        keen = ~(better & ~self.scarce).any(axis=1) & self.within_reach[:, j]
        counts, quotas = self.planned.sum(axis=1) * keen, [q or 0 for q in self.menu.quotas]
        # A flow from a source, through the types and their better options, to a sink.
        rows, columns = np.nonzero(better)
        types, source = len(places) + np.arange(len(counts)), len(places) + len(counts)
        tails = np.concatenate((np.full(len(counts), source), types[rows], places))
        heads = np.concatenate((types, columns, np.full(len(places), source + 1)))
        capacities = np.concatenate((counts, counts[rows], quotas))
        edges = tails.astype(np.int32), heads.astype(np.int32)
        network = csr_array((capacities.astype(np.int32), edges), shape=(source + 2, source + 2))
        left = counts.sum() - maximum_flow(network, source, source + 1).flow_value
        return bool(left >= quotas[j] == self.planned[:, j].sum())


def lotteries(market: Market, parts: Sequence[Part], menu: Menu) -> tuple[Lottery, ...]:
    """The lotteries that this menu's quotas give rise to."""
    profits, planned = _tables(market, parts, menu)
    quotas = np.array([np.inf if quota is None else quota for quota in menu.quotas])
    scarce = np.zeros(len(menu), dtype=bool)
    while True:
        reach = _within_reach(profits / market.scale, scarce, 0.0)
        overrun = (np.array(market.counts) @ reach > quotas) & ~scarce
        if not overrun.any():
            break
        scarce |= overrun
    reach &= planned.any(axis=1, keepdims=True)  # a type may have left the market
    links = (reach | (planned > 0)) & (reach & scarce).any(axis=1, keepdims=True)
    found = []
    for places in _linked(links):
        rows = np.flatnonzero(links[:, places].any(axis=1))
        types = tuple(rows.tolist())
        tables = planned[rows], profits[rows], reach[rows]
        found.append(Lottery(menu, types, *tables, scarce, market.scale))
    return tuple(found)


def quotas_for(market: Market, parts: Sequence[Part], margin: float) -> dict[Option, int]:
    """Among options that compete for the same operators, a quota for all but the smallest.

    An option competes for those who shun it by less than the margin, too.
    """
    menu = Menu(part.option for part in parts)
    profits, planned = _tables(market, parts, menu)
    limited = np.zeros(len(menu), dtype=bool)
    while True:
        reach = _within_reach(profits / market.scale, limited, margin / market.scale)
        links = reach | (planned > 0)
        more = [j for places in _linked(links) for j in places[1:] if not limited[j]]
        if not more:
            return {menu[j]: int(planned[:, j].sum()) for j in np.flatnonzero(limited).tolist()}
        limited[more] = True


def served_in_turn(
    market: Market, menu: Menu, meant: Sequence[Collection[Option]]
) -> Iterator[tuple[int, int, Option]]:
    """A plan (type, how many, option) that keeps to the quotas of a menu.

    Each type gets the options `meant` for it, the limited and the larger first, and after those its
    best ones. Types with one such option go first, and then the higher before the lower.
    """
    sold, on_offer = Counter[Option](), menu
    for t in sorted(range(len(meant)), key=lambda t: (len(meant[t]) != 1, -t)):
        waiting, wanted = market.counts[t], sorted(meant[t], key=lambda o: (o in menu.stock, o))
        while waiting:
            option = wanted.pop() if wanted else on_offer.best(market.types[t].payoff)
            if count := min(waiting, menu.stock.get(option, np.inf) - sold[option]):
                yield t, int(count), option
                sold[option] += int(count)
                waiting -= int(count)
            if sold[option] == menu.stock.get(option):
                on_offer = on_offer.without(option)


def _tables(market: Market, parts: Sequence[Part], menu: Menu) -> tuple[np.ndarray, np.ndarray]:
    """Each type's profit from each option, and how many of it are planned to take that."""
    profits = np.array([menu.profits(payoff) for payoff in market.payoffs]).reshape(-1, len(menu))
    planned = np.zeros(profits.shape, dtype=np.int64)
    for part in parts:
        planned[part.type, menu.places[part.option]] += part.count
    return profits, planned


def _within_reach(profits: np.ndarray, scarce: np.ndarray, margin: float) -> np.ndarray:
    """The options that are not beaten by one that is always there: if smaller, by the margin."""
    sure = np.where(scarce, -np.inf, profits)
    smaller = np.maximum.accumulate(sure, axis=1)
    larger = np.full(sure.shape, -np.inf)
    larger[:, :-1] = np.maximum.accumulate(sure[:, :0:-1], axis=1)[:, ::-1]
    tempting = profits > smaller - max(margin - TIE, 1.5 * TIE)
    return tempting & (profits > larger + TIE / 2)


def _linked(links: np.ndarray) -> list[list[int]]:
    """The sets of columns that the rows tie together, each in rising order."""
    groups: list[set[int]] = []
    for row in np.unique(links, axis=0):
        if group := set(np.flatnonzero(row).tolist()):
            apart = [other for other in groups if not other & group]
            groups = [*apart, group.union(*(other for other in groups if other & group))]
    return sorted(map(sorted, groups))
