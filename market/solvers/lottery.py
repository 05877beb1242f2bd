"""For welfare, the best menu with one lottery, counting what the order of arrival costs.

The best rationed plan splits a type between k and l channels. A quota on l delivers that if no
higher type is on l too; and a quota on k, priced to be the type's first choice, if no lower type is
on k. If both are shared, no menu does: whatever option the split type takes, its neighbour would
take as well, and use up the stock that was to count off the split.

So try pools of neighbouring types, who all want the limited option and have equal chances of it.
The paper's programme assigns the others, and keeps them off that option. One lottery is enough,
since welfare is linear in each quota at a given total. A shadow price says which pools to try.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base_contract import PROVED
from ..contract import Contract
from ..laws import running_total
from ..menu import TIE, Option
from .assignment import ValueTable
from .ordered_types import Rows
from .paths import sellers_surplus
from .pricing import HAIR
from .pruning import best_price

WORK = 100_000_000  # entries, summed over the tables of all pools tried
_OVERHEAD = 3_000  # of one size of one type, in entries
_MOST_POOLS = 300_000  # times pairs of sizes
_MOST_SIZES = 1_000_000  # of all types together
_NARROWINGS = 50


class _Pool(NamedTuple):
    """The types from `first` to `last`, who end up with `small` or `large` channels."""

    first: int
    last: int
    small: int
    large: int
    limits_large: bool


def best_with_a_lottery(types: Rows, plan: Contract, best: Contract) -> Contract:
    """A contract with more welfare than `best`, if one is found. `plan` suggests sizes."""
    if types.utilities.size > _MOST_SIZES:
        return best
    counts, sizes = np.array(types.counts), np.arange(types.utilities.shape[1])

    def surplus(price: float) -> np.ndarray:
        return counts[:, None] * (types.utilities - price * sizes)

    def ceiling(price: float) -> float:
        return surplus(price).max(axis=1).sum() + sellers_surplus(types.market.costs, price)

    price = best_price(ceiling, _NARROWINGS)
    top, given_up = ceiling(price), surplus(price).max(axis=1, keepdims=True) - surplus(price)
    pairs = {pair for k in sizes[1:].tolist() for pair in ((k - 1, k), (0, k))}
    pairs |= {pair for each in (plan, best) for pair in pairwise(each.menu.channels.tolist())}
    work = WORK
    for least, pool in _pools(types, given_up, sorted(pairs), best.margin, top - best.value):
        if (slack := top - best.value - least - PROVED / 10) <= 0:
            continue
        choices = _choices(pool, given_up, slack)
        rows = _rows(types, pool)
        sack = replace(rows.knapsack(best.goal, by_price=True), steps=best.goal.max_options)
        sack.leads[pool.first + 1] = types.utilities[pool.first]
        sack.needs[pool.first + 1] = best.margin  # the quota parts these two rows
        work -= (
            sack.values.size + ValueTable.cells(sack, choices) + _OVERHEAD * sum(map(len, choices))
        )
        if work < 0:
            break
        if sack.counts @ [each[0] for each in choices] < len(sack.costs):
            best = _best_for(types, pool, ValueTable(sack, choices), best) or best
    return best


def _pools(
    types: Rows, given_up: np.ndarray, pairs: list[tuple[int, int]], margin: float, gap: float
) -> Iterator[tuple[float, _Pool]]:
    """The pools that may give up less than `gap`, likeliest first, each with the least it does."""
    counts, (small, large) = types.counts, np.array(pairs).T
    never = np.full((len(counts), 1), 2 * gap)
    at_most = np.hstack((never, np.minimum.accumulate(given_up, axis=1)))  # from -1 channels
    at_least = np.hstack((np.minimum.accumulate(given_up[:, ::-1], axis=1)[:, ::-1], never))
    below, own, above = (running_total(each.T).T for each in (at_most, given_up, at_least))
    above = above[-1] - above
    longest = max(1, _MOST_POOLS // (len(counts) * len(pairs)))
    first, last = np.nonzero(np.tril(np.triu(np.ones((len(counts),) * 2)), longest - 1))
    pooled = own[last + 1] - own[first]
    low, high = np.sort([pooled[:, small], pooled[:, large]], axis=0)
    # What the other types give up: with the quota on the small option, and on the large one.
    others = np.array(
        [below[first][:, small + up] + above[last + 1][:, large + up] for up in (0, 1)]
    )
    # Prices must part the pool from its neighbours; and staying out takes no quota.
    leads = np.pad(np.diff(types.utilities, axis=0), ((1, 1), (0, 0)))
    leads[[0, -1]] = np.arange(leads.shape[1]) * 4 * (margin + HAIR)  # where there is no neighbour
    lower, upper, least_lead = leads[first], leads[last + 1], max(margin, 2 * TIE)
    parted = [
        (upper[:, large] - upper[:, small] > least_lead) & (lower[:, small] > 2 * margin),
        (lower[:, large] - lower[:, small] > least_lead)
        & (upper[:, -1:] - upper[:, large] >= 2 * margin),
    ]
    up, pool, pair = np.nonzero((others + low < gap) & np.array(parted))
    least = (others + low)[up, pool, pair]
    # A lottery helps by moving a good part of its pool: a quarter, say.
    for i in np.argsort(least + (high - low)[pool, pair] / 4, kind="stable").tolist():
        ends = first.item(pool[i]), last.item(pool[i])
        yield least.item(i), _Pool(*ends, *pairs[pair[i]], bool(up[i]))


def _choices(pool: _Pool, given_up: np.ndarray, slack: float) -> list[list[int]]:
    """The sizes open to each of `_rows`."""

    def near(row: np.ndarray, start: int) -> list[int]:
        return (start + np.flatnonzero(row <= row.min() + slack)).tolist()

    stop, start = pool.small + pool.limits_large, pool.large + pool.limits_large
    return [
        *(near(row[:stop], 0) for row in given_up[: pool.first]),
        [pool.small],
        *[[pool.large]] * (pool.last - pool.first + 1),
        *(near(row[start:], start) for row in given_up[pool.last + 1 :]),
    ]


def _rows(types: Rows, pool: _Pool) -> Rows:
    """A row for the whole pool on its small option, and then its types with nobody in them."""
    first, end, counts = pool.first, pool.last + 1, types.counts
    order = [*range(first + 1), *range(first, len(counts))]
    held = [*counts[:first], sum(counts[first:end]), *[0] * (end - first), *counts[end:]]
    return Rows(types.market, order, held, types.utilities[order])


def _best_for(types: Rows, pool: _Pool, table: ValueTable, rival: Contract) -> Contract | None:
    """The best total and quota for the pool; None unless that makes a better menu than `rival`."""
    costs, members = types.market.costs, slice(pool.first, pool.last + 1)
    counts, step = np.array(types.counts[members]), pool.large - pool.small
    small, large = counts @ types.utilities[members][:, [pool.small, pool.large]]
    gain = (large - small) / counts.sum()
    # The table took the whole pool for its first type.
    values = table.values + small - counts.sum() * types.utilities[pool.first, pool.small]
    totals = table.base + np.arange(len(values))
    ideal = (gain / step * np.arange(len(costs)) - costs).argmax()
    raised = ((ideal - totals) // step + [[0], [1]]).clip(1, counts.sum() - 1)
    sold = totals + step * raised
    net = np.where(
        sold < len(costs), values + gain * raised - costs.take(sold, mode="clip"), -np.inf
    )
    i, j = np.unravel_index(net.argmax(), net.shape)
    if counts.sum() < 2 or net[i, j] <= rival.value + PROVED / 10:
        return None
    return _contract(types, pool, table.assignment(totals.item(j)), raised.item(i, j), rival)


def _contract(
    types: Rows, pool: _Pool, sizes: list[int], raised: int, rival: Contract
) -> Contract | None:
    """`raised` of the pool get its large option. None if some type would not keep to the plan."""
    goal, utilities, members = rival.goal, types.utilities, range(pool.first, pool.last + 1)
    offered = {o.channels: o for o in _rows(types, pool).priced(sizes, goal).menu}
    small, large = offered[pool.small], offered[pool.large]
    if not pool.limits_large:
        step = utilities.item(pool.last, pool.large) - utilities.item(pool.last, pool.small)
        small = Option(pool.small, large.price - step - max(goal.margin, HAIR))
    left = sum(types.counts[t] for t in members) - raised
    limited, quota, sure = (large, raised, small) if pool.limits_large else (small, left, large)

    own = [offered[size] for size in sizes[: pool.first] + sizes[pool.first + 1 :]]
    orders = [(t, n, own[t]) for t, n in enumerate(types.counts) if t not in members]
    for t in members:
        own[t], low = sure, min(left, types.counts[t])
        orders += [(t, low, small), (t, types.counts[t] - low, large)]
        left -= low
    contract = Contract.of(types.market, (order for order in orders if order[1]))
    contract = replace(contract, goal=goal, stock=((limited, quota),))

    menu = contract.menu
    profits = utilities[:, menu.channels] - menu.prices
    profits[:, menu.places[limited]] = -np.inf
    held = profits[range(len(own)), [menu.places[option] for option in own]]
    keeps_margin = ((profits > held[:, None] - goal.margin + TIE).sum(axis=1) <= 1).all()
    is_sound = keeps_margin and small.price >= 0 and contract.feasible
    return contract if is_sound and contract.value > rival.value else None
