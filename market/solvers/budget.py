"""The best assignment for a manager who buys and may pay out only so much.

What it pays is a sum of one term a type, as its objective is. So at a shadow price λ for money and
μ for channels, the best path of `paths` gives a bound L, as in `pruning`. Partial assignments are
then grown type by type. One is dropped if it cannot come near L, or if another with the same size
and total has paid out less and earned more. What is left at the end includes the optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base_contract import PROVED
from .assignment import EQUALLY_GOOD, Knapsack
from .paths import Paths
from .pruning import Found

WORK = 30_000_000  # partial assignments × the sizes that each may go on to, in one pass
_MOST_AT_ONCE = 3_000_000
_CUTS = 40
_MONEY, _CHANNELS = 1, 2  # where each excess stands in a plane


@dataclass(frozen=True)
class BudgetLimits:
    """What each type adds to the `payouts` by size, and by a step up; and the most in all."""

    payouts: np.ndarray
    tolls: np.ndarray
    budget: float
    is_shared: bool  # whether the total matters too


class _Partial(NamedTuple):
    """Assignments to the types so far, an entry for each."""

    size: np.ndarray
    steps: np.ndarray  # still allowed
    sold: np.ndarray
    paid: np.ndarray
    value: np.ndarray
    parent: np.ndarray

    def only(self, kept: np.ndarray) -> "_Partial":
        return _Partial(*(column[kept] for column in self))


class BudgetSearch:
    """Finds the shadow prices and the `ceiling` L as it is built. `best` goes on from there."""

    def __init__(self, sack: Knapsack, limits: BudgetLimits) -> None:
        self._sack, self._limits = sack, limits
        self._sizes, self._value = [0] * len(sack.counts), 0.0
        self.ceiling, self._prices = np.inf, (0.0, 0.0)
        _lowest(self._at_best_channel_price, _MONEY, (1, 0, 0))

    def best(self) -> Found:
        money, channel = self._prices
        paths = self._paths(money)
        given_up = paths.given_up(channel)
        ahead = [own for own, _ in paths.ahead(channel)][::-1]
        noise = 2 * (EQUALLY_GOOD + 1e-12 * abs(self.ceiling))
        slack = (self.ceiling - self._value) / 4096
        while self.ceiling - self._value > PROVED / 100:
            is_whole = self._grow(paths, ahead, given_up <= slack + noise, slack + noise)
            if not is_whole:
                return Found(self._sizes, self._value, self.ceiling, self.ceiling)
            if self.ceiling - self._value <= slack + noise / 2:
                break
            slack = min(4 * slack, self.ceiling - self._value)
        return Found(self._sizes, self._value, self._value, self.ceiling)

    def _paths(self, money: float) -> Paths:
        sack, limits = self._sack, self._limits
        tolls = (sack.tolls + money * limits.tolls).tolist()
        return Paths(replace(sack, values=sack.values - money * limits.payouts, tolls=tolls))

    def _at_best_channel_price(self, money: float) -> np.ndarray:
        paths = self._paths(money)
        if not self._limits.is_shared:
            return self._plane(paths, money, 0.0)
        return _lowest(
            lambda channel: self._plane(paths, money, channel), _CHANNELS, (1, -money, 0)
        )

    def _plane(self, paths: Paths, money: float, channel: float) -> np.ndarray:
        """The best plan at these prices: its value, its overspending, and its excess of sales."""
        sack, limits = self._sack, self._limits
        sizes = paths.best(channel)
        chosen, steps_up = (np.arange(len(sizes)), sizes), np.diff(sizes, prepend=0) > 0
        value = sack.values[chosen].sum() - steps_up @ sack.tolls
        paid = limits.payouts[chosen].sum() + steps_up @ limits.tolls
        sold = offered = int(sack.counts @ sizes)
        if paid <= limits.budget and sold < len(sack.costs):
            self._consider(sizes, value - sack.costs.item(sold))
        if limits.is_shared:
            offered = int((channel * np.arange(len(sack.costs)) - sack.costs).argmax())
        plane = np.array([value - sack.costs[offered], paid - limits.budget, sold - offered])
        if (bound := plane @ (1, -money, -channel)) < self.ceiling:
            self.ceiling, self._prices = float(bound), (money, channel)
        return plane

    def _consider(self, sizes: list[int], value: float) -> None:
        if value > self._value + EQUALLY_GOOD:
            self._sizes, self._value = sizes, float(value)

    def _grow(
        self, paths: Paths, ahead: list[np.ndarray], allowed: np.ndarray, slack: float
    ) -> bool:
        """Try the assignments within `slack` of L. False if there were too many to try them all."""
        sack, (money, channel) = self._sack, self._prices
        none, is_whole = np.zeros(1, dtype=np.int64), True
        stages = [_Partial(none, none + sack.depth - 1, none, np.zeros(1), np.zeros(1), none)]
        peak = paths.peak(channel)
        most = min(_MOST_AT_ONCE, WORK // len(sack.counts))
        for t, own in enumerate(ahead):
            sizes = np.flatnonzero(allowed[t])
            if len(stages[-1].size) * len(sizes) > most:  # the most promising come first
                stages[-1] = stages[-1].only(np.arange(max(1, most // len(sizes))))
                is_whole = False
            grown = self._extended(stages[-1], t, sizes, paths.landings[t])
            rest = (own - paths.surplus(t, channel))[grown.steps, grown.size]
            hope = grown.value - money * grown.paid - channel * grown.sold + rest
            kept = np.flatnonzero(hope >= peak - slack)
            kept = kept[_undominated(grown.only(kept), sack.must_rise)]
            if not len(kept):
                return is_whole
            stages.append(grown.only(kept[np.argsort(-hope[kept], kind="stable")]))

        values = stages[-1].value - sack.costs[stages[-1].sold]
        best = np.flatnonzero(values >= values.max() - EQUALLY_GOOD)
        at, sizes = best[stages[-1].paid[best].argmin()], []
        value = float(values[at])
        for stage in stages[:0:-1]:
            sizes.append(int(stage.size[at]))
            at = stage.parent[at]
        self._consider(sizes[::-1], value)
        return is_whole

    def _extended(
        self, so_far: _Partial, t: int, sizes: np.ndarray, landings: np.ndarray
    ) -> _Partial:
        """Each partial assignment with each size that type t may have, within the limits."""
        sack, limits, below = self._sack, self._limits, so_far.size[:, None]
        spent = int(sack.steps is not None)
        may_step = (sizes >= landings[below]) & (so_far.steps[:, None] >= spent)
        parent, column = np.nonzero((sizes == below) | may_step | (not sack.must_rise))
        before, size = so_far.only(parent), sizes[column]
        steps_up = size > before.size
        grown = _Partial(
            size,
            before.steps - spent * steps_up,
            before.sold + limits.is_shared * sack.counts[t] * size,
            before.paid + limits.payouts[t, size] + steps_up * limits.tolls[t],
            before.value + sack.values[t, size] - steps_up * sack.tolls[t],
            parent,
        )
        return grown.only((grown.paid <= limits.budget) & (grown.sold < len(sack.costs)))


def _undominated(partial: _Partial, size_matters: bool) -> np.ndarray:
    """The indices of those that earn more than all in the same state that pay out no more."""
    states = partial.size * size_matters, partial.steps, partial.sold
    order = np.lexsort((-partial.value, partial.paid, *states))
    is_new = np.any([np.diff(each[order], prepend=-1) != 0 for each in states], axis=0)
    # Ranks that rise from state to state let one running maximum serve them all.
    rank = np.unique(partial.value[order], return_inverse=True)[1] + len(order) * is_new.cumsum()
    return order[np.diff(np.maximum.accumulate(rank), prepend=-1) > 0]


def _lowest(
    plane_at: Callable[[float], np.ndarray], i: int, weights: tuple[float, float, float]
) -> np.ndarray:
    """The mix of plans that is best at the price with the lowest L, by cutting planes.

    At a price p, a plan is worth `plane @ weights - p * plane[i]`. Only channels, and not money,
    can have a negative price.
    """
    near = plane_at(0.0)
    if near[i] == 0 or (near[i] < 0 and i == _MONEY):
        return near
    price = sign = float(np.sign(near[i]))
    while (far := plane_at(price))[i] * sign > 0:
        near, price = far, 8 * price
    for _ in range(_CUTS):
        price = (near - far) @ weights / (near[i] - far[i])  # at which the two are equally good
        new = plane_at(price)
        gain = (new - near) @ weights - price * (new[i] - near[i])
        if gain <= EQUALLY_GOOD + 1e-12 * abs(near[0]):
            break
        near, far = (new, far) if new[i] * sign > 0 else (near, new)
    return (near[i] * far - far[i] * near) / (near[i] - far[i])
