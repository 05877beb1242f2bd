"""The best menu when quotas may leave operators of one type on different options.

That is the paper's problem with each operator as a type of its own. Seen channel by channel, it is
a smaller one. Selling a k-th channel to the n highest operators earns

    R_k(n) = n × (what the k-th channel is worth to the n-th highest),

or for welfare the sum of its worth to them all. So choose n_1, n_2, ... to maximise sum R_k(n_k)
less C(sum n_k). R_k is linear within a type, so each type costs one sliding maximum over totals.
Nothing here makes n_k fall with k. Where a higher type loses less from one channel to the next, as
under Poisson demand, the best n_k do so of themselves, and that is checked.

A margin or a limit on options ties the channels together, and takes the method of `by_step`.

With a margin, each operator prefers its planned option by that much to every other option that has
no quota.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..base_contract import PROVED
from ..contract import Contract, best_of
from ..laws import running_total
from ..menu import TIE
from ..problem import Goal, Market
from .assignment import EQUALLY_GOOD
from .by_step import best_by_step
from .lottery import best_with_a_lottery
from .ordered_types import Rows
from .paths import sellers_surplus
from .posted import single_option_contract
from .pruning import best_price

_NARROWINGS = 70


def best_rationed(gains: np.ndarray, unrationed: Contract) -> Contract:
    """The best contract with rationing, which is the `unrationed` one unless it gains something."""
    market, goal, utilities = unrationed.market, unrationed.goal, running_total(gains)

    def priced(buyers: list[int]) -> Contract:
        rows = Rows.cut(market, utilities, buyers)
        return rows.priced((np.array(buyers) >= rows.ranks[:, None]).sum(axis=1).tolist(), goal)

    buyers, bound = _ByChannel(market, gains, goal).best()
    plan = priced(buyers)
    too_many = goal.max_options and len(plan.menu) - 1 > goal.max_options
    steps_too_small = goal.margin and (np.diff(plan.menu.prices) < 0).any()
    if too_many or steps_too_small or plan.value < bound - PROVED:
        found, tightened = best_by_step(market, utilities, goal, unrationed.value)
        plan, bound = priced(found.buyers), min(bound, tightened)
    best = best_of([unrationed, plan.with_quotas()])
    if best.value < bound - PROVED:
        best = best_of([best, single_option_contract(market, goal)])
    if goal.objective == "welfare" and best.value < bound - PROVED:
        best = best_with_a_lottery(Rows.of_types(market, utilities), plan, best)
    return best.under(bound)


class _ByChannel:
    """R_k as straight pieces: one for each channel k and type, from `first` to `last` buyers."""

    def __init__(self, market: Market, gains: np.ndarray, goal: Goal) -> None:
        self._costs, self._channels = market.costs, gains.shape[1]
        counts, gains = np.array(market.counts[::-1]), gains[::-1].T
        above = counts.cumsum() - counts
        # All who hold a k-th channel hold k of them.
        most = market.channels // np.arange(1, self._channels + 1)
        self._k, types = np.nonzero(above < most[:, None])
        self._first = above[types] + 1
        self._last = np.minimum(above[types] + counts[types], most[self._k])
        self._slopes = gains[self._k, types]
        self._intercepts = np.zeros(len(types))
        if goal.objective == "welfare":
            served_above = running_total(gains * counts)[self._k, types]
            self._intercepts = served_above - above[types] * self._slopes
        self._starts = np.flatnonzero(np.diff(self._k, prepend=-1))

    def best(self) -> tuple[list[int], float]:
        """Each n_k, and their value. Pieces are ruled out by a shadow price, as in `pruning`."""
        price = best_price(self._ceiling, _NARROWINGS)
        ceiling, (surplus, peaks) = self._ceiling(price), self._surplus(price)
        noise = EQUALLY_GOOD + 1e-12 * ceiling
        given_up, slack = peaks[self._k] - surplus, 0.0
        while True:
            buyers, value = self._best_among(given_up <= slack + 2 * noise)
            if ceiling - value <= slack + noise:
                return buyers, value
            slack = min(ceiling - value, max(8 * slack, (ceiling - value) / 64))

    def _surplus(self, price: float) -> tuple[np.ndarray, np.ndarray]:
        """The most that each piece, and each channel, earns over that price."""
        net = self._slopes - price
        surplus = self._intercepts + net * np.where(net > 0, self._last, self._first)
        return surplus, np.maximum(np.maximum.reduceat(surplus, self._starts), 0)

    def _ceiling(self, price: float) -> float:
        return self._surplus(price)[1].sum() + sellers_surplus(self._costs, price)

    def _best_among(self, allowed: np.ndarray) -> tuple[list[int], float]:
        pieces = np.flatnonzero(allowed)
        by_channel = np.split(pieces, np.flatnonzero(np.diff(self._k[pieces])) + 1)
        tables = [np.zeros(1)]  # the best sum of R for each total, after each channel
        for own in by_channel:
            tables.append(self._extended(tables[-1], own))
        net = tables[-1] - self._costs[: len(tables[-1])]
        total = int((net >= net.max() - EQUALLY_GOOD).argmax())
        buyers = []
        for own, before in zip(by_channel[::-1], tables[-2::-1], strict=True):
            buyers.append(self._decision(before, own, total))
            total -= buyers[-1]
        return buyers, float(net.max())

    def _extended(self, before: np.ndarray, pieces: np.ndarray) -> np.ndarray:
        width = min(len(self._costs), len(before) + self._last[pieces].max(initial=0))
        totals = np.arange(width)
        before = np.pad(before, (0, width - len(before)), constant_values=-np.inf)
        after = before.copy()
        for i in pieces.tolist():
            first, line = self._first.item(i), self._slopes[i] * totals
            span = self._last.item(i) - first + 1
            best = (before - line)[: width - first]
            if span > 1:
                best = maximum_filter1d(
                    best, span, mode="constant", cval=-np.inf, origin=(span - 1) // 2
                )
            np.maximum(after[first:], best + line[first:] + self._intercepts[i], out=after[first:])
        return after

    def _decision(self, before: np.ndarray, pieces: np.ndarray, total: int) -> int:
        """The n_k behind a total: the fewest that will do, so that early channels get the most."""
        earned = np.full(total + 1, -np.inf)
        earned[0] = 0.0
        for i in pieces.tolist():
            buyers = np.arange(self._first.item(i), min(self._last.item(i), total) + 1)
            earned[buyers] = self._intercepts[i] + self._slopes[i] * buyers
        fewest = max(0, total + 1 - len(before))
        sums = earned[fewest:] + before[total - fewest :: -1]
        return fewest + int((sums >= sums.max() - TIE).argmax())
