"""What else a reader should know of a run, beyond its checks."""

from collections.abc import Sequence
from functools import lru_cache

from ...agents.behaviours import Logit
from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from ...market.logit import logit_outcome
from ...scenarios.words import counted, listed
from .causes import as_believed
from .results import TypeResult

_MOST_FOR_LOGIT_THEORY = 100  # operators
_logit_outcome = lru_cache(maxsize=16)(logit_outcome)  # replications share a contract


def run_notes(model: SpectrumMarket, types: Sequence[TypeResult], refused: int) -> list[str]:
    notes = []
    if tied := [f"{each.load:.6g}" for each in types if each.decided_by_tie]:
        # Where only quotas part the types, a margin by itself may leave nothing to sell.
        is_crowded = any(contract.stock for contract in model.ledger.contracts.values())
        with_rationing = ", with contract.rationing = true," * is_crowded
        notes.append(
            "The tie rule (if indifferent, take more channels) decided the choice of "
            f"type{'s' * (len(tied) > 1)} {listed(tied)}. "
            f"A contract.margin{with_rationing} makes such choices strict."
        )
    contracts, loads = model.ledger.contracts.values(), model.plan.markets[0].loads
    if drawn := sorted({t for c in contracts for lottery in c.lotteries for t in lottery.types}):
        notes.append(
            f"For type{'s' * (len(drawn) > 1)} {listed([f'{loads[t]:.6g}' for t in drawn])}, "
            "any option that the lottery may leave it counts as its own, and the channels, price "
            "and utility shown are means over what it took."
        )
    if refused:
        more = "was on offer was" if drawn else f"the {model.config.mbs.channels} channels were"
        notes.append(
            f"More than {more} asked for, and the manager "
            f"refused {counted(refused, 'order')}. A refused operator gets and pays nothing."
        )
    if len(model.ledger.posted) > 1:
        notes.append(
            f"The MBS had {len(model.ledger.posted)} different loads. Each menu was checked; "
            "the channels, prices and utilities shown are means over the rounds."
        )
    return [*notes, *_logit_theory(model), *unrepeatable(model)]


def unrepeatable(model: SpectrumMarket) -> list[str]:
    """A warning for each thing done from Python, without which the scenario gives another run."""
    ledger, notes, policy = model.ledger, [], model.manager.policy
    is_named = type(policy) is Learning and model.config.manager.policy == "learning"
    if policy is not None and not is_named:
        notes.append(
            f"Policy given in Python, which the scenario alone will not repeat: "
            f"{type(policy).__name__}."
        )
    if names := ledger.given_in_python:
        notes.append(
            "Behaviour given in Python, which the scenario alone will not repeat: "
            f"{listed(sorted(names))}."
        )
    if model.plan.open_markets and ledger.replaced:
        notes.append(
            "Removed in Python, which the scenario alone will not repeat: "
            f"{counted(ledger.replaced, 'operator')}, whose places newcomers took."
        )
    elif gone := [str(number + 1) for number in ledger.departed]:
        notes.append(
            f"Removed in Python, which the scenario alone will not repeat: "
            f"operator{'s' * (len(gone) > 1)} {listed(gone)}. "
            f"{'The menu stayed as posted' if policy is None else 'The policy was not told'}, "
            "and each round's prediction is for those who were present."
        )
    return notes


def _logit_theory(model: SpectrumMarket) -> list[str]:
    """What logit operators should earn the manager, where that is quick to work out exactly."""
    contract, *others = model.ledger.contracts.values()
    seats = model.plan.seats
    if (
        others
        or model.ledger.departed
        or len(seats) > _MOST_FOR_LOGIT_THEORY
        or len({seat.precision for seat in seats}) != 1
        or not as_believed(model)
        or not all(isinstance(operator.behaviour, Logit) for operator in model.ledger.operators)
    ):
        return []
    expected = _logit_outcome(contract, seats[0].precision)
    return [
        f"At this precision, logit theory expects {expected.own_option_share:.1%} of choices on "
        f"their own option, and a revenue of {'about ' * (not expected.exact)}"
        f"{expected.revenue:.2f}. The predicted figures are those of perfect choices."
    ]
