"""Quantal response: what a menu earns from operators who mostly, not always, choose well.

An operator takes option j with probability proportional to exp(precision × profit_j). Payments are
linear in those shares, but the MBS's cost is not, so it is averaged over the exact distribution of
the channels sold.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .base_contract import BaseContract
from .contract import Contract
from .errors import InputError
from .menu import Menu, choice_shares
from .open_markets import mistakes
from .open_markets.contract import OpenContract
from .problem import MAX_MONEY, MAX_PRECISION, Market, checked
from .queues import mean_holdings
from .solver import best_contract

MARGINS = (0.0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3)
_NEGLIGIBLE = 1e-13
_MOST_QUEUES = 5_000


@dataclass(frozen=True)
class LogitOutcome:
    """What to expect of a contract. `shares[t, j]` is how often type t takes `contract.menu[j]`.

    In an open market, a row is for one of the contract's ranges of load.

    `exact` is false when a large market may ask for more channels than there are: the revenue then
    supposes that an oversubscribed round sells every channel, and fills orders pro rata. It is also
    false with quotas, where shares and revenue are means over many random orders; and where
    mistakes could overrun a budget, which the revenue does not allow for.
    """

    contract: BaseContract
    shares: np.ndarray
    own_option_share: float
    revenue: float
    exact: bool

    @property
    def margin(self) -> float:
        return self.contract.margin


def logit_outcome(contract: BaseContract, precision: float) -> LogitOutcome:
    """Work out, without simulating, what a menu earns from operators who make mistakes.

    Each operator chooses by the logit rule: the chance of an option is in proportion to
    exp(precision × profit).

    Args:
        contract: a result of `optimal_menu`, or the contract of a solved open market.
        precision: how well operators choose. At 0 they choose at random.

    Returns:
        An object with four attributes. ``shares[t, j]`` is how often type t takes option j of the
        menu. `own_option_share` is how often operators take the option that is meant for them.
        `revenue` is the expected revenue per tick. `exact` is false if these are approximate: with
        quotas, in a large market that may run out of channels, or if a budget may be overrun.
    """
    checked("precision", precision, 0, MAX_PRECISION)
    _check_informed(contract)
    if isinstance(contract, OpenContract):
        found = mistakes.logit_outcome(contract, precision)
        return LogitOutcome(contract, found.shares, found.own_option_share, found.revenue, True)
    assert isinstance(contract, Contract)
    shares, revenue, exact = _of_fixed_population(contract.market, contract.menu, precision)
    places = contract.menu.places
    own = [sum(shares[t, places[o]] for o in meant) for t, meant in enumerate(contract.meant_for)]
    own_option_share = float(np.average(own, weights=contract.market.counts))
    return LogitOutcome(contract, shares, own_option_share, float(revenue), exact)


def _check_informed(contract: object) -> None:
    if not (isinstance(contract, BaseContract) and contract.types):
        raise InputError(
            "this needs a contract that knows its operators' types, such as the result of "
            "optimal_menu. A Menu alone does not know them, and nor does a menu that a policy "
            "posted"
        )


def _of_fixed_population(
    market: Market, menu: Menu, precision: float
) -> tuple[np.ndarray, float, bool]:
    """Each type's shares, the revenue, and whether those are exact."""
    kept = menu.prices - market.costs_each[menu.channels]
    is_within_budget = bool(market.affords(sum(market.counts) * menu.prices.min()))
    if menu.stock:
        counts = np.array(market.counts)
        profits = np.array([menu.profits(payoff) for payoff in market.payoffs])
        held, sold = mean_holdings(menu, counts, profits, precision, market.channels)
        revenue = held.sum(axis=0) @ kept - market.costs[sold].mean()
        return held / counts[:, None], revenue, False
    shares = np.array([choice_shares(menu, payoff, precision) for payoff in market.payoffs])
    if not market.is_shared:
        return shares, float(market.counts @ shares @ kept), is_within_budget
    chances, payments = total_orders(market, menu, shares)
    exact = bool(chances[market.channels + 1 :].sum() <= _NEGLIGIBLE)
    if not exact and math.prod(n + 1 for n in market.counts) <= _MOST_QUEUES:
        return shares, _rationed_revenue(market, menu, shares, kept), is_within_budget
    asked = np.arange(len(chances))
    sold = np.minimum(asked, market.channels)
    revenue = payments @ (sold / np.maximum(asked, 1)) - chances @ market.costs[sold]
    return shares, float(revenue), exact and is_within_budget


@dataclass(frozen=True)
class MarginAdvice:
    """The margin with the best expected revenue, and the outcome of each margin that was tried."""

    margin: float
    revenue: float
    outcomes: tuple[LogitOutcome, ...]

    def __repr__(self) -> str:
        lines = [f"{'margin':>8}{'own option':>12}{'revenue':>10}"]
        for each in self.outcomes:
            remarks = "  best" * (each.margin == self.margin) + "  (approximate)" * (not each.exact)
            lines.append(
                f"{each.margin:8g}{each.own_option_share:12.1%}{each.revenue:10.2f}{remarks}"
            )
        return "\n".join(lines)


def recommend_margin(
    contract: BaseContract, precision: float, margins: Sequence[float] = MARGINS
) -> MarginAdvice:
    """Find the margin that earns the most from operators who choose by the logit rule.

    Args:
        contract: a result of `optimal_menu`, or the contract of a solved open market. Its market
            is solved again for each margin.
        precision: how well operators choose, as for `logit_outcome`.
        margins: the margins to try. The default runs from 0 to 0.3, and is multiplied by the
            market's scale if the scenario states payoffs.

    Returns:
        An object with the best `margin`, its expected `revenue`, and `outcomes`, which has the
        result of `logit_outcome` for each margin. It prints as a table.
    """
    _check_informed(contract)
    if not len(margins):
        raise InputError("margins is empty: give at least one margin to try")
    if margins is MARGINS:
        margins = [margin * contract.market.scale for margin in MARGINS]
    outcomes = tuple(
        logit_outcome(best_contract(contract.market, replace(contract.goal, margin=m)), precision)
        for m in sorted(checked("margin", margin, 0, MAX_MONEY) for margin in margins)
    )
    best = max(outcomes, key=lambda outcome: outcome.revenue)
    return MarginAdvice(best.margin, best.revenue, outcomes)


def total_orders(market: Market, menu: Menu, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each total W asked for, its probability and E[payments; W], by convolution.

    The payments are net of the cost of each sale.
    """
    kept = menu.prices - market.costs_each[menu.channels]
    chances, payments = np.ones(1), np.zeros(1)
    for count, row in zip(market.counts, shares, strict=True):
        one, pays = np.bincount(menu.channels, row), np.bincount(menu.channels, row * kept)
        for _ in range(count):
            payments = np.convolve(payments, one) + np.convolve(chances, pays)
            chances = np.convolve(chances, one)
            possible = np.flatnonzero(chances > _NEGLIGIBLE**2)[-1] + 1
            chances, payments = chances[:possible], payments[:possible]
    return chances, payments


def _rationed_revenue(market: Market, menu: Menu, shares: np.ndarray, kept: np.ndarray) -> float:
    """Expected revenue when operators queue in random order, and an order too large is refused.

    `ahead[queue][W]` is the revenue still to come with W channels sold and `queue[t]` operators
    of each type waiting.
    """
    sold = np.arange(market.channels + 1)
    after = sold + menu.channels[:, None]
    fits = after <= market.channels
    after, paid = np.where(fits, after, sold), fits * kept[:, None]
    queues = itertools.product(*(range(n + 1) for n in market.counts))
    ahead = {next(queues): -market.costs}
    for queue in queues:
        ahead[queue] = np.zeros(len(sold))
        for t in np.flatnonzero(queue):
            rest = ahead[(*queue[:t], queue[t] - 1, *queue[t + 1 :])]
            ahead[queue] += queue[t] / sum(queue) * (shares[t] @ (paid + rest[after]))
    return float(ahead[market.counts][0])
