"""What to tell the user about a solved menu: its quotas, its gap, and what would earn more."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base_contract import PROVED, BaseContract
from ..contract import Contract
from ..menu import TIE
from ..problem import Goal, Market

Best = Callable[[Goal], Contract]

_WORTH_A_NOTE = 1.01  # times what the menu earns
_BY_LOT = (
    " That bound supposes that the manager picks who gets each option, but a quota goes to "
    "whoever comes first, so it may be out of any menu's reach."
)


def rationing_may_pay(contract: Contract, ceiling: float) -> bool:
    """Whether it is worth finding out, given a value that rationing cannot beat."""
    changes_nothing = not contract.margin and max(contract.market.counts, default=1) == 1
    may_ration = contract.goal.quotas and contract.market.counts_users
    return may_ration and not changes_nothing and _is_much_more(ceiling, contract)


def notes(contract: Contract, rationed: Contract | None, best: Best) -> tuple[str, ...]:
    """`rationed` is the contract that rationing would give, if that was worked out.

    `best` solves the same market for another goal.
    """
    said = [] if contract.channels_sold else [_why_nothing_sells(contract, best)]
    money = contract.market.words.money
    if rationed and _is_much_more(rationed.value, contract):
        effect = "keep operators off an option where no price can do so by the full margin"
        if len(rationed.parts) > len(contract.market.types):
            effect = "give operators of one type different options"
        said.append(
            f"With contract.rationing = true the {contract.objective} would be "
            f"{money(rationed.value)} rather than {money(contract.value)}. That setting lets the "
            f"manager limit how many of an option it sells, and so {effect}."
        )
    is_by_lot = contract.goal.rationing and contract.objective == "welfare"
    return (*said, *quota_notes(contract), *gap_notes(contract, _BY_LOT if is_by_lot else ""))


def method_and_note(why_not_in_order: str) -> tuple[str, str]:
    """The method's name, and a sentence on why it was used."""
    if why_not_in_order:
        return "integer programme", f"Solved by the integer programme, since {why_not_in_order}."
    return "dynamic programme", (
        "Solved by the dynamic programme, since the types can be ranked: a higher type gains at "
        "least as much from every extra unit."
    )


def why_no_order(market: Market, gains: np.ndarray) -> str:
    """Names two neighbours that cross. The rows are in order of their sums."""
    leads = np.diff(gains, axis=0)
    t = int(np.flatnonzero(leads.min(axis=1) < -TIE)[0])
    more, less = (market.words.amount(int(k) + 1) for k in (leads[t].argmin(), leads[t].argmax()))
    unit = "channel" if market.words.in_channels else "the step to quantity"
    return (
        f"the types cannot be ranked: type ({market.types[t]}) gains more from {unit} {more:g} "
        f"than type ({market.types[t + 1]}) does, but less from {unit} {less:g}"
    )


def quota_notes(contract: Contract) -> list[str]:
    if not contract.stock:
        return []
    words = contract.market.words
    quotas = [
        f"at most {quota:,} may take {words.option(option)}" for option, quota in contract.stock
    ]
    more = f"; and {len(quotas) - 4} more" * (len(quotas) > 4)
    why = ""
    if contract.bound is not None and not contract.goal.rationing:
        why = " Some types value these channels equally, so prices alone cannot separate them."
    said = [
        "The menu has quotas. In each round, "
        f"{'; '.join(quotas[:4])}{more}.{why} Operators come in a random order, and each takes "
        "its best option that is not sold out."
    ]
    if not all(lottery.sells_as_planned for lottery in contract.lotteries):
        said.append(
            "What sells under these quotas may depend on the order in which operators come. The "
            "predicted figures assume that every option sells as planned, so a run may differ "
            "from them."
        )
    elif contract.lost_to_chance > 5e-5 * words.scale:
        said.append(
            "Sales are the same in every order, but an early operator sometimes takes an option "
            f"that a later one values more. That costs {words.money(contract.lost_to_chance)} of "
            "welfare on average, which is already taken off the welfare shown."
        )
    return said


def _is_much_more(value: float, contract: Contract) -> bool:
    return value > _WORTH_A_NOTE * contract.value + PROVED * contract.market.scale


def gap_notes(contract: BaseContract, about_the_bound: str) -> list[str]:
    if contract.optimal or contract.bound is None:
        return []
    gap, words = contract.bound - contract.value, contract.market.words
    share = f", or {100 * gap / contract.value:.2g}%," if 0 < 2 * gap < contract.value else ""
    return [
        "This is the best menu found, and is not proved optimal. No menu has a "
        f"{words.objective(contract.objective)} above {words.money(contract.bound)}, so at most "
        f"{gap:.3g}{share} is left to gain.{about_the_bound}"
    ]


def why_no_sale_pays(contract: BaseContract, gains: np.ndarray) -> str:
    """Empty if one operator, served alone, could add the margin to the cost of its channels."""
    market, margin, sizes = contract.market, contract.margin, np.arange(1, gains.shape[1] + 1)
    costs, supply = market.costs, market.supply
    surplus = (gains.cumsum(axis=1) - costs[sizes] - market.costs_each[sizes]).max()
    if surplus <= PROVED * supply.scale and supply.is_stated:
        if supply.buys:
            return (
                "Nothing is bought, since every quantity costs an operator more than it benefits "
                "the manager. A benefit is a negative payoffs.cost_each, such as -sqrt(quantity)."
            )
        return (
            "Nothing is sold, since no sale is worth more to its buyer than it costs the manager. "
            "Try lower costs, or a smaller payoffs.step."
        )
    if surplus <= PROVED * supply.scale:
        return (
            "Nothing is sold, since the base station needs its channels more than the operators "
            f"do. Its least used channel serves {costs[1]:.4g} users per tick, and no operator "
            f"would serve more than {gains[:, 0].max():.4g} with it. Try a lower mbs.load, or "
            "more mbs.channels."
        )
    if surplus <= margin:
        return (
            f"Nothing is {'bought' if supply.buys else 'sold'}, since each operator must be left "
            f"a profit of at least the margin of {margin:g}, and no trade gains that much. Try a "
            f"contract.margin well below {surplus:.3g}."
        )
    return ""


def _why_nothing_sells(contract: Contract, best: Best) -> str:
    market, goal = contract.market, contract.goal
    if not market.types:
        return (
            "Nothing is sold, since no operator has users. Try another radio.height_m, or a "
            "higher radio.uav_power_w."
        )
    if reason := why_no_sale_pays(contract, market.gains()):
        return reason
    if goal.margin and best(replace(goal, margin=0.0)).channels_sold:
        other = ", or contract.rationing = true" * (market.counts_users and not goal.rationing)
        return (
            f"Nothing is {market.words.sold}, since no profitable menu lets every type prefer its "
            f"own option by the margin of {goal.margin:g}. Try a smaller contract.margin{other}."
        )
    if not market.counts_users:
        limits = ["payoffs.budget"] * bool(market.budget) + [
            "mbs.channels"
        ] * market.supply.has_limit
        advice = f"a larger {' or '.join(limits)}" if limits else "a lower payoffs.cost_total"
        return (
            f"Nothing is {market.words.sold}, since no menu was found that is profitable when "
            f"every operator may choose from it. Try {advice}."
        )
    if goal.rationing or max(market.counts) == 1:
        return "Nothing is sold, since no profitable menu was found. Try more mbs.channels."
    if min(market.counts) > market.channels:
        cause = "each type has more operators than there are channels"
    else:
        cause = "those who would buy need more channels than it pays the base station to give up"
    return (
        f"Nothing is sold, since all operators of one type must get the same option, and {cause}. "
        "Try contract.rationing = true, or more mbs.channels."
    )
