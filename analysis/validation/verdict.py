"""Does the market do what the theory says? From a model's records to a verdict."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...agents.model import SpectrumMarket
from ...agents.open_ledger import OpenLedger
from ...agents.standards import TOTALS, TOTALS_TOLERANCE, breaks_even
from ...market.errors import InputError
from ..inputs import input_facts, input_notes, wrong_law
from .advice import trace_limit, unsettled
from .causes import rounded_prices, thin_margin
from .checks import Examiner
from .evidence import evidence_by_group, evidence_by_type
from .findings import Finding, clauses, tolerance_in_words
from .intervals import worst
from .notes import run_notes
from .open_checks import OpenExaminer
from .open_results import open_notes, option_results, why_they_strayed
from .results import Check, Realised, Totals, TypeResult, Validation
from .selection import sales, self_selection
from .totals import total
from .type_results import Findings, type_result


class _Found(NamedTuple):
    selection: list[Finding]
    utility: list[Finding]
    incentives: list[Finding]
    rationality: list[Finding]
    cost: Finding
    revenue: Finding
    welfare: Finding


def validate(model: SpectrumMarket) -> Validation:
    """Judge the rounds that the model has played since its warm-up."""
    ledger = model.ledger
    if not model.has_whole_records:
        raise InputError("a round was cut short while it was being recorded; run a new model")
    if not ledger.counted_rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    if isinstance(ledger, OpenLedger):
        return _validate_open(model, ledger)
    examiner, evidence = Examiner(model), evidence_by_group(model)
    selection = [self_selection(model, examiner, each) for each in evidence]
    utility = [examiner.utility(each) for each in evidence]
    incentives = [examiner.incentive_compatibility(each) for each in evidence]
    rationality = [examiner.individual_rationality(each) for each in evidence]
    cost = examiner.mbs_cost()
    revenue, welfare = (total(model, n, evidence, examiner.standards.z_total) for n in TOTALS)

    findings: defaultdict[int, list[Findings]] = defaultdict(list)
    for each, *found in zip(evidence, selection, utility, incentives, rationality, strict=True):
        findings[each.index].append(Findings(*found))
    wholes = evidence_by_type(model)
    types = tuple(type_result(model, examiner, whole, findings[whole.index]) for whole in wholes)
    present = [each.choices / each.rounds for each in wholes]  # on average
    on_own = sum(t.own_option_share * n for t, n in zip(types, present, strict=True))
    share = on_own / sum(present) if types else 1.0

    posted = list({(c.parts, c.menu): c for c in ledger.posted.values()}.values())
    strayed = [e for e, found in zip(evidence, selection, strict=True) if found.verdict == "fail"]
    refused = sum(account.refused for account in ledger.accounts)
    found = _Found(
        [*sales(model, examiner), *selection],
        utility,
        incentives,
        rationality,
        cost,
        revenue,
        welfare,
    )
    why_strayed = rounded_prices(model, posted[0]) or thin_margin(model, strayed)
    notes = (*run_notes(model, types, refused), *input_notes(model.plan, posted))
    return _concluded(model, found, _selected(model), why_strayed, share, refused, types, notes)


def _validate_open(model: SpectrumMarket, ledger: OpenLedger) -> Validation:
    examiner = OpenExaminer(model, ledger)
    types, judged = option_results(examiner, ledger.counted_rounds)
    by_check = ([each[check] for each in judged] for check in range(len(Findings._fields)))
    found = _Found(*by_check, examiner.mbs_cost(), *map(examiner.total, TOTALS))  # pyright: ignore
    own = sum(record.own_choices for record in examiner.records)
    share = own / ledger.choices if ledger.choices else 1.0
    how_often = "every round" if share == 1 else f"{share:.1%} of their rounds"
    selected = f"Operators ordered the option meant for their load in {how_often}."
    notes = (
        *open_notes(model, ledger, examiner),
        *input_notes(model.plan, [*ledger.posted.values()]),
    )
    why = why_they_strayed(model, ledger)
    result = _concluded(model, found, selected, why, share, ledger.refused, types, notes)
    if not ledger.has_policy:
        return result
    return replace(result, informed_revenue=ledger.predicted("informed_revenue"))


def _concluded(
    model: SpectrumMarket,
    found: _Found,
    selected: str,
    why_strayed: str,
    share: float,
    refused: int,
    types: tuple[TypeResult, ...],
    notes: tuple[str, ...],
) -> Validation:
    """The findings as five checks, with their causes, and the verdict."""
    selection, utility, incentives, rationality, cost, revenue, welfare = found
    ledger = model.ledger
    # Those who buy nothing serve nothing, so only the buyers' tolerances are worth stating.
    within = tolerance_in_words([each for each in utility if each.value] or utility)
    totals = _totals_within(model, revenue, welfare)
    checks = [
        _check(model, "self-selection", selection, selected),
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
    for cause, verdict, places in (
        (why_strayed, "fail", [0]),
        (wrong_law(model.config), "fail", [3, 2, 1, 4]),
        (
            trace_limit(model, [*utility, cost, *incentives, *rationality]),
            "inconclusive",
            [1, 2, 3],
        ),
    ):
        for place in [place for place in places if checks[place].verdict == verdict][:1]:
            checks[place] = replace(checks[place], message=checks[place].message + cause)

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
        orders_refused=refused,
        types=types,
        notes=notes,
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
    return f"revenue {f'{ends[0]} ' * (ends[0] != ends[1])}and welfare {ends[1]}"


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
