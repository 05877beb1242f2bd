"""The highest prices for any assignment of channels, rising or not.

A type on option j must not prefer option i, so p_j <= p_i + U(w_j) - U(w_i) - ε. The highest prices
that meet all of these are the shortest paths from staying out, and exist if no cycle is negative.
A tie with a larger option would carry a type up, so such edges are shortened by a hair. On a cycle
of length zero there is no room for that: no price parts those types, and a quota has to.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..contract import Contract, best_of
from ..menu import ROUNDING, TIE, Option
from ..problem import Goal
from ..quotas import Part
from .ordered_types import Rows

HAIR = 4 * TIE


def priced(rows: Rows, sizes: Sequence[int], goal: Goal) -> Contract | None:
    """The contract that sells `sizes` to the rows; None if no menu for the goal surely would."""
    offered, own = np.unique([0, *sizes], return_inverse=True)
    if len(offered) - 1 > (goal.max_options or len(offered)):
        return None
    if np.dot(sizes, rows.counts) > rows.market.channels:
        return None
    own, worth = own[1:], rows.utilities[:, offered]
    served = worth[np.arange(len(own)), own]
    edges = np.full((len(offered), len(offered)), np.inf)  # to the row's option, from the column's
    np.minimum.at(edges, own, served[:, None] - worth - goal.margin)
    np.fill_diagonal(edges, 0.0)
    tied = np.triu(_cycles(edges) < len(offered) * HAIR, 1)
    upwards = np.triu(np.ones(edges.shape, dtype=bool), 1) & ~tied
    edges -= upwards * max(0.0, HAIR - goal.margin)
    prices = np.where(offered > 0, np.inf, 0.0)
    for _ in offered:
        prices[1:] = (prices + edges).min(axis=1)[1:]
    least = rows.market.least_price
    if prices.min() < least - ROUNDING or (prices[:, None] > prices + edges + TIE / 4).any():
        return None
    if not rows.market.affords(prices[own] @ rows.counts):
        return None

    parts: dict[tuple[int, int], Part] = {}
    for t, count, j, utility in zip(rows.types, rows.counts, own, served.tolist(), strict=True):
        count += parts[t, j].count if (t, j) in parts else 0
        parts[t, j] = Part(t, count, Option(offered.item(j), max(least, prices.item(j))), utility)
    contract = Contract(rows.market, tuple(sorted(parts.values(), key=_place)), goal)
    if not tied.any() or goal.margin >= HAIR:
        return contract
    contract = contract.with_quotas() if goal.quotas else contract
    if not contract.feasible:
        return None
    if goal.objective == "welfare" and contract.lost_to_chance:
        other = _limiting_the_smaller(contract)
        return best_of([contract, other]) if other.feasible else contract
    return contract


def _limiting_the_smaller(contract: Contract) -> Contract:
    """Where a lottery of two options loses welfare, the smaller becomes the first choice instead.

    That keeps the quota away from the other buyers of the larger one, who value it more.
    """
    stock, cheaper = dict(contract.stock), {}
    for lottery in contract.lotteries:
        if lottery.loss and len(lottery.sales) == len(lottery.places) == 2:
            small, large = sorted(lottery.sales)
            cheaper[small] = Option(small.channels, small.price - HAIR / 2)
            stock.pop(large, None)
            stock[small] = contract.planned[small]
    parts = (part._replace(option=cheaper.get(part.option, part.option)) for part in contract.parts)
    limits = sorted((cheaper.get(option, option), quota) for option, quota in stock.items())
    return replace(contract, parts=tuple(parts), stock=tuple(limits))


def _place(part: Part) -> tuple[int, Option]:
    return part.type, part.option


def _cycles(edges: np.ndarray) -> np.ndarray:
    """The length of the shortest cycle through each edge, by Floyd and Warshall."""
    paths = edges + TIE / 100  # lest rounding make a cycle negative, which would feed on itself
    for k in range(len(paths)):
        paths = np.maximum(np.minimum(paths, paths[:, k, None] + paths[k]), -1e9)
    return edges + paths.T
