"""The dynamic programme of section III-D: how many channels each type gets.

Choose w_1 <= ... <= w_T, with W = sum N_t w_t <= M, to maximise

    sum G_t(w_t)  -  sum of toll_t over the types t with w_t > w_(t-1)  -  C(W),

where a step up from k to l at type t is allowed only if lead_t(l) - lead_t(k) >= need_t. Let
V_t(k, W) be the best that types t ... T can add when w_t = k and they take exactly W channels. Then

    V_t(k, W + N_t k) = G_t(k) + max(V_(t+1)(k, W),  max over allowed l of V_(t+1)(l, W) - toll).

The inner maximum is a running one as k falls, so one pass gives every total in O(T K M).
With a limit on the number of options, V also counts the steps up that are still allowed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

EQUALLY_GOOD = 1e-10  # among assignments this close, the fewest channels are sold


@dataclass(frozen=True)
class Knapsack:
    """The paper's Table I, with the rules for stepping up from one type to the next."""

    values: np.ndarray  # G_t(k), a row a type
    counts: np.ndarray
    costs: np.ndarray  # C(W) for W = 0 ... M
    leads: np.ndarray  # how much more k channels are worth to type t than to the type below
    needs: list[float]
    tolls: list[float]
    steps: int | None = None  # the most steps up, each of which is an option of the menu
    must_rise: bool = True  # false for a manager who sees the types; the table cannot do that

    @property
    def depth(self) -> int:
        """How many counts of the steps left must be told apart."""
        return 1 if self.steps is None else self.steps + 1

    @property
    def most(self) -> np.ndarray:
        """The most channels that each type can get, since all above it get at least as many."""
        if not self.must_rise:
            return np.full(len(self.counts), self.values.shape[1] - 1)
        from_here_up = self.counts[::-1].cumsum()[::-1]
        return np.minimum((len(self.costs) - 1) // from_here_up, self.values.shape[1] - 1)

    def first_steps(self, t: int) -> np.ndarray:
        """For each size k of the type below, the smallest size that type t may step up to."""
        # Leads rise with the size in theory; their lower envelope does so in floating point too.
        envelope = np.minimum.accumulate(self.leads[t, ::-1])[::-1]
        allowed = envelope.searchsorted(self.leads[t] + self.needs[t])
        return np.maximum(allowed, np.arange(1, len(allowed) + 1))

    def worth(self, sizes: list[int]) -> float:
        """The objective for one rising assignment; minus infinity if a step is not allowed."""
        value, sold, below = 0.0, 0, 0
        for t, size in enumerate(sizes):
            value += self.values.item(t, size)
            sold += self.counts.item(t) * size
            if size > below:
                if self.leads.item(t, size) - self.leads.item(t, below) < self.needs[t]:
                    return -np.inf
                value -= self.tolls[t]
            below = size
        return value - self.costs.item(sold)


class ValueTable:
    """V and the paper's decisions D, for the assignments that take each w_t from `sizes[t]`.

    `values[e]` is the best sum of G less tolls when `base + e` channels are sold.
    """

    def __init__(self, sack: Knapsack, sizes: Sequence[Sequence[int]]) -> None:
        # A type 0 of no operators and no channels makes the first step like all the others.
        self._counts: list[int] = [0, *sack.counts.tolist()]
        sizes = [[0], *sizes]
        self._low = [each[0] for each in sizes]
        self.base = sum(n * k for n, k in zip(self._counts, self._low, strict=True))
        self._room = len(sack.costs) - self.base
        self._depth, self._spent = sack.depth, int(sack.steps is not None)
        self._decisions: list[dict[int, np.ndarray]] = []

        layer = {k: np.full((self._depth, 1), sack.values[-1, k]) for k in sizes[-1]}
        for t in reversed(range(len(sack.counts))):
            own = sack.values[t - 1] if t else np.zeros(1)
            layer = self._step_down(t, layer, sizes[t], own, sack.first_steps(t), sack.tolls[t])
        self.values: np.ndarray = layer[0][-1]
        self._decisions.reverse()

    @staticmethod
    def cells(sack: Knapsack, sizes: Sequence[Sequence[int]]) -> int:
        """About how many entries such a table has."""
        spreads = sack.counts * [each[-1] - each[0] for each in sizes]
        widths = np.minimum(spreads[::-1].cumsum()[::-1] - spreads + 1, len(sack.costs))
        return sack.depth * int(widths @ [len(each) for each in sizes])

    def _step_down(
        self,
        t: int,
        above: dict[int, np.ndarray],
        choices: Sequence[int],
        own: np.ndarray,
        first_step: np.ndarray,
        toll: float,
    ) -> dict[int, np.ndarray]:
        """V_t from V_(t+1): for each k, by steps left and by channels taken beyond the least."""
        count, least = self._counts[t + 1], self._low[t + 1]
        waiting = sorted(above)
        reach = count * (waiting[-1] - least) + above[waiting[-1]].shape[1]
        shape = self._depth, max(1, min(self._room, reach))
        best, best_size = np.full(shape, -np.inf), np.zeros(shape, dtype=np.int16)

        def offer(
            size: int, less: float, steps: int, values: np.ndarray, sizes: np.ndarray
        ) -> None:
            start = count * (size - least)
            rows = above[size][: self._depth - steps, : max(0, shape[1] - start)] - less
            span = slice(steps, None), slice(start, start + rows.shape[1])
            so_far = values[span]
            np.copyto(sizes[span], size, where=rows >= so_far)
            np.maximum(so_far, rows, out=so_far)

        layer, decisions = {}, {}
        for k in reversed(choices):
            while waiting and waiting[-1] >= first_step[k]:
                offer(waiting.pop(), toll, self._spent, best, best_size)
            layer[k], decisions[k] = best.copy(), best_size.copy()
            if k in above:  # pooling with the type above is always allowed, and free
                offer(k, 0.0, 0, layer[k], decisions[k])
            layer[k] += own[k]
        self._decisions.append(decisions)
        return layer

    def assignment(self, total: int) -> list[int]:
        """The best w_1 ... w_T that sell `total` channels, traced back as in equation (29)."""
        sizes, extra, steps = [0], total - self.base, self._depth - 1
        for t, decisions in enumerate(self._decisions, start=1):
            sizes.append(int(decisions[sizes[-1]][steps, extra]))
            extra -= self._counts[t] * (sizes[-1] - self._low[t])
            steps -= self._spent * (sizes[-1] > sizes[-2])
        return sizes[1:]
