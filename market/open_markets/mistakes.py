"""What a menu earns in an open market from operators who do not always choose well."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..laws import Law
from ..logit import MAX_PRECISION, choice_shares
from ..problem import checked
from .contract import OpenContract
from .sales import sales

_NEAR = np.geomspace(1e-4, 0.1, 7)  # choices change fastest this close to a cut-off


class Mistakes(NamedTuple):
    """The expected revenue a tick, and the share who order the option meant for their load."""

    revenue: float
    own_option_share: float


def outcome(contract: OpenContract, chances: Callable[[Law], np.ndarray]) -> Mistakes:
    """`chances(law)` says how likely an operator with that demand is to order each option."""
    market, menu = contract.market, contract.menu
    breaks = np.outer([each.low for each in contract.types], 1 + np.r_[-_NEAR, 0, _NEAR])
    loads, weights = market.population.nodes(breaks.ravel().tolist())
    rows = np.array([chances(law) for law in market.one_of_each(loads).laws])
    own = [menu.places[contract.option_for(load)] for load in loads.tolist()]
    shares = weights @ rows
    sold = sales(menu.channels, shares, market.operators, market.channels)
    payments = market.operators * (shares * sold.chance_of(menu.channels)) @ menu.prices
    right = weights @ rows[np.arange(len(own)), own]
    return Mistakes(float(payments - sold.sold @ market.costs), float(right))


def logit_outcome(contract: OpenContract, precision: float) -> Mistakes:
    """When every operator chooses by logit."""
    checked("precision", precision, 0, MAX_PRECISION)
    return outcome(contract, lambda law: choice_shares(contract.menu, law, precision))
