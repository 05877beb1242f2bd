"""Does the market do what the theory says? From a model's records to a verdict."""

from collections import defaultdict
from collections.abc import Sequence

from ...agents.model import SpectrumMarket
from ...market.errors import InputError
from ..inputs import input_facts, input_notes, wrong_law
from .causes import rounded_prices
from .checks import Examiner, Finding, clauses
from .evidence import distinct_ticks, evidence_by_group, evidence_by_type
from .intervals import rounded_up, worst
from .notes import run_notes
from .results import Check, Totals, Validation
from .type_results import Findings, type_result


def validate(model: SpectrumMarket) -> Validation:
    """Judge the rounds that the model has played since its warm-up."""
    ledger, criteria = model.ledger, model.config.validation
    rounds = ledger.counted_rounds
    if not rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    examiner, evidence = Examiner(model), evidence_by_group(model)
    selection = [examiner.self_selection(each) for each in evidence]
    utility = [examiner.utility(each) for each in evidence]
    incentives = [examiner.incentive_compatibility(each) for each in evidence]
    rationality = [examiner.individual_rationality(each) for each in evidence]

    tolerance, law = f"{criteria.tolerance:g} users a tick", wrong_law(model.config)
    rounding = rounded_prices(model, examiner.contracts[0])
    share = min((each.own_option_share for each in evidence), default=1.0)
    how_often = "every round" if share == 1 else f"at least {share:.1%} of its rounds"
    selected = f"Each type took its own option in {how_often}."
    if sales := examiner.sales():
        selected = (
            "A lottery decides who gets the options that have quotas, so sales are judged: each "
            f"option sold as planned. Each type took an option open to it in {how_often}."
        )
    specifications = (
        ("self-selection", [*sales, *selection], selected, rounding),
        (
            "realised utility",
            [*utility, examiner.mbs_cost()],
            f"Each type served what was predicted, to within {tolerance}; so did the MBS, "
            "to within that for each operator.",
            law,
        ),
        (
            "incentive compatibility",
            incentives,
            f"No type would have gained more than {tolerance} from another option.",
            law,
        ),
        (
            "individual rationality",
            rationality,
            f"No type lost more than {tolerance} on its own option.",
            law,
        ),
    )
    checks = tuple(_check(model, *specification) for specification in specifications)
    findings: defaultdict[int, list[Findings]] = defaultdict(list)
    for each, *found in zip(evidence, selection, utility, incentives, rationality, strict=True):
        findings[each.index].append(Findings(*found))
    types = tuple(
        type_result(model, examiner, whole, findings[whole.index])
        for whole in evidence_by_type(model)
    )
    refused = sum(account.refused for account in ledger.accounts)
    posted = [(ledger.contracts[load], n / rounds) for load, n in ledger.rounds_at.items()]
    return Validation(
        seed=model.config.run.seed,
        rounds=rounds,
        ticks=model.config.run.ticks,
        confidence=1 - criteria.alpha,
        verdict=worst(check.verdict for check in checks),
        checks=checks,
        predicted=Totals(
            sum(contract.revenue * weight for contract, weight in posted),
            sum(contract.welfare * weight for contract, weight in posted),
        ),
        realised=Totals(ledger.revenue / rounds, ledger.welfare / rounds),
        own_option_share=(
            sum(t.own_option_share * t.count for t in types) / len(model.operators)
            if types
            else 1.0
        ),
        orders_refused=refused,
        types=types,
        notes=(*run_notes(model, types, refused), *input_notes(model.plan, examiner.contracts)),
        setting=input_facts(model.plan),
    )


def _check(
    model: SpectrumMarket, name: str, findings: Sequence[Finding], if_passed: str, if_failed: str
) -> Check:
    if not model.operators:
        return Check(name, "inconclusive", "There is no operator in the market to test.")
    verdict = worst(finding.verdict for finding in findings)
    if verdict == "pass":
        return Check(name, verdict, if_passed)
    message = clauses(findings, verdict)
    if verdict == "fail":
        return Check(name, verdict, message + if_failed)
    factor = max(finding.more_ticks for finding in findings)
    if not factor:
        return Check(name, verdict, message)
    played, recorded = model.ledger.counted_rounds * model.config.run.ticks, distinct_ticks(model)
    needed = rounded_up(factor * min(played, recorded))
    advice = f"About {needed:,} ticks (rounds x ticks) should settle it; this run had {played:,}."
    if needed > recorded:
        advice = f"That takes about {needed:,} different ticks, and the trace has {recorded:,}."
    return Check(name, verdict, f"Too few ticks to tell. {message} {advice}", needed)
