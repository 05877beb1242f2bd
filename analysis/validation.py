"""Does the market do what the theory says? From a model's records to a verdict."""

from collections.abc import Sequence

from ..agents.model import SpectrumMarket
from ..market.errors import InputError
from ..scenarios.complaints import listed
from .causes import decided_by_tie, logit_theory, rounded_prices, wrong_law
from .checks import Examiner, Finding, clauses
from .evidence import TypeEvidence, distinct_ticks, evidence_by_type
from .intervals import rounded_up, worst
from .results import Check, Totals, TypeResult, Validation
from .setting import setting_facts, setting_notes


def validate(model: SpectrumMarket) -> Validation:
    """Judge the rounds that the model has played since its warm-up."""
    ledger, criteria = model.ledger, model.config.validation
    rounds = ledger.counted_rounds
    if not rounds:
        raise InputError("no round has been played since the warm-up: call run_model() first")
    examiner, evidence = Examiner(model), evidence_by_type(model)
    selection = [examiner.self_selection(each) for each in evidence]
    utility = [examiner.utility(each) for each in evidence]
    incentives = [examiner.incentive_compatibility(each) for each in evidence]
    rationality = [examiner.individual_rationality(each) for each in evidence]

    tolerance, law = f"{criteria.tolerance:g} users a tick", wrong_law(model.config)
    rounding = rounded_prices(examiner.contracts[0]) if model.config.menu else ""
    share = min((each.own_option_share for each in evidence), default=1.0)
    how_often = "every round" if share == 1 else f"at least {share:.1%} of its rounds"
    specifications = (
        ("self-selection", selection, f"Each type took its own option in {how_often}.", rounding),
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
            rounding or law,
        ),
        (
            "individual rationality",
            rationality,
            f"No type lost more than {tolerance} on its own option.",
            rounding or law,
        ),
    )
    checks = tuple(_check(model, *specification) for specification in specifications)
    types = tuple(
        _type_result(model, examiner, *row)
        for row in zip(evidence, selection, utility, incentives, rationality, strict=True)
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
        notes=(*_run_notes(model, types, refused), *setting_notes(model.plan, examiner.contracts)),
        setting=setting_facts(model.plan),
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


def _type_result(
    model: SpectrumMarket,
    examiner: Examiner,
    evidence: TypeEvidence,
    selection: Finding,
    utility: Finding,
    incentives: Finding,
    rationality: Finding,
) -> TypeResult:
    ledger, own = model.ledger, evidence.own
    terms = [
        (ledger.contracts[load].types[evidence.index], n) for load, n in ledger.rounds_at.items()
    ]

    def usual(name: str) -> float:
        """The contract's figure, or its mean over the rounds if the menu changed."""
        values = [getattr(row, name) for row, _ in terms]
        if len(set(values)) == 1:
            return values[0]
        return sum(value * n for value, (_, n) in zip(values, terms, strict=True)) / evidence.rounds

    interval = None
    if utility.value is not None:
        interval = (
            max(0.0, utility.value - utility.half_width),
            utility.value + utility.half_width,
        )
    served = sum(account.served for account in evidence.accounts) / evidence.ticks
    paid = sum(a.paid for a in evidence.accounts) / (evidence.rounds * len(evidence.accounts))
    return TypeResult(
        load=evidence.load,
        count=len(evidence.operators),
        channels=usual("channels"),
        price=usual("price"),
        own_option_share=evidence.own_option_share,
        predicted_utility=own.predicted / own.ticks
        if own.ticks and terms[1:]
        else usual("utility"),
        realised_utility=utility.value,
        utility_interval=interval,
        realised_profit=served - paid,
        best_deviation_gain=incentives.value or 0.0,
        decided_by_tie=decided_by_tie(evidence, examiner.contracts),
        verdict=worst(each.verdict for each in (selection, utility, incentives, rationality)),
    )


def _run_notes(model: SpectrumMarket, types: Sequence[TypeResult], refused: int) -> list[str]:
    notes = []
    if tied := [f"{each.load:.6g}" for each in types if each.decided_by_tie]:
        notes.append(
            f"The tie rule (if indifferent, take more channels) decided the choice of "
            f"type{'s' * (len(tied) > 1)} {listed(tied)}. "
            "A contract.margin makes such choices strict."
        )
    if refused:
        notes.append(
            f"More than the {model.config.mbs.channels} channels were asked for, and {refused:,} "
            "orders were refused: those operators got nothing and paid nothing in that round."
        )
    if len(model.ledger.contracts) > 1:
        notes.append(
            f"The MBS had {len(model.ledger.contracts)} different loads. Each menu was checked; "
            "the channels, prices and utilities shown are means over the rounds."
        )
    return notes + logit_theory(model)
