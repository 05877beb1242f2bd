"""The check of what operators chose: whether each took its own option often enough.

The interval of that share, and of a lottery's sales, depends on the behaviour.

- Rational operators leave nothing to chance, so it is a plain count, with no width.
- For logit operators it is Clopper and Pearson's exact interval.
- For estimators it comes from the users that they met, where `estimators.py` can give one.
  Otherwise it is as below, with at most one trial for each length of their memory.
- For any others it is Clopper and Pearson's, with fewer trials if batches of rounds show that
  mistakes come in runs. A lapse that is too rare to have been seen is taken to last one round.

An order that was refused for lack of channels does not count as a wrong choice. But in a fixed
population, a type must also get its own option often enough.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...agents.behaviours import Estimator
from ...agents.operator import Operator
from ...agents.records.groups import Group
from ...agents.records.type_group import TypeGroup
from ...market.arrivals.dependence import correlation_span
from .causes import why_it_strayed
from .estimators import estimator_interval
from .evidence import Evidence, all_rational, may_learn
from .findings import Finding
from .intervals import Interval, batch_variance, share_interval


def self_selection(group: Group, evidence: Evidence) -> Finding:
    """Whether a group chose its own option often enough. Its `value` is the share that counts."""
    least, share = evidence.model.config.validation.min_own_share, group.own_option_share
    interval = estimator_interval(group, evidence) or _own_interval(group, evidence, share)
    of_rounds = f"of {group.its} rounds"
    text = f"{group.name} took {group.its} own option in {percent(share, interval)} {of_rounds}"
    if interval[1] < least:
        text += why_it_strayed(group)
    judged = interval
    # A fixed population's contract promises each type its option. Others allow for refusals.
    held = group.sums.own_held / group.sums.choices
    if interval[1] >= least and held < share and evidence.ledger.follows_types:
        share, judged = held, _own_interval(group, evidence, held)
        text = (
            f"{group.name} got its own option in {percent(held, judged)} {of_rounds}, "
            f"because the {evidence.words.limit} ran out"
        )
    return replace(share_finding(text, share, judged, least), value=share, interval=interval)


def lottery_sales(evidence: Evidence) -> list[Finding]:
    """Where a lottery decides who gets an option, whether it sold as planned."""
    timeline, findings = evidence.timeline, []
    least = evidence.model.config.validation.min_own_share
    for option, planned in sorted(evidence.planned_sales.items()):
        assert timeline
        share = 1 - timeline.missed_sales[option] / planned
        interval = share, share
        if not all_rational(evidence):
            missed = [batch.missed_sales[option] for batch in timeline.batches]
            span = _span_of_batches(evidence, missed, share, planned, may_learn(evidence))
            span = max(span, _memory(evidence, evidence.ledger.operators))
            interval = share_interval(share, planned / span, evidence.standards.z_share)
        text = f"the option of {option} made {percent(share, interval)} of its planned sales"
        findings.append(share_finding(text, share, interval, least))
    return findings


def _own_interval(group: Group, evidence: Evidence, share: float) -> Interval:
    """Choices that are alike from round to round count as fewer trials: one for each `span`."""
    turnover, trials = evidence.model.config.population, group.sums.choices
    if all_rational(group) and not (turnover and group.wrong_belief):
        return share, share
    # An operator keeps its load while it stays, and an estimator its error while it remembers.
    span = max(turnover.span if turnover else 1, _memory(evidence, group.operators))
    span = min(span, evidence.rounds)
    if isinstance(group, TypeGroup) and evidence.timeline:
        held = [batch.own_held[group.places].sum() for batch in evidence.timeline.batches]
        if may_learn(group) or evidence.planned_sales:
            span = max(span, _span_of_batches(evidence, held, share, trials, may_learn(group)))
    elif may_learn(group):  # its members change, so all operators' choices stand in for theirs
        span = max(span, correlation_span(evidence.by_round["own_option_share"]))
    return share_interval(share, trials / span, evidence.standards.z_share)


def _span_of_batches(
    evidence: Evidence, counts: Sequence[float], share: float, trials: float, is_serial: bool
) -> float:
    """How much more a running count varies between batches than independent trials would."""
    assert evidence.timeline
    variance = batch_variance(counts, is_serial) * evidence.rounds / evidence.timeline.batch_rounds
    return variance / (share * (1 - share) * trials) if 0 < share < 1 else 1.0


def _memory(evidence: Evidence, operators: Sequence[Operator]) -> int:
    """The most rounds that any estimator among them remembers."""
    behaviours = [operator.behaviour for operator in operators if operator.load]
    memories = [each.memory for each in behaviours if isinstance(each, Estimator)]
    return min(evidence.rounds, max((each or evidence.rounds for each in memories), default=1))


def share_finding(text: str, share: float, interval: Interval, least: float) -> Finding:
    low, high = interval
    if high < least:
        return Finding("fail", text)
    # No interval can show that a mistake never happens, so a demand for 100% is met by seeing none.
    if low >= least or share == least == 1:
        return Finding("pass", text)
    # An interval shrinks with the rounds if no mistake is seen, and otherwise with their root.
    width, room = share - low if share >= least else high - share, abs(share - least)
    factor = (width / max(room, (1 - least) / 10, 1e-6)) ** (1 if share == 1 else 2)
    return Finding("inconclusive", text, 2 * max(1.0, factor), in_rounds=True)


def percent(share: float, interval: Interval) -> str:
    low, high = math.floor(1000 * interval[0]) / 1000, math.ceil(1000 * interval[1]) / 1000
    return f"{share:.1%}" + f" ({low:.1%} to {high:.1%})" * (interval[0] < interval[1])
