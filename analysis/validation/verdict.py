"""Does the market do what the theory says? From a model's records to a verdict."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ...agents.run_length.standards import TOTALS, TOTALS_TOLERANCE, Standards, breaks_even
from ...market.errors import InputError
from ..inputs import input_facts, input_notes, wrong_law
from .advice import unsettled, what_was_shown
from .causes import rounded_prices, slow_estimators
from .checks import Examiner
from .evidence import TypeEvidence, evidence_by_group, evidence_by_type
from .findings import Finding, clauses, tolerance_in_words
from .intervals import worst
from .margins import Strayer, thin_margin
from .notes import run_notes
from .open_checks import OpenExaminer
from .open_results import open_notes, option_results, why_shares_are_open, why_they_strayed
from .results import Check, Realised, Totals, TypeResult, Validation
from .selection import sales, self_selection
from .totals import FOR_THOSE_DRAWN, total
from .type_results import Findings, type_result


class _Found(NamedTuple):
    """All that the checks found, before it is put into five messages and a verdict."""

    standards: Standards
    groups: list[Findings]
    sales: list[Finding]  # of the options of a lottery
    cost: Finding
    totals: list[Finding]
    types: tuple[TypeResult, ...]
    own_option_share: float
    orders_refused: int
    notes: list[str]
    if_selected: str  # the message of a self-selection that passes
    why_strayed: Callable[[], str]  # what to add to one that fails
    why_unsettled: Callable[[], str]  # and to one that is inconclusive


def validate(model: SpectrumMarket) -> Validation:
    """Judge the rounds that the model has played since its warm-up."""
    ledger = model.ledger
    if not model.has_whole_records:
        raise InputError("a round was cut short while it was being recorded; run a new model")
    if not ledger.counted_rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    if not isinstance(ledger, OpenLedger):
        return _concluded(model, _by_type(model))
    result = _concluded(model, _by_option(model, ledger))
    if not ledger.has_policy:
        return result
    return replace(result, informed_revenue=ledger.predicted("informed_revenue"))


def _by_type(model: SpectrumMarket) -> _Found:
    """For a fixed cast under an informed manager."""
    ledger, examiner, evidence = model.ledger, Examiner(model), evidence_by_group(model)
    groups = [
        Findings(
            self_selection(model, examiner, each),
            examiner.utility(each),
            examiner.incentive_compatibility(each),
            examiner.individual_rationality(each),
        )
        for each in evidence
    ]
    findings: defaultdict[int, list[Findings]] = defaultdict(list)
    for each, found in zip(evidence, groups, strict=True):
        findings[each.index].append(found)
    wholes = evidence_by_type(model)
    types = tuple(type_result(model, examiner, whole, findings[whole.index]) for whole in wholes)
    present = [each.choices / each.rounds for each in wholes]  # on average
    on_own = sum(t.own_option_share * n for t, n in zip(types, present, strict=True))

    posted = list({(c.parts, c.menu): c for c in ledger.posted.values()}.values())
    strayed = [e for e, g in zip(evidence, groups, strict=True) if g.selection.verdict == "fail"]
    refused = sum(account.refused for account in ledger.accounts)
    return _Found(
        examiner.standards,
        groups,
        sales(model, examiner),
        examiner.mbs_cost(),
        [total(model, name, evidence, examiner.standards.z_total) for name in TOTALS],
        types,
        on_own / sum(present) if types else 1.0,
        refused,
        [*run_notes(model, types, refused), *input_notes(model.plan, posted)],
        _selected(model),
        lambda: rounded_prices(model, posted[0]) or thin_margin(model, _strayers(model, strayed)),
        lambda: slow_estimators(model),
    )


def _strayers(model: SpectrumMarket, strayed: Sequence[TypeEvidence]) -> list[Strayer]:
    contract = model.manager.contract
    return [
        Strayer(kind, contract.market.laws[each.index], contract.meant_for[each.index], precision)
        for each in strayed
        for kind, precision in {(type(o.behaviour), o.seat.precision) for o in each.operators}
    ]


def _by_option(model: SpectrumMarket, ledger: OpenLedger) -> _Found:
    """Where the operators or the menu change by round."""
    examiner = OpenExaminer(model, ledger)
    types, groups = option_results(examiner, ledger.counted_rounds)
    own = sum(record.own_choices for record in examiner.records)
    share = own / ledger.choices if ledger.choices else 1.0
    how_often = "every round" if share == 1 else f"{share:.1%} of their rounds"
    return _Found(
        examiner.standards,
        groups,
        [],
        examiner.mbs_cost(),
        [examiner.total(name) for name in TOTALS],
        types,
        share,
        ledger.refused,
        [*open_notes(model, ledger, examiner), *input_notes(model.plan, [*ledger.posted.values()])],
        f"Operators ordered the option meant for their load in {how_often}.",
        lambda: why_they_strayed(model, ledger),
        lambda: why_shares_are_open(model, examiner),
    )


def _concluded(model: SpectrumMarket, found: _Found) -> Validation:
    """The findings as five checks, with their causes, and the verdict."""
    selection, utility, incentives, rationality = (
        [each[place] for each in found.groups] for place in range(len(Findings._fields))
    )
    ledger, cost, (revenue, welfare) = model.ledger, found.cost, found.totals
    # Those who buy nothing serve nothing, so only the buyers' tolerances are worth stating.
    within = tolerance_in_words([each for each in utility if each.value] or utility)
    totals, share = _totals_within(model, revenue, welfare), found.own_option_share
    checks = [
        _check(model, "self-selection", [*found.sales, *selection], found.if_selected),
        _check(
            model,
            "realised utility",
            [*utility, cost],
            f"Each type served what was predicted, to within {within}. "
            f"The MBS lost what was predicted, to within {tolerance_in_words([cost])}.",
        ),
        _check(
            model,
            "incentive compatibility",
            incentives,
            f"No type would have gained more than {tolerance_in_words(incentives)} "
            "from another option.",
        ),
        _check(
            model,
            "individual rationality",
            rationality,
            f"No type lost more than {tolerance_in_words(rationality)} on its own option.",
        ),
        _check(model, "revenue and welfare", [revenue, welfare], f"As predicted: {totals}."),
    ]

    # Each cause is given once, with the first of the checks that it may explain.
    measured = [*utility, cost, *incentives, *rationality]
    for cause, verdict, places in (
        (found.why_strayed, "fail", [0]),
        (found.why_unsettled, "inconclusive", [0]),
        (lambda: wrong_law(model.config), "fail", [3, 2, 1, 4]),
        (
            lambda: what_was_shown(model, measured, found.standards.z_utility),
            "inconclusive",
            [1, 2, 3],
        ),
    ):
        for place in [place for place in places if checks[place].verdict == verdict][:1]:
            checks[place] = replace(checks[place], message=checks[place].message + cause())

    assert revenue.value is not None and welfare.value is not None
    assert revenue.interval and welfare.interval
    return Validation(
        seed=model.config.run.seed,
        rounds=ledger.counted_rounds,
        ticks=model.config.run.ticks,
        confidence=1 - model.config.validation.alpha,
        verdict=worst(check.verdict for check in checks),
        checks=tuple(checks),
        predicted=Totals(*map(ledger.predicted, TOTALS)),
        realised=Realised(revenue.value, welfare.value, revenue.interval, welfare.interval),
        own_option_share=share,
        orders_refused=found.orders_refused,
        types=found.types,
        notes=tuple(found.notes),
        setting=input_facts(model.plan),
        sentence=_headline(model, checks, share, f"utilities to within {within}, and {totals}"),
    )


def _check(model: SpectrumMarket, name: str, findings: Sequence[Finding], if_passed: str) -> Check:
    if not model.ledger.choices:
        return Check(name, "inconclusive", "There is no operator in the market to test.")
    verdict = worst(finding.verdict for finding in findings)
    if verdict == "inconclusive":
        return unsettled(model, name, findings)
    return Check(name, verdict, if_passed if verdict == "pass" else clauses(findings))


def _selected(model: SpectrumMarket) -> str:
    ledger = model.ledger
    shares = (g.own_held / g.choices for g in ledger.groups if g.choices)
    share = min(shares, default=1.0)
    how_often = "every round" if share == 1 else f"at least {share:.1%} of its rounds"
    if not ledger.planned_sales:
        return f"Each type took its own option in {how_often}."
    return (
        "A lottery decides who gets the options that have quotas, so sales are judged: each "
        f"option sold as planned. Each type took an option open to it in {how_often}."
    )


def _totals_within(model: SpectrumMarket, *totals: Finding) -> str:
    """The tolerances of revenue and welfare, in words."""
    ledger, usual = model.ledger, f"to within {TOTALS_TOLERANCE:.1%}"
    ends = [
        f"(next to nothing) to within {tolerance_in_words([finding])}"
        if breaks_even(ledger.predicted(name), ledger.predicted("cost"))
        else usual
        for name, finding in zip(TOTALS, totals, strict=True)
    ]
    words = f"revenue {f'{ends[0]} ' * (ends[0] != ends[1])}and welfare {ends[1]}"
    is_drawn = model.plan.open_markets and model.manager.policy is None
    return f"{words} {FOR_THOSE_DRAWN}" if is_drawn else words


def _headline(model: SpectrumMarket, checks: Sequence[Check], share: float, within: str) -> str:
    verdict = worst(check.verdict for check in checks)
    names = ", ".join(check.name for check in checks if check.verdict == verdict)
    if verdict == "fail":
        return f"The market does not behave as the menu intends: it fails on {names}."
    if verdict == "inconclusive":
        is_spent = model.plan.trace and not any(check.ticks_needed for check in checks)
        return (
            f"Nothing has failed, but this {'trace' if is_spent else 'run'} cannot settle {names}."
        )
    if not model.ledger.expects_sales:
        return "No channel is sold: nothing on this menu is worth its price to an operator."
    how_often = "every time" if share == 1 else f"{share:.1%} of the time"
    chose = f"Operators chose the options meant for them {how_often}"
    if model.ledger.planned_sales:
        chose = "Each option sold as planned, with a lottery for those that have quotas"
    confidence = f"{100 * (1 - model.config.validation.alpha):.10g}% confidence"
    return f"{chose}, and the theory holds: {within} ({confidence})."
