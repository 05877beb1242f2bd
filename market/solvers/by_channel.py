"""A short cut to the best assignment when there is no margin: decide it channel by channel.

Since sizes rise with the type, the k-th channel goes to some type and all above it. Let each
channel pick that type freely. At a shadow price μ the channels then do not interact, and the sum of
their best surpluses gives a bound L that, unlike the one type by type, allows for pooling. Few
picks give up less than the gap to L, so their combinations can be listed. If the best of them is an
assignment that the paper allows, it is the optimum; otherwise the table must be filled after all.
"""

from typing import NamedTuple

import numpy as np

from .assignment import EQUALLY_GOOD, Knapsack

_PRICINGS = 30
_COMBINATIONS_A_TYPE = 100  # beyond which the table is quicker


class Shortcut(NamedTuple):
    sizes: list[int]
    value: float
    ceiling: float  # L


class _Picks(NamedTuple):
    """The best number of types to sell each channel to at one price, and what that comes to."""

    price: float
    surplus: np.ndarray  # by channel, and by number of types
    types: np.ndarray
    cells: np.ndarray  # where those stand in `surplus`, flattened
    sold: int
    earned: float


def shortcut(sack: Knapsack) -> Shortcut | None:
    """The optimum, if this method proves one."""
    count, costs = len(sack.counts), sack.costs
    buyers, earnings = np.zeros(count + 1), np.zeros((sack.values.shape[1] - 1, count + 1))
    sack.counts[::-1].cumsum(out=buyers[1:])
    (sack.values[::-1, 1:] - sack.values[::-1, :-1]).T.cumsum(axis=1, out=earnings[:, 1:])
    picks, to_beat = _at_best_price(earnings, buyers, costs)
    sellers = picks.price * np.arange(len(costs)) - costs
    most = sellers.item(sellers.argmax())
    ceiling = picks.earned - picks.price * picks.sold + most
    noise = 3 * (EQUALLY_GOOD + 1e-13 * ceiling)

    gap, work = ceiling - to_beat + noise, _COMBINATIONS_A_TYPE * count
    given_up = picks.surplus.take(picks.cells)[:, None] - picks.surplus
    given_up.put(picks.cells, np.inf)
    (cells,) = (given_up.ravel() <= gap).nonzero()
    if len(cells) > work:
        return None
    others: dict[int, list[tuple[float, int]]] = {}
    for loss, cell in sorted(zip(given_up.take(cells).tolist(), cells.tolist(), strict=True)):
        k, n = divmod(cell, count + 1)
        others.setdefault(k, []).append((loss, n))
    first, rank = picks.types, buyers.tolist()

    # For each total, the least given up to reach it, and the picks that were changed.
    states: dict[int, tuple[float, tuple[tuple[int, int], ...]]] = {picks.sold: (0.0, ())}
    for k, choices in others.items():
        for total, (so_far, changes) in list(states.items()):
            for loss, n in choices:
                if (loss := so_far + loss) > gap:
                    break
                sold = total + int(rank[n] - rank[first.item(k)])
                if sold not in states or loss < states[sold][0]:
                    states[sold] = loss, (*changes, (k, n))
                    if sold < len(costs):
                        gap = min(gap, loss + most - sellers.item(sold) + noise)
                work -= 1
        if work < 0:
            return None

    short = {w: loss + most - sellers.item(w) for w, (loss, _) in states.items() if w < len(costs)}
    least = min(short.values())
    for k, n in states[min(w for w in short if short[w] <= least + EQUALLY_GOOD)][1]:
        first[k] = n
    # The i-th type from the top holds every channel that more than i types do.
    sizes = np.bincount(first, minlength=count + 1)[:0:-1].cumsum().tolist()
    value = sack.worth(sizes)
    return Shortcut(sizes, value, ceiling) if value >= ceiling - least - noise else None


def _at_best_price(
    earnings: np.ndarray, buyers: np.ndarray, costs: np.ndarray
) -> tuple[_Picks, float]:
    """The picks at the μ with the lowest L, by cutting planes; and the best value met."""
    starts, last = np.arange(0, earnings.size, len(buyers)), len(costs) - 1

    def at(price: float) -> _Picks:
        surplus = earnings - price * buyers
        types = surplus.argmax(axis=1)
        cells = starts + types
        sold, earned = sum(buyers.take(types).tolist()), sum(earnings.take(cells).tolist())
        return _Picks(price, surplus, types, cells, int(sold), earned)

    def ask(sold: int) -> float:
        """What one channel more would cost the MBS."""
        return costs.item(sold + 1) - costs.item(sold) if sold < last else np.inf

    # Between a plan that sells too many and one that sells too few, take the price that makes them
    # equally good; or the MBS's own marginal cost at one of them, if that is nearer.
    many, few, best = (len(earnings) * int(buyers[-1]), 0.0), (0, 0.0), 0.0
    picks = at(0.5)
    for _ in range(_PRICINGS):
        sold = picks.sold
        if sold <= last:
            best = max(best, picks.earned - costs.item(sold))
        if sold > last or (sold and ask(sold - 1) > picks.price):
            if sold == many[0] and many[1]:
                break
            many = sold, picks.earned
        elif ask(sold) < picks.price and (sold != few[0] or not few[1]):
            few = sold, picks.earned
        else:
            break
        chord = (many[1] - few[1]) / max(1, many[0] - few[0])
        price = min(max(chord, ask(few[0])), ask(many[0] - 1))
        if price == picks.price:
            break
        picks = at(price)
    return picks, best
