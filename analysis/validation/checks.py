"""The checks of the menu against the users who came. Each gives one finding a type."""

from ...agents.accounts import Comparison
from ...agents.model import SpectrumMarket
from ...agents.standards import Standards
from ...market.contract import Contract
from ...market.menu import STAY_OUT, TIE, Option
from ...market.quotas import Part
from .causes import wrong_belief
from .evidence import TypeEvidence, prediction_error
from .findings import Finding, digits_for, gravest
from .intervals import Estimates


class Examiner:
    def __init__(self, model: SpectrumMarket) -> None:
        self._model, ledger = model, model.ledger
        # Contracts that differ only in how many operators are present need checking just once.
        self.contracts = list(
            {
                (tuple(part._replace(count=min(part.count, 1)) for part in c.parts), c.menu): c
                for c in ledger.contracts.values()
            }.values()
        )
        self.standards = Standards.of(model.config.validation, ledger.groups, self.contracts)

    def contracts_of(self, evidence: TypeEvidence) -> list[Contract]:
        """Those under which some operator of that type was in the market."""
        return [each for each in self.contracts if each.market.counts[evidence.index]]

    def utility(self, evidence: TypeEvidence) -> Finding:
        own = evidence.own
        if not own.ticks:
            return Finding("inconclusive", f"{evidence.name} never held its own option")
        ticks, subject = evidence.independent_ticks(own.ticks), f"{evidence.name} served"
        tolerance = self.standards.utility_tolerance(own.predicted / own.ticks)
        return as_predicted(
            subject, own, ticks, tolerance, self.standards.z_utility, wrong_belief(evidence)
        )

    def mbs_cost(self) -> Finding:
        ledger = self._model.ledger
        ticks = self._model.manager.arrivals.dependence.independent_ticks(ledger.mbs_cost.ticks)
        tolerance = sum(
            self.standards.cost_tolerance(ledger.contracts[key]) * (n / ledger.counted_rounds)
            for key, n in ledger.rounds_at.items()
        )
        return as_predicted(
            "the MBS lost", ledger.mbs_cost, ticks, tolerance, self.standards.z_utility
        )

    def incentive_compatibility(self, evidence: TypeEvidence) -> Finding:
        return gravest(
            [
                self._deviation(evidence, contract, part.option, _rivals(contract, part))
                for contract in self.contracts_of(evidence)
                for part in contract.parts
                if part.type == evidence.index
            ]
        )

    def individual_rationality(self, evidence: TypeEvidence) -> Finding:
        return gravest(
            [
                self._deviation(evidence, contract, own, None)
                for contract in self.contracts_of(evidence)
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
        every = evidence.gains(menu, own, self.standards.z_gain)
        gains = Estimates(
            every.means[others], every.variances[others], every.ranges[others], every.ticks, every.z
        )
        law = contract.market.laws[evidence.index]
        tolerances = self.standards.gain_tolerances(menu, own, law)[others]
        judged = gains.judge(tolerances)
        other, gain = menu[others[judged.index]], gains.means[judged.index]
        spec = digits_for(tolerances[judged.index] / 10)
        spread = f"+/- {gains.half_widths[judged.index]:{spec}} a tick"
        if only_out:
            text = f"{evidence.name} earned {-gain:{spec}} {spread} on {own}"
        else:
            by = "by" if other == STAY_OUT else "from"
            text = (
                f"{evidence.name} would have gained {gain:{spec}} {spread} {by} {other} over {own}"
            )
        return Finding(
            judged.verdict,
            text + wrong_belief(evidence),
            judged.more_ticks,
            value=float(gains.means.max()),
            tolerance=float(max(tolerances[judged.index], (gains.means + gains.half_widths).max())),
            precision=float(gains.half_widths[judged.index]),
            largest_error=float((gains.means + gains.half_widths).max()),
        )


def as_predicted(
    subject: str, record: Comparison, ticks: float, tolerance: float, z: float, remark: str = ""
) -> Finding:
    """Realised against predicted users, on evidence worth `ticks` independent ticks."""
    error = prediction_error(record, ticks, z)
    realised, half_width = record.served / record.ticks, float(error.half_widths[0])
    spec = digits_for(tolerance / 10)
    text = (
        f"{subject} {realised:{spec}} +/- {half_width:{spec}} users a tick against "
        f"{record.predicted / record.ticks:{spec}} predicted{remark}"
    )
    judged = error.judge(tolerance)
    return Finding(
        judged.verdict,
        text,
        judged.more_ticks,
        value=realised,
        interval=(
            max(0.0, realised - half_width),
            min(realised + half_width, float(record.widest)),
        ),
        tolerance=tolerance,
        precision=half_width,
        largest_error=float(error.means[0]) + half_width,
    )


def _rivals(contract: Contract, part: Part) -> list[int]:
    """Every option, but for those that the type is known to prefer, and may find sold out."""
    menu, meant = contract.menu, contract.meant_for[part.type]
    level = part.utility - part.option.price + 2 * TIE
    wanted = {option for option in meant if meant[option] - option.price > level}
    return [j for j, option in enumerate(menu) if option not in wanted or option not in menu.stock]
