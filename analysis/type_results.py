"""One type's row of a validation."""

from collections.abc import Sequence
from typing import NamedTuple

from ..agents.model import SpectrumMarket
from .causes import decided_by_tie
from .checks import Examiner, Finding
from .evidence import TypeEvidence
from .intervals import worst
from .results import TypeResult


class Findings(NamedTuple):
    """What the four checks found of one group."""

    selection: Finding
    utility: Finding
    incentives: Finding
    rationality: Finding


def type_result(
    model: SpectrumMarket, examiner: Examiner, evidence: TypeEvidence, groups: Sequence[Findings]
) -> TypeResult:
    """The figures are for the type as a whole; the gain and the verdict are its worst group's."""
    ledger, own = model.ledger, evidence.own
    terms = [
        (ledger.contracts[load].types[evidence.index], n) for load, n in ledger.rounds_at.items()
    ]

    def usual(name: str) -> float:
        """The contract's figure, or its mean over the rounds if the menu changed."""
        values = [getattr(row, name) for row, _ in terms]
        if len(set(values)) == 1:
            return values[0]
        return sum(getattr(row, name) * n for row, n in terms) / evidence.rounds

    utility, interval = examiner.utility(evidence), None
    if (served := utility.value) is not None:
        low, high = served - utility.half_width, served + utility.half_width
        interval = (max(0.0, low), min(high, float(own.widest)))
    predicted = own.predicted / own.ticks if own.ticks and terms[1:] else usual("utility")
    takings = sum(account.served for account in evidence.accounts) / evidence.ticks
    paid = sum(account.paid for account in evidence.accounts) / evidence.choices
    return TypeResult(
        load=evidence.load,
        count=len(evidence.operators),
        channels=usual("channels"),
        price=usual("price"),
        own_option_share=evidence.own_option_share,
        predicted_utility=predicted,
        realised_utility=served,
        utility_interval=interval,
        realised_profit=takings - paid,
        best_deviation_gain=max(group.incentives.value or 0.0 for group in groups),
        decided_by_tie=decided_by_tie(evidence, examiner.contracts),
        verdict=worst(finding.verdict for group in groups for finding in group),
    )
