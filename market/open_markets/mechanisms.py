"""What the best auctions earn from drawn operators, by selling channels to the highest bids.

If N(v) bids are above v, and the MBS has S(v) channels that cost it less than v, the bids that win
exceed their channels' cost by the integral of min(N(v), S(v)) over v. N(v) is a sum over
independent operators, so its law is a convolution. With true values for bids this is the welfare
under complete information. With ironed virtual values it is the most that a truthful mechanism
earns (Myerson 1981).

With the user's own payoffs, the cost of each sale comes off the bids. Where bids do not fall from
one channel to the next, or the costs do not rise, they are evened out, which gives an upper bound.
All markets here are as `OpenMarket.for_solving` gives them.

Nothing is sampled. The figures are exact for up to about 2,000 distinct bids and costs, or fewer in
a large market. Beyond that, each is split between the two nearest levels of a grid, which can only
raise the best mechanism's revenue.
"""

from typing import NamedTuple

import numpy as np

from .problem import OpenMarket
from .tables import evened_out

_WORK = 6_000_000  # levels of v × the length of a Fourier transform
_NUDGE = 1e-6
_NO_BID = 1e-9


class Allocation(NamedTuple):
    """Means a round: the winning bids less their cost, the welfare, and the channels sold."""

    surplus: float
    welfare: float
    channels_sold: float


def virtual_values(shares: np.ndarray, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each type's ironed virtual value of each channel, and the mean gain of those ironed alike."""
    from scipy.optimize import isotonic_regression  # slow to import

    takings = shares[::-1].cumsum()[::-1, None] * gains
    raw = -np.diff(takings, axis=0, append=0.0) / shares[:, None]
    values, pooled = np.empty(gains.shape), np.empty(gains.shape)
    for k in range(gains.shape[1]):
        fit = isotonic_regression(raw[:, k], weights=shares)
        means = np.add.reduceat(shares * gains[:, k], fit.blocks[:-1]) / fit.weights
        values[:, k], pooled[:, k] = fit.x, means.repeat(np.diff(fit.blocks))
    return values, pooled


def surplus(market: OpenMarket, shares: np.ndarray, bids: np.ndarray, operators: int) -> float:
    """The mean of the winning bids less their cost, with a row of `bids` for each type.

    It is exact unless there are thousands of distinct bids. Then each is split between the two
    nearest levels, which can only raise the result, and does so in second order.
    """
    if not market.is_shared:
        return _one_at_a_time(market, shares, bids, bids, operators).surplus
    bids, _, costs, unit = _from_0_to_1(market, bids, bids)
    return unit * _surplus(shares, bids, costs, operators, _levels(market, bids, costs))


def allocation(
    market: OpenMarket, shares: np.ndarray, bids: np.ndarray, gains: np.ndarray
) -> Allocation:
    """By the envelope theorem, the winners' rents and their number are slopes of the surplus."""
    operators = market.operators
    if not market.is_shared:
        return _one_at_a_time(market, shares, bids, gains, operators)
    bids, gains, costs, unit = _from_0_to_1(market, bids, gains)
    whole = _surplus(shares, bids, costs, operators, _levels(market, bids, costs))

    def slope(more_bid: np.ndarray | float, more_cost: float) -> float:
        nudged, dearer = bids + _NUDGE * more_bid, (costs + _NUDGE * more_cost).clip(max=1)
        levels, before = _levels(market, nudged, dearer, like=(bids, costs)), whole
        if not market.counts_users:  # these levels move with the bids, so take both sets for both
            levels = np.union1d(levels, _levels(market, bids, costs))
            before = _surplus(shares, bids, costs, operators, levels)
        return (_surplus(shares, nudged, dearer, operators, levels) - before) / _NUDGE

    rents = slope((gains - bids) * (bids > _NO_BID), 0.0)
    return Allocation(unit * whole, unit * (whole + rents), max(0.0, -slope(0.0, 1.0)))


def _one_at_a_time(
    market: OpenMarket, shares: np.ndarray, bids: np.ndarray, gains: np.ndarray, operators: int
) -> Allocation:
    """Where no sale bears on another, each operator gets all the channels that pay."""
    bids, gains = _net(market, bids, gains)
    held = operators * shares[:, None] * (bids > 1e-14)
    return Allocation(float((held * bids).sum()), float((held * gains).sum()), float(held.sum()))


def _net(market: OpenMarket, bids: np.ndarray, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    each = np.diff(market.costs_each)[: bids.shape[1]]
    return evened_out(bids - each, gains - each)


def _from_0_to_1(
    market: OpenMarket, bids: np.ndarray, gains: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """The bids, the gains and each channel's cost, all shifted alike; and their new unit."""
    costs = np.diff(market.costs)
    if market.counts_users:
        return bids.clip(0, 1), gains, costs, 1.0
    bids, gains = _net(market, bids, gains)
    least = costs.min()  # no lower bid wins
    unit = 1.01 * float(bids.max() - least)
    if unit <= 0:
        return 0 * bids, 0 * gains, np.ones(len(costs)), 1.0
    bids, gains, costs = ((each - least) / unit for each in (bids, gains, costs))
    # Rounding makes one level of bids that differ only by rounding error.
    return bids.clip(min=0).round(11), gains, costs.clip(max=1).round(11), unit


def _levels(
    market: OpenMarket,
    bids: np.ndarray,
    costs: np.ndarray,
    like: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """Every bid and cost if there are few of them, or few `like` them; else a grid."""
    most = int(np.clip(_WORK // _span(market.operators, bids.shape[1]), 64, 2048))
    distinct = np.unique(np.append(*(like or (bids, costs))))
    if len(distinct) > most:
        if not market.counts_users:  # they may crowd anywhere from 0 to 1
            some = (_some_of(each, most // 2) for each in (bids, costs[costs < 1]))
            return np.unique(np.concatenate((*some, [0.0, 1.0])))
        return np.linspace(0, 1, most) ** 1.5 * max(1.0, distinct[-1])
    return np.unique(np.concatenate((bids.ravel(), costs, [0.0, 1.0])))


def _some_of(values: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` of the distinct values, evenly spaced among them."""
    distinct = np.unique(values)
    return distinct[np.linspace(0, len(distinct) - 1, min(count, len(distinct))).astype(int)]


def _span(operators: int, width: int) -> int:
    """A power of two that holds all but 1e-13 of N(v), by Bernstein's inequality."""
    return 1 << int(width * min(operators, 8 * operators**0.5 + 40)).bit_length()


def _surplus(
    shares: np.ndarray, bids: np.ndarray, costs: np.ndarray, operators: int, levels: np.ndarray
) -> float:
    width = bids.shape[1]
    wanting = _above(np.sort(bids)[:, ::-1], shares, levels)  # P(an operator has k bids above v)
    supply = len(costs) - _above(costs[:, None], np.ones(len(costs)), levels)[:, 0]
    mean = wanting.sum(axis=1)
    variance = (wanting @ (2 * np.arange(width) + 1) - mean**2).clip(min=0)
    traded = np.minimum(operators * mean, supply)
    most = (wanting > 0).sum(axis=1)
    reach = 8 * np.sqrt(operators * variance) + 20 * most
    in_doubt = (abs(operators * mean - supply) < reach) & (operators * most > supply) & (supply > 0)
    size = _span(operators, most[in_doubt].max(initial=0))
    rows = np.flatnonzero(in_doubt)
    for part in np.array_split(rows, 1 + len(rows) * size // _WORK) if len(rows) else ():
        one = -np.diff(wanting[part], axis=1, prepend=1.0, append=0.0)
        chances = np.fft.irfft(np.fft.rfft(one, size) ** operators, size)
        # The transform wraps round, so each total is taken to be the one nearest the mean.
        least = (operators * mean[part] - size / 2).astype(int)
        least = np.minimum(least, operators * most[part] + 1 - size).clip(min=0)[:, None]
        totals = least + (np.arange(size) - least) % size
        traded[part] = (chances * np.minimum(totals, supply[part, None])).sum(axis=1)
    return float(traded @ np.diff(levels))


def _above(values: np.ndarray, weights: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each column, the weight of the values above v: its mean from each level to the next."""
    count, width = len(levels) - 1, values.shape[1]
    cell = (levels.searchsorted(values, "right") - 1).clip(0, count - 1)
    part = (values - levels[cell]) / np.diff(levels)[cell]
    places = (cell * width + np.arange(width)).ravel()
    whole, partly = (
        np.bincount(places, (weights[:, None] * each).ravel(), count * width).reshape(count, width)
        for each in (np.ones(values.shape), part)
    )
    partly[:-1] += whole[:0:-1].cumsum(axis=0)[::-1]
    return partly
