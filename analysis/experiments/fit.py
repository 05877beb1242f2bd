"""Whether a model's shares could have given the choices that were counted."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

_REPLICAS = 1_999


class Fit(NamedTuple):
    """`distance` is the share of the choices that would have to move to match the model.

    `p_value` is how often the model's own choosers would fit it as badly, by the deviance G².
    """

    distance: float
    p_value: float


def goodness_of_fit(counts: np.ndarray, shares: np.ndarray) -> Fit:
    """Both have a row a situation and a column an option.

    Many counts are too small for the χ² law, so the model is simulated, from a fixed seed. It is
    not fitted again to each replica, which errs on the side of the model.
    """
    totals = counts.sum(axis=1)
    expected = np.maximum(totals[:, None] * shares, np.finfo(float).tiny)
    replicas = np.random.default_rng(0).multinomial(totals, shares, (_REPLICAS, len(totals)))

    def deviance(tables: np.ndarray) -> np.ndarray:
        return 2 * (xlogy(tables, tables) - xlogy(tables, expected)).sum(axis=(-2, -1))

    as_bad = np.count_nonzero(deviance(replicas) >= deviance(counts) - 1e-9)
    distance = np.abs(counts - expected).sum() / (2 * totals.sum())
    return Fit(float(distance), (int(as_bad) + 1) / (_REPLICAS + 1))
