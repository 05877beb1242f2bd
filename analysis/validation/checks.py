"""The checks of the menu against the users who came. Each gives one finding a type."""

from collections.abc import Callable

import numpy as np

from ...agents.model import SpectrumMarket
from ...agents.records.accounts import Comparison
from ...agents.run_length.standards import Standards
from ...market.contract import Contract
from ...market.menu import STAY_OUT, TIE, Option
from ...market.quotas import Part
from .causes import wrong_belief
from .evidence import TypeEvidence, prediction_error
from .findings import Finding, digits_for, gravest, with_spread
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
        tolerance = 0.0
        for key, rounds in ledger.rounds_at.items():
            contract, weight = ledger.contracts[key], rounds / ledger.counted_rounds
            buyers = [(part.count, part.utility) for part in contract.parts if part.option.channels]
            tolerance += weight * self.standards.cost_tolerance(buyers, contract.cost)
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

        def deviation(place: int) -> str:
            other = menu[others[place]]
            return "by staying out" if other == STAY_OUT else f"from {other} over {own}"

        words = f"on {own}" if only_out else deviation
        return no_gain(evidence.name, gains, tolerances, words, wrong_belief(evidence))


def no_gain(
    subject: str,
    gains: Estimates,
    tolerances: np.ndarray,
    words: str | Callable[[int], str],
    remark: str,
) -> Finding:
    """`words` names each of the deviations; or the own option, if staying out is the only one."""
    judged, highest = gains.judge(tolerances), float((gains.means + gains.half_widths).max())
    gain, width, tolerance = (
        float(each[judged.index]) for each in (gains.means, gains.half_widths, tolerances)
    )
    spec, is_vacuous = digits_for(tolerance / 10), bool(0 < gains.ranges[judged.index] <= width)
    if isinstance(words, str):
        verb, gain, which = "earned", -gain, words
    else:
        verb, which = "would have gained", words(judged.index)
    return Finding(
        judged.verdict,
        f"{subject} {verb} {with_spread(gain, width, spec, is_vacuous)} a tick {which}{remark}",
        judged.more_ticks,
        value=float(gains.means.max()),
        tolerance=max(tolerance, highest),
        precision=width,
        largest_error=highest,
        is_vacuous=is_vacuous,
    )


def as_predicted(
    subject: str, record: Comparison, ticks: float, tolerance: float, z: float, remark: str = ""
) -> Finding:
    """Realised against predicted users, on evidence worth `ticks` independent ticks."""
    error = prediction_error(record, ticks, z)
    realised, half_width = record.served / record.ticks, float(error.half_widths[0])
    spec, is_vacuous = digits_for(tolerance / 10), 0 < record.widest <= half_width
    text = (
        f"{subject} {with_spread(realised, half_width, spec, is_vacuous)} users a tick against "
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
        is_vacuous=is_vacuous,
    )


def _rivals(contract: Contract, part: Part) -> list[int]:
    """Every option, but for those that the type is known to prefer, and may find sold out."""
    menu, meant = contract.menu, contract.meant_for[part.type]
    level = part.utility - part.option.price + 2 * TIE
    wanted = {option for option in meant if meant[option] - option.price > level}
    return [j for j, option in enumerate(menu) if option not in wanted or option not in menu.stock]
