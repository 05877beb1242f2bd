"""Why a type strayed or a prediction missed, and which choices the tie rule decided."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from ..agents.behaviours import Logit, Rational
from ..agents.model import SpectrumMarket
from ..market.contract import Contract
from ..market.laws import Law
from ..market.logit import logit_outcome
from ..market.menu import Option
from ..market.solver import highest_prices
from ..scenarios.schema import Scenario
from .evidence import TypeEvidence

_MOST_FOR_LOGIT_THEORY = 100  # operators
_logit_outcome = lru_cache(maxsize=16)(logit_outcome)  # replications share a contract
_NOT_POISSON = {
    "overdispersed": "Demand is overdispersed",
    "calls": "Users stay, and blocked ones are lost",
    "trace": "Demand is replayed from a trace",
}


def wrong_belief(evidence: TypeEvidence) -> str:
    """A clause to append, if the manager has this type's load wrong."""
    others = [f"{load:g}" for load in evidence.actual_loads if load != evidence.load]
    if not others:
        return ""
    return f" (its actual load is {' or '.join(others[:3])}, not the {evidence.load:g} believed)"


def wrong_law(scenario: Scenario) -> str:
    """A sentence to append, if the utilities assume a law that demand does not follow."""
    if scenario.demand.known or scenario.demand.kind not in _NOT_POISSON:
        return ""
    return (
        f" {_NOT_POISSON[scenario.demand.kind]}, but everyone assumes Poisson arrivals; "
        "demand.known = true lets them use the true law."
    )


def why_it_strayed(evidence: TypeEvidence, contracts: list[Contract]) -> str:
    """The rest of a sentence on a type that did not keep to its own option."""
    for law in _rational_laws(evidence):
        for contract in contracts:
            menu, own = contract.menu, contract.options[evidence.index]
            if (best := menu.best(law)) != own:
                profits = menu.profits(law)
                lead = profits[menu.places[best]] - profits[menu.places[own]]
                return (
                    f": it expects {lead:.3g} more a tick from {best} than from {own}"
                    + wrong_belief(evidence)
                )
    owns = {contract.options[evidence.index] for contract in contracts}
    choices = sum((account.choices for account in evidence.accounts), Counter[Option]())
    kinds = sorted({type(o.behaviour).__name__.lower() for o in evidence.operators} - {"rational"})
    others = [option for option, _ in choices.most_common() if option not in owns]
    instead = f", and otherwise mostly {others[0]}" if others else ""
    return f"{instead} (behaviour: {', '.join(kinds) or 'rational'})"


def decided_by_tie(evidence: TypeEvidence, contracts: list[Contract]) -> bool:
    """Whether a rational operator of this type found two options equally good."""
    laws = _rational_laws(evidence)
    return any(len(c.menu.favourites(law)) > 1 for c in contracts for law in laws)


def logit_theory(model: SpectrumMarket) -> list[str]:
    """What logit operators should earn the manager, where that is quick to work out exactly."""
    contract, *others = model.ledger.contracts.values()
    seats = model.plan.seats
    if (
        others
        or len(seats) > _MOST_FOR_LOGIT_THEORY
        or len({seat.precision for seat in seats}) != 1
        or any(seat.actual_load != seat.load for seat in seats)
        or not all(isinstance(operator.behaviour, Logit) for operator in model.operators)
    ):
        return []
    expected = _logit_outcome(contract, seats[0].precision)
    return [
        f"At this precision, logit theory expects {expected.own_option_share:.1%} of choices on "
        f"their own option, and a revenue of {'about ' * (not expected.exact)}"
        f"{expected.revenue:.2f}. The predicted figures are those of perfect choices."
    ]


def rounded_prices(contract: Contract) -> str:
    """A sentence to append, if the menu is a feasible one spoilt only by rounding its prices."""
    sizes, prices = [o.channels for o in contract.options], [o.price for o in contract.options]
    if contract.feasible or sizes != sorted(sizes):
        return ""
    exact = highest_prices(contract.market, sizes)
    if not exact.feasible:
        return ""
    for style, words in (("f", "decimal"), ("g", "significant digit")):
        for digits in range(16):
            if _printed((o.price for o in exact.options), f".{digits}{style}") == prices:
                return (
                    " The menu fails only because its prices were rounded to "
                    f"{digits} {words}{'s' * (digits != 1)}, which tips the ties: use the full "
                    "prices of `uavmarket solve --csv`, or a contract.margin above the rounding."
                )
    return ""


def _printed(prices: Iterable[float], spec: str) -> list[float]:
    return [float(format(price, spec)) for price in prices]


def _rational_laws(evidence: TypeEvidence) -> list[Law]:
    behaviours = (operator.behaviour for operator in evidence.operators)
    return list(dict.fromkeys(each.law for each in behaviours if isinstance(each, Rational)))
