"""How many rounds a scenario gets if it states no length.

The theory says how noisy each figure of the validation will be, and how far from the edge of its
tolerance. That gives the chance of an inconclusive verdict at any length, before a user is drawn,
so the verdict is still one look at a run of fixed length. Only rounds are added: the ticks of a
round are what a learner learns from.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..market.arrivals.blocks import band_moments
from ..market.contract import Contract
from ..market.laws import Law
from ..market.logit import choice_shares
from ..scenarios.plan import Plan
from .behaviours import Logit, Rational
from .ledger import Group
from .standards import TOTALS, Standards, largest_step, lottery_stakes, total_tolerance
from .traders import Manager, Operator

MOST_DRAWS = 800_000_000
_UNDECIDED = 0.01  # the chance of an inconclusive verdict that is aimed for
# What other work costs, in draws.
_A_TURN, _A_CALL, _A_USER_ON_THE_MAP = 3_000, 70, 10


class Figure(NamedTuple):
    """A mean to be judged, or an array of them. After n rounds its variance is `variance` / n."""

    room: float | np.ndarray  # inside its tolerance; negative if it should fail
    variance: float | np.ndarray
    reach: float | np.ndarray  # how far one unseen event would move a round's mean
    z: float
    sides: int = 2


def rounds_to_decide(
    plan: Plan, manager: Manager, operators: Sequence[Operator], groups: Sequence[Group]
) -> int:
    """At least the usual number, and no more than `MOST_DRAWS` allows."""
    run = plan.scenario.run
    most = int(MOST_DRAWS / _work_of_a_round(plan))
    if most <= run.rounds or not operators:
        return run.rounds
    # Of a cycle's menus, the one for the lightest load sells the most, and so is the noisiest.
    contract = manager.contract_for(min(plan.markets, key=lambda market: market.mbs.load))
    standards = Standards.of(plan.scenario.validation, groups, [contract])
    figures = [
        *_choices(plan, contract, standards, operators, groups),
        *_arrivals(plan, contract, standards, manager, operators, groups),
    ]
    lengths = np.geomspace(run.rounds, most, 40).round().astype(int)
    lengths = np.maximum(lengths // 10 * 10, run.rounds)
    chances = _chances_undecided(figures, lengths - run.warmup_rounds)
    enough = int(lengths[min(np.count_nonzero(chances > _UNDECIDED), len(lengths) - 1)])
    # Every row of a recording is evidence, and no replay of it is.
    rows = [each.arrivals.dependence.distinct for each in (manager, *operators)]
    recorded = max((n for n in rows if math.isfinite(n)), default=0)
    return max(enough, min(most, run.warmup_rounds + math.ceil(recorded / run.ticks)))


def _work_of_a_round(plan: Plan) -> float:
    return plan.scenario.run.ticks * work_of_a_tick(plan) + _A_TURN * (plan.operators + 1)


def work_of_a_tick(plan: Plan) -> float:
    """In draws."""
    kind, load = plan.scenario.demand.users, plan.total_load
    calls = kind.calls_a_tick(load + plan.markets[0].mbs.load)
    return plan.operators + 1 + _A_CALL * calls + _A_USER_ON_THE_MAP * load * kind.is_on_map


def _chances_undecided(figures: Sequence[Figure], rounds: np.ndarray) -> np.ndarray:
    """For each length. A figure that even the longest is unlikely to settle is given up."""
    columns = zip(*(np.broadcast_arrays(*map(np.atleast_1d, f)) for f in figures), strict=True)
    room, variance, reach, z, sides = (np.concatenate(each)[:, None] for each in columns)
    error, unseen = np.sqrt(np.maximum(variance, 1e-40) / rounds), z**2 * reach / (2 * rounds)
    half_width = unseen + np.hypot(unseen, z * error)
    open_still = ndtr((half_width - abs(room)) / error)
    hopeful, failing = open_still[:, -1] < 0.75, room[:, 0] < 0
    if (hopeful & failing).any():  # one failure is a verdict
        return open_still[hopeful & failing].min(axis=0)
    return (sides * open_still)[hopeful].sum(axis=0)


def _choices(
    plan: Plan,
    contract: Contract,
    standards: Standards,
    operators: Sequence[Operator],
    groups: Sequence[Group],
) -> Iterator[Figure]:
    """Own-option shares, and a lottery's sales, wherever operators may choose at random."""
    slack, z = 1 - standards.criteria.min_own_share, standards.z_share
    is_random = False
    for group in groups:
        if all(isinstance(operators[n].behaviour, Rational) for n in group.members):
            continue
        is_random, size, slips = True, len(group.members), 0.0
        if (shares := _logit_shares(plan, contract, operators, group)) is not None:
            own = [contract.menu.places[each] for each in contract.meant_for[group.type_index]]
            slips = 1 - shares[own].sum()
        yield Figure(slack - slips, slips * (1 - slips) / size, 1 / size, z, sides=1)
    for lottery in contract.lotteries if is_random else ():
        yield Figure(slack, 0.0, 1 / min(lottery.sales.values(), default=1), z, sides=1)


def _logit_shares(
    plan: Plan, contract: Contract, operators: Sequence[Operator], group: Group
) -> np.ndarray | None:
    """Nothing foretells how a learner will choose, nor anyone who may find options sold out."""
    first = group.members[0]
    if contract.stock or not isinstance(operators[first].behaviour, Logit):
        return None
    law = contract.market.laws[group.type_index]
    return choice_shares(contract.menu, law, plan.seats[first].precision)


def _arrivals(
    plan: Plan,
    contract: Contract,
    standards: Standards,
    manager: Manager,
    operators: Sequence[Operator],
    groups: Sequence[Group],
) -> Iterator[Figure]:
    """Utilities, gains, the MBS's cost, and the two totals."""
    market, menu, ticks = contract.market, contract.menu, plan.scenario.run.ticks
    sold = min(contract.channels_sold, market.channels)
    a_round = ticks / manager.arrivals.dependence.span
    cost_noise = _variance(market.mbs, market.channels - sold, market.channels) / a_round
    figures = [
        Figure(standards.cost_tolerance(contract), cost_noise, sold / a_round, standards.z_utility)
    ]
    served_noise = 0.0
    for group in groups:
        law, size = market.laws[group.type_index], len(group.members)
        worth = size * ticks / operators[group.members[0]].arrivals.dependence.span
        gains, profits, noises = law.gains(max(1, menu[-1].channels)), menu.profits(law), []
        for own, utility in contract.meant_for[group.type_index].items():
            _, variances, widths = band_moments(gains, menu.channels, own.channels)
            leads = np.maximum(profits[menu.places[own]] - profits, 0)
            rooms = standards.gain_tolerances(menu, own, law) + leads
            figures.append(Figure(rooms, variances / worth, widths / worth, standards.z_gain, 1))
            tolerance, noise = standards.utility_tolerance(utility), variances[0] / worth
            figures.append(Figure(tolerance, noise, own.channels / worth, standards.z_utility))
            noises.append(noise)
        served_noise += size**2 * max(noises)
    if plan.trace:  # no length adds to what a recording holds
        figures, cost_noise, served_noise = [], 0.0, 0.0
    yield from figures

    stakes = lottery_stakes(contract)
    lottery_noise = float(stakes**2 @ market.counts) / 4
    shifts, slip_noise = _slips(plan, contract, operators, groups)
    step = largest_step(contract) * any(not isinstance(o.behaviour, Rational) for o in operators)
    noises = cost_noise, cost_noise + served_noise + lottery_noise
    reaches = step, max(step, stakes.max())
    for name, shift, noise, reach in zip(TOTALS, shifts, noises, reaches, strict=True):
        room = total_tolerance(getattr(contract, name), contract.cost) - abs(shift)
        yield Figure(room, noise + slip_noise, reach + sold / a_round, standards.z_total)


def _variance(law: Law, low: int, high: int) -> float:
    return band_moments(law.gains(high), np.array([low]), high)[1].item()


def _slips(
    plan: Plan, contract: Contract, operators: Sequence[Operator], groups: Sequence[Group]
) -> tuple[np.ndarray, float]:
    """Roughly how logit choices shift revenue and welfare, and the variance they add to a round."""
    market, menu = contract.market, contract.menu
    shifts, variance = np.zeros(3), 0.0
    for group in groups:
        if (shares := _logit_shares(plan, contract, operators, group)) is not None:
            utilities = menu.profits(market.laws[group.type_index]) + menu.prices
            terms = np.array([menu.prices, utilities, menu.channels])
            own = menu.places[contract.options[group.type_index]]
            shifts += len(group.members) * (terms @ shares - terms[:, own])
            variance += len(group.members) * (utilities**2 @ shares - (utilities @ shares) ** 2)
    sold = contract.channels_sold + shifts[2]
    cost = np.interp(sold, np.arange(len(market.costs)), market.costs)
    return shifts[:2] - (cost - contract.cost), float(variance)
