"""The dynamic programme of section III-D: how many channels each type gets.

Choose w_1 <= ... <= w_T, with W = sum N_t w_t <= M, to maximise

    sum G_t(w_t)  -  sum of toll_t over the types t with w_t > w_(t-1)  -  C(W),

where a step up from k to l at type t is allowed only if lead_t(l) - lead_t(k) >= need_t. Let
V_t(k, W) be the best that types t ... T can add when w_t = k and they take exactly W channels. Then

    V_t(k, W + N_t k) = G_t(k) + max(V_(t+1)(k, W),  max over allowed l of V_(t+1)(l, W) - toll).

The inner maximum is a running one as k falls, so one pass gives every total in O(T K M).

To find only the best total, most of that table can be ruled out first. At any shadow price μ,

    L = sum max_k [G_t(k) - μ N_t k]  +  max_W [μ W - C(W)]

is at least the optimum, and an assignment falls short of L by at least what each of its w_t gives
up in its own term. So once some assignment comes within Δ of L, every w_t that gives up more than Δ
can go. The choice of μ affects only the speed.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

EQUALLY_GOOD = 1e-10  # users a tick; among assignments this close, the fewest channels are sold


@dataclass(frozen=True)
class Knapsack:
    """The paper's Table I, with the rules for stepping up from one type to the next."""

    values: np.ndarray  # G_t(k), a row a type
    counts: np.ndarray
    costs: np.ndarray  # C(W) for W = 0 ... M
    leads: np.ndarray  # how much more k channels are worth to type t than to the type below
    needs: list[float]
    tolls: list[float]

    @property
    def most(self) -> np.ndarray:
        """The most channels that each type can get, since all above it get at least as many."""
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
        value = 0.0
        for t, (below, size) in enumerate(pairwise([0, *sizes])):
            value += self.values.item(t, size)
            if size > below:
                if self.leads.item(t, size) - self.leads.item(t, below) < self.needs[t]:
                    return -np.inf
                value -= self.tolls[t]
        return value - self.costs.item(int(self.counts @ sizes))


class Table:
    """V and the paper's decisions D, for the assignments with `low[t] <= w_t <= high[t]`.

    `values[e]` is the best sum of G less tolls when `base + e` channels are sold.
    """

    def __init__(self, sack: Knapsack, low: list[int], high: list[int]) -> None:
        # A type 0 of no operators and no channels makes the first step like all the others.
        self._counts: list[int] = [0, *sack.counts.tolist()]
        self._low, high = [0, *low], [0, *high]
        self.base = sum(n * k for n, k in zip(self._counts, self._low, strict=True))
        self._room = len(sack.costs) - self.base
        self._decisions: list[dict[int, np.ndarray]] = []

        layer = {k: sack.values[-1, k : k + 1] for k in range(low[-1], high[-1] + 1)}
        for t in reversed(range(len(low))):
            own = sack.values[t - 1] if t else np.zeros(1)
            choices = range(high[t], self._low[t] - 1, -1)
            layer = self._step_down(t, layer, choices, own, sack.first_steps(t), sack.tolls[t])
        self.values: np.ndarray = layer[0]
        self._decisions.reverse()

    def _step_down(
        self,
        t: int,
        above: dict[int, np.ndarray],
        choices: range,
        own: np.ndarray,
        first_step: np.ndarray,
        toll: float,
    ) -> dict[int, np.ndarray]:
        """V_t from V_(t+1). Row k is indexed by what the types above t take beyond their least."""
        count, least = self._counts[t + 1], self._low[t + 1]
        waiting = sorted(above)
        width = max(1, min(self._room, count * (waiting[-1] - least) + len(above[waiting[-1]])))
        best, best_size = np.full(width, -np.inf), np.zeros(width, dtype=np.int16)

        def offer(size: int, less: float, values: np.ndarray, sizes: np.ndarray) -> None:
            start = count * (size - least)
            row = above[size][: max(0, width - start)] - less
            span = slice(start, start + len(row))
            np.copyto(sizes[span], size, where=row >= values[span])
            np.maximum(values[span], row, out=values[span])

        layer, decisions = {}, {}
        for k in choices:
            while waiting and waiting[-1] >= first_step[k]:
                offer(waiting.pop(), toll, best, best_size)
            layer[k], decisions[k] = best.copy(), best_size.copy()
            if k in above:  # pooling with the type above is always allowed, and free
                offer(k, 0.0, layer[k], decisions[k])
            layer[k] += own[k]
        self._decisions.append(decisions)
        return layer

    def assignment(self, total: int) -> list[int]:
        """The best w_1 ... w_T that sell `total` channels, traced back as in equation (29)."""
        sizes, extra = [0], total - self.base
        for t, decisions in enumerate(self._decisions, start=1):
            sizes.append(int(decisions[sizes[-1]][extra]))
            extra -= self._counts[t] * (sizes[-1] - self._low[t])
        return sizes[1:]


def full_table(sack: Knapsack) -> Table:
    """The best assignment for every total at once."""
    return Table(sack, [0] * len(sack.counts), sack.most.tolist())


def best_assignment(sack: Knapsack) -> tuple[list[int], float, float]:
    """The best assignment, its value, and the upper bound L."""
    shadow = _shadow_price(sack)
    sizes = np.arange(sack.values.shape[1])
    surplus = sack.values - (shadow * sack.counts)[:, None] * sizes
    peaks = surplus.max(axis=1)
    given_up = peaks[:, None] - surplus
    bound = float(peaks.sum() + (shadow * np.arange(len(sack.costs)) - sack.costs).max())
    noise = EQUALLY_GOOD + 1e-13 * bound

    found, value = _best_among(sack, given_up <= 3 * noise)
    if bound - value > noise:
        found, value = _best_among(sack, given_up <= bound - value + 2 * noise)
    return found, value, bound


def _best_among(sack: Knapsack, allowed: np.ndarray) -> tuple[list[int], float]:
    """The best assignment in a rising band around the allowed sizes; no trade if none pays."""
    last = allowed.shape[1] - 1
    low = list(accumulate(allowed.argmax(axis=1).tolist()[::-1], min))[::-1]
    high = list(accumulate((last - allowed[:, ::-1].argmax(axis=1)).tolist(), max))
    if sack.counts @ low >= len(sack.costs):
        sizes, value = low, -np.inf
    elif low == high:  # the usual case: the bound leaves one candidate, and no table to fill
        sizes, value = low, sack.worth(low)
    else:
        table = Table(sack, low, np.minimum(high, sack.most).tolist())
        net = table.values - sack.costs[table.base : table.base + len(table.values)]
        value = float(net.max())
        fewest = table.base + int((net >= value - EQUALLY_GOOD).argmax())
        sizes = table.assignment(fewest) if value > 0 else low
    return (sizes, value) if value > EQUALLY_GOOD else ([0] * len(low), 0.0)


def _shadow_price(sack: Knapsack) -> float:
    """A price at which the demand for channels, best first, meets the MBS's marginal cost."""
    worth = (sack.values[:, 1:] - sack.values[:, :-1]) / sack.counts[:, None]
    types, sizes = np.nonzero(worth > 0)
    bids = worth[types, sizes]
    order = bids.argsort()[::-1]
    bids, sold = bids[order], sack.counts[types[order]].cumsum()
    asks = np.concatenate(([0.0], sack.costs[1:] - sack.costs[:-1], [np.inf]))
    taken = int(np.count_nonzero(bids > asks.take(sold, mode="clip")))
    refused = bids.item(taken) if taken < len(bids) else 0.0
    if not taken:
        return refused
    total = sold.item(taken - 1)
    return (max(refused, asks.item(total)) + min(bids.item(taken - 1), asks.item(total + 1))) / 2
