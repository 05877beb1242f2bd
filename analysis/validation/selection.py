"""The check of what operators chose: a plain count if they are rational, and else an interval."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...agents.behaviours import Estimator, Logit, Rational
from ...agents.model import SpectrumMarket
from ...agents.traders import Operator
from .causes import all_rational, why_it_strayed
from .checks import Examiner
from .estimators import estimator_interval
from .evidence import TypeEvidence
from .findings import Finding
from .intervals import Interval, batch_variance, share_interval


def self_selection(model: SpectrumMarket, examiner: Examiner, evidence: TypeEvidence) -> Finding:
    """Whether a group chose its own option often enough, and got it."""
    (place,), ledger, z = evidence.places, model.ledger, examiner.standards.z_share
    least, subtotals = model.config.validation.min_own_share, ledger.subtotals

    def interval_of(share: float) -> Interval:
        sums = [each.own_held[place] for each in subtotals]
        return _interval(model, evidence.operators, share, evidence.choices, sums, z)

    share = evidence.own_option_share
    interval = estimator_interval(model, evidence, z) or interval_of(share)
    text = f"{evidence.name} took its own option in {percent(share, interval)} of its rounds"
    if interval[1] < least:
        text += why_it_strayed(evidence, examiner.contracts_of(evidence))
    judged = interval
    if interval[1] >= least and (held := ledger.groups[place].own_held / evidence.choices) < share:
        share, judged = held, interval_of(held)
        text = (
            f"{evidence.name} got its own option in {percent(held, judged)} of its rounds, "
            "as the channels ran out"
        )
    return replace(share_finding(text, share, judged, least), interval=interval)


def sales(model: SpectrumMarket, examiner: Examiner) -> list[Finding]:
    """Where a lottery decides who gets an option, whether it sold as planned."""
    ledger, z, findings = model.ledger, examiner.standards.z_share, []
    for option, planned in sorted(ledger.planned_sales.items()):
        share = 1 - ledger.missed_sales[option] / planned
        sums = [each.missed_sales[option] for each in ledger.subtotals]
        interval = _interval(model, ledger.operators, share, planned, sums, z)
        text = f"the option of {option} made {percent(share, interval)} of its planned sales"
        findings.append(share_finding(text, share, interval, model.config.validation.min_own_share))
    return findings


def may_learn(operators: Sequence[Operator]) -> bool:
    """Whether a round's choices may depend on the rounds before."""
    return not all(isinstance(operator.behaviour, Rational | Logit) for operator in operators)


def _interval(
    model: SpectrumMarket,
    operators: Sequence[Operator],
    share: float,
    trials: int,
    subtotals: Sequence[int],
    z: float,
) -> Interval:
    """Slips that come in runs, or together, are worth fewer trials: the batches show how many."""
    if all_rational(operators):
        return share, share
    ledger, is_serial = model.ledger, may_learn(operators)
    rounds, worth = ledger.counted_rounds, float(trials)
    if is_serial or ledger.planned_sales:
        variance = batch_variance(subtotals, is_serial) * rounds / ledger.batch_rounds
        if variance and 0 < share < 1:
            worth = min(worth, share * (1 - share) * trials**2 / variance)
        # An estimator keeps an error for as long as it remembers, even if none has shown yet.
        memories = [o.behaviour.memory for o in operators if isinstance(o.behaviour, Estimator)]
        worth = min(worth, trials / min(rounds, max((m or rounds for m in memories), default=1)))
    return share_interval(share, worth, z)


def share_finding(text: str, share: float, interval: Interval, least: float) -> Finding:
    low, high = interval
    if high < least:
        return Finding("fail", text)
    # No interval can show that a slip never happens, so a demand for 100% is met by seeing none.
    if low >= least or share == least == 1:
        return Finding("pass", text)
    # An interval shrinks with the rounds if no slip is seen, and otherwise with their root.
    width, room = share - low if share >= least else high - share, abs(share - least)
    factor = (width / max(room, (1 - least) / 10, 1e-6)) ** (1 if share == 1 else 2)
    return Finding("inconclusive", text, 2 * max(1.0, factor), in_rounds=True)


def percent(share: float, interval: Interval) -> str:
    low, high = math.floor(1000 * interval[0]) / 1000, math.ceil(1000 * interval[1]) / 1000
    return f"{share:.1%}" + f" ({low:.1%} to {high:.1%})" * (interval[0] < interval[1])
