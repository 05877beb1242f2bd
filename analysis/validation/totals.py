"""The check of revenue and welfare.

Where operators hold the same options in every round, only the users are random, and every tick is
evidence. Where choices or a lottery differ from round to round, batches of rounds show the spread.
"""

import math
from typing import NamedTuple

from ...agents.model import SpectrumMarket
from ...agents.run_length.standards import largest_step, lottery_stakes, total_tolerance
from .causes import all_rational
from .evidence import TypeEvidence, prediction_error
from .findings import Finding, digits_for
from .intervals import Verdict, batch_variance, half_width, student
from .selection import may_learn

FOR_THOSE_DRAWN = "for the operators who were drawn"
_ALIKE = 1e-9  # users a tick


class Noise(NamedTuple):
    """In a sum of means: its variance, and how far one independent tick can move it."""

    variance: float
    reach: float
    is_recorded: bool


def total(model: SpectrumMarket, name: str, evidence: list[TypeEvidence], z: float) -> Finding:
    """`name` is "revenue" or "welfare"."""
    ledger = model.ledger
    stations = [mbs_noise(model), *(map(_group_noise, evidence) if name == "welfare" else ())]
    by_tick, by_round = width_by_tick(stations, z), _width_by_round(model, name, z)
    dearest = max(float(contract.menu.prices.max()) for contract in ledger.contracts.values())
    return judged_total(model, name, by_tick, by_round, dearest * len(ledger.operators))


def judged_total(
    model: SpectrumMarket,
    name: str,
    by_tick: float,
    by_round: float,
    most_paid: float,
    gap: float | None = None,
) -> Finding:
    """From the half-widths that the ticks and the rounds give it.

    With `gap`, it is judged by that: realised less predicted for the operators who were drawn.
    """
    ledger = model.ledger
    realised, predicted = getattr(ledger, name) / ledger.counted_rounds, ledger.predicted(name)
    tolerance, for_whom = total_tolerance(predicted, ledger.predicted("cost")), ""
    if gap is not None:
        predicted, for_whom = realised - gap, f" {FOR_THOSE_DRAWN}"
    width, error = max(by_tick, by_round), abs(realised - predicted)

    channels = model.config.mbs.channels
    most = channels if name == "welfare" else most_paid
    low, high = max(realised - width, -float(channels)), min(realised + width, float(most))
    verdict: Verdict = "inconclusive"
    if error + width <= tolerance:
        verdict = "pass"
    elif error - width > tolerance:
        verdict = "fail"
    # As for a utility: suppose the theory is as right as the data allow.
    wanted = max(abs(tolerance - max(error - width, 0)), tolerance / 10) / 2
    factor = max(2.0, (width / wanted) ** 2) if math.isfinite(width) else 100.0
    off = f", {(realised - predicted) / abs(predicted):+.1%}" if abs(predicted) > tolerance else ""
    spec = digits_for(tolerance / 10)
    is_vacuous = width > max(abs(predicted), ledger.predicted("cost"), tolerance)
    ends = f" ({low:{spec}} to {high:{spec}})" * (not is_vacuous)
    return Finding(
        verdict,
        f"{name} was {realised:{spec}}{ends} a tick against "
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


def mbs_noise(model: SpectrumMarket) -> Noise:
    cost, dependence = model.ledger.mbs_cost, model.manager.arrivals.dependence
    ticks = dependence.independent_ticks(cost.ticks)
    variance = float(prediction_error(cost, ticks, 0).variances[0])
    return Noise(variance / ticks, cost.widest / ticks, math.isfinite(dependence.distinct))


def _group_noise(evidence: TypeEvidence) -> Noise:
    size, ticks = evidence.choices / evidence.rounds, evidence.independent_ticks(evidence.ticks)
    mean = sum(account.served for account in evidence.accounts) / evidence.ticks
    variance = sum(account.served_squared for account in evidence.accounts) / evidence.ticks
    widest = max(option.channels for account in evidence.accounts for option in account.choices)
    is_recorded = math.isfinite(evidence.operators[0].arrivals.dependence.distinct)
    return Noise(size**2 * (variance - mean**2) / ticks, size * widest / ticks, is_recorded)


def width_by_tick(stations: list[Noise], z: float) -> float:
    """Drawn users are independent. A trace's columns may all move as one, so their errors add."""
    drawn = [each for each in stations if not each.is_recorded]
    recorded = [each for each in stations if each.is_recorded]
    variance = sum(each.variance for each in drawn)
    variance += sum(math.sqrt(max(each.variance, 0)) for each in recorded) ** 2
    reach = max([sum(each.reach for each in recorded), *(each.reach for each in drawn)])
    return float(half_width(variance, reach, z))


def _width_by_round(model: SpectrumMarket, name: str, z: float) -> float:
    """Zero if nothing but the users can differ between rounds."""
    ledger, contracts = model.ledger, model.ledger.contracts.values()
    lotteries = [lottery for contract in contracts for lottery in contract.lotteries]
    is_as_planned = all(lottery.sells_as_planned for lottery in lotteries) and (
        not lotteries or all(seat.actual_load == seat.load for seat in model.plan.seats)
    )
    reach = 0.0
    if name == "welfare":
        reach = max(float(lottery_stakes(contract).max(initial=0)) for contract in contracts)
    refused = any(account.refused for account in ledger.accounts)
    if refused or not (is_as_planned and all_rational(ledger.operators)):
        reach = max(reach, *map(largest_step, contracts))
    if reach <= _ALIKE:
        return 0.0
    sums, rounds = [getattr(each, name) for each in ledger.subtotals], ledger.counted_rounds
    if math.isinf(critical := student(z, len(sums) - 1)):
        return math.inf
    variance = batch_variance(sums, may_learn(ledger.operators)) / ledger.batch_rounds
    return float(half_width(variance / rounds, reach / rounds, critical))
