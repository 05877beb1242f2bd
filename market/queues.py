"""Means over the random order in which operators come, where no formula gives them."""

import math

import numpy as np

from .menu import TIE, Menu

_WORK = 10_000_000  # orders × operators × options
_ORDERS = (20, 40_000)


def mean_holdings(
    menu: Menu,
    counts: np.ndarray,
    profits: np.ndarray,
    precision: float = math.inf,
    channels: float = math.inf,
    tie: float = TIE,
) -> tuple[np.ndarray, np.ndarray]:
    """How many of each type hold each option on average, and the channels sold in each order.

    Operators choose by logit among the options that are left, or with infinite `precision` take
    the best. The orders are the same at every call.
    """
    rng = np.random.default_rng(0)
    queue = np.repeat(np.arange(len(counts), dtype=np.int16), counts)
    orders = int(np.clip(_WORK // (len(queue) * len(menu)), *_ORDERS))
    queues = rng.permuted(np.tile(queue[:, None], orders), axis=0)
    left = np.tile([math.inf if quota is None else quota for quota in menu.quotas], (orders, 1))
    held, sold = np.zeros(queues.shape, dtype=np.int16), np.zeros(orders, dtype=np.int64)
    every = np.arange(orders)
    for turn, types in enumerate(queues):
        worth = np.where(left > 0, profits[types], -np.inf)
        if math.isinf(precision):
            favourites = worth >= worth.max(axis=1, keepdims=True) - tie
            choices = len(menu) - 1 - favourites[:, ::-1].argmax(axis=1)
        else:
            noisy = precision * profits[types] + rng.gumbel(size=worth.shape)
            choices = np.where(left > 0, noisy, -np.inf).argmax(axis=1)
        held[turn] = choices = np.where(sold + menu.channels[choices] <= channels, choices, 0)
        left[every, choices] -= 1
        sold += menu.channels[choices]
    pairs = (queues.astype(np.int64) * len(menu) + held).ravel()
    return np.bincount(pairs, minlength=profits.size).reshape(profits.shape) / orders, sold
