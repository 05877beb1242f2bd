"""What a menu earns in an open market from operators who do not always choose well."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..laws import running_total
from ..menu import Menu, choice_shares
from ..payoffs import Payoff, gains_of
from .contract import OpenContract
from .second_choices import (
    NONE,
    SecondChoices,
    best_that_fits,
    can_be_refused,
    logit_among_what_fits,
)

_NEAR = np.geomspace(1e-4, 0.1, 7)  # choices change fastest this close to a cut-off


class Mistakes(NamedTuple):
    """The expected revenue per tick, and the share who order the option meant for their load."""

    revenue: float
    own_option_share: float
    shares: np.ndarray  # of each option, with a row for each of the contract's ranges


def outcome(
    contract: OpenContract, chances: Callable[[Payoff], np.ndarray], precision: float | None = None
) -> Mistakes:
    """`chances(payoff)` says how likely an operator with that payoff is to order each option.

    One who is refused chooses from what fits: by logit with this `precision`, or else the best.
    """
    market, menu = contract.market, contract.menu
    cut_offs = np.union1d(contract.ranges.lows, contract.ranges.breaks)
    breaks = np.outer(cut_offs, 1 + np.r_[-_NEAR, 0, _NEAR])
    payoffs, weights = market.population.nodes(breaks.ravel().tolist())
    ordering = weights[:, None] * np.array([chances(payoff) for payoff in payoffs])
    by_range = np.zeros((len(contract.options), len(menu)))
    np.add.at(by_range, contract.ranges_of(payoffs), ordering)
    shares, again = by_range.sum(axis=0), NONE
    if can_be_refused(menu.channels, market.operators, market.channels):
        again = _second_choices(menu, payoffs, ordering, precision)
    sold = market.sales(menu.channels, shares, again)
    first = (shares * sold.chance_of(menu.channels)) @ (
        menu.prices - market.cost_of_each(menu.channels)
    )
    second = again.payments - again.shares * market.cost_of_each(again.sizes)
    revenue = market.operators * (first + sold.chance_of_second(again) @ second) - sold.cost
    right = sum(row[menu.places[own]] for row, own in zip(by_range, contract.options, strict=True))
    by_range /= np.maximum(by_range.sum(axis=1, keepdims=True), 1e-300)
    return Mistakes(float(revenue), float(right), by_range)


def _second_choices(
    menu: Menu, payoffs: list[Payoff], ordering: np.ndarray, precision: float | None
) -> SecondChoices:
    utilities = running_total(gains_of(payoffs, menu[-1].channels))[:, menu.channels]
    if precision is not None:
        return logit_among_what_fits(menu, ordering, utilities, precision)
    by_first_choice = (
        (shares[shares > 0], np.full(np.count_nonzero(shares > 0), first), utilities[shares > 0])
        for first, shares in enumerate(ordering.T)
    )
    return best_that_fits(menu, by_first_choice, payoffs[0].tie)


def logit_outcome(contract: OpenContract, precision: float) -> Mistakes:
    """When every operator chooses by logit, and again by logit among what fits if it is refused."""
    menu = contract.menu
    return outcome(contract, lambda payoff: choice_shares(menu, payoff, precision), precision)
