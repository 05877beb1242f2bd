"""One type's row of a validation."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ...agents.model import SpectrumMarket
from .causes import decided_by_tie
from .checks import Examiner
from .evidence import TypeEvidence
from .findings import Finding
from .intervals import worst
from .results import TypeResult


class Findings(NamedTuple):
    """What the checks found of one group."""

    selection: Finding
    utility: Finding
    incentives: Finding
    rationality: Finding


def type_result(
    model: SpectrumMarket, examiner: Examiner, evidence: TypeEvidence, groups: Sequence[Findings]
) -> TypeResult:
    """The figures are for the type as a whole; the gain and the verdict are its worst group's."""
    ledger, own = model.ledger, evidence.own
    posted = [(ledger.contracts[key], n) for key, n in ledger.rounds_at.items()]
    terms = [
        ((*part.option, part.utility), n * part.count)
        for contract, n in posted
        for part in contract.parts
        if part.type == evidence.index and part.count
    ]
    is_drawn = any(len(contract.meant_for[evidence.index]) > 1 for contract, _ in posted)
    channels, price, expected = _means(terms)
    if is_drawn:
        channels, price = _means([each for a in evidence.accounts for each in a.choices.items()])

    utility = examiner.utility(evidence)
    shares = [
        (group.selection.interval or (0.0, 1.0), ledger.groups[place].choices)
        for group, place in zip(groups, evidence.places, strict=True)
    ]
    low, high = _means(shares)
    predicted = own.predicted / own.ticks if own.ticks and (is_drawn or terms[1:]) else expected
    takings = sum(account.served for account in evidence.accounts) / evidence.ticks
    paid = sum(account.paid for account in evidence.accounts) / evidence.choices
    return TypeResult(
        load=evidence.load,
        count=len(evidence.operators),
        channels=channels,
        price=price,
        own_option_share=evidence.own_option_share,
        own_option_interval=(low, high),
        predicted_utility=predicted,
        realised_utility=utility.value,
        utility_interval=utility.interval,
        tolerance=examiner.standards.utility_tolerance(predicted),
        realised_profit=takings - paid,
        best_deviation_gain=max(group.incentives.value or 0.0 for group in groups),
        decided_by_tie=decided_by_tie(evidence, examiner.contracts_of(evidence)),
        verdict=worst(finding.verdict for group in groups for finding in group),
    )


def _means(rows: Sequence[tuple[Sequence[float], int]]) -> list[float]:
    """The weighted mean of each column; exactly its value, if that never changes."""
    weights = [weight for _, weight in rows]
    columns = zip(*(values for values, _ in rows), strict=True)
    return [each[0] if len(set(each)) == 1 else fmean(each, weights) for each in columns]
