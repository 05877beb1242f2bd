"""How noisy each figure of a validation will be, if the theory holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...market.arrivals.blocks import band_moments
from ...market.contract import Contract
from ...market.laws import Law
from ...market.menu import Option
from ...market.open_markets.contract import OpenContract
from .lengths import Figure
from .standards import TOTALS, Standards, total_tolerance

_RARE = 1e-6


class Cohort(NamedTuple):
    """Operators who are judged together."""

    law: Law
    meant: dict[Option, float]  # their own options, with the utility of each
    present: float  # in a round, on average
    judged: float  # likewise, with any others who are pooled with them
    is_random: bool  # in its choices
    shares: np.ndarray | None  # of each option, if a theory foretells them


@dataclass(frozen=True)
class Forecast:
    """So many ticks, at the MBS or at an operator, or rounds count as one independent one."""

    contract: Contract | OpenContract
    standards: Standards
    cohorts: Sequence[Cohort]
    mbs_span: float
    tick_span: float
    round_span: float = 1.0

    def choices(self) -> Iterator[Figure]:
        """Own-option shares, wherever operators may choose at random."""
        slack, places = 1 - self.standards.criteria.min_own_share, self.contract.menu.places
        for each in self.cohorts:
            if each.is_random:
                own, trials = [places[o] for o in each.meant], each.judged / self.round_span
                slips = 0.0 if each.shares is None else 1 - each.shares[own].sum()
                noise = slips * (1 - slips) / trials, 1 / trials
                yield Figure(slack - slips, self.standards.z_share, 0, 0, *noise, sides=1)

    def users(self) -> Iterator[Figure]:
        """Utilities, gains, and the MBS's cost."""
        standards, menu = self.standards, self.contract.menu
        buyers = [(c.present, max(c.meant.values())) for c in self.cohorts if max(c.meant).channels]
        tolerance = standards.cost_tolerance(buyers, self.contract.cost)
        yield Figure(tolerance, standards.z_utility, *self._cost_noise())
        for each in self.cohorts:
            gains, profits = each.law.gains(max(1, menu[-1].channels)), menu.profits(each.law)
            worth = each.judged / self.tick_span
            for own, utility in each.meant.items():
                _, variances, widths = band_moments(gains, menu.channels, own.channels)
                leads = np.maximum(profits[menu.places[own]] - profits, 0)
                rooms = standards.gain_tolerances(menu, own, each.law) + leads
                yield Figure(rooms, standards.z_gain, variances / worth, widths / worth, sides=1)
                noise = variances[0] / worth, own.channels / worth
                yield Figure(standards.utility_tolerance(utility), standards.z_utility, *noise)

    def totals(self, step: float, stakes: np.ndarray | None = None) -> Iterator[Figure]:
        """`step` is the reach of one operator's slip, and `stakes` that of a lottery, by cohort."""
        contract, span = self.contract, self.round_span
        counts = np.array([each.present for each in self.cohorts])
        stakes = np.zeros(len(counts)) if stakes is None else stakes
        served = [max(_variance(c.law, own.channels) for own in c.meant) for c in self.cohorts]
        (cost_noise, cost_reach), (shifts, slip_noise) = self._cost_noise(), self._slips()
        by_tick = cost_noise, cost_noise + self.tick_span * float(counts @ served)
        by_round = slip_noise, slip_noise + float(counts @ stakes**2) / 4
        reaches = step, max(step, stakes.max())
        for name, shift, *noise in zip(TOTALS, shifts, by_tick, by_round, reaches, strict=True):
            room = total_tolerance(getattr(contract, name), contract.cost) - abs(shift)
            first, *others = span * np.array(noise)
            yield Figure(room, self.standards.z_total, first, cost_reach, *others)

    def _cost_noise(self) -> tuple[float, float]:
        contract, channels = self.contract, self.contract.market.channels
        if isinstance(contract, OpenContract):
            (sold,) = np.nonzero(contract.sales.sold > _RARE)
            chances = contract.sales.sold[sold]
        else:
            sold, chances = np.array([min(contract.channels_sold, channels)]), np.ones(1)
        variances = band_moments(contract.market.mbs.gains(channels), channels - sold, channels)[1]
        return self.mbs_span * float(chances @ variances), self.mbs_span * float(sold.max())

    def _slips(self) -> tuple[np.ndarray, float]:
        """Roughly how they shift revenue and welfare, and the variance that they add to a round."""
        menu, costs = self.contract.menu, self.contract.market.costs
        shifts, variance = np.zeros(3), 0.0
        for law, meant, count, _, _, shares in self.cohorts:
            if shares is not None:
                utilities = menu.profits(law) + menu.prices
                terms = np.array([menu.prices, utilities, menu.channels])
                shifts += count * (terms @ shares - terms[:, menu.places[max(meant)]])
                variance += count * (utilities**2 @ shares - (utilities @ shares) ** 2)
        sold = self.contract.channels_sold + np.array([0, shifts[2]])
        before, after = np.interp(sold, np.arange(len(costs)), costs)
        return shifts[:2] - (after - before), float(variance)


def _variance(law: Law, channels: int) -> float:
    """Of the users that so many channels serve in a tick."""
    return band_moments(law.gains(channels), np.array([0]), channels)[1].item()
