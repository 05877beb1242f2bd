"""The checks of the menu against the users who came. Each gives one finding for a group."""

import numpy as np

from ...agents.records.groups import Gains, Group, Measured
from ...agents.run_length.standards import Standards
from .evidence import Evidence, prediction_error
from .findings import Finding, digits_for, gravest, with_spread
from .intervals import Estimates


def realised_utility(group: Group, standards: Standards) -> Finding:
    """Whether its own option was worth U(λ, w)."""
    own = group.on_own_option()
    if not own.ticks:
        return Finding("inconclusive", f"{group.name} never held {group.its} own option")
    ticks = group.independent_ticks(own.ticks)
    tolerance = standards.utility_tolerance(group.terms.utility)
    subject = f"{group.name} served"
    return _as_predicted(subject, own, ticks, tolerance, standards.z_utility, group.wrong_belief)


def mbs_cost(evidence: Evidence) -> Finding:
    """Whether the channels that were really sold cost the MBS C(W)."""
    cost, standards = evidence.ledger.mbs_cost, evidence.standards
    groups = [each for each in evidence.groups if each.terms.channels]
    buyers = [(each.sums.choices / evidence.rounds, each.terms.utility) for each in groups]
    tolerance = (
        0.0 if evidence.played else standards.cost_tolerance(buyers, cost.predicted / cost.ticks)
    )
    for each in evidence.played:  # each contract of a fixed population has a tolerance of its own
        buyers = [
            (part.count, part.utility) for part in each.contract.parts if part.option.channels
        ]
        weight = each.rounds / evidence.rounds
        tolerance += weight * standards.cost_tolerance(buyers, each.contract.cost)
    ticks = evidence.model.manager.arrivals.dependence.independent_ticks(cost.ticks)
    return _as_predicted("the MBS lost", cost, ticks, tolerance, standards.z_utility)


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
    tolerances = standards.criteria.tolerances(gains.utilities[places])
    judged = found.judge(tolerances)
    i, widths = judged.index, found.half_widths
    highest = float((means + widths).max())
    is_vacuous = bool(0 < found.ranges[i] <= widths[i])
    if only_out:
        verb, figure, which = "earned", -means[i], gains.own_in_words
    else:
        verb, figure, which = "would have gained", means[i], gains.rival_in_words(places.item(i))
    amount = with_spread(figure, widths[i], digits_for(tolerances[i] / 10), is_vacuous)
    return Finding(
        judged.verdict,
        f"{group.name} {verb} {amount} a tick {which}{group.wrong_belief}",
        judged.more_ticks,
        value=float(means.max()),
        tolerance=max(tolerances.item(i), highest),
        precision=widths.item(i),
        largest_error=highest,
        is_vacuous=is_vacuous,
    )


def _as_predicted(
    subject: str, record: Measured, ticks: float, tolerance: float, z: float, remark: str = ""
) -> Finding:
    """Realised against predicted, on evidence worth `ticks` independent ticks."""
    error = prediction_error(record, ticks, z)
    realised = record.realised / record.ticks
    width = error.half_widths.item(0)
    spec = digits_for(tolerance / 10)
    is_vacuous = 0 < record.high - record.low <= width
    judged = error.judge(tolerance)
    return Finding(
        judged.verdict,
        f"{subject} {with_spread(realised, width, spec, is_vacuous)} users a tick against "
        f"{record.predicted / record.ticks:{spec}} predicted{remark}",
        judged.more_ticks,
        value=realised,
        interval=(max(record.low, realised - width), min(realised + width, float(record.high))),
        tolerance=tolerance,
        precision=width,
        largest_error=abs(record.error) + width,
        is_vacuous=is_vacuous,
    )
