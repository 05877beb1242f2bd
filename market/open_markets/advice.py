"""What to tell the user about a menu for an open market."""

import numpy as np

from ..contract import PROVED
from ..laws import gains_table, running_total
from .contract import OpenContract
from .populations import Types
from .tables import finely


def notes(contract: OpenContract) -> tuple[str, ...]:
    said = [] if contract.channels_sold else [_why_nothing_sells(contract)]
    said += refusal_notes(contract)
    if contract.margin and contract.channels_sold:
        said += _margin_notes(contract)
    if not contract.optimal and contract.bound is not None:
        gap = contract.bound - contract.value
        share = f", or {100 * gap / contract.value:.2g}%," if 0 < 2 * gap < contract.value else ""
        said.append(
            f"This is the best menu found, and is not proved optimal. No menu has an expected "
            f"{contract.objective} above {contract.bound:.4f}, so at most {gap:.3g}{share} is left "
            "to gain. The bound is generous: it would allow a seller to adapt to each round."
        )
    return tuple(said)


def refusal_notes(contract: OpenContract) -> list[str]:
    if contract.refused < 0.005:
        return []
    return [
        f"On average {contract.refused:,.2f} orders a round are refused, since the channels have "
        "run out. The expected figures allow for that."
    ]


def _margin_notes(contract: OpenContract) -> list[str]:
    if isinstance(contract.market.population, Types):
        return []
    loads, weights, _ = contract.nodes
    menu, laws = contract.menu, contract.market.one_of_each(loads).laws
    utilities = running_total(gains_table(laws, menu[-1].channels))
    profits = np.sort(utilities[:, menu.channels] - menu.prices)
    close = weights @ (profits[:, -1] - profits[:, -2] < contract.margin)
    return [
        f"With continuous loads some operators are always close to a tie: about {close:.0%} here "
        f"prefer their option by less than the margin of {contract.margin:g}. So the menu is "
        "chosen for the worse of two cases: operators are rational, or take a larger option only "
        "if it gains them the margin. The figures given are for rational ones."
    ]


def _why_nothing_sells(contract: OpenContract) -> str:
    market, margin = contract.market, contract.margin
    gains = finely(market).gains
    # What one operator, served alone, could add to the cost of its channels.
    surplus = (gains.cumsum(axis=1) - market.costs[1 : gains.shape[1] + 1]).max()
    if surplus <= PROVED:
        return (
            f"Nothing is sold, since the base station needs its channels more: its least used one "
            f"serves {market.costs[1]:.4g} users a tick, and no operator is likely to serve more "
            f"than {gains[:, 0].max():.4g} with it. Try a lower mbs.load, or more mbs.channels."
        )
    if margin and surplus <= margin:
        return (
            f"Nothing is sold, since no sale gains as much as the margin of {margin:g} that it "
            f"would leave the buyer. Try a contract.margin well below {surplus:.3g}."
        )
    kept_out = f" by the margin of {margin:g}" * bool(margin)
    return (
        "Nothing is sold: the operators who would pay more than a channel costs are too rare, or "
        f"no price keeps enough of the others out{kept_out}. Try "
        f"{'a smaller contract.margin, ' * bool(margin)}a lower mbs.load, or more mbs.channels."
    )
