"""The best menu for any demand, as a linear programme and as an integer one.

Let x_tk be 1 if row t holds a k-th channel, which serves it g_tk users; let r_t be its profit, and
y_W be 1 if the MBS gives up a W-th channel, at a cost c_W. Then

    maximise    sum N_t (sum_k g_tk x_tk - r_t)  -  sum c_W y_W      (for welfare, without r_t)
    subject to  r_t >= r_s + sum_k (g_tk - g_sk) x_sk   for every pair (t does not envy s),
                r_t >= 0,   x_tk >= x_t(k+1),   sum N_t x_tk = sum y_W.

A cost of each sale comes off g_tk in the objective, and a budget is one more row. Where c_W does
not rise with W, the y are whole numbers too, and are taken in order.

With fractional x this is a close upper bound, also on rationing, and its dual prices rule out most
sizes as a shadow price does in `pruning`. HiGHS solves what is left in integers.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, isotonic_regression, linprog

from ..laws import running_total
from ..problem import Goal
from .highs import minimised
from .ordered_types import Rows
from .paths import sellers_surplus

# The work allowed is counted in coefficients and nodes, so that it is the same on any machine.
MOST_RELAXED = 600_000  # coefficients of the linear programme
MOST_EXACT = 100_000  # of the integer one: rows × the binaries not ruled out
NODE_WORK = 20_000_000  # its coefficients × the nodes of its search
MOST_TOTALS = 20_000  # the y of either
_PASSES = 12
_ROUGH = 1e-5  # by which HiGHS's value of a menu may differ from ours
_ADDED_A_PASS = 4  # constraints for each row


class Relaxation(NamedTuple):
    """A bound; by how much each size of each row falls short of it; and x and r that reach it."""

    bound: float
    given_up: np.ndarray
    shares: np.ndarray
    profits: np.ndarray


def relaxed(rows: Rows, goal: Goal) -> Relaxation | None:
    """With only the envy constraints that prove to matter; None if even that is too large."""
    count, sizes = rows.utilities.shape
    if _totals(rows, np.full(count, sizes - 1)) > MOST_TOTALS:
        return None
    everything = _Programme(rows, goal, np.zeros(count, dtype=int), np.full(count, sizes - 1))
    pairs, found = np.zeros((count, count), dtype=bool), None
    for _ in range(_PASSES):
        if (pairs.sum() + 3 * count) * sizes > MOST_RELAXED:
            break
        if not (latest := everything.relaxed(*np.nonzero(pairs))):
            break
        found = latest
        worth = everything.gains @ found.shares.T
        envy = worth - np.diag(worth) + found.profits - found.profits[:, None]
        envy[pairs] = 0.0
        worst = np.argsort(-envy, axis=1, kind="stable")[:, :_ADDED_A_PASS]
        if envy.max() < 1e-7:
            break
        np.put_along_axis(pairs, worst, np.take_along_axis(pairs | (envy > 1e-7), worst, 1), 1)
    return found


def exact(
    rows: Rows, goal: Goal, allowed: np.ndarray, barred: Sequence[list[int]], known: float
) -> tuple[list[int] | None, float]:
    """The best of the `allowed` sizes but for the `barred` assignments, and a bound on them.

    `known` is the value of a menu among those allowed. HiGHS's presolve sometimes loses solutions,
    or all of them, so a bound below that value must be confirmed without presolve.
    """
    low = allowed.argmax(axis=1)
    high = allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
    size = len(low) * int((high - low).sum())
    if size > MOST_EXACT:
        return None, np.inf
    programme, nodes = _Programme(rows, goal, low, high), NODE_WORK // max(size, 1_000)
    sizes, bound = None, np.inf
    # With stated payoffs, HiGHS is several times quicker without it anyway.
    for presolve in (False,) if rows.market.supply.is_stated else (True, False):
        sizes, bound = programme.exact(barred, nodes, presolve)
        if bound >= known - _ROUGH:
            return sizes, bound
    return sizes, bound if barred else np.inf


def _totals(rows: Rows, high: np.ndarray) -> int:
    """How many y there are."""
    market = rows.market
    if market.counts_users:
        return market.channels
    return min(market.channels, int(high @ rows.counts)) if market.is_shared else 0


class _Programme:
    """For sizes from `low` to `high`. Its variables are the x left open, then r, then y."""

    def __init__(self, rows: Rows, goal: Goal, low: np.ndarray, high: np.ndarray) -> None:
        self.gains, self._utilities = np.diff(rows.utilities), rows.utilities
        self._goal, self._low, self._high = goal, low, high
        self._market, self._counts = rows.market, np.array(rows.counts)
        self._costs = rows.market.costs[: _totals(rows, high) + 1]
        asks, each = np.diff(self._costs), np.diff(rows.market.costs_each)
        self._is_convex = rows.market.has_mbs_users or bool((np.diff(asks) > -1e-12).all())
        channels = np.arange(self.gains.shape[1])
        self._row, self._k = np.nonzero((low[:, None] <= channels) & (channels < high[:, None]))
        self._open = len(self._k)
        self._rent = self._counts * (goal.objective == "revenue")
        self._served = self._counts[self._row] * self.gains[self._row, self._k]
        surplus = self._served - self._counts[self._row] * each[self._k]
        self._objective = np.concatenate((-surplus, self._rent, asks))
        self._most = np.ones(len(self._objective))
        self._most[self._open : self._open + len(low)] = np.inf
        self._sizes = self._counts * rows.market.is_shared  # what a channel adds to the total
        self._total = np.concatenate(
            (self._sizes[self._row], np.zeros(len(low)), -np.ones(len(asks)))
        )
        # Each row's channels beyond `low`, as a matrix on the variables.
        self._held = self._matrix(self._row, np.arange(self._open), 1.0, len(low))

    def relaxed(self, envious: np.ndarray, envied: np.ndarray) -> Relaxation | None:
        priced, room = self._envy(envious, envied)
        for payouts, _, _, budget in self._budget():
            priced, room = sparse.vstack([priced, payouts]), np.append(room, budget)
        upper: Any = sparse.vstack([priced, self._in_order()])
        limits = np.pad(room, (0, upper.shape[0] - len(room)))
        bounds: Any = np.column_stack((np.zeros(len(self._most)), self._most))
        objective = self._objective.copy()
        if not self._is_convex:  # the cost's convex hull
            objective[1 - len(self._costs) :] = isotonic_regression(np.diff(self._costs)).x
        solved = linprog(objective, upper, limits, self._total[None], [0], bounds)
        if not solved.success:
            return None
        # The bound is worked out again from the dual prices, and holds however rough they are.
        duals = -solved.ineqlin.marginals[: len(room)].clip(max=0)
        price = -solved.eqlin.marginals
        reduced = -(self._objective + priced.T @ duals + price * self._total)
        surplus = running_total(reduced[: self._open].reshape(self.gains.shape))
        peaks, rents = surplus.max(axis=1), slice(self._open, self._open + len(surplus))
        spare = reduced[rents].clip(min=0) @ self._most_profits() + duals @ room
        bound = peaks.sum() + spare + sellers_surplus(self._costs, price.item())
        shares = solved.x[: self._open].reshape(self.gains.shape)
        return Relaxation(float(bound), peaks[:, None] - surplus, shares, solved.x[rents])

    def exact(
        self, barred: Sequence[list[int]], nodes: int, presolve: bool
    ) -> tuple[list[int] | None, float]:
        count, goal = len(self._low), self._goal
        envious, envied = np.nonzero(~np.eye(count, dtype=bool))
        envy, room = self._envy(envious, envied)
        # Each block: its matrix on the variables, its matrix on the further binaries, its limit.
        blocks: list[tuple[Any, Any, Any, Any]] = [(self._in_order(), None, None, 0.0)]
        if goal.margin:
            blocks += self._margins(envious, envied, envy, room)
        else:
            blocks.append((envy, None, None, room))
        if goal.max_options:
            blocks += self._few_options(goal.max_options)
        if self._market.least_price == 0 and (goal.margin or not self._market.counts_users):
            blocks.append(self._no_negative_price())
        if not self._is_convex:
            blocks.append((self._totals_in_order(), None, None, 0.0))
        blocks += [*self._budget(), *map(self._other_than, barred)]

        pairs, sizes = count * count * bool(goal.margin), self._utilities.shape[1]
        extras = pairs + sizes * bool(goal.max_options)
        constraints = []
        for main, apart, offered, limit in blocks:
            height = main.shape[0]
            apart = sparse.csr_array((height, pairs)) if apart is None else apart
            offered = sparse.csr_array((height, extras - pairs)) if offered is None else offered
            constraints.append(LinearConstraint(sparse.hstack([main, apart, offered]), ub=limit))
        sold = -int(self._sizes @ self._low)
        constraints.append(LinearConstraint(np.pad(self._total, (0, extras))[None], sold, sold))
        whole = np.ones(len(self._most) + extras, dtype=bool)
        whole[self._open : self._open + count] = False
        whole[self._open + count : len(self._most)] = not self._is_convex
        most: Any = np.pad(self._most, (0, extras), constant_values=1)
        solved = minimised(
            np.pad(self._objective, (0, extras)),
            nodes,
            presolve,
            constraints=constraints,
            integrality=whole,
            bounds=Bounds(0, most),
        )
        if solved.status == 2:  # infeasible
            return None, -np.inf
        if solved.x is None:
            return None, np.inf
        fixed = self._counts @ (self._least_worth() - self._market.costs_each[self._low])
        held = self._held @ solved.x[: len(self._most)].round()
        bound = solved.fun if solved.mip_dual_bound is None else solved.mip_dual_bound
        return (self._low + held).round().astype(int).tolist(), float(fixed - bound)

    def _matrix(self, rows: Any, columns: Any, values: Any, height: int, width: int = 0) -> Any:
        values = np.broadcast_to(values, len(rows))
        return sparse.csr_array((values, (rows, columns)), (height, width or len(self._most)))

    def _profits(self, rows: np.ndarray) -> Any:
        return self._matrix(np.arange(len(rows)), self._open + rows, 1.0, len(rows))

    def _envy(self, envious: np.ndarray, envied: np.ndarray) -> tuple[Any, np.ndarray]:
        """For each pair, what the one would gain on the other's option: a matrix, and its limit."""
        pairs, columns = self._held[envied].nonzero()
        k = self._k[columns]
        leads = self.gains[envious[pairs], k] - self.gains[envied[pairs], k]
        matrix = self._matrix(pairs, columns, leads, len(envied))
        low = self._low[envied]
        room = self._utilities[envied, low] - self._utilities[envious, low]
        return matrix + self._profits(envied) - self._profits(envious), room

    def _in_order(self) -> Any:
        """No row holds a channel without the one before."""
        later = np.flatnonzero(np.diff(self._row) == 0) + 1
        each = np.arange(len(later))
        return self._matrix(each, later, 1.0, len(later)) - self._matrix(
            each, later - 1, 1.0, len(later)
        )

    def _holds(self, rows: np.ndarray, sizes: np.ndarray) -> tuple[Any, np.ndarray]:
        """Whether each row holds at least that many channels: a matrix, and a constant to add."""
        is_open = (self._low[rows] < sizes) & (sizes <= self._high[rows])
        columns = self._row.searchsorted(rows) + sizes - 1 - self._low[rows]
        matrix = self._matrix(np.flatnonzero(is_open), columns[is_open], 1.0, len(rows))
        return matrix, (sizes <= self._low[rows]).astype(float)

    def _margins(self, envious: np.ndarray, envied: np.ndarray, envy: Any, room: Any) -> list[Any]:
        """A binary for each pair says that their sizes differ, and then the margin applies."""
        count, margin = len(self._low), self._goal.margin
        pair = np.minimum(envious, envied) * count + np.maximum(envious, envied)
        each, everyone = np.arange(len(pair)), np.arange(count)
        differ = self._matrix(each, pair, 1.0, len(pair), count * count)
        widest = (self._high[envious] - self._low[envied]).clip(min=0)
        more = self._held[envious] - self._held[envied]
        buys, surely = self._holds(everyone, np.ones(count, dtype=int))
        return [
            (envy, margin * differ, None, room),
            (more, -differ * widest[:, None], None, self._low[envied] - self._low[envious]),
            (margin * buys - self._profits(everyone), None, None, -margin * surely),
        ]

    def _least_worth(self) -> np.ndarray:
        return self._utilities[np.arange(len(self._low)), self._low]

    def _most_profits(self) -> np.ndarray:
        """No row gains more than this, at the highest prices that keep all on their options."""
        if self._market.least_price == 0:
            return self._utilities.max(axis=1)
        widest = 2 * np.ptp(self._utilities) + self._goal.margin
        return np.full(len(self._low), len(self._low) * widest)

    def _no_negative_price(self) -> tuple[Any, None, None, np.ndarray]:
        """No row's profit is above its worth. So a row that is out has none."""
        count = len(self._low)
        paid = self._matrix(self._row, np.arange(self._open), self.gains[self._row, self._k], count)
        return self._profits(np.arange(count)) - paid, None, None, self._least_worth()

    def _budget(self) -> list[Any]:
        """The rewards, which are the profits less the worths, keep to any budget."""
        if (budget := self._market.budget) is None:
            return []
        payouts = np.concatenate((-self._served, self._counts, np.zeros(len(self._costs) - 1)))
        room = budget + self._counts @ self._least_worth()
        return [(sparse.csr_array(payouts[None]), None, None, room)]

    def _totals_in_order(self) -> Any:
        each = np.arange(len(self._costs) - 2)
        earlier = self._open + len(self._low) + each
        return self._matrix(each, earlier + 1, 1.0, len(each)) - self._matrix(
            each, earlier, 1.0, len(each)
        )

    def _few_options(self, most: int) -> list[Any]:
        """A binary for each size says that it is on the menu."""
        sizes = np.arange(self._utilities.shape[1])
        rows, size = np.nonzero((self._low[:, None] <= sizes) & (sizes <= self._high[:, None]))
        (at_least, surely), (beyond, surely_beyond) = (self._holds(rows, size + i) for i in (0, 1))
        offered = self._matrix(np.arange(len(rows)), size, -1.0, len(rows), len(sizes))
        counted = sparse.csr_array((sizes > 0)[None].astype(float))
        return [
            (at_least - beyond, None, offered, surely_beyond - surely),
            (sparse.csr_array((1, len(self._most))), None, counted, most),
        ]

    def _other_than(self, sizes: list[int]) -> tuple[Any, None, None, int]:
        holds = self._k < np.array(sizes)[self._row]
        signs = np.pad(np.where(holds, 1.0, -1.0), (0, len(self._most) - self._open))
        return sparse.csr_array(signs[None]), None, None, int(holds.sum()) - 1
