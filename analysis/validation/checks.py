"""The four checks. Each gives one finding a type, and the findings make one message."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...agents.ledger import Comparison
from ...agents.model import SpectrumMarket
from ...market.contract import Contract
from ...market.menu import STAY_OUT, TIE, Option
from ...market.quotas import Part
from .causes import all_rational, why_it_strayed, wrong_belief
from .evidence import TypeEvidence, prediction_error
from .intervals import Estimates, Verdict, critical_value, worst

_MOST_NAMED = 4


@dataclass(frozen=True)
class Finding:
    """What one check found of one type. `text` is a clause that names the type."""

    verdict: Verdict
    text: str = ""
    more_ticks: float = 0.0
    value: float | None = None
    half_width: float = 0.0


class Examiner:
    """Half of alpha covers the utilities and the MBS's cost; half covers every pair of options."""

    def __init__(self, model: SpectrumMarket) -> None:
        self._model, self._criteria = model, model.config.validation
        self.contracts = list(
            {(c.parts, c.menu): c for c in model.ledger.contracts.values()}.values()
        )
        groups, half = model.ledger.groups, self._criteria.alpha / 2
        parted = [n for n in Counter(group.type_index for group in groups).values() if n > 1]
        self._z_utility = critical_value(half, len(groups) + len(parted) + 1)
        pairs = sum(
            len(contract.meant_for[group.type_index]) * (len(contract.menu) - 1)
            for contract in self.contracts
            for group in groups
        )
        self._z_gain = critical_value(half, pairs)
        # With fewer choices than this, operators who toss a coin could pass for ones who don't.
        self._telling = math.ceil(math.log2(max(1, len(groups)) / self._criteria.alpha))

    def self_selection(self, evidence: TypeEvidence) -> Finding:
        name, share, least = evidence.name, evidence.own_option_share, self._criteria.min_own_share
        if share < least:
            why = why_it_strayed(evidence, self.contracts)
            return Finding("fail", f"{name} took its own option in {share:.1%} of its rounds{why}")
        held = sum(account.own_held for account in evidence.accounts) / evidence.choices
        if held < least:
            text = f"{name} got its own option in {held:.1%} of its rounds, as the channels ran out"
            return Finding("fail", text)
        if evidence.choices < self._telling and not all_rational(evidence.operators):
            text = (
                f"{name} may have chosen well by luck, which takes {self._telling} rounds to tell"
            )
            return Finding("inconclusive", text)
        return Finding("pass")

    def sales(self) -> list[Finding]:
        """Where a lottery decides who gets an option, whether it sold as planned."""
        ledger, findings = self._model.ledger, []
        for option, planned in sorted(ledger.planned_sales.items()):
            share = 1 - ledger.missed_sales[option] / planned
            text = f"the option of {option} made {share:.1%} of its planned sales"
            findings.append(
                Finding("fail" if share < self._criteria.min_own_share else "pass", text)
            )
        return findings

    def utility(self, evidence: TypeEvidence) -> Finding:
        own = evidence.own
        if not own.ticks:
            return Finding("inconclusive", f"{evidence.name} never held its own option")
        ticks, tolerance = evidence.independent_ticks(own.ticks), self._criteria.tolerance
        subject = f"{evidence.name} served"
        return self._as_predicted(subject, own, ticks, tolerance, wrong_belief(evidence))

    def mbs_cost(self) -> Finding:
        cost = self._model.ledger.mbs_cost
        ticks = self._model.manager.arrivals.dependence.independent_ticks(cost.ticks)
        tolerance = self._criteria.tolerance * max(1, len(self._model.operators))
        return self._as_predicted("the MBS lost", cost, ticks, tolerance)

    def _as_predicted(
        self, subject: str, record: Comparison, ticks: float, tolerance: float, remark: str = ""
    ) -> Finding:
        """Realised against predicted users, on evidence worth `ticks` independent ticks."""
        error = prediction_error(record, ticks, self._z_utility)
        realised, half_width = record.served / record.ticks, float(error.half_widths[0])
        text = (
            f"{subject} {realised:.3f} +/- {half_width:.3f} users a tick against "
            f"{record.predicted / record.ticks:.3f} predicted{remark}"
        )
        judged = error.judge(tolerance)
        return Finding(judged.verdict, text, judged.more_ticks, realised, half_width)

    def incentive_compatibility(self, evidence: TypeEvidence) -> Finding:
        return _gravest(
            [
                self._deviation(evidence, contract, part.option, _rivals(contract, part))
                for contract in self.contracts
                for part in contract.parts
                if part.type == evidence.index
            ]
        )

    def individual_rationality(self, evidence: TypeEvidence) -> Finding:
        return _gravest(
            [
                self._deviation(evidence, contract, own, None)
                for contract in self.contracts
                for own in contract.meant_for[evidence.index]
            ]
        )

    def _deviation(
        self, evidence: TypeEvidence, contract: Contract, own: Option, rivals: list[int] | None
    ) -> Finding:
        """The gain from leaving its own option: for any of the rivals, or else for staying out."""
        menu, only_out = contract.menu, rivals is None
        others = [j for j in ([0] if rivals is None else rivals) if menu[j] != own]
        if not others:
            return Finding("pass", value=0.0)
        every = evidence.gains(menu, own, self._z_gain)
        gains = Estimates(
            every.means[others], every.variances[others], every.ranges[others], every.ticks, every.z
        )
        judged = gains.judge(self._criteria.tolerance)
        other, gain = menu[others[judged.index]], gains.means[judged.index]
        spread = f"+/- {gains.half_widths[judged.index]:.3f} a tick"
        if only_out:
            text = f"{evidence.name} earned {-gain:z.3f} {spread} on {own}"
        else:
            by = "by" if other == STAY_OUT else "from"
            text = f"{evidence.name} would have gained {gain:z.3f} {spread} {by} {other} over {own}"
        text += wrong_belief(evidence)
        return Finding(judged.verdict, text, judged.more_ticks, float(gains.means.max()))


def _rivals(contract: Contract, part: Part) -> list[int]:
    """Every option, but for those that the type is known to prefer, and may find sold out."""
    menu, meant = contract.menu, contract.meant_for[part.type]
    level = part.utility - part.option.price + 2 * TIE
    wanted = {option for option in meant if meant[option] - option.price > level}
    return [j for j, option in enumerate(menu) if option not in wanted or option not in menu.stock]


def clauses(findings: Sequence[Finding], verdict: Verdict) -> str:
    """The findings with that verdict, as one sentence."""
    texts = [finding.text for finding in findings if finding.verdict == verdict]
    named = texts[:_MOST_NAMED] if verdict == "fail" else [_gravest(findings).text]
    more = f"; and {len(texts) - len(named)} more" if len(texts) > len(named) else ""
    sentence = "; ".join(named) + more + "."
    return sentence[0].upper() + sentence[1:]


def _gravest(findings: Sequence[Finding]) -> Finding:
    verdict = worst(finding.verdict for finding in findings)
    alike = (finding for finding in findings if finding.verdict == verdict)
    return max(alike, key=lambda finding: (finding.more_ticks, finding.value or 0.0))
