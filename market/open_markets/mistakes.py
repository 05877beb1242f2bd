"""What a menu earns in an open market from operators who do not always choose well."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..menu import choice_shares
from ..payoffs import Payoff
from .contract import OpenContract
from .sales import sales

_NEAR = np.geomspace(1e-4, 0.1, 7)  # choices change fastest this close to a cut-off


class Mistakes(NamedTuple):
    """The expected revenue per tick, and the share who order the option meant for their load."""

    revenue: float
    own_option_share: float
    shares: np.ndarray  # of each option, with a row for each of the contract's ranges


def outcome(contract: OpenContract, chances: Callable[[Payoff], np.ndarray]) -> Mistakes:
    """`chances(payoff)` says how likely an operator with that payoff is to order each option."""
    market, menu = contract.market, contract.menu
    breaks = np.outer(contract.ranges.lows, 1 + np.r_[-_NEAR, 0, _NEAR])
    payoffs, weights = market.population.nodes(breaks.ravel().tolist())
    by_range = np.zeros((len(contract.options), len(menu)))
    for payoff, weight in zip(payoffs, weights, strict=True):
        by_range[contract.range_of(payoff)] += weight * chances(payoff)
    shares = by_range.sum(axis=0)
    sold = sales(menu.channels, shares, market.operators, market.channels)
    payments = market.operators * (shares * sold.chance_of(menu.channels)) @ menu.prices
    right = sum(row[menu.places[own]] for row, own in zip(by_range, contract.options, strict=True))
    by_range /= np.maximum(by_range.sum(axis=1, keepdims=True), 1e-300)
    return Mistakes(float(payments - sold.sold @ market.costs), float(right), by_range)


def logit_outcome(contract: OpenContract, precision: float) -> Mistakes:
    """When every operator chooses by logit."""
    return outcome(contract, lambda payoff: choice_shares(contract.menu, payoff, precision))
