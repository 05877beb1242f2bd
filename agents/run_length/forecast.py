"""How noisy each figure of a validation will be, if the theory holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...market.base_contract import BaseContract
from ...market.laws import Calls
from ...market.menu import Option
from ...market.payoffs import Payoff, UsersServed
from .lengths import Figure
from .standards import TOTALS, Standards, lottery_stake, total_tolerance


class Cohort(NamedTuple):
    """Operators who will be judged together."""

    payoff: Payoff
    meant: dict[Option, float]  # their own options, with the utility of each
    present: float  # in a round, on average
    judged: float  # likewise, with any others who are pooled with them
    is_random: bool  # in its choices
    shares: np.ndarray | None  # of each option, if a theory foretells them


@dataclass(frozen=True)
class Forecast:
    """Forecasts a run's noise. A span is how many ticks or rounds make one independent sample."""

    contract: BaseContract
    standards: Standards
    cohorts: Sequence[Cohort]
    step: float  # how far one unforeseen choice may move a round's totals
    mbs_span: float
    tick_span: float
    round_span: float = 1.0

    def choices(self) -> Iterator[Figure]:
        """Own-option shares and a lottery's sales, wherever operators may choose at random."""
        slack = 1 - self.standards.criteria.min_own_share
        z = self.standards.z_share
        erring = [each for each in self.cohorts if each.is_random]
        for each in erring:
            own = [self.contract.menu.places[option] for option in each.meant]
            trials = each.judged / self.round_span
            wrong = 0.0 if each.shares is None else 1 - each.shares[own].sum()
            yield Figure(slack - wrong, z, 0, 0, wrong * (1 - wrong) / trials, 1 / trials, sides=1)
        for lottery in self.contract.lotteries if erring else ():
            yield Figure(slack, z, round_reach=1 / min(lottery.sales.values(), default=1), sides=1)

    def users(self) -> Iterator[Figure]:
        """Utilities, gains, and the MBS's cost."""
        standards, menu = self.standards, self.contract.menu
        buyers = [(c.present, max(c.meant.values())) for c in self.cohorts if max(c.meant).channels]
        tolerance = standards.cost_tolerance(buyers, self.contract.cost)
        yield Figure(tolerance, standards.z_utility, *self._cost_noise)
        for each in self.cohorts:
            profits = menu.profits(each.payoff)
            sizes = abs(profits + menu.prices)
            worth = each.judged / self.tick_span
            for own, utility in each.meant.items():
                _, variances, ranges = each.payoff.differences(menu.channels, own.channels)
                place = menu.places[own]
                rooms = standards.tolerances(np.maximum(sizes, sizes[place]))
                rooms += np.maximum(profits[place] - profits, 0)
                yield Figure(rooms, standards.z_gain, variances / worth, ranges / worth, sides=1)
                noise = _variance(each.payoff, own.channels) / worth, ranges[0] / worth
                yield Figure(standards.utility_tolerance(utility), standards.z_utility, *noise)

    def totals(self) -> Iterator[Figure]:
        """The figures for revenue and for welfare."""
        counts = np.array([each.present for each in self.cohorts])
        stakes = np.array([lottery_stake(each.meant) for each in self.cohorts])
        served = [max(_variance(c.payoff, own.channels) for own in c.meant) for c in self.cohorts]
        cost_noise, cost_reach = self._cost_noise
        shifts, choice_noise = self._mistakes()
        by_tick = cost_noise, cost_noise + self.tick_span * float(counts @ served)
        by_round = choice_noise, choice_noise + float(counts @ stakes**2) / 4
        reaches = self.step, max(self.step, stakes.max())
        for name, shift, *noise in zip(TOTALS, shifts, by_tick, by_round, reaches, strict=True):
            room = total_tolerance(getattr(self.contract, name), self.contract.cost) - abs(shift)
            first, *others = self.round_span * np.array(noise)
            yield Figure(room, self.standards.z_total, first, cost_reach, *others)

    @cached_property
    def _cost_noise(self) -> tuple[float, float]:
        market = self.contract.market
        if not market.has_mbs_users:
            return 0.0, 0.0
        sold, chances = self.contract.sold_chances()
        lost = UsersServed(market.mbs).differences(market.channels - sold, market.channels)
        variance = market.mbs_value**2 * float(chances @ lost.variances)
        return self.mbs_span * variance, self.mbs_span * market.mbs_value * float(sold.max())

    def _mistakes(self) -> tuple[np.ndarray, float]:
        """Roughly how mistakes shift revenue and welfare, and the variance that they add."""
        menu, market = self.contract.menu, self.contract.market
        each_costs = market.costs_each[menu.channels]
        shifts, variance = np.zeros(3), 0.0
        for payoff, meant, count, _, _, shares in self.cohorts:
            if shares is not None:
                utilities = menu.profits(payoff) + menu.prices
                terms = np.array([menu.prices - each_costs, utilities - each_costs, menu.channels])
                shifts += count * (terms @ shares - terms[:, menu.places[max(meant)]])
                variance += count * (utilities**2 @ shares - (utilities @ shares) ** 2)
        if market.is_shared:
            sold = self.contract.channels_sold + np.array([0, shifts[2]])
            shifts -= np.diff(np.interp(sold, np.arange(len(market.costs)), market.costs))
        return shifts[:2], float(variance)


def _variance(payoff: Payoff, channels: int) -> float:
    """The variance of what that many channels are worth in a tick."""
    if isinstance(payoff.law, Calls):  # for these, `differences` gives only a bound (Riordan)
        carried = payoff.utilities(channels).item(-1)
        return carried - (payoff.law.load - carried) * (channels - carried)
    return payoff.differences(np.array([0]), channels).variances.item()
