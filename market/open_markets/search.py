"""The search for the best steps, judged by their exact expected objective.

The MBS's cost and the refusals tie the operators together. But given what the others buy, one more
order has a cost that depends on its size alone, and for such costs `Steps.best` is exact. The
search alternates the two, and then tries small changes to the plan.
"""

from collections.abc import Iterator

import numpy as np

from .sales import Sales, sales
from .second_choices import NONE, SecondChoices
from .steps import Steps, favourites

_BETTER = 1e-10  # of the market's scale
_MOST_TOTALS = 10_002  # beyond so many, neighbouring totals are taken together


class Search:
    """Keeps the best plan that it has tried. Stops improving it once `work` is used up.

    `costs` are those of each total that may be sold; None if no sale bears on another.
    """

    def __init__(self, steps: Steps, operators: int, costs: np.ndarray | None, work: float) -> None:
        self.steps, self.operators, self.costs, self.work = steps, operators, costs, work
        self.plan, self.value = np.zeros(len(steps.shares), dtype=np.int64), 0.0
        self._tried = {self.plan.tobytes(): 0.0}

    def offer(self, plan: np.ndarray) -> bool:
        """Whether this plan is better than the best so far, which it then replaces."""
        value = self._worth(plan)
        is_better = value > self.value + _BETTER
        if is_better:
            self.plan, self.value = plan, value
        return is_better

    def _worth(self, plan: np.ndarray) -> float:
        key, steps = plan.tobytes(), self.steps
        self.work -= 1_000
        if key not in self._tried:
            self._tried[key] = -np.inf
            if steps.allows(plan):
                price = steps.prices(plan)
                self._tried[key] = self._expected(plan, price)
                if steps.continuous and steps.goal.margin:
                    # The plan is what cautious operators do; rational ones step up sooner.
                    offered = np.union1d(0, plan)
                    taken = offered[favourites(steps.served[:, offered] - price[offered])]
                    self._tried[key] = min(self._tried[key], self._expected(taken, price))
        return self._tried[key]

    def _again(self, plan: np.ndarray, price: np.ndarray) -> SecondChoices:
        most = self.operators * self.steps.sizes.item(plan.item(-1))
        if self.costs is None or most < len(self.costs):
            return NONE
        return self.steps.second_choices(plan, price)

    def _expected(self, plan: np.ndarray, price: np.ndarray) -> float:
        steps, again = self.steps, self._again(plan, price)
        sizes = steps.sizes[plan]
        found = sales(sizes, steps.shares, again, self.operators, self.costs)
        self.work -= found.work
        filled = 1.0 if found.filled is None else found.filled[sizes]
        net = self.operators * (steps.shares * filled) @ steps.net(plan, price)
        if len(again.sizes):
            net += self.operators * found.chance_of_second(again) @ steps.net_of_second(again)
        return float(net - found.cost)

    def ordered(self, plan: np.ndarray) -> float:
        """The mean of the channels ordered."""
        return self.operators * float(self.steps.shares @ self.steps.sizes[plan])

    def _best_at(self, costs: np.ndarray) -> np.ndarray:
        plan, _, work = self.steps.best(costs)
        self.work -= work
        return plan

    def start(self, halvings: int, tried: int) -> None:
        """Close in on the one cost per channel that clears the market, and try the last plans."""
        if self.costs is None:
            self.offer(self._best_at(0.0 * self.steps.sizes))
            return
        low, high = self.steps.shadow_prices(self.costs)
        marginal, plans = np.append(np.diff(self.costs), np.inf), []
        for _ in range(halvings):
            shadow = (low + high) / 2
            plans.append(self._best_at(shadow * self.steps.sizes))
            ordered = self.ordered(plans[-1])
            is_short = marginal[min(int(ordered), len(marginal) - 1)] > shadow
            low, high = (shadow, high) if is_short else (low, shadow)
        for plan in plans[-tried:]:
            self.offer(plan)
        if not self.steps.counts_users:
            self._start_from_mean_costs(self.costs)

    def _start_from_mean_costs(self, costs: np.ndarray) -> None:
        """A cost that is not convex has no price that clears. Suppose that some buy alike."""
        for buyers in np.unique(np.geomspace(1, self.operators, 6).round().astype(int)).tolist():
            totals = np.minimum(buyers * self.steps.sizes, len(costs) - 1)
            self.offer(self._best_at(costs[totals] / buyers))

    def _option_costs(self, costs: np.ndarray) -> tuple[np.ndarray, float]:
        """What one more order of each size costs beside the best plan, and what a channel earns."""
        steps = self.steps
        sizes, price = steps.sizes[self.plan], steps.prices(self.plan)
        found = sales(sizes, steps.shares, self._again(self.plan, price), self.operators - 1, costs)
        earned = float(steps.shares @ steps.net(self.plan, price) / (steps.shares @ sizes or 1.0))
        return order_costs(found, costs, earned, steps.sizes), earned

    def respond(self, halvings: int) -> None:
        """Try the best response to the others' orders, and ones that change the total less."""
        if self.costs is None:
            return
        (costs, earned), aim = self._option_costs(self.costs), self.ordered(self.plan)
        if self.offer(plan := self._best_at(costs)):
            return
        side = 1.0 if self.ordered(plan) > aim else -1.0
        near, far = 0.0, 0.25 if self.steps.counts_users else abs(earned) / 2
        for _ in range(halvings):
            if self.work < 0:
                return
            shadow = (near + far) / 2 if near else far / 4
            self.offer(plan := self._best_at(costs + side * shadow * self.steps.sizes))
            is_short = side * (self.ordered(plan) - aim) > 0
            near, far = (shadow, far) if is_short else (near, shadow)

    def settle(self, halvings: int) -> None:
        """Respond for as long as that helps."""
        value = -np.inf
        while self.value > value + 1e-7 * self.value and self.work > 0:
            value = self.value
            self.respond(halvings)

    def polish(self, pairs: bool) -> None:
        """Make every small change that helps; with `pairs`, then also two at a time."""
        while self.work > 0:
            if not (self._sweep() or (pairs and self._change_twice())):
                return

    def _change_twice(self) -> bool:
        once = _neighbours(self.plan, self.steps) if self.work > 0 else []  # the sweep tried these
        for first in sorted(once, key=self._worth, reverse=True)[:12]:
            if any(self.offer(plan) for plan in _neighbours(first, self.steps) if self.work > 0):
                return True
        return False

    def _sweep(self) -> bool:
        value = self.value
        for change in _changes(self.plan, self.steps):
            if self.work <= 0:
                break
            self.offer(_changed(self.plan, *change))
        return self.value > value

    def try_single_options(self) -> None:
        """Where few orders fit, a size that divides the channels well may beat all others."""
        if self.costs is None:
            return
        steps, channels = self.steps, len(self.costs) - 1
        rows = np.arange(len(steps.shares))
        wholes = np.unique(channels // np.arange(1, min(self.operators, 12) + 1))
        columns = np.unique(steps.sizes.searchsorted(wholes, "right") - 1)
        for column in columns[columns > 0].tolist():
            for first in rows[:: 1 + len(rows) // 16].tolist():
                if self.work > 0:
                    self.offer(column * (rows >= first))


def order_costs(
    others: Sales, costs: np.ndarray, displaced: float, sizes: np.ndarray
) -> np.ndarray:
    """The mean cost of `sizes` more channels. One beyond the last displaces another's order."""
    if others.sold is None:
        return np.zeros(len(sizes))
    beyond = costs[-1] + displaced * np.arange(1, sizes[-1] + 1)
    totals = np.flatnonzero(others.sold > 1e-12)
    firsts = np.arange(0, len(totals), 1 + len(totals) // _MOST_TOTALS)
    chances = np.add.reduceat(others.sold[totals], firsts)
    means = np.append(costs, beyond)[sizes[:, None] + totals[firsts]] @ chances
    return means - means[0]


def _changes(plan: np.ndarray, steps: Steps) -> Iterator[tuple[int, int, int]]:
    """(first row, end row, column): small changes to each run of rows that share a column."""
    count, width = steps.utilities.shape
    firsts = np.flatnonzero(np.diff(plan, prepend=-1)).tolist()
    for first, end in zip(firsts, [*firsts[1:], count], strict=True):
        own = plan.item(first)
        below, above = plan.item(first - 1) if first else 0, plan.item(min(end, count - 1))
        for rows in sorted({min(end - first, 3**power) for power in range(6)}):
            for column in sorted({below, max(own - 1, 0)} - {own}):
                yield first, first + rows, column
            for column in sorted({above, min(own + 1, width - 1)} - {own}):
                yield end - rows, end, column
        for jump in (-2, 2, -8, 8):
            if 0 < own + jump < width and abs(jump) <= max(2, own // 4):
                yield first, end, own + jump
                yield first, count, own + jump
        if end < count:
            yield from ((first, count, own + shift) for shift in (-1, 0) if own + shift > 0)


def _changed(plan: np.ndarray, first: int, end: int, column: int) -> np.ndarray:
    """With those rows on that column, and others moved as far as keeps the plan rising."""
    below, above = np.minimum(plan[:first], column), np.maximum(plan[end:], column)
    return np.concatenate((below, np.full(end - first, column), above))


def _neighbours(plan: np.ndarray, steps: Steps) -> list[np.ndarray]:
    return [_changed(plan, *change) for change in _changes(plan, steps)]
