"""What to say of a check that is inconclusive: what would settle it, or what a trace can show."""

import math
from collections.abc import Sequence

from ...scenarios.schema.run_settings import MAX_ROUNDS
from ...scenarios.words import listed
from .evidence import Evidence
from .findings import Finding, clauses, gravest, per_tick
from .intervals import rounded_up
from .results import Check

# The widest tolerance worth advising, as a share of the largest utility. It is wider where a
# recording is used up, since no longer run could do better.
_USEFUL, _USEFUL_FOR_A_RECORDING = 0.1, 0.25


def unsettled(evidence: Evidence, name: str, findings: Sequence[Finding]) -> Check:
    first, message = gravest(findings), clauses(findings)
    if not first.more_ticks:
        return Check(name, "inconclusive", message)
    run, rounds = evidence.model.config.run, evidence.rounds
    played, recorded = rounds * run.ticks, evidence.recorded_ticks
    if first.in_rounds:
        more = math.ceil(rounded_up(first.more_ticks * rounds))
        if more > MAX_ROUNDS:
            advice = f"Even the most rounds that a run may have, {MAX_ROUNDS:,}, may not settle it."
            return Check(name, "inconclusive", f"{message} {advice}")
        advice = f"About {more:,} rounds should settle it; this run had {rounds:,}."
        message = f"Too few rounds to tell. {message} {advice}"
        return Check(name, "inconclusive", message, more * run.ticks)
    if played >= recorded:
        return Check(
            name, "inconclusive", _what_the_recording_shows(findings, per_tick(evidence.words))
        )
    needed = math.ceil(min(rounded_up(first.more_ticks * played), recorded))
    advice = f"About {needed:,} ticks in all (run.rounds x run.ticks) should settle it"
    if needed == recorded:
        advice = f"Replay all {needed:,} rows of the trace"
    message = f"Too few ticks to tell. {message} {advice}; this run had {played:,}."
    return Check(name, "inconclusive", message, needed)


def what_was_shown(evidence: Evidence, findings: Sequence[Finding]) -> str:
    """Sentences to append if some utilities or gains are left open: the tolerance that they meet,
    and why a recording can show no more."""
    if not any(each.verdict == "inconclusive" and each.more_ticks for each in findings):
        return ""
    played = evidence.rounds * evidence.model.config.run.ticks
    text = _trace_limit(evidence, played) if played >= evidence.recorded_ticks else ""
    measured = [each for each in findings if not each.is_vacuous]
    tolerance = rounded_up(max((each.passes_at for each in measured), default=0))
    useful = _USEFUL_FOR_A_RECORDING if text else _USEFUL
    largest = max(abs(group.terms.utility) for group in evidence.groups)
    # No tolerance helps a failure, or a figure that could not be measured.
    is_beyond_help = any(
        each.verdict == "fail" or (each.verdict != "pass" and each.value is None)
        for each in findings
    )
    if is_beyond_help or not _informative(measured) or tolerance > useful * largest:
        return text
    which = "Utilities" if len(measured) == len(findings) else "The other utilities"
    return f"{text} {which} and gains would pass with validation.tolerance = {tolerance:g}."


def _informative(findings: Sequence[Finding]) -> list[Finding]:
    """Those that are open, and yet rule something out."""
    return [each for each in findings if each.verdict == "inconclusive" and not each.is_vacuous]


def _what_the_recording_shows(findings: Sequence[Finding], unit: str) -> str:
    if not (informative := _informative(findings)):
        return f"{clauses(findings)} The recording is too short to measure this."
    error = rounded_up(max(each.largest_error for each in informative))
    precision = rounded_up(max(each.precision for each in informative))
    text = (
        f"{clauses(informative)} The recording can measure this only to +/- {precision:g} "
        f"{unit}. It shows no error beyond the tolerance, and rules out any above {error:g}."
    )
    if vacuous := [each for each in findings if each.is_vacuous and each.verdict != "pass"]:
        text += f" It is too short to measure the following at all. {clauses(vacuous)}"
    return text


def _trace_limit(evidence: Evidence, played: int) -> str:
    """With under z² independent ticks, an interval spans all that is possible."""
    model, z = evidence.model, evidence.standards.z_utility
    trace, rows = model.plan.trace, evidence.recorded_ticks
    assert trace
    stations = {each.seat.column: each for each in model.ledger.operators}
    streams = {trace.find("mbs"): model.manager, **stations}
    worth = {
        name: each.arrivals.dependence.independent_ticks(played)
        for name, each in streams.items()
        if name and math.isfinite(each.arrivals.dependence.distinct)
    }
    enough = [each for each in worth.values() if each > z**2]
    least = min(enough or worth.values())
    amount = f"about {rounded_up(least):,.0f}" if least >= 2 else "at most 2"
    text = (
        f" A longer run would not help: the trace has {rows:,} rows, which are worth {amount} "
        "independent ones."
    )
    if not (slow := [name for name in worth if worth[name] <= z**2]):
        return text
    is_constant = all(trace.columns[name].min() == trace.columns[name].max() for name in slow)
    return (
        f"{text} There is {'no' if is_constant else 'too little'} change in "
        f"column{'s' * (len(slow) > 1)} {listed([repr(name) for name in slow], 5)}, which may "
        "have caught just one spell of slowly changing demand. A longer recording would tell."
    )
