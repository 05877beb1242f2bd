"""Why a type strayed or a prediction missed, and which choices the tie rule decided."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from scipy.special import ndtri

from ...agents.behaviours import Estimator, Logit, Rational
from ...agents.model import SpectrumMarket
from ...agents.traders import Operator
from ...market.arrivals.blocks import band_moments
from ...market.contract import Contract
from ...market.laws import Law
from ...market.menu import Option
from ...market.solvers.rising import highest_prices
from ...scenarios.words import counted, listed
from ..inputs import wrong_law
from .evidence import TypeEvidence

_KNIFE_EDGE = 1e-6  # users a tick
_ROUND_MARGINS = [digit * 10.0**power for power in range(-4, 6) for digit in (1, 2, 3, 5)]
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


def thin_margin(model: SpectrumMarket, strayed: Sequence[TypeEvidence]) -> str:
    """A sentence to append, on why operators who are not rational strayed, and what to try."""
    erring = [(e, o) for e in strayed for o in e.operators if not isinstance(o.behaviour, Rational)]
    if not erring:
        return ""
    contract = model.manager.contract
    kinds = listed(sorted({type(operator.behaviour).__name__.lower() for _, operator in erring}))
    cases = {(e.index, type(operator.behaviour)): (e, operator) for e, operator in erring}.values()
    lead = min(_lead(contract, evidence.index) for evidence, _ in cases)
    wanted = max(_safe_lead(model, *case) for case in cases)
    if lead < -_KNIFE_EDGE or lead >= wanted:
        return f" Behaviour: {kinds}."
    cause = (
        "The menu is on a knife edge: its prices leave buyers indifferent between two options, so "
        "the least error in judging them tips the choice"
        if lead <= _KNIFE_EDGE
        else f"Own options lead by as little as {lead:.2g}, which is too thin for their errors"
    )
    if wanted >= max(part.utility for part in contract.parts):
        return f" {cause} (behaviour: {kinds}). They err too much for any margin to hold them."
    margin = min(m for m in _ROUND_MARGINS if m >= wanted)
    cure = "prices from a menu solved with " * bool(model.config.menu)
    return f" {cause} (behaviour: {kinds}). Try {cure}contract.margin = {margin:g}."


def _lead(contract: Contract, t: int) -> float:
    """By how much a type's own option beats the best of the others."""
    profits = contract.menu.profits(contract.market.laws[t])
    is_own = np.array([option in contract.meant_for[t] for option in contract.menu])
    if is_own.all():  # a lottery, in which only staying out is left to compare with
        return float(profits[1:].min(initial=np.inf))
    return float(profits[is_own].min() - profits[~is_own].max())


def _safe_lead(model: SpectrumMarket, evidence: TypeEvidence, operator: Operator) -> float:
    """A lead at which it should slip a tenth as often as it may."""
    slips = max(1 - model.config.validation.min_own_share, 1e-6) / 10
    behaviour, contract = operator.behaviour, model.manager.contract
    if isinstance(behaviour, Logit):
        first = model.ledger.groups[evidence.places[0]].members[0]
        return math.log(2 / slips) / max(model.plan.seats[first].precision, 1e-9)
    # A learner's error is that of a mean over the ticks that it has to go by.
    menu, law, run = contract.menu, contract.market.laws[evidence.index], model.config.run
    rounds = (behaviour.memory or run.warmup_rounds) if isinstance(behaviour, Estimator) else 1
    ticks = max(1, rounds) * run.ticks / operator.arrivals.dependence.span
    own = menu.places[contract.options[evidence.index]]
    _, variances, _ = band_moments(law.gains(menu[-1].channels), menu.channels, menu[own].channels)
    return -float(ndtri(slips)) * math.sqrt(variances[max(0, own - 1) : own + 2].max() / ticks)


def decided_by_tie(evidence: TypeEvidence, contracts: list[Contract]) -> bool:
    """Whether a rational operator of this type found two options equally good."""
    laws = _rational_laws(evidence)
    return any(len(c.menu.favourites(law)) > 1 for c in contracts for law in laws)


def as_believed(model: SpectrumMarket) -> bool:
    """Whether every operator's demand is what the manager takes it to be."""
    return not wrong_law(model.config) and all(s.actual_load == s.load for s in model.plan.seats)


def all_rational(operators: Iterable[Operator]) -> bool:
    return all(isinstance(operator.behaviour, Rational) for operator in operators)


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
