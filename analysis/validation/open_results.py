"""The rows and the notes of a validation, where operators or menus change by round."""

from ...agents.behaviours import Bandit, Estimator, Rational
from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from ...agents.records.open_ledger import OpenLedger
from ...agents.run_length.standards import TOTALS
from ...scenarios.words import counted
from .intervals import worst
from .margins import Strayer, logit_theory, thin_margin
from .notes import tie_note, unrepeatable
from .open_checks import OpenExaminer
from .results import TypeResult
from .type_results import Findings

_TOO_MANY_ABOVE = 0.005  # of the operators
_NEAR_CUT_OFFS = (
    " Some loads are always close to a cut-off, where the least error tips the choice, and no "
    "margin prevents that. Such slips cost little, so go by the check of revenue and welfare, and "
    "lower validation.min_own_share."
)


def option_results(
    examiner: OpenExaminer, rounds: int
) -> tuple[tuple[TypeResult, ...], list[Findings]]:
    """A row for each size of option, and the findings that count. A rare option takes its pool's
    verdict, unless it fails even on its own."""
    rows, judged = [], []
    for pool, together in zip(examiner.pools, examiner.pooled, strict=True):
        shared = examiner.findings(together)
        judged.append(shared)
        for record in (examiner.records[place] for place in pool):
            own, choices = examiner.findings(record) if pool[1:] else shared, record.choices
            kept = Findings(
                *(a if a.verdict == "fail" else b for a, b in zip(own, shared, strict=True))
            )
            if kept != shared:
                judged.append(kept)
            held = record.own
            rows.append(
                TypeResult(
                    load=record.loads / choices,
                    count=choices / rounds,
                    channels=record.channels // choices,
                    price=record.prices / choices,
                    own_option_share=record.own_choices / choices,
                    own_option_interval=own.selection.interval or (0.0, 1.0),
                    predicted_utility=(
                        held.predicted / held.ticks if held.ticks else record.utilities / choices
                    ),
                    realised_utility=own.utility.value,
                    utility_interval=own.utility.interval,
                    tolerance=examiner.tolerance(record),
                    realised_profit=record.profits / choices,
                    best_deviation_gain=own.incentives.value or 0.0,
                    decided_by_tie=record.ties > 0 and examiner.are_rational,
                    verdict=worst(finding.verdict for finding in kept),
                )
            )
    return tuple(sorted(rows, key=lambda row: row.load)), judged


def why_they_strayed(model: SpectrumMarket, ledger: OpenLedger) -> str:
    """Sentences to append, if operators are not rational."""
    kinds, turnover = ledger.behaviours, model.config.population
    if all(issubclass(kind, Rational) for kind in kinds):
        return ""
    options = len(model.manager.contract.menu) - 1
    if any(issubclass(kind, Bandit) for kind in kinds):
        if ledger.has_policy:
            return " A bandit must try every option, and this menu keeps changing."
        if turnover:
            return (
                f" A bandit first tries each of the {counted(options, 'option')}, and here its "
                f"mean stay is {turnover.stay_rounds:g}. Try a population.stay_rounds far above "
                "the number of options, or a small contract.max_options."
            )
    if ledger.has_policy or not model.plan.seats:
        return _NEAR_CUT_OFFS
    contract, population = model.manager.contract, model.plan.open_markets[0].population
    strayers = {
        Strayer(kind, population.law(seat.load), (contract.option_for(seat.load),), seat.precision)
        for seat in model.plan.seats
        for kind in kinds
    }
    return thin_margin(model, list(strayers))


def why_shares_are_open(model: SpectrumMarket, examiner: OpenExaminer) -> str:
    """Sentences to append, if more rounds are not the best way to settle the operators' choices."""
    if examiner.are_rational or (model.plan.seats and model.manager.policy is None):
        return ""
    return _NEAR_CUT_OFFS * any(record.own_choices < record.choices for record in examiner.records)


def open_notes(model: SpectrumMarket, ledger: OpenLedger, examiner: OpenExaminer) -> list[str]:
    rounds = ledger.counted_rounds
    notes = _policy_notes(model, ledger, examiner.are_rational) if ledger.has_policy else []
    if ledger.expects_sales and not ledger.has_policy:
        revenue, welfare = (
            getattr(ledger, name) / rounds - ledger.gaps.mean(name) for name in TOTALS
        )
        notes.append(
            f"The operators who were drawn should have brought a revenue of {revenue:.3f} and a "
            f"welfare of {welfare:.3f}. The table's predictions are for the whole population, and "
            "its intervals include the luck of the draw."
        )
    notes.append(
        "Operators are grouped by the option meant for them. Each row gives a group's mean load, "
        "and its mean number of operators a round."
        + " A small group shares the verdict of its neighbours, with whom it is judged."
        * any(pool[1:] for pool in examiner.pools)
    )
    if examiner.are_rational and any(record.ties for record in examiner.records):
        notes.append(tie_note("choices in the rows marked *"))
    if ledger.refused:
        notes.append(
            f"In this run the manager refused {counted(ledger.refused, 'order')}, or "
            f"{ledger.refused / rounds:.3g} a round, for want of channels. A refusal is no slip."
        )
    if model.config.population and any(issubclass(k, Estimator) for k in ledger.behaviours):
        notes.append("An estimator counts its users for one round before it enters the market.")
    return [*notes, *logit_theory(model), *unrepeatable(model)]


def _policy_notes(model: SpectrumMarket, ledger: OpenLedger, are_rational: bool) -> list[str]:
    rounds, plan = ledger.counted_rounds, model.plan
    informed = ledger.predicted("informed_revenue")
    note = f"An informed manager expects a revenue of {informed:.3f} a tick."
    late = max(ledger.rounds // 2, ledger.rounds - rounds)
    whole, lately = (ledger.share_of_informed(start) for start in (ledger.rounds - rounds, late))
    if whole is not None and lately is not None:
        note += (
            f" This one earned {whole:.1%} of what that menu would have from the same operators"
            + " choosing rationally" * (not are_rational)
            + f", and {lately:.1%} from round {late + 1:,} on" * (ledger.rounds - late < rounds)
            + "."
        )
    notes = [
        f"{note} That is not judged. The predictions and the intervals are for the menus that "
        "were posted, and the operators who were there."
    ]
    most = model.config.manager.max_load
    if plan.seats or not plan.open_markets:
        above = sum(seat.actual_load > most for seat in plan.seats) / max(1, len(plan.seats))
    else:
        above = float(plan.open_markets[0].population.share_from(most))
    if isinstance(model.manager.policy, Learning) and above > _TOO_MANY_ABOVE:
        notes.append(
            f"{above:.1%} of the operators have loads above the manager.max_load of {most:g}. The "
            "manager takes them to have just that load, which costs it revenue; raise max_load."
        )
    if plan.trace and model.config.demand.known:
        notes.append(
            "With demand.known, the operators and the informed manager know each column's own "
            "law. This manager is told only of Poisson demand, so it misreads the orders of "
            "bursty sites, and may never close the gap."
        )
    return notes
