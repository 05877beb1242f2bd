"""The keys that state payoffs, turned into each type's payoff and the manager's side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...market.errors import InputError
from ...market.laws import Law
from ...market.own_payoffs import FormulaPayoff, ListedWorth, OwnPayoff, ValuedUsers
from ...market.payoffs import Payoff
from ...market.problem import Market
from ...market.supply import Supply, scale_of
from ..schema.payoff_keys import Payoffs
from ..schema.scenario import Scenario
from .seats import OwnNumbers


def own_payoff(scenario: Scenario, law: Law, own: OwnNumbers) -> OwnPayoff:
    """For a scenario whose operators do not have the paper's payoff. It has no scale as yet."""
    if own.worth:
        return ListedWorth(law, own.worth)
    keys, numbers = scenario.payoffs or Payoffs(), dict(own.numbers)
    defaults = keys.defaults
    if keys.is_usual:
        return ValuedUsers(law, (defaults | numbers)["value"])
    formula = keys.formula("operator")
    assert formula
    # If only some types give a number, the others show the one that they take instead.
    given = scenario.own_names
    numbers = {n: (defaults | numbers)[n] for n in keys.own_names if n in given}
    return FormulaPayoff(law, formula.given(defaults), tuple(numbers.items()), keys.step)


def supply_of(scenario: Scenario) -> Supply:
    """The manager's side, but for what depends on the operators' payoffs: see `measured`."""
    keys, types = scenario.payoffs or Payoffs(), scenario.types
    limits = [keys.most] if keys.most else []
    if types and all(entry.worth for entry in types):
        limits.append(max(len(entry.worth or ()) for entry in types))
    return Supply(
        has_limit=scenario.has_mbs,
        mbs_value=1.0 if scenario.mbs.value is None else scenario.mbs.value,
        cost_each=keys.formula("cost_each"),
        cost_total=keys.formula("cost_total"),
        step=keys.step,
        most=min(limits, default=None),
        budget=keys.budget,
        is_stated=scenario.has_own_payoffs,
    )


def measured(market: Market) -> Supply:
    """The market's supply, with the scale of its types' payoffs and whether the manager buys."""
    payoffs, worths = market.payoffs, market.worths()
    buys = bool(worths.max(initial=0) <= 0 and worths.min(initial=0) < 0)
    if market.budget is not None and payoffs and not buys:
        t, size = np.unravel_index(worths.argmax(), worths.shape)
        raise InputError(
            f"payoffs.budget is for a manager who buys, so no worth may be above 0; but a quantity "
            f"of {market.words.amount(size):g} is worth {worths.max():.4g} to type "
            f"{market.types[t]}. Write an operator's cost with a minus sign, or drop the budget"
        )
    for kind in market.types:
        listed = kind.payoff.worth if isinstance(kind.payoff, ListedWorth) else ()
        if listed and listed[-1] < 0 and len(listed) < market.largest:
            raise InputError(
                f"the worth list of type {kind} ends at {len(listed)} channels, so any further "
                f"channels would cost it nothing; list all {market.largest}, or lower "
                "payoffs.max_quantity"
            )
    scale = scale_of(worths, market)
    if not any(isinstance(payoff, FormulaPayoff | ListedWorth) for payoff in payoffs):
        scale = max((payoff.numbers.get("value", 1.0) for payoff in payoffs), default=1.0)
    return replace(market.supply, scale=scale, buys=buys)


def on_scale(payoff: Payoff, supply: Supply) -> Payoff:
    return payoff.on_scale(supply.scale) if isinstance(payoff, OwnPayoff) else payoff


def payoff_notes(scenario: Scenario, payoffs: Sequence[Payoff]) -> list[str]:
    """On keys that were stated, but that have less effect than the user may think."""
    if not (keys := scenario.payoffs):
        return []
    notes = []
    if keys.cost_total and scenario.has_mbs and (scenario.mbs.load or scenario.mbs.value):
        notes.append(
            "payoffs.cost_total replaces the cost of the base station's lost users, so mbs.load "
            "and mbs.value have no effect."
        )
    nothing: dict[str, float] = dict.fromkeys(
        ("users", "served", "channels", "quantity", "sold"), 0
    )
    costs = ((key, keys.formula(key)) for key in ("cost_each", "cost_total"))
    at_nothing = [(key, formula(nothing)) for key, formula in costs if formula]
    at_nothing += [
        ("operator", payoff.formula(nothing | payoff.numbers | {"load": payoff.law.load}))
        for payoff in payoffs
        if isinstance(payoff, FormulaPayoff)
    ]
    for key in dict.fromkeys(key for key, result in at_nothing if abs(result) > 0):
        size = "sold" if key == "cost_total" else "channels"
        notes.append(
            f"payoffs.{key} is not 0 when nothing is traded. That amount is subtracted at every "
            "quantity, so a constant term has no effect. For a fixed amount that applies only to "
            f"a trade, multiply it by ({size} > 0)."
        )
    return notes
