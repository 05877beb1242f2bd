"""Slow, plain answers to check the product against. They share no code with it."""

import functools
import itertools

import numpy as np
from scipy import stats
from scipy.optimize import linprog


@functools.cache
def utility(load, channels):
    """E[min(X, w)], summed from the probabilities themselves."""
    users = np.arange(channels)
    below = stats.poisson.pmf(users, load)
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
    best = 0.0
    for sizes in itertools.product(*(range(channels // n + 1) for n in counts)):
        sold = int(np.dot(sizes, counts))
        if sold <= channels and (prices := lp_prices(loads, counts, sizes, margin)) is not None:
            gross = prices if objective == "revenue" else list(map(utility, loads, sizes))
            best = max(best, np.dot(gross, counts) - cost(sold, channels, mbs_load))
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
