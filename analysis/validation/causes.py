"""Why a type left its option or a prediction missed, and which choices the tie rule decided."""

from collections import Counter
from collections.abc import Iterable
from itertools import product

from ...agents.behaviours import Estimator, Rational
from ...agents.model import SpectrumMarket
from ...agents.traders import Operator
from ...market.contract import Contract
from ...market.laws import Law
from ...market.menu import Option
from ...market.solvers.ordered_types import highest_prices
from ...scenarios.words import counted
from ..inputs import wrong_law
from .evidence import TypeEvidence

_ROUNDINGS = {"f": "decimal", "g": "significant digit"}


def wrong_belief(evidence: TypeEvidence) -> str:
    """A clause to append, if the manager has this type's load wrong."""
    others = [f"{load:g}" for load in evidence.actual_loads if load != evidence.load]
    if not others:
        return ""
    return f" (its actual load is {' or '.join(others[:3])}, not the {evidence.load:g} believed)"


def why_it_strayed(evidence: TypeEvidence, contracts: list[Contract]) -> str:
    """The rest of a sentence on a type that did not keep to its own option."""
    for law in _rational_laws(evidence):
        for contract in contracts:
            menu, own = contract.menu, contract.options[evidence.index]
            if (best := menu.best(law)) not in contract.meant_for[evidence.index]:
                profits = menu.profits(law)
                lead = profits[menu.places[best]] - profits[menu.places[own]]
                return (
                    f": it expects {lead:.3g} more a tick from {best} than from {own}"
                    + wrong_belief(evidence)
                )
    owns = {own for contract in contracts for own in contract.meant_for[evidence.index]}
    choices = sum((account.choices for account in evidence.accounts), Counter[Option]())
    others = [option for option, _ in choices.most_common() if option not in owns]
    return f", and otherwise mostly {others[0]}" if others else ""


def decided_by_tie(evidence: TypeEvidence, contracts: list[Contract]) -> bool:
    """Whether a rational operator of this type found two options equally good."""
    laws = _rational_laws(evidence)
    return any(len(c.menu.favourites(law)) > 1 for c in contracts for law in laws)


def as_believed(model: SpectrumMarket) -> bool:
    """Whether every operator's demand is what the manager takes it to be."""
    return not wrong_law(model.config) and all(s.actual_load == s.load for s in model.plan.seats)


def all_rational(operators: Iterable[Operator]) -> bool:
    return all(isinstance(operator.behaviour, Rational) for operator in operators)


def slow_estimators(model: SpectrumMarket) -> str:
    """Sentences to append, on what keeps the choices of a fixed cast's estimators unsettled."""
    estimators = [o.behaviour for o in model.ledger.operators if isinstance(o.behaviour, Estimator)]
    text = ""
    if estimators and not model.config.run.warmup_rounds:
        text += " An estimator stays out of its first round: set run.warmup_rounds = 1."
    if any(each.memory is None for each in estimators):
        text += (
            " One that remembers every round keeps its error, so more rounds tell little; a short "
            "operators.memory_rounds makes each of them new evidence."
        )
    return text


def rounded_prices(model: SpectrumMarket, contract: Contract) -> str:
    """A sentence to append, if the menu is a feasible one spoilt by rounding its prices."""
    sizes, prices = [o.channels for o in contract.options], [o.price for o in contract.options]
    if not model.config.menu or contract.stock or contract.feasible or sizes != sorted(sizes):
        return ""
    is_all = as_believed(model) and all_rational(model.ledger.operators)
    lead = "The menu fails only because its" if is_all else "Besides, the menu's"
    unrounded = [
        highest_prices(contract.market, sizes, m) for m in (0, model.config.contract.margin)
    ]
    for exact, (style, words), digits in product(unrounded, _ROUNDINGS.items(), range(16)):
        printed = _printed((option.price for option in exact.options), f".{digits}{style}")
        if printed == prices and exact.feasible:
            return (
                f" {lead} prices were rounded to {counted(digits, words)}, which tips the ties: "
                "use the full prices of `uavmarket solve --csv`, or a margin above the rounding."
            )
    return ""


def _printed(prices: Iterable[float], spec: str) -> list[float]:
    return [float(format(price, spec)) for price in prices]


def _rational_laws(evidence: TypeEvidence) -> list[Law]:
    behaviours = (operator.behaviour for operator in evidence.operators)
    return list(dict.fromkeys(each.law for each in behaviours if isinstance(each, Rational)))
