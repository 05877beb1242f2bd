"""The check of revenue and welfare.

Two things make a total noisy. The users do, and every tick is evidence on that. So does whatever
differs between rounds: choices, a lottery, or who was drawn. Only more rounds show that.

The variances of stations with drawn users add up. The columns of a trace may move together, so
their standard errors add up instead. Where rounds differ, the interval is at least as wide as
Student's t gives for batches of rounds, allowing for their autocorrelation if operators learn.

In an open market, the stated interval includes the luck of the draw, and takes thousands of rounds
to fit inside the tolerance. Until it decides the check, each round is compared with what its own
operators should have brought. Any error in a total shows in that gap, and most of the luck cancels.
A total passes if the stated interval is inside the tolerance. It also passes if the gap's interval
is, provided that the stated one holds the expectation and is narrow enough to mean something. It
fails if either interval is wholly outside.

A learning manager or a policy promises no revenue. Each round is then predicted from the menu that
was posted and the operators who were there.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...agents.records.books import GroupSums
from ...agents.records.groups import Measured
from ...agents.run_length.standards import (
    FEWEST_DRAWS,
    largest_step,
    lottery_stake,
    total_tolerance,
)
from ...market.arrivals.dependence import correlation_span
from ..inputs import wrong_law
from .evidence import Evidence, all_rational, may_learn
from .findings import Finding, digits_for
from .intervals import Verdict, batch_variance, half_width, student

FOR_THOSE_DRAWN = "for the operators who came"
_ALIKE = 1e-9
_MANY_DRAWS = 200


class Noise(NamedTuple):
    """In a sum of means: its variance, and how far one independent tick can move it."""

    variance: float
    reach: float
    is_recorded: bool


def total(name: str, evidence: Evidence) -> Finding:
    """`name` is "revenue" or "welfare"."""
    noises = [_mbs_noise(evidence), *(_operator_noises(evidence) if name == "welfare" else ())]
    by_tick = _width_by_tick(noises, evidence.standards.z_total)
    errors = evidence.by_round[name] - evidence.by_round[f"predicted_{name}"]
    if evidence.timeline:
        return _judged(name, evidence, by_tick, _width_of_batches(name, evidence, errors))
    return _of_changing_rounds(name, evidence, by_tick, errors)


def _judged(
    name: str, evidence: Evidence, by_tick: float, by_round: float, gap: float | None = None
) -> Finding:
    """From the half-widths that the ticks and the rounds give it.

    With `gap`, it is judged by that: realised less predicted for the operators who were drawn.
    """
    model, cost = evidence.model, evidence.ledger.predicted_cost
    realised, predicted = evidence.realised(name), evidence.predicted(name)
    tolerance = total_tolerance(predicted, cost)
    for_whom = ""
    if gap is not None:
        predicted = realised - gap
        for_whom = f" {FOR_THOSE_DRAWN}"
    width = max(by_tick, by_round)
    error = abs(realised - predicted)
    verdict: Verdict = "inconclusive"
    if error + width <= tolerance:
        verdict = "pass"
    elif error - width > tolerance:
        verdict = "fail"

    least, most = _possible(name, evidence)
    low, high = max(realised - width, least), min(realised + width, most)
    # As for a utility: suppose the theory is as right as the data allow.
    wanted = max(abs(tolerance - max(error - width, 0)), tolerance / 10) / 2
    factor = max(2.0, (width / wanted) ** 2) if math.isfinite(width) else 100.0
    off = f" ({(realised - predicted) / abs(predicted):+.1%})" if abs(predicted) > tolerance else ""
    spec = digits_for(tolerance / 10)
    is_vacuous = width > max(abs(predicted), abs(cost), tolerance)
    ends = "" if is_vacuous else f" ({low:{spec}} to {high:{spec}})"
    return Finding(
        verdict,
        f"{evidence.words.objective(name)} was {realised:{spec}}{ends} per tick, against "
        f"{predicted:{spec}} predicted{for_whom}{off}",
        factor * (verdict == "inconclusive"),
        in_rounds=by_round > by_tick and not (model.plan.trace and by_tick > tolerance / 2),
        value=realised,
        interval=(min(low, realised), max(high, realised)),
        tolerance=tolerance,
        precision=width,
        largest_error=error + width,
        is_vacuous=is_vacuous,
    )


def _possible(name: str, evidence: Evidence) -> tuple[float, float]:
    """The least and the most that a total can be. They end an interval that is wider."""
    market, operators = evidence.market, evidence.model.plan.operators
    paid = evidence.ledger.dearest * operators
    if not evidence.words.in_money:
        return -float(market.channels), float(market.channels) if name == "welfare" else paid
    worth = max((np.abs(each.limits(market.largest)).max() for each in evidence.groups), default=0)
    cost = np.abs(market.costs).max() if market.is_shared else 0.0
    cost = max(cost, market.mbs_value * market.channels * market.has_mbs_users)
    most = float(paid + operators * (worth + np.abs(market.costs_each).max()) + cost)
    return -most, most


def _mbs_noise(evidence: Evidence) -> Noise:
    cost, dependence = evidence.ledger.mbs_cost, evidence.model.manager.arrivals.dependence
    ticks = dependence.independent_ticks(cost.ticks)
    return Noise(cost.variance / ticks, cost.high / ticks, math.isfinite(dependence.distinct))


def _operator_noises(evidence: Evidence) -> list[Noise]:
    """A type has stations of its own. Groups whose members change share all the stations."""
    noises = []
    for groups in [[each] for each in evidence.groups] if evidence.timeline else [evidence.groups]:
        if not evidence.draws_users:
            continue
        sums = GroupSums(*np.sum([each.sums for each in groups], axis=0))
        all_ticks = sums.choices * groups[0].ticks_a_round
        if evidence.timeline:  # about its own mean
            served = Measured(all_ticks, sums.worth, 0.0, sums.squares)
        else:  # about each operator's prediction, since their loads differ
            served = Measured(all_ticks, sums.own_worth, sums.own_predicted, sums.squared_errors)
        reach = max(np.ptp(each.limits(max(each.ordered))) for each in groups)
        size, ticks = sums.choices / evidence.rounds, groups[0].independent_ticks(all_ticks)
        variance = size**2 * served.variance / ticks
        noises.append(Noise(variance, size * reach / ticks, groups[0].is_recorded))
    return noises


def _width_by_tick(stations: list[Noise], z: float) -> float:
    """Drawn users are independent. A trace's columns may all move as one, so their errors add."""
    drawn = [each for each in stations if not each.is_recorded]
    recorded = [each for each in stations if each.is_recorded]
    variance = sum(each.variance for each in drawn)
    variance += sum(math.sqrt(max(each.variance, 0)) for each in recorded) ** 2
    reach = max([sum(each.reach for each in recorded), *(each.reach for each in drawn)])
    return float(half_width(variance, reach, z))


def _width_of_batches(name: str, evidence: Evidence, errors: np.ndarray) -> float:
    """Of rounds with the same operators. Zero if nothing but the users can differ between them."""
    assert evidence.timeline
    contracts, size = [each.contract for each in evidence.played], evidence.timeline.batch_rounds
    lotteries = [lottery for contract in contracts for lottery in contract.lotteries]
    is_as_planned = all(
        lottery.sells_as_planned and evidence.model.plan.has_true_loads for lottery in lotteries
    )
    reach = 0.0
    if name == "welfare" and lotteries:
        reach = max(lottery_stake(meant) for each in contracts for meant in each.meant_for)
    if evidence.refused or not (is_as_planned and all_rational(evidence)):
        reach = max(reach, *map(largest_step, contracts))
    if reach <= _ALIKE * evidence.market.scale:
        return 0.0
    sums = np.append(0.0, errors.cumsum())[::size].tolist()
    if math.isinf(critical := student(evidence.standards.z_total, len(sums) - 1)):
        return math.inf
    variance = batch_variance(sums, may_learn(evidence)) / size
    return float(half_width(variance / evidence.rounds, reach / evidence.rounds, critical))


def _of_changing_rounds(
    name: str, evidence: Evidence, by_tick: float, errors: np.ndarray
) -> Finding:
    """The interval is of the long-run mean, with the luck of the draw in it.

    An operator is still there k rounds on with chance (1 - 1 / stay)^k, and no figure of a round is
    more correlated than that (Efron and Stein). Summed over k, that is the turnover's `span`: so
    many rounds count as one.
    """
    model, ledger = evidence.model, evidence.ledger
    # A policy believes in no types, so it is wrong about none.
    is_foreseen = all_rational(evidence) and not (
        evidence.has_luck
        and any(s.actual_load != s.load or s.behaviour != "rational" for s in model.plan.seats)
    )
    is_empty = not ledger.dearest and all(len(each.menu) == 1 for each in ledger.posted.values())
    if is_empty or (is_foreseen and not evidence.has_luck):
        return _judged(name, evidence, by_tick, 0.0)

    span = model.config.population.span if model.config.population else 1.0
    if may_learn(evidence):
        series = [errors, *[evidence.by_round["own_option_share"]] * evidence.has_luck]
        span = max(span, *map(correlation_span, series))
    draws = evidence.rounds / span
    # What one operator of a kind not yet seen, or one mistake, could do to a round.
    reach = max([ledger.dearest, *(abs(group.terms.utility) for group in evidence.groups)])

    def by_round(variance: float) -> float:
        critical = student(evidence.standards.z_total, int(draws))
        width = float(half_width(variance / (draws - 1), reach / draws, critical))
        # Replays hide a recording's own error from the rounds' spread.
        return math.hypot(width, by_tick) if model.plan.trace else width

    if draws < 2:  # too few to show any spread
        wanted = FEWEST_DRAWS if is_foreseen else _MANY_DRAWS
        return replace(_judged(name, evidence, by_tick, math.inf), more_ticks=wanted / draws)
    plain = _judged(name, evidence, by_tick, by_round(float(errors.var())))
    if not evidence.has_luck or plain.verdict != "inconclusive":
        return plain

    # Set each round beside what its own operators should have brought. Most of the luck cancels.
    gap, variance = ledger.gap(name)
    width = 0.0 if is_foreseen and not wrong_law(model.config) else by_round(variance)
    paired = _judged(name, evidence, by_tick, width, gap)
    assert plain.interval
    is_by_chance = plain.interval[0] <= evidence.predicted(name) <= plain.interval[1]
    if paired.verdict == "pass" and not is_by_chance:  # the draw itself may be at fault
        return plain
    if paired.verdict == "pass" and plain.is_vacuous:  # too few rounds to have tested the draw
        return replace(plain, more_ticks=max(2.0, FEWEST_DRAWS / draws))
    return replace(paired, interval=plain.interval)
