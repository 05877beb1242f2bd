"""What to tell the user about a solved menu: its quotas, its gap, and what would earn more."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..contract import PROVED, BaseContract, Contract
from ..problem import Goal

Best = Callable[[Goal], Contract]

_WORTH_A_NOTE = 1.01  # times what the menu earns
_BY_LOT = (
    " That bound supposes that the manager picks who gets each option, but a quota goes to "
    "whoever comes first, so it may be out of any menu's reach."
)


def rationing_may_pay(contract: Contract, ceiling: float) -> bool:
    """Whether it is worth finding out, given a value that rationing cannot beat."""
    changes_nothing = not contract.margin and max(contract.market.counts, default=1) == 1
    return contract.goal.quotas and not changes_nothing and _is_much_more(ceiling, contract)


def notes(contract: Contract, rationed: Contract | None, best: Best) -> tuple[str, ...]:
    """`rationed` is the contract that rationing would give, if that was worked out.

    `best` solves the same market for another goal.
    """
    said = [] if contract.channels_sold else [_why_nothing_sells(contract, best)]
    if rationed and _is_much_more(rationed.value, contract):
        effect = "keep an operator from an option where no price does so by the margin"
        if len(rationed.parts) > len(contract.market.types):
            effect = "leave operators of one type on different options"
        said.append(
            f"With contract.rationing = true the {contract.objective} would be "
            f"{rationed.value:.4f} rather than {contract.value:.4f}: quotas could then {effect}."
        )
    is_by_lot = contract.goal.rationing and contract.objective == "welfare"
    return (*said, *quota_notes(contract), *gap_notes(contract, _BY_LOT if is_by_lot else ""))


def quota_notes(contract: Contract) -> list[str]:
    if not contract.stock:
        return []
    quotas = [f"{quota:,} for {option}" for option, quota in contract.stock]
    more = f"; and {len(quotas) - 4} more" * (len(quotas) > 4)
    why = ""
    if contract.bound is not None and not contract.goal.rationing:
        why = " Some types value these channels alike, so no price could part them."
    said = [
        f"The quota a round is {'; '.join(quotas[:4])}{more}.{why} Operators come in a "
        "random order, and each takes its best option that is not sold out."
    ]
    if not all(lottery.sells_as_planned for lottery in contract.lotteries):
        said.append(
            "What sells under these quotas may depend on that order, or differ from the plan. The "
            "predicted figures are those of the plan."
        )
    elif contract.lost_to_chance > 5e-5:
        said.append(
            "Sales are the same in every order, but an option sometimes goes to an operator that "
            f"values it less than one who comes too late. That costs {contract.lost_to_chance:.4f} "
            "of welfare on average, which the welfare given allows for."
        )
    return said


def _is_much_more(value: float, contract: Contract) -> bool:
    return value > _WORTH_A_NOTE * contract.value + PROVED


def gap_notes(contract: BaseContract, about_the_bound: str) -> list[str]:
    if contract.optimal or contract.bound is None:
        return []
    gap = contract.bound - contract.value
    share = f", or {100 * gap / contract.value:.2g}%," if 0 < 2 * gap < contract.value else ""
    return [
        f"This is the best menu found, and is not proved optimal. No menu has a "
        f"{contract.objective} above {contract.bound:.4f}, so at most {gap:.3g}{share} is left "
        f"to gain.{about_the_bound}"
    ]


def why_no_sale_pays(contract: BaseContract, gains: np.ndarray) -> str:
    """Empty if one operator, served alone, could add the margin to the cost of its channels."""
    costs, margin = contract.market.costs, contract.margin
    surplus = (gains.cumsum(axis=1) - costs[1 : gains.shape[1] + 1]).max()
    if surplus <= PROVED:
        return (
            f"Nothing is sold, since the base station needs its channels more: its least used one "
            f"serves {costs[1]:.4g} users a tick, and no operator would serve more than "
            f"{gains[:, 0].max():.4g} with it. Try a lower mbs.load, or more mbs.channels."
        )
    if surplus <= margin:
        return (
            f"Nothing is sold, since no sale gains as much as the margin of {margin:g} that it "
            f"would leave the buyer. Try a contract.margin well below {surplus:.3g}."
        )
    return ""


def _why_nothing_sells(contract: Contract, best: Best) -> str:
    market, goal = contract.market, contract.goal
    if not market.types:
        return "Nothing is sold, since no operator has users. Try another height, or more power."
    if reason := why_no_sale_pays(contract, market.gains()):
        return reason
    if goal.margin and best(replace(goal, margin=0.0)).channels_sold:
        other = "" if goal.rationing else ", or contract.rationing = true"
        return (
            f"Nothing is sold, since no menu that pays lets every type prefer its own choice by "
            f"the margin of {goal.margin:g}. Try a smaller contract.margin{other}."
        )
    if goal.rationing or max(market.counts) == 1:
        return "Nothing is sold, since no menu was found that pays. Try more mbs.channels."
    if min(market.counts) > market.channels:
        cause = "each type has more operators than there are channels"
    else:
        cause = "those who would buy need more channels than the base station can spare at a gain"
    return (
        f"Nothing is sold: operators of one type are treated alike, and {cause}. "
        "Try contract.rationing = true, or more mbs.channels."
    )
