"""Ways to sell without a menu: a price per channel, one option, an auction, or by reading minds.

These take each channel to add less than the one before. For other payoffs, see `any_schemes`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..base_contract import BaseContract
from ..contract import Contract
from ..laws import running_total
from ..menu import STAY_OUT, TIE, Option
from ..problem import Goal, Market
from .assignment import EQUALLY_GOOD


@dataclass(frozen=True)
class Sale:
    """What one scheme earns a tick from rational operators, and its terms in words."""

    revenue: float
    welfare: float
    channels_sold: float
    terms: str

    @classmethod
    def of(cls, contract: BaseContract, terms: str = "") -> Self:
        """By default, the terms say what the menu is best for."""
        if not terms:
            objective = contract.market.words.objective(contract.objective)
            terms = f"the best menu {'' if contract.optimal else 'found '}for {objective}"
            terms += ", with rationing" if contract.goal.rationing else ""
            terms += "; has quotas" if contract.menu.stock else ""
        return cls(contract.revenue, contract.welfare, contract.channels_sold, terms)


NO_SALE = Sale(0.0, 0.0, 0, "no sale would be profitable")


class _Bids(NamedTuple):
    """What each further channel is worth to each type, best first, and to how many operators."""

    worth: np.ndarray
    buyers: np.ndarray
    cells: np.ndarray  # where each stands in the table of gains, flattened
    shape: tuple[int, ...]

    @classmethod
    def of(cls, market: Market) -> "_Bids":
        gains = market.gains()
        cells = np.argsort(-gains, axis=None, kind="stable")
        buyers = np.array(market.counts)[cells // gains.shape[1]]
        return cls(gains.ravel()[cells], buyers, cells, gains.shape)

    def highest(self, channels: int) -> np.ndarray:
        """The best bids, one for each operator that makes it, for so many channels."""
        return np.repeat(self.worth, self.filled(channels))

    def filled(self, channels: int) -> np.ndarray:
        """How many who make each bid get a channel, if the highest get so many."""
        return (channels - self.buyers.cumsum() + self.buyers).clip(0, self.buyers)

    def holdings(self, channels: int) -> np.ndarray:
        """The same, with a row a type and a column for its 1st, 2nd, ... channel."""
        held = np.zeros(len(self.cells), dtype=np.int64)
        held[self.cells] = self.filled(channels)
        return held.reshape(self.shape)


def complete_information(market: Market) -> Sale:
    """The manager sees each load, sells each channel where it serves most, and takes it all."""
    served = running_total(_Bids.of(market).highest(market.channels))
    net = served - market.costs[: len(served)]
    sold = _first_best(net, market)
    return Sale(float(net[sold]), float(net[sold]), sold, "each operator pays all that it gains")


def auction(market: Market) -> Sale:
    """Vickrey, Clarke and Groves: each winner pays the bids that it displaces, the MBS's too."""
    efficient, bids = complete_information(market), _Bids.of(market)
    sold = int(efficient.channels_sold)
    if not sold:
        return NO_SALE
    held, width = bids.holdings(sold), bids.shape[1]
    losers = bids.buyers - bids.filled(sold)
    lost = np.flatnonzero(losers)[: 2 * width]  # no operator holds, or loses, more than `width`
    worth = np.concatenate((bids.worth[lost], np.diff(market.costs[: sold + 1])))
    order = np.argsort(-worth, kind="stable")[: 2 * width]
    worth, losers = worth[order], np.concatenate((losers[lost], np.ones(sold, dtype=int)))[order]
    types, ks = np.divmod(np.concatenate((bids.cells[lost], np.full(sold, -1)))[order], width)
    payments = 0.0
    for t, holders in enumerate(held):
        with_exactly = -np.diff(np.sort(holders)[::-1], append=0)
        for size in (np.flatnonzero(with_exactly) + 1).tolist():
            others = losers - ((types == t) & (ks >= size))
            displaced = (size - others.cumsum() + others).clip(0, others)
            payments += with_exactly.item(size - 1) * float(displaced @ worth)
    revenue = payments - market.costs.item(sold)
    return Sale(
        revenue,
        efficient.welfare,
        sold,
        "each winner pays what the bids that it pushed out were worth",
    )


def linear_price(market: Market) -> Sale:
    """One price per channel. Under a cap, channels that gain their buyer nothing go last."""
    bids = _Bids.of(market)
    sold, price, is_capped = _best_linear(market, bids, capped=True)
    if not sold:
        return NO_SALE
    cost = market.costs.item(sold)
    terms = f"{market.words.money(price, 3)} per channel" + f", at most {sold:,} sold" * is_capped
    return Sale(price * sold - cost, float(bids.highest(sold).sum()) - cost, sold, terms)


def linear_holdings(market: Market, capped: bool) -> np.ndarray:
    """At the best price per channel, how many of each type hold a 1st, 2nd, ... channel."""
    bids = _Bids.of(market)
    return bids.holdings(_best_linear(market, bids, capped)[0])


def single_option(market: Market) -> Sale:
    """One option for all, to take or leave, with a quota if that earns more."""
    contract = single_option_contract(market, Goal(rationing=True))
    if not contract.channels_sold:
        return NO_SALE
    terms = market.words.option(contract.menu[1])
    terms += "".join(f", at most {n:,} sold" for _, n in contract.stock)
    return Sale(contract.revenue, contract.welfare, contract.channels_sold, terms)


def single_option_contract(market: Market, goal: Goal) -> Contract:
    """The one option that earns most. Its price is some buyer's bid less the margin."""
    counts, record = np.array(market.counts), 0.0
    option, buyers = STAY_OUT, np.zeros(len(counts), dtype=np.int64)
    for size, worth in enumerate(running_total(market.gains()).T[1:], start=1):
        order = np.argsort(-worth[::-1], kind="stable")
        order, most = len(order) - 1 - order, market.channels // size
        ahead = counts[order].cumsum() - counts[order]
        prices = np.repeat(worth[order], (most - ahead).clip(0, counts[order])) - goal.margin
        lots = np.arange(1, len(prices) + 1)
        revenue = prices * lots - market.costs[size * lots]
        if revenue[i := _first_best(revenue, market)] > record + EQUALLY_GOOD * market.scale:
            record, option = revenue[i], Option(size, prices.item(i))
            buyers[order] = (i + 1 - ahead).clip(0, counts[order])
    orders = [(t, n, option) for t, n in enumerate(buyers.tolist())]
    orders += [(t, n, STAY_OUT) for t, n in enumerate((counts - buyers).tolist())]
    contract = Contract.of(market, (order for order in orders if order[1]))
    return replace(contract, goal=goal).with_quotas()


def _best_linear(market: Market, bids: _Bids, capped: bool) -> tuple[int, float, bool]:
    """The channels sold, at the last one's bid; and whether more are wanted at that price."""
    prices = bids.highest(market.channels + 1)
    is_capped = np.append(np.diff(prices) >= -TIE * market.scale, False)[: market.channels]
    sold = np.arange(1, len(is_capped) + 1)
    revenue = prices[: len(sold)] * sold - market.costs[sold]
    if not capped:
        revenue[is_capped] = -np.inf
    if revenue[i := _first_best(revenue, market)] <= EQUALLY_GOOD * market.scale:
        return 0, 0.0, False
    return i + 1, prices.item(i), bool(is_capped[i])


def _first_best(values: np.ndarray, market: Market) -> int:
    return int((values >= values.max() - EQUALLY_GOOD * market.scale).argmax())
