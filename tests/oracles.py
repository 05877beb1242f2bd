"""Slow, plain answers to check the product against. They share no code with it."""

import functools
import itertools

import numpy as np
from scipy.optimize import linprog
from scipy.special import gammaln, xlogy


@functools.cache
def utility(load, channels):
    """E[min(X, w)], summed from the probabilities themselves."""
    users = np.arange(channels)
    below = np.exp(xlogy(users, load) - gammaln(users + 1) - load)
    return float(users @ below + channels * (1 - below.sum()))


def cost(sold, channels, mbs_load):
    return utility(mbs_load, channels) - utility(mbs_load, channels - sold)


def lp_prices(loads, counts, sizes, margin=0.0):
    """The prices that earn most under every IC and IR constraint, or None if there are none."""
    unit = np.eye(len(loads))
    rows, bounds = [], []
    for t, load in enumerate(loads):
        rows.append(unit[t])
        bounds.append(utility(load, sizes[t]) - margin * (sizes[t] > 0))
        for s, other in enumerate(sizes):
            rows.append(unit[t] - unit[s])
            bounds.append(
                utility(load, sizes[t]) - utility(load, other) - margin * (other != sizes[t])
            )
    result = linprog(-np.array(counts), rows, bounds, bounds=[(0, None if w else 0) for w in sizes])
    return result.x if result.success else None


def searched_with_lp(loads, counts, channels, mbs_load, objective, margin):
    """The best value over every assignment, rising or not, each priced by a linear programme."""
    plans = []
    for sizes in itertools.product(*(range(channels // n + 1) for n in counts)):
        if (sold := int(np.dot(sizes, counts))) <= channels:
            lost = cost(sold, channels, mbs_load)
            plans.append((np.dot(list(map(utility, loads, sizes)), counts) - lost, lost, sizes))
    best = 0.0
    for welfare, lost, sizes in sorted(plans, reverse=True):
        if welfare <= best:  # and nobody pays more than it gains
            break
        if (prices := lp_prices(loads, counts, sizes, margin)) is not None:
            best = max(best, np.dot(prices, counts) - lost if objective == "revenue" else welfare)
    return best


def searched(loads, counts, channels, mbs_load, objective):
    """The best value over every rising assignment, at the prices of (17)."""
    best = 0.0
    for sizes in itertools.combinations_with_replacement(range(channels + 1), len(loads)):
        sold = sum(n * w for n, w in zip(counts, sizes, strict=True))
        if sold <= channels:
            served = np.array(list(map(utility, loads, sizes)))
            prices = np.cumsum(served - list(map(utility, loads, (0, *sizes))))
            gross = prices if objective == "revenue" else served
            best = max(best, gross @ counts - cost(sold, channels, mbs_load))
    return best


def best_by_search(worth, counts, costs, objective, margin=0.0, max_options=None, rising=False):
    """The best value over every assignment, or every `rising` one, for any `worth` and `costs`."""
    best, channels = 0.0, len(costs) - 1
    worth, plans = np.asarray(worth).tolist(), [(0.0, 0, ())]
    for row, n in zip(worth, counts, strict=True):
        plans = [
            (served + n * row[w], sold + n * w, (*sizes, w))
            for served, sold, sizes in plans
            for w in range(sizes[-1] if rising and sizes else 0, (channels - sold) // n + 1)
        ]
    for welfare, sold, sizes in sorted(((u - costs[w], w, s) for u, w, s in plans), reverse=True):
        if welfare <= best:  # and nobody pays more than it gains
            break
        if len(set(sizes) - {0}) <= (max_options or channels) and (
            prices := _lowered_until_obeyed(worth, sizes, margin)
        ):
            paid = sum(n * prices[w] for n, w in zip(counts, sizes, strict=True))
            best = max(best, paid - costs[sold] if objective == "revenue" else welfare)
    return best


def _lowered_until_obeyed(worth, sizes, margin):
    """Start too high, and cut any price that its buyer would refuse. None if that never ends."""
    prices = dict.fromkeys(sizes, 1e9) | {0: 0.0}
    for _ in range(len(prices) + 1):
        before = dict(prices)
        for row, own in zip(worth, sizes, strict=True):
            for other in prices.keys() - {own}:
                most = prices[other] + row[own] - row[other] - margin
                if most < prices[own] - 1e-12:
                    prices[own] = most
        if prices == before:
            return prices if prices[0] == 0 and min(prices.values()) >= 0 else None
    return None


def best_by_operator(loads, channels, mbs_load, objective, margin=0.0, max_options=None):
    """With rationing: the best rising assignment to single operators, at the prices of (17)."""
    best = 0.0
    for sizes in itertools.combinations_with_replacement(range(channels + 1), len(loads)):
        if sum(sizes) > channels or len(set(sizes) - {0}) > (max_options or channels):
            continue
        below = (0, *sizes[:-1])
        steps = [
            utility(load, w) - utility(load, k) - margin * (w > k)
            for load, w, k in zip(loads, sizes, below, strict=True)
        ]
        if min(steps) >= 0:
            gross = np.cumsum(steps) if objective == "revenue" else map(utility, loads, sizes)
            best = max(best, sum(gross) - cost(sum(sizes), channels, mbs_load))
    return best


def queue_up(options, worth, queue):
    """What each operator of the queue gets from a menu as `solve --json` gives it.

    `worth[t][w]` is what w channels serve type t. On a tie, it takes more channels.
    """
    left = [np.inf] + [each["quota"] or np.inf for each in options]
    menu = [(0, 0.0)] + [(each["channels"], each["price"]) for each in options]
    for t in queue:
        profits = [worth[t][w] - p if n else -np.inf for (w, p), n in zip(menu, left, strict=True)]
        top = max(profits)
        choice = max(j for j, profit in enumerate(profits) if profit >= top - 1e-11)
        left[choice] -= 1
        yield menu[choice]
