"""What to say of a check that is inconclusive: what would settle it, or what a trace can show."""

import math
from collections.abc import Sequence

from ...agents.model import SpectrumMarket
from .evidence import recorded_ticks
from .findings import Finding, clauses, gravest
from .intervals import rounded_up
from .results import Check


def unsettled(model: SpectrumMarket, name: str, findings: Sequence[Finding]) -> Check:
    first, message = gravest(findings), clauses(findings)
    if not first.more_ticks:
        return Check(name, "inconclusive", message)
    run, rounds = model.config.run, model.ledger.counted_rounds
    played, recorded = rounds * run.ticks, recorded_ticks(model)
    if first.in_rounds:
        more = math.ceil(rounded_up(first.more_ticks * rounds))
        advice = f"About {more:,} rounds should settle it; this run had {rounds:,}."
        message = f"Too few rounds to tell. {message} {advice}"
        return Check(name, "inconclusive", message, more * run.ticks)
    if played >= recorded:
        return Check(name, "inconclusive", f"{message} {_what_it_shows(findings)}")
    needed = math.ceil(min(rounded_up(first.more_ticks * played), recorded))
    advice = f"About {needed:,} ticks (rounds x ticks) should settle it"
    if needed == recorded:
        advice = f"Replay all {needed:,} rows of the trace"
    message = f"Too few ticks to tell. {message} {advice}; this run had {played:,}."
    return Check(name, "inconclusive", message, needed)


def _what_it_shows(findings: Sequence[Finding]) -> str:
    still_open = [finding for finding in findings if finding.verdict == "inconclusive"]
    error = rounded_up(max(finding.largest_error for finding in still_open))
    precision = min(error, rounded_up(max(finding.precision for finding in still_open)))
    return (
        f"The recording supports a precision of +/- {precision:g} users a tick here. It shows no "
        f"error beyond the tolerance, and rules out any above {error:g}."
    )


def trace_limit(model: SpectrumMarket, findings: Sequence[Finding]) -> str:
    """A sentence to append, if the whole of a recording has left some of these findings open."""
    played, rows = model.ledger.counted_rounds * model.config.run.ticks, recorded_ticks(model)
    still_open = [each for each in findings if each.verdict == "inconclusive" and each.more_ticks]
    if played < rows or not still_open:
        return ""
    streams = (each.arrivals.dependence for each in (model.manager, *model.ledger.operators))
    worth = min(each.independent_ticks(played) for each in streams)
    amount = f"about {rounded_up(worth):,.0f}" if worth >= 2 else "at most 2"
    limit = (
        f" A replay adds no evidence: the trace has {rows:,} rows, worth {amount} independent ones."
    )
    if any(each.verdict == "fail" for each in findings):
        return limit
    tolerance = rounded_up(max(each.largest_error for each in findings))
    return f"{limit} Utilities and gains pass at validation.tolerance = {tolerance:g}."
