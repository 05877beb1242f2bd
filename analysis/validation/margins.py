"""Whether a thin margin is why operators strayed, which one to try, and what that would earn."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...agents.behaviours import Bandit, Estimator, Logit, Rational
from ...agents.model import SpectrumMarket
from ...market.base_contract import BaseContract
from ...market.logit import logit_outcome
from ...market.menu import Menu, Option
from ...market.payoffs import Payoff
from ...market.solver import best_contract
from ...scenarios.words import listed
from ..inputs import wrong_law
from .evidence import Evidence

_KNIFE_EDGE = 1e-6  # of the payoffs' scale
_ROUND_MARGINS = [float(f"{digit}e{power}") for power in range(-16, 16) for digit in (1, 2, 3, 5)]
_MARGINS_TRIED = 7
_FORESEEN = {Rational, Logit, Estimator, Bandit}
# Beyond these, working out what menus should earn takes longer than most runs.
_MOST_OPERATORS, _MOST_CELLS = 100, 20_000  # cells are types × channels


class Strayer(NamedTuple):
    """A type that did not keep to its own options, with one of the behaviours found in it."""

    behaviour: type
    payoff: Payoff
    own: Collection[Option]
    precision: float


def thin_margin(evidence: Evidence, strayers: Sequence[Strayer]) -> str:
    """Sentences to append, on why operators who are not rational strayed, and what to try."""
    if not (erring := [each for each in strayers if not issubclass(each.behaviour, Rational)]):
        return ""
    model = evidence.model
    menu = model.manager.contract.menu
    kinds = listed(sorted({each.behaviour.__name__.lower() for each in erring}))
    lead = min(_lead(menu, each) for each in erring)
    wanted = max(_safe_lead(model, menu, each) for each in erring)
    edge = _KNIFE_EDGE * evidence.market.scale
    if lead < -edge or lead >= wanted:
        return f" Their behaviour is {kinds}."
    cause = (
        "The menu is on a knife edge: its prices leave buyers indifferent between two options, so "
        "the smallest error changes the choice"
        if lead <= edge
        else f"A type's own option beats the next best by as little as {lead:.2g}, which is too "
        "thin a lead for operators who make mistakes"
    )
    if wanted >= max(abs(terms.utility) for terms in model.manager.contract.types):
        return f" {cause} (behaviour: {kinds}). No margin is wide enough to stop that."
    return f" {cause} (behaviour: {kinds}). {_to_try(evidence, wanted)}"


def logit_theory(evidence: Evidence) -> list[str]:
    """A note on what logit operators should earn the manager, where that is quick to work out."""
    if (precision := _common_precision(evidence)) is None:
        return []
    found = _by_logit(evidence.model.manager.contract, precision)
    revenue = ("" if found.exact else "about ") + evidence.words.money(found.revenue, 2)
    return [
        "Logit operators of this precision should take their own option "
        f"{found.own_option_share:.1%} of the time, for a {evidence.words.revenue} of {revenue}. "
        "The predictions in the tables assume that nobody makes a mistake."
    ]


def _lead(menu: Menu, strayer: Strayer) -> float:
    """By how much a type's own option beats the best of the others."""
    profits = menu.profits(strayer.payoff)
    is_own = np.array([option in strayer.own for option in menu])
    if is_own.all():  # a lottery, in which only staying out is left to compare with
        return float(profits[1:].min(initial=np.inf))
    return float(profits[is_own].min() - profits[~is_own].max())


def _few_mistakes(model: SpectrumMarket) -> float:
    """A tenth of the share that is allowed."""
    return max(1 - model.config.validation.min_own_share, 1e-6) / 10


def _safe_lead(model: SpectrumMarket, menu: Menu, strayer: Strayer) -> float:
    """A lead at which it should seldom err."""
    config, mistakes = model.config, _few_mistakes(model)
    if issubclass(strayer.behaviour, Logit):
        return math.log(2 / mistakes) / max(strayer.precision, 1e-9)
    # A learner's error is that of a mean over the ticks that it has to go by.
    rounds = 1
    if issubclass(strayer.behaviour, Estimator) and not config.population:
        rounds = config.operators.memory_rounds or max(1, config.run.warmup_rounds)
    span = max(each.arrivals.dependence.span for each in model.ledger.operators)
    own = menu.places[max(strayer.own)]
    neighbours = menu.channels[max(0, own - 1) : own + 2]
    variances = strayer.payoff.differences(neighbours, menu[own].channels).variances
    return -float(ndtri(mistakes)) * math.sqrt(variances.max() * span / (rounds * config.run.ticks))


def _to_try(evidence: Evidence, wanted: float) -> str:
    """A margin is paid for in lower prices, and may cost more than the mistakes it prevents."""
    model = evidence.model
    contract = model.manager.contract
    least = 1e-4 * evidence.market.scale
    wanted = max(wanted, least)
    place = next(i for i, margin in enumerate(_ROUND_MARGINS) if margin >= wanted)
    safe, key = _ROUND_MARGINS[place], "contract.margin"
    if model.config.menu:
        key = f"prices from a menu solved with {key}"
    cells = len(model.plan.markets[0].types) * contract.market.largest
    if not evidence.behaviours <= _FORESEEN:
        return f"If your own behaviour seeks profit, try {key} = {safe:g}."
    if not _is_plain(model) or cells > _MOST_CELLS:
        return f"Try {key} = {safe:g}."
    name, held = contract.objective, _with_margin(contract, safe)
    if name == "revenue" and (precision := _common_precision(evidence)) is not None:
        margins = 0.0, *(m for m in _ROUND_MARGINS[: place + 1][-_MARGINS_TRIED:] if m >= least)
        outcomes = {each: _by_logit(_with_margin(contract, each), precision) for each in margins}
        if (best := max(margins, key=lambda each: outcomes[each].revenue)) < safe:
            revenue, share = outcomes[best].revenue, outcomes[best].own_option_share
            first = f"Try {key} = {best:g}, which should earn most"
            if best == contract.margin and not model.config.menu:
                first = f"The present margin of {best:g} should earn most"
            first += f": {revenue:.4g} per tick, with {share:.1%} of choices as intended."
            if 1 - share <= _few_mistakes(model):
                return first
            cost = f"earn {outcomes[safe].revenue:.4g}" if held.channels_sold else "sell nothing"
            return f"{first} A margin of {safe:g} would stop nearly all mistakes, but {cost}."
    if not held.channels_sold:
        return f"It would take a margin of {safe:g} to stop the mistakes, and then nothing sells."
    now = evidence.realised(name)
    change = f"{evidence.words.objective(name)} from {now:.4g} to {held.value:.4g}"
    if held.value >= now:
        return f"Try {key} = {safe:g}, which should raise {change}."
    return f"Try {key} = {safe:g} to stop the mistakes, though that should lower {change}."


@lru_cache(maxsize=64)  # replications share a contract
def _with_margin(contract: BaseContract, margin: float) -> BaseContract:
    return best_contract(contract.market, replace(contract.goal, margin=margin))


_by_logit = lru_cache(maxsize=64)(logit_outcome)


def as_believed(model: SpectrumMarket) -> bool:
    """Whether every operator's demand is what the manager takes it to be."""
    return model.plan.has_true_loads and not wrong_law(model.config)


def _is_plain(model: SpectrumMarket) -> bool:
    """Whether an informed manager posted one menu, for just the operators and demand that came."""
    ledger, plan = model.ledger, model.plan
    return (
        model.manager.policy is None
        and len(ledger.posted) == 1
        and bool(plan.open_markets or len(plan.seats) <= _MOST_OPERATORS)
        and not (ledger.departed or plan.trace)
        and as_believed(model)
    )


def _common_precision(evidence: Evidence) -> float | None:
    """If the market is plain, and all choose by logit with the same one."""
    model, kinds = evidence.model, evidence.behaviours
    precisions = {seat.precision for seat in model.plan.seats} or {model.config.operators.precision}
    are_logit = bool(kinds) and all(issubclass(kind, Logit) for kind in kinds)
    return precisions.pop() if are_logit and len(precisions) == 1 and _is_plain(model) else None
