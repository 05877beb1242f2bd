"""Does the market do what the theory says? From a model's records to a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...agents.model import SpectrumMarket
from ...agents.records.groups import Group
from ...agents.run_length.standards import TOTALS, TOTALS_TOLERANCE, breaks_even
from ...market.errors import InputError
from ...market.words import Words
from ..inputs import input_facts, wrong_law
from .advice import unsettled, what_was_shown
from .causes import why_selection_failed, why_selection_is_open
from .checks import mbs_cost
from .evidence import Evidence
from .findings import Finding, clauses, tolerance_in_words
from .headline import headline
from .intervals import Verdict, worst
from .notes import informed_total, optimal_revenue, run_notes
from .results import Check, Realised, Totals, Validation
from .rows import Findings, judge_rows
from .scope import (
    EARNINGS,
    INCENTIVES,
    ONE_ROUND,
    RATIONALITY,
    SELECTION,
    UTILITY,
    cannot_fail,
    covers_one_round,
)
from .selection import lottery_sales
from .totals import FOR_THOSE_DRAWN, total


def validate(model: SpectrumMarket) -> Validation:
    """Test whether the market did what the theory says.

    Args:
        model: a model that has played at least one round since its warm-up.

    Returns:
        A `Validation` of those rounds: the verdict, its five checks and a row for each type.
    """
    if not model.ledger.is_whole:
        raise InputError("a round was cut short while it was being recorded; run a new model")
    if not model.ledger.counted_rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    evidence = Evidence(model)
    types, judged = judge_rows(evidence)
    revenue, welfare = (total(name, evidence) for name in TOTALS)
    checks, precision = _checks(evidence, judged, revenue, welfare)

    assert revenue.value is not None and welfare.value is not None
    assert revenue.interval and welfare.interval
    return Validation(
        seed=model.config.run.seed,
        rounds=evidence.rounds,
        ticks=model.config.run.ticks,
        confidence=1 - model.config.validation.alpha,
        verdict=worst(check.verdict for check in checks if check.applies),
        checks=tuple(checks),
        predicted=Totals(*map(evidence.predicted, TOTALS)),
        realised=Realised(revenue.value, welfare.value, revenue.interval, welfare.interval),
        own_option_share=evidence.own_option_share,
        orders_refused=evidence.refused,
        types=tuple(sorted(types, key=lambda row: row.load)),
        notes=tuple(run_notes(evidence)),
        setting=input_facts(model.plan),
        words=evidence.words,
        sentence=headline(evidence, checks, precision),
        informed_revenue=informed_total(evidence, "revenue"),
        optimal_revenue=optimal_revenue(evidence),
    )


def _checks(
    evidence: Evidence, judged: list[tuple[Group, Findings]], revenue: Finding, welfare: Finding
) -> tuple[list[Check], str]:
    """The findings as five checks, with their causes; and the tolerances in words."""
    selection, utility, incentives, rationality = (
        [found[place] for _, found in judged] for place in range(len(Findings._fields))
    )
    cost, words = mbs_cost(evidence), evidence.words
    # Those who buy nothing serve nothing, so only the buyers' tolerances are worth stating.
    within = tolerance_in_words([each for each in utility if each.value] or utility, words)
    totals = _totals_within(evidence, revenue, welfare)
    findings_and_passes = {
        SELECTION: ([*lottery_sales(evidence), *selection], _selected(evidence, selection)),
        UTILITY: ([*utility, cost], _as_predicted(evidence, within, cost)),
        INCENTIVES: (incentives, _no_gain(incentives, words, "by choosing another option")),
        RATIONALITY: (rationality, _no_gain(rationality, words, "by staying out of the market")),
        EARNINGS: ([revenue, welfare], f"The run matched the predicted {totals}."),
    }
    checks = {name: _check(evidence, name, *each) for name, each in findings_and_passes.items()}

    def explain(verdict: Verdict, names: Sequence[str], cause: Callable[[], str]) -> None:
        """A cause is given once, with the first of the checks that it may explain."""
        for check in (checks[name] for name in names):
            if check.applies and check.verdict == verdict:
                checks[check.name] = replace(check, message=check.message + cause())
                return

    strayed = [group for group, found in judged if found.selection.verdict == "fail"]
    measured = [*utility, cost, *incentives, *rationality]
    explain("fail", [SELECTION], lambda: why_selection_failed(evidence, strayed))
    explain("inconclusive", [SELECTION], lambda: why_selection_is_open(evidence))
    explain(
        "fail",
        [RATIONALITY, INCENTIVES, UTILITY, EARNINGS],
        lambda: wrong_law(evidence.model.config),
    )
    explain(
        "inconclusive",
        [UTILITY, INCENTIVES, RATIONALITY],
        lambda: what_was_shown(evidence, measured),
    )
    if covers_one_round(evidence):
        explain(checks[INCENTIVES].verdict, [INCENTIVES], lambda: f" {ONE_ROUND}")
    utilities = f"each type's {words.utility} to within {within}, and "
    return list(checks.values()), (utilities if evidence.draws_users else "") + totals


def _check(evidence: Evidence, name: str, findings: Sequence[Finding], if_passed: str) -> Check:
    if not evidence.choices:
        return Check(name, "inconclusive", "There is no operator in the market to test.")
    verdict = worst(finding.verdict for finding in findings)
    if verdict == "fail":
        return Check(name, verdict, clauses(findings))
    if reason := cannot_fail(evidence).get(name):
        return Check(name, "inconclusive", reason, applies=False)
    return (
        Check(name, verdict, if_passed)
        if verdict == "pass"
        else unsettled(evidence, name, findings)
    )


def _as_predicted(evidence: Evidence, within: str, cost: Finding) -> str:
    words, said = evidence.words, []
    if evidence.draws_users:
        what = f"'s {words.utility} was" if words.in_money else " served as many users"
        said.append(f"Each type{what} as predicted, to within {within}.")
    if evidence.market.has_mbs_users:
        cost_within = tolerance_in_words([cost], words)
        said.append(f"The base station's cost was as predicted, to within {cost_within}.")
    return " ".join(said)


def _no_gain(findings: Sequence[Finding], words: Words, how: str) -> str:
    if not any(each.tolerance for each in findings):  # there was nothing to compare
        return f"No type could have gained {how}."
    return f"No type could have gained more than {tolerance_in_words(findings, words)} {how}."


def _selected(evidence: Evidence, findings: Sequence[Finding]) -> str:
    share = min((each.value or 0.0 for each in findings), default=1.0)
    how_often = "every round" if share == 1 else f"at least {share:.1%} of its rounds"
    if not evidence.planned_sales:
        return f"Each type took its own option in {how_often}."
    return (
        "Each option sold as planned, with a lottery for those that have quotas. Each type took "
        f"one of the options meant for it in {how_often}."
    )


def _totals_within(evidence: Evidence, *totals: Finding) -> str:
    """The tolerances of revenue and welfare, in words."""
    words = evidence.words
    ends = [
        f"(next to nothing) to within {tolerance_in_words([finding], words)}"
        if breaks_even(evidence.predicted(name), evidence.ledger.predicted_cost)
        else f"to within {TOTALS_TOLERANCE:.1%}"
        for name, finding in zip(TOTALS, totals, strict=True)
    ]
    text = f"{words.revenue} {f'{ends[0]} ' * (ends[0] != ends[1])}and welfare {ends[1]}"
    return f"{text} {FOR_THOSE_DRAWN}" if evidence.has_luck else text
