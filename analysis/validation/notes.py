"""What else a reader should know of a run, beyond its checks."""

from collections.abc import Sequence

from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from ...scenarios.words import counted, listed
from .margins import logit_theory
from .results import TypeResult

_MOST_NAMED = 10  # types


def run_notes(model: SpectrumMarket, types: Sequence[TypeResult], refused: int) -> list[str]:
    notes = []
    if tied := [f"{each.load:.6g}" for each in types if each.decided_by_tie]:
        # Where only quotas part the types, a margin by itself may leave nothing to sell.
        is_crowded = any(contract.stock for contract in model.ledger.contracts.values())
        with_rationing = ", with contract.rationing = true," * is_crowded
        who = f"type{'s' * (len(tied) > 1)} {listed(tied)}"
        if len(tied) > _MOST_NAMED:
            who = f"the {len(tied):,} types marked *"
        notes.append(tie_note(f"the choice of {who}", with_rationing))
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
    return [*notes, *logit_theory(model), *unrepeatable(model)]


def tie_note(what: str, proviso: str = "") -> str:
    return (
        f"The tie rule (if indifferent, take more channels) decided {what}. "
        f"A contract.margin{proviso} makes such choices strict."
    )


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
