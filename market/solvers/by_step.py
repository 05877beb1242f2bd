"""The best rationed plan with a margin or a limit on options, decided step by step.

A plan is a chain of steps. The step from k to l channels, taken by the n highest operators, uses
n (l - k) channels and earns n [U(l) - U(k) - ε] at the load of the n-th highest; for welfare, what
it adds for them all. Within a type that is linear in n. So the best value for each total takes one
sliding maximum for each type and pair of sizes, however many operators there are. Two steps in one
type may come in either order, since by concavity the right order is the better one.

A shadow price rules out most steps, and most values of n, as in `pruning`. Where few n are left,
the paper's programme with a row for each is quicker.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..laws import running_total
from ..problem import Goal, Market
from .assignment import EQUALLY_GOOD
from .ordered_types import Rows
from .paths import sellers_surplus
from .pruning import best_assignment, best_price

STEPS_A_ROW = 15  # take as long as one row of the paper's programme
MOST_ROWS = 600
MOST_WORK = 300_000_000  # steps × the entries of a table
_MOST_KEPT = 40_000_000  # entries of all tables, eight bytes each
_MOST_SIZES = 2_000  # of one type, whose pairs are listed
_OVERHEAD = 2_000  # of a step, in entries
_NARROWINGS = 26


class Holdings(NamedTuple):
    """How many operators hold a 1st, 2nd, ... channel, and what that earns."""

    buyers: list[int]
    value: float


class _Step(NamedTuple):
    """From `start` to `end` channels, for `fewest` to `most` buyers: earns intercept + slope n."""

    type: int
    start: int
    end: int
    fewest: int
    most: int
    intercept: float
    slope: float


def best_by_step(
    market: Market, utilities: np.ndarray, goal: Goal, to_beat: float
) -> tuple[Holdings, float]:
    """The best plan found, and a value that none beats. `to_beat` is that of a known menu."""
    chains = _Chains(market, utilities, goal)
    best, by_rank = Holdings([], 0.0), chains.given_up_by_rank()
    noise = 2 * (EQUALLY_GOOD + 1e-12 * chains.ceiling)
    slack = max(0.0, chains.ceiling - to_beat) / 4096
    while True:
        ranks = np.flatnonzero(by_rank <= slack + noise)
        worth_it = STEPS_A_ROW * (len(ranks) + len(market.counts))
        steps = chains.steps_within(slack + noise, worth_it if len(ranks) <= MOST_ROWS else np.inf)
        if steps is not None:
            found, is_whole = _best_chain(steps, market.costs, goal.max_options), True
        else:
            kept = ranks[np.argsort(by_rank[ranks], kind="stable")[:MOST_ROWS]]
            found, is_whole = _best_by_rows(Rows.cut(market, utilities, kept.tolist()), goal)
            is_whole &= len(kept) == len(ranks)
        best = found if found.value > best.value - EQUALLY_GOOD else best
        gap = chains.ceiling - max(best.value, to_beat)
        if not is_whole:
            return best, chains.ceiling
        if gap <= slack + noise / 2:
            return best, max(best.value, to_beat)
        slack = min(8 * slack, gap)


def _best_by_rows(rows: Rows, goal: Goal) -> tuple[Holdings, bool]:
    """The best plan that steps up only between rows, and whether that is proved."""
    found = best_assignment(rows.knapsack(goal, by_price=False), goal.max_options)
    buyers = np.repeat(rows.ranks, np.diff(found.sizes, prepend=0))
    return Holdings(buyers.tolist(), found.value), found.bound <= found.value


class _Chains:
    """Chains of steps that pay a shadow price for each channel. None earns more than `ceiling`.

    Tables of surplus have a row for each number of steps allowed, and a column for each size.
    """

    def __init__(self, market: Market, utilities: np.ndarray, goal: Goal) -> None:
        counts, self._channels = np.array(market.counts), market.channels
        above = counts[::-1].cumsum()[::-1] - counts
        in_play = above < market.channels
        self._fewest = (above + 1)[in_play].tolist()
        self._most = np.minimum(above + counts, market.channels)[in_play].tolist()
        self._widths = [min(market.channels // n + 1, utilities.shape[1]) for n in self._fewest]
        # To the n highest operators, k channels are worth intercepts[t, k] + n utilities[t, k].
        self._utilities, self._intercepts = utilities[in_play], np.zeros(utilities.shape)[in_play]
        self._least_worth, self._toll = goal.least_worth, goal.margin
        if goal.objective == "welfare":
            served_above = running_total((counts[:, None] * utilities)[::-1].T).T[-2::-1]
            self._intercepts, self._toll = (served_above - above[:, None] * utilities)[in_play], 0.0
        self._depth, self._spent = (goal.max_options or 0) + 1, int(bool(goal.max_options))

        def ceiling(price: float) -> float:
            from_the_start = deque(self._still_to_come(price, quick=True), maxlen=1).pop()
            return from_the_start.item(-1, 0) + sellers_surplus(market.costs, price)

        self._price = best_price(ceiling, _NARROWINGS)
        self._ahead = list(self._still_to_come(self._price))[::-1]
        self._behind = list(self._so_far())
        self._peak = self._ahead[0].item(-1, 0)
        self.ceiling = self._peak + sellers_surplus(market.costs, self._price)

    def given_up_by_rank(self) -> np.ndarray:
        """For each n, by how much a chain with a step for n buyers falls short of the ceiling."""
        through = np.full(self._most[0] + 1, -np.inf)
        for t, (behind, ahead) in enumerate(zip(self._behind, self._ahead, strict=True)):
            ranks = np.arange(self._fewest[t], self._most[t] + 1)
            # In blocks, since more buyers can have fewer channels each.
            for n in np.split(ranks, np.flatnonzero(np.diff(np.log2(ranks).astype(int))) + 1):
                width = self._channels // n[0] + 1
                worth = self._worth(t, n[:, None, None], self._price)[..., :width]
                before = np.maximum.accumulate(
                    behind[: self._depth - self._spent, :width] - worth, 2
                )
                after = ahead[::-1][self._spent :, 1:width] + worth[..., 1:]
                through[n] = (before[..., :-1] + after).max(axis=(1, 2)) - self._toll * n
        return self._peak - through

    def steps_within(self, slack: float, limit: float) -> list[_Step] | None:
        """The steps of the chains that give up no more; None if over `limit`, or too much work."""
        steps: list[_Step] = []
        entries, tables = self._depth * (self._channels + 1), 0
        limit = min(limit, MOST_WORK // (entries + _OVERHEAD))
        for t, (behind, ahead) in enumerate(zip(self._behind, self._ahead, strict=True)):
            sizes = np.flatnonzero((behind + ahead[::-1]).max(axis=0) >= self._peak - slack)
            if len(sizes) < 2:
                continue
            if len(sizes) > _MOST_SIZES:
                return None
            start, end = (sizes[i] for i in np.triu_indices(len(sizes), 1))
            gain = self._utilities[t, end] - self._utilities[t, start]
            intercept = self._intercepts[t, end] - self._intercepts[t, start]
            most = np.minimum(self._most[t], self._channels // end)
            net = gain - self._toll - self._price * (end - start)
            rest = np.full(len(start), -np.inf)
            for before, after in zip(behind, ahead[::-1][self._spent :], strict=False):
                np.maximum(rest, before[start] + after[end], out=rest)
            through = rest + intercept + net * np.where(net > 0, most, self._fewest[t])
            near = (through >= self._peak - slack) & (gain >= self._least_worth)
            tables += len(set(end[near].tolist()))
            if len(steps) + near.sum() > limit or tables * entries > _MOST_KEPT:
                return None
            columns = (each[near].tolist() for each in (start, end, most, intercept, gain))
            steps += [
                _Step(t, k, to, self._fewest[t], n, at_zero, slope - self._toll)
                for k, to, n, at_zero, slope in zip(*columns, strict=True)
            ]
        return steps

    def _worth(self, t: int, buyers: int | np.ndarray, price: float) -> np.ndarray:
        width = self._widths[t]
        each = self._utilities[t, :width] - price * np.arange(width)
        return self._intercepts[t, :width] + buyers * each

    def _still_to_come(self, price: float, quick: bool = False) -> Iterator[np.ndarray]:
        """From the top type down, the most that steps in it and above add to each size.

        A step is best taken by all of a type, or by just one. The best chain from no channels has
        only the first kind, and `quick` tries no other.
        """
        ahead, spent = np.zeros((self._depth, self._widths[-1])), self._spent
        for t in reversed(range(len(self._widths))):
            ahead = ahead[:, : self._widths[t]].copy()
            for n in sorted({self._most[t], self._most[t] if quick else self._fewest[t]}):
                worth = self._worth(t, n, price)
                best = np.maximum.accumulate((ahead[: self._depth - spent] + worth)[:, ::-1], 1)
                np.maximum(
                    ahead[spent:], best[:, ::-1] - (worth + self._toll * n), out=ahead[spent:]
                )
            yield ahead

    def _so_far(self) -> Iterator[np.ndarray]:
        """From the lowest type up, the most that steps in it and below earn to reach each size."""
        behind, spent = np.zeros((self._depth, 1)), self._spent
        for t, width in enumerate(self._widths):
            below, behind = behind, np.full((self._depth, width), -np.inf)
            behind[:, : below.shape[1]] = below
            for n in (self._most[t], self._fewest[t]):
                worth = self._worth(t, n, self._price)
                best = np.maximum.accumulate(behind[: self._depth - spent] - worth, 1)
                np.maximum(behind[spent:], best + (worth - self._toll * n), out=behind[spent:])
            yield behind


def _best_chain(steps: list[_Step], costs: np.ndarray, max_options: int | None) -> Holdings:
    """The best plan made of these steps, which are in order of type and then of their start."""
    depth, spent = (max_options or 0) + 1, int(bool(max_options))
    nothing = np.full((depth, len(costs)), -np.inf)
    # For each size and type, the best by steps allowed and by total, with steps up to that type.
    tables = {0: {-1: np.where(np.arange(len(costs)) == 0, 0.0, nothing)}}
    taken: list[tuple[_Step, np.ndarray]] = []
    for step in steps:
        if step.start in tables:
            before = next(reversed(tables[step.start].values()))
            ends = tables.setdefault(step.end, {})
            if step.type not in ends:
                ends[step.type] = next(reversed(ends.values()), nothing).copy()
            after = ends[step.type][spent:]
            np.maximum(after, _taking(step, before[: depth - spent]), out=after)
            taken.append((step, before))

    net = {size: next(reversed(each.values()))[-1] - costs for size, each in tables.items()}
    best = np.max(list(net.values()), axis=0)
    total = int((best >= best.max() - EQUALLY_GOOD).argmax())
    size, allowed, highest = max(net, key=lambda k: net[k][total]), depth - 1, np.inf
    buyers: list[int] = []
    while size:
        allowed -= spent
        ways = []
        for step, before in taken:
            if step.end == size and step.type <= highest:
                n = np.arange(step.fewest, min(step.most, total // (size - step.start)) + 1)
                sums = before[allowed, total - n * (size - step.start)] + step.slope * n
                if len(n):
                    ways.append((sums.max() + step.intercept, n.item(sums.argmax()), step))
        _, count, step = max(ways)
        buyers += [count] * (size - step.start)
        total -= count * (size - step.start)
        size, highest = step.start, step.type
    return Holdings(sorted(buyers, reverse=True), float(best.max()))


def _taking(step: _Step, before: np.ndarray) -> np.ndarray:
    """The best for each total once the step is taken: a sliding maximum in strides of its size."""
    stride, (depth, width) = step.end - step.start, before.shape
    strides, span = -(-width // stride), step.most - step.fewest + 1
    padded = np.full((depth, (step.fewest + strides) * stride), -np.inf)
    padded[:, step.fewest * stride :][:, :width] = before
    line = step.slope * np.arange(strides)[:, None]
    best = padded.reshape(depth, -1, stride)[:, :strides] - line
    if span > 1:
        best = maximum_filter1d(
            best, span, 1, mode="constant", cval=-np.inf, origin=(span - 1) // 2
        )
    return (best + (line + step.intercept + step.slope * step.fewest)).reshape(depth, -1)[:, :width]
