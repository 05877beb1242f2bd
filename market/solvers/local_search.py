"""A good menu for any demand, found by changing one option at a time.

A move withdraws at most one option and posts the best one in its place. Given the rest of the menu,
each row would pay some most for w channels; those who would pay more than the price switch. So one
sort for each w tries every size at every price. The menu that results is then priced exactly.
"""

import numpy as np

from ..contract import Contract
from ..menu import TIE, Menu
from ..problem import Goal
from .assignment import EQUALLY_GOOD
from .ordered_types import Rows
from .pricing import priced

WORK = 15_000_000  # rows × sizes, summed over the moves of one search
_TRIED_A_MOVE = 3


def improved(rows: Rows, contract: Contract) -> Contract:
    """The contract after every move that helps, for as long as the work allows."""
    turn = idle = 0
    for _ in range(max(1, WORK // rows.utilities.size)):
        menu = contract.menu
        if idle >= len(menu):
            break
        turn, idle = (turn + 1) % len(menu), idle + 1
        for sizes in moves(rows, menu.without(menu[turn]), contract.goal):
            trial = priced(rows, sizes, contract.goal)
            if trial and _is_better(trial, contract):
                contract, idle = trial, 0
    return contract


def chosen(rows: Rows, menu: Menu) -> tuple[np.ndarray, np.ndarray]:
    """Each row's best option, as an index into the menu, and its profit there."""
    profits = rows.utilities[:, menu.channels] - menu.prices
    best = profits.max(axis=1)
    return len(menu) - 1 - (profits >= best[:, None] - TIE)[:, ::-1].argmax(axis=1), best


def _is_better(trial: Contract, contract: Contract) -> bool:
    gain, is_leaner = trial.value - contract.value, trial.channels_sold < contract.channels_sold
    return gain > (-5 if is_leaner else 10) * EQUALLY_GOOD


def moves(rows: Rows, rest: Menu, goal: Goal) -> list[list[int]]:
    """The sizes that rows would take from `rest` alone, and with each of the best new options."""
    market, counts = rows.market, np.array(rows.counts)
    own, profits = chosen(rows, rest)
    sizes, new = rest.channels[own], np.arange(rows.utilities.shape[1])
    if len(set(sizes.tolist()) - {0}) >= (goal.max_options or len(rest)):
        return [sizes.tolist()]
    bids = rows.utilities - profits[:, None]
    order = np.argsort(-bids, axis=0, kind="stable")
    bids, switching = np.take_along_axis(bids, order, axis=0), counts[order]
    sold = counts @ sizes + (switching * (new - sizes[order])).cumsum(axis=0)
    paid, buyers = rest.prices[own], switching.cumsum(axis=0)
    gross = more_paid = buyers * (bids - goal.margin) - (switching * paid[order]).cumsum(axis=0)
    if goal.objective == "welfare":
        served = rows.utilities - rows.utilities[np.arange(len(own)), sizes][:, None]
        gross = (switching * np.take_along_axis(served, order, axis=0)).cumsum(axis=0)
    net = gross - market.costs[np.minimum(sold, market.channels)]
    if market.supply.cost_each:
        each = market.costs_each
        net -= buyers * each[new] - (switching * each[sizes][order]).cumsum(axis=0)
    if market.budget is not None:
        net[~market.affords(counts @ paid + more_paid)] = -np.inf
    net[(sold > market.channels) | (bids < market.least_price + goal.margin)] = -np.inf
    net[:, 0] = -np.inf
    if goal.margin or not goal.quotas:  # the price must then fall well between two bids
        net[:-1][bids[:-1] - bids[1:] < max(2 * goal.margin, 4 * TIE)] = -np.inf

    found = [sizes.tolist()]
    for size in np.argsort(-net.max(axis=0), kind="stable")[:_TRIED_A_MOVE].tolist():
        if np.isfinite(net[last := int(net[:, size].argmax()), size]):
            moved = sizes.copy()
            moved[order[: last + 1, size]] = size
            found.append(moved.tolist())
    return found
