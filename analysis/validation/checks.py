"""The checks of the menu against the users who came. Each gives one finding for a group.

A gain is measured tick by tick on the same users, so most of its noise cancels. It uses every tick,
whatever the operator held in it. Its tolerance is that of the larger of the two utilities compared.

Operators of one type who differ in their actual load, or in their column of a trace, are checked
apart. If the MBS's load changes, each menu is checked. An option with a quota is not compared with
a type's own if the type is known to prefer it.
"""

import math
from dataclasses import replace

import numpy as np

from ...agents.records.groups import Gains, Group, Measured
from ...agents.run_length.standards import Standards
from ...market.words import Words
from .evidence import Evidence, prediction_error
from .findings import Finding, digits_for, gravest, per_tick, with_spread
from .intervals import Estimates


def realised_utility(group: Group, standards: Standards) -> Finding:
    """Whether its own option was worth U(λ, w)."""
    own = group.on_own_option()
    if not own.ticks:
        return Finding("inconclusive", f"{group.name} never held {group.its} own option")
    ticks = group.independent_ticks(own.ticks)
    tolerance = standards.utility_tolerance(group.terms.utility)
    if not group.payoff.draws_users:  # every tick is alike, and no rare one can be missing
        ticks = math.inf
    words = group.words
    subject = f"{group.name} had a {words.utility} of" if words.in_money else f"{group.name} served"
    found = _as_predicted(subject, own, ticks, tolerance, standards.z_utility, words, words.buys)
    return replace(found, text=found.text + group.wrong_belief)


def mbs_cost(evidence: Evidence) -> Finding:
    """Whether the channels that were really sold cost the MBS C(W)."""
    cost, standards = evidence.ledger.mbs_cost, evidence.standards
    # The share of the rounds, the buyers' counts and utilities, and the cost, under each contract.
    contracts = [
        (
            each.rounds / evidence.rounds,
            [(part.count, part.utility) for part in each.contract.parts if part.option.channels],
            each.contract.cost,
        )
        for each in evidence.played
    ]
    if not contracts:
        groups = [each for each in evidence.groups if each.terms.channels]
        buyers = [(each.terms.operators, each.terms.utility) for each in groups]
        contracts = [(1.0, buyers, cost.predicted / cost.ticks)]
    tolerance = sum(share * standards.cost_tolerance(buyers, c) for share, buyers, c in contracts)
    ticks = evidence.model.manager.arrivals.dependence.independent_ticks(cost.ticks)
    found = _as_predicted(
        "the base station lost", cost, ticks, tolerance, standards.z_utility, evidence.words
    )
    tolerances = sum(share * max(1, sum(n for n, _ in buyers)) for share, buyers, _ in contracts)
    return replace(found, passes_at=found.largest_error / tolerances)


def incentives_and_rationality(group: Group, standards: Standards) -> tuple[Finding, Finding]:
    """Whether it would have gained from any other option, (11); or from staying out, (12)."""
    incentives = [Finding("pass", value=0.0)]  # if there is nothing to compare
    rationality = incentives.copy()
    for gains in group.gains():
        if gains.are_rivals.any():
            incentives.append(_no_gain(group, gains, np.flatnonzero(gains.are_rivals), standards))
        if gains.can_stay_out:
            rationality.append(_no_gain(group, gains, np.array([0]), standards, only_out=True))
    return gravest(incentives), gravest(rationality)


def _no_gain(
    group: Group, gains: Gains, places: np.ndarray, standards: Standards, only_out: bool = False
) -> Finding:
    """From the other options in those `places` of `gains`."""
    means, variances, ranges = (each[places] for each in gains.found)
    # Options may have been on the menu for different numbers of ticks. Each is scaled to the most.
    ticks = gains.independent_ticks[places]
    scale = ticks.max() / ticks
    found = Estimates(means, variances * scale, ranges * scale, ticks.max(), standards.z_gain)
    tolerances = standards.tolerances(gains.utilities[places])
    judged = found.judge(tolerances)
    i, widths = judged.index, found.half_widths
    highest = float((means + widths).max())
    is_vacuous = bool(0 < found.ranges[i] <= widths[i])
    if only_out:
        verb, figure, which = "earned", -means[i], gains.own_in_words
    else:
        verb, figure, which = "would have gained", means[i], gains.rival_in_words(places.item(i))
    remark = "" if gains.who else group.wrong_belief
    amount = with_spread(figure, widths[i], digits_for(tolerances[i] / 10), is_vacuous)
    return Finding(
        judged.verdict,
        f"{gains.who or group.name} {verb} {amount} per tick {which}{remark}",
        judged.more_ticks,
        in_rounds=gains.needs_rounds,
        value=float(means.max()),
        tolerance=max(tolerances.item(i), highest),
        precision=widths.item(i),
        largest_error=highest,
        passes_at=highest,
        is_vacuous=is_vacuous,
    )


def _as_predicted(
    subject: str,
    record: Measured,
    ticks: float,
    tolerance: float,
    z: float,
    words: Words,
    is_a_cost: bool = False,
) -> Finding:
    """Realised against predicted, on evidence worth `ticks` independent ticks."""
    error = prediction_error(record, ticks, z)
    realised = record.realised / record.ticks
    width = error.half_widths.item(0)
    spec = digits_for(tolerance / 10)
    is_vacuous = 0 < record.high - record.low <= width
    judged = error.judge(tolerance)
    sign = -1 if is_a_cost else 1
    low, high = min(record.low, realised), max(float(record.high), realised)
    return Finding(
        judged.verdict,
        f"{subject} {with_spread(sign * realised, width, spec, is_vacuous)} {per_tick(words)}, "
        f"against {sign * record.predicted / record.ticks:{spec}} predicted",
        judged.more_ticks,
        value=realised,
        interval=(max(low, realised - width), min(realised + width, high)),
        tolerance=tolerance,
        precision=width,
        largest_error=abs(record.error) + width,
        passes_at=abs(record.error) + width,
        is_vacuous=is_vacuous,
    )
