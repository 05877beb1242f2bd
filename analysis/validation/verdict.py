"""Does the market do what the theory says? From a model's records to a verdict."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from ...agents.model import SpectrumMarket
from ...agents.records.groups import Group, Row
from ...agents.run_length.standards import TOTALS, TOTALS_TOLERANCE, breaks_even
from ...market.errors import InputError
from ..inputs import input_facts, wrong_law
from .advice import unsettled, what_was_shown
from .causes import why_selection_failed, why_selection_is_open
from .checks import incentives_and_rationality, mbs_cost, realised_utility
from .evidence import Evidence
from .findings import Finding, clauses, tolerance_in_words
from .intervals import worst
from .notes import informed_total, run_notes
from .results import Check, Realised, Totals, TypeResult, Validation
from .selection import lottery_sales, self_selection
from .totals import FOR_THOSE_DRAWN, total


class Findings(NamedTuple):
    """What the first four checks found of one group."""

    selection: Finding
    utility: Finding
    incentives: Finding
    rationality: Finding


def validate(model: SpectrumMarket) -> Validation:
    """Test whether the market did what the theory says.

    Args:
        model: a model that has played at least one round since its warm-up.

    Returns:
        The verdict on those rounds, with its five checks and a row for each type.
    """
    if not model.ledger.is_whole:
        raise InputError("a round was cut short while it was being recorded; run a new model")
    if not model.ledger.counted_rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    evidence = Evidence(model)
    types, judged = _judge_rows(evidence)
    revenue, welfare = (total(name, evidence) for name in TOTALS)
    checks, precision = _checks(evidence, judged, revenue, welfare)

    assert revenue.value is not None and welfare.value is not None
    assert revenue.interval and welfare.interval
    return Validation(
        seed=model.config.run.seed,
        rounds=evidence.rounds,
        ticks=model.config.run.ticks,
        confidence=1 - model.config.validation.alpha,
        verdict=worst(check.verdict for check in checks),
        checks=tuple(checks),
        predicted=Totals(*map(evidence.predicted, TOTALS)),
        realised=Realised(revenue.value, welfare.value, revenue.interval, welfare.interval),
        own_option_share=evidence.own_option_share,
        orders_refused=evidence.refused,
        types=tuple(sorted(types, key=lambda row: row.load)),
        notes=tuple(run_notes(evidence)),
        setting=input_facts(model.plan),
        sentence=_headline(evidence, checks, precision),
        informed_revenue=informed_total(evidence, "revenue"),
    )


def _examined(group: Group, evidence: Evidence) -> Findings:
    return Findings(
        self_selection(group, evidence),
        realised_utility(group, evidence.standards),
        *incentives_and_rationality(group, evidence.standards),
    )


def _judge_rows(evidence: Evidence) -> tuple[list[TypeResult], list[tuple[Group, Findings]]]:
    """The table's rows, and the findings that count.

    A rare group takes its pool's verdict, unless it fails even on its own.
    """
    types, judged, of_pool = [], [], {}
    for row in evidence.rows:
        counted = found = [_examined(part, evidence) for part in row.parts]
        if not row.pool:
            judged += zip(row.parts, found, strict=True)
        else:
            if id(row.pool) not in of_pool:
                of_pool[id(row.pool)] = _examined(row.pool, evidence)
                judged.append((row.pool, of_pool[id(row.pool)]))
            pairs = zip(found[0], of_pool[id(row.pool)], strict=True)
            counted = [Findings(*(own if own.verdict == "fail" else pool for own, pool in pairs))]
            if counted[0] != of_pool[id(row.pool)]:
                judged.append((row.whole, counted[0]))
        types.append(_type_result(row, found, counted, evidence))
    return types, judged


def _type_result(
    row: Row, found: Sequence[Findings], counted: Sequence[Findings], evidence: Evidence
) -> TypeResult:
    """The figures are for the row as a whole; the gain and the verdict are its worst part's."""
    group, standards = row.whole, evidence.standards
    utility = found[0].utility
    low, high = found[0].selection.interval or (0.0, 1.0)
    if found[1:]:
        utility = realised_utility(group, standards)
        intervals = [each.selection.interval or (0.0, 1.0) for each in found]
        weights = [part.sums.choices for part in row.parts]
        low, high = (fmean(ends, weights) for ends in zip(*intervals, strict=True))
    return TypeResult(
        load=group.terms.load,
        count=group.terms.operators,
        channels=group.terms.channels,
        price=group.terms.price,
        own_option_share=group.own_option_share,
        own_option_interval=(low, high),
        predicted_utility=group.terms.utility_when_held,
        realised_utility=utility.value,
        utility_interval=utility.interval,
        tolerance=standards.utility_tolerance(group.terms.utility),
        realised_profit=group.sums.worth / group.ticks - group.sums.paid / group.sums.choices,
        best_deviation_gain=max(each.incentives.value or 0.0 for each in found),
        decided_by_tie=group.is_tied,
        verdict=worst(finding.verdict for each in counted for finding in each),
    )


def _checks(
    evidence: Evidence, judged: list[tuple[Group, Findings]], revenue: Finding, welfare: Finding
) -> tuple[list[Check], str]:
    """The findings as five checks, with their causes; and the tolerances in words."""
    selection, utility, incentives, rationality = (
        [found[place] for _, found in judged] for place in range(len(Findings._fields))
    )
    cost = mbs_cost(evidence)
    # Those who buy nothing serve nothing, so only the buyers' tolerances are worth stating.
    within = tolerance_in_words([each for each in utility if each.value] or utility)
    totals = _totals_within(evidence, revenue, welfare)
    findings_and_passes = {
        "self-selection": ([*lottery_sales(evidence), *selection], _selected(evidence, selection)),
        "realised utility": (
            [*utility, cost],
            f"Each type served what was predicted, to within {within}. "
            f"The MBS lost what was predicted, to within {tolerance_in_words([cost])}.",
        ),
        "incentive compatibility": (
            incentives,
            f"No type would have gained more than {tolerance_in_words(incentives)} "
            "from another option.",
        ),
        "individual rationality": (
            rationality,
            f"No type lost more than {tolerance_in_words(rationality)} on its own option.",
        ),
        "revenue and welfare": ([revenue, welfare], f"As predicted: {totals}."),
    }
    checks = [_check(evidence, name, *each) for name, each in findings_and_passes.items()]

    # Each cause is given once, with the first of the checks that it may explain.
    strayed = [group for group, found in judged if found.selection.verdict == "fail"]
    measured = [*utility, cost, *incentives, *rationality]
    for cause, verdict, places in (
        (lambda: why_selection_failed(evidence, strayed), "fail", [0]),
        (lambda: why_selection_is_open(evidence), "inconclusive", [0]),
        (lambda: wrong_law(evidence.model.config), "fail", [3, 2, 1, 4]),
        (lambda: what_was_shown(evidence, measured), "inconclusive", [1, 2, 3]),
    ):
        for place in [place for place in places if checks[place].verdict == verdict][:1]:
            checks[place] = replace(checks[place], message=checks[place].message + cause())
    return checks, f"utilities to within {within}, and {totals}"


def _check(evidence: Evidence, name: str, findings: Sequence[Finding], if_passed: str) -> Check:
    if not evidence.choices:
        return Check(name, "inconclusive", "There is no operator in the market to test.")
    verdict = worst(finding.verdict for finding in findings)
    if verdict == "inconclusive":
        return unsettled(evidence, name, findings)
    return Check(name, verdict, if_passed if verdict == "pass" else clauses(findings))


def _selected(evidence: Evidence, findings: Sequence[Finding]) -> str:
    share = min((each.value or 0.0 for each in findings), default=1.0)
    how_often = "every round" if share == 1 else f"at least {share:.1%} of its rounds"
    if not evidence.planned_sales:
        return f"Each type took its own option in {how_often}."
    return (
        "A lottery decides who gets the options that have quotas, so sales are judged: each "
        f"option sold as planned. Each type took an option open to it in {how_often}."
    )


def _totals_within(evidence: Evidence, *totals: Finding) -> str:
    """The tolerances of revenue and welfare, in words."""
    ends = [
        f"(next to nothing) to within {tolerance_in_words([finding])}"
        if breaks_even(evidence.predicted(name), evidence.ledger.predicted_cost)
        else f"to within {TOTALS_TOLERANCE:.1%}"
        for name, finding in zip(TOTALS, totals, strict=True)
    ]
    words = f"revenue {f'{ends[0]} ' * (ends[0] != ends[1])}and welfare {ends[1]}"
    return f"{words} {FOR_THOSE_DRAWN}" if evidence.has_luck else words


def _headline(evidence: Evidence, checks: Sequence[Check], within: str) -> str:
    model, share = evidence.model, evidence.own_option_share
    verdict = worst(check.verdict for check in checks)
    names = ", ".join(check.name for check in checks if check.verdict == verdict)
    if verdict == "fail":
        return f"The market does not behave as the menu intends: it fails on {names}."
    if verdict == "inconclusive":
        is_spent = model.plan.trace and not any(check.ticks_needed for check in checks)
        what = "trace" if is_spent else "run"
        return f"Nothing has failed, but this {what} cannot settle {names}."
    if not evidence.expects_sales:
        return "No channel is sold: nothing on this menu is worth its price to an operator."
    how_often = "every time" if share == 1 else f"{share:.1%} of the time"
    chose = f"Operators chose the options meant for them {how_often}"
    if evidence.planned_sales:
        chose = "Each option sold as planned, with a lottery for those that have quotas"
    confidence = f"{100 * (1 - model.config.validation.alpha):.10g}% confidence"
    return f"{chose}, and the theory holds: {within} ({confidence})."
