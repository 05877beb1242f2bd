"""Why operators left their own options, in words to append to a check's message."""

from collections.abc import Iterable, Sequence
from itertools import product

from ...agents.behaviours import Bandit, Estimator
from ...agents.records.by_type import rational_payoffs
from ...agents.records.groups import Group
from ...agents.records.type_group import TypeGroup
from ...market.solvers.ordered_types import highest_prices
from ...scenarios.words import counted
from .evidence import Evidence, all_rational
from .margins import Strayer, as_believed, thin_margin

_ROUNDINGS = {"f": "decimal", "g": "significant digit"}
_NEAR_CUT_OFFS = (
    " Some loads always lie close to a cut-off between two options, where the smallest error "
    "changes the choice. No margin prevents that, but such mistakes cost little. So lower "
    "validation.min_own_share, and go by the check of revenue and welfare."
)


def why_it_strayed(group: Group) -> str:
    """The rest of a sentence on a group that did not keep to its own option."""
    if not isinstance(group, TypeGroup):
        return group.wrong_belief
    say = group.words.option
    for payoff, contract in product(rational_payoffs(group.operators), group.contracts):
        menu, own = contract.menu, contract.options[group.type]
        if (best := menu.best(payoff)) not in contract.meant_for[group.type]:
            profits = menu.profits(payoff)
            lead = profits[menu.places[best]] - profits[menu.places[own]]
            text = f". It expects {lead:.3g} more per tick from {say(best)} than from {say(own)}"
            return text + group.wrong_belief
    owns = {own for contract in group.contracts for own in contract.meant_for[group.type]}
    others = [option for option, _ in group.orders.most_common() if option not in owns]
    if not others:
        return ""
    instead = f"took {say(others[0])}" if others[0].channels else "stayed out"
    return f", and otherwise mostly {instead}"


def why_selection_failed(evidence: Evidence, strayed: Sequence[Group]) -> str:
    """Sentences on what the groups that `strayed` have in common, and what to try."""
    model, kinds = evidence.model, evidence.behaviours
    contract, plan, turnover = model.manager.contract, model.plan, model.config.population
    if evidence.ledger.follows_types:
        strayers = [
            Strayer(kind, each.payoff, contract.meant_for[each.type], precision)
            for each in strayed
            if isinstance(each, TypeGroup)
            for kind, precision in {(type(o.behaviour), o.seat.precision) for o in each.operators}
        ]
        return _rounded_prices(evidence) or thin_margin(evidence, strayers)
    if all_rational(evidence):
        return ""
    if any(issubclass(kind, Bandit) for kind in kinds):
        if not (turnover and evidence.has_luck):
            return " A bandit must try every option, and this menu keeps changing."
        return (
            f" A bandit first tries each of the {counted(len(contract.menu) - 1, 'option')}, and "
            f"population.stay_rounds is {turnover.stay_rounds:g}. Try a stay that is far "
            "above the number of options, or a small contract.max_options."
        )
    if _has_cut_offs(evidence):
        return _NEAR_CUT_OFFS
    types = {(plan.believed_payoff(seat), seat.precision) for seat in plan.seats}
    strayers = [
        Strayer(kind, payoff, (contract.option_for(payoff),), precision)
        for (payoff, precision), kind in product(types, kinds)
    ]
    return thin_margin(evidence, strayers)


def why_selection_is_open(evidence: Evidence) -> str:
    """Sentences, if more rounds are not the best way to settle the operators' choices."""
    if _has_cut_offs(evidence):
        return (
            _NEAR_CUT_OFFS if evidence.own_option_share < 1 and not all_rational(evidence) else ""
        )
    followed = (operator.behaviour for group in evidence.groups for operator in group.operators)
    estimators = [each for each in followed if isinstance(each, Estimator)]
    text = ""
    if estimators and not evidence.model.config.run.warmup_rounds:
        text += " An estimator buys nothing in its first round, so set run.warmup_rounds = 1."
    if any(each.memory is None for each in estimators):
        text += (
            " An estimator that remembers every round repeats the same error, so more rounds tell "
            "little. Set a short operators.memory_rounds, to make each round new evidence."
        )
    return text


def _has_cut_offs(evidence: Evidence) -> bool:
    """Whether the menu was made with no list of types, so that some loads are all but tied."""
    return evidence.model.manager.policy is not None or not evidence.model.plan.seats


def _rounded_prices(evidence: Evidence) -> str:
    """A sentence, if the menu is a feasible one spoilt by rounding its prices."""
    config, contract = evidence.model.config, next(iter(evidence.ledger.posted.values()))
    sizes = [option.channels for option in contract.options]
    prices = [option.price for option in contract.options]
    if not config.menu or contract.stock or contract.feasible or sizes != sorted(sizes):
        return ""
    if not evidence.market.counts_users:  # the prices of (17) need not be the highest
        return ""
    is_all = as_believed(evidence.model) and all_rational(evidence)
    lead = "The menu fails only because its" if is_all else "Besides, the menu's"
    unrounded = [highest_prices(contract.market, sizes, m) for m in (0, config.contract.margin)]
    for exact, (style, words), digits in product(unrounded, _ROUNDINGS.items(), range(16)):
        printed = _printed((option.price for option in exact.options), f".{digits}{style}")
        if printed == prices and exact.feasible:
            return (
                f" {lead} prices were rounded to {counted(digits, words)}. That changes the choice "
                "of a type that was indifferent between two options. Use the full prices of "
                "`uavmarket solve --csv`, or a contract.margin larger than the rounding."
            )
    return ""


def _printed(prices: Iterable[float], spec: str) -> list[float]:
    return [float(format(price, spec)) for price in prices]
