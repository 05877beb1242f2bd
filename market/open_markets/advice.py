"""What to tell the user about a menu for an open market."""

import numpy as np

from ..laws import running_total
from ..payoffs import gains_of
from ..solvers.advice import gap_notes, why_no_sale_pays
from .contract import OpenContract
from .populations import Types
from .tables import finely


def notes(contract: OpenContract) -> tuple[str, ...]:
    said = [] if contract.channels_sold else [_why_nothing_sells(contract)]
    said += refusal_notes(contract)
    if contract.margin and contract.channels_sold:
        said += _margin_notes(contract)
    generous = (
        " The real gap is probably smaller: that bound also covers sellers who change their "
        "prices with each round's orders, which a menu cannot do."
    )
    return (*said, *gap_notes(contract, generous if contract.market.is_shared else ""))


def refusal_notes(contract: OpenContract) -> list[str]:
    if contract.refused < 0.005:
        return []
    return [
        f"On average {contract.refused:,.2f} orders per round are refused, since too few channels "
        "are left. Those operators choose again from the options that still fit, and the expected "
        "figures allow for that."
    ]


def first_choice_notes(contract: OpenContract) -> tuple[str, ...]:
    """Names the problem that trying every assignment solves, where channels are scarce."""
    market = contract.market
    has_room_to_spare = (market.operators + 1) * contract.menu[-1].channels <= market.channels
    if has_room_to_spare or market.operators == 1:
        return ()
    return (
        "This menu is optimal among those in which every option is some type's first choice. "
        "An extra option, for operators whose first order does not fit, might add to the "
        f"{market.words.objective(contract.objective)}.",
    )


def _margin_notes(contract: OpenContract) -> list[str]:
    if isinstance(contract.market.population, Types):
        return []
    menu = contract.menu
    payoffs, weights = contract.market.population.nodes(contract.ranges.lows)
    utilities = running_total(gains_of(payoffs, menu[-1].channels))
    profits = np.sort(utilities[:, menu.channels] - menu.prices)
    close = weights @ (profits[:, -1] - profits[:, -2] < contract.margin)
    return [
        f"With continuous loads some operators are always close to a tie: about {close:.0%} here "
        f"prefer their option by less than the margin of {contract.margin:g}. So each menu was "
        "tried on two kinds of operator: rational ones, and cautious ones, who take a larger "
        "option only if it gains them the margin. This menu has the best worst case. The figures "
        "given are for rational operators."
    ]


def _why_nothing_sells(contract: OpenContract) -> str:
    if reason := why_no_sale_pays(contract, finely(contract.market).gains):
        return reason
    margin = contract.margin
    kept_out = f", given the margin of {margin:g}" * bool(margin)
    if contract.market.supply.is_stated:
        return (
            f"Nothing is {contract.market.words.sold}. Either the operators who are worth trading "
            "with are too rare, or every price that attracts them also attracts too many of the "
            f"others{kept_out}."
        )
    return (
        "Nothing is sold. Either the operators who would pay more than a channel costs are too "
        f"rare, or every price that attracts them also attracts too many of the others{kept_out}. "
        f"Try {'a smaller contract.margin, ' * bool(margin)}a lower mbs.load, or more "
        "mbs.channels."
    )
