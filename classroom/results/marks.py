"""A menu's mark, which depends on that menu alone: not on who met it, nor on the queue."""

from collections.abc import Sequence

import numpy as np

from ..play.data.points import POINTS, Lot, best_index
from ..play.rules.game import Game

_PAR_MARK = 50


def graded_revenue(game: Game, lots: Sequence[Lot]) -> float:
    """If every operator orders its best option. Where channels run short, small orders go first."""
    sold = paid = 0
    orders = [lots[best_index(game.profits(t, lots))] for t in range(len(game.worths))]
    for channels, price in sorted(orders[t] for t in game.types):
        if sold + channels <= game.market.channels:
            sold, paid = sold + channels, paid + price
    return paid - game.market.costs.item(sold) * POINTS


def revenue_mark(game: Game, revenue: float) -> float:
    """From 0 to 100, which is for the optimal menu at whole-point prices.

    It is in proportion to the revenue, unless the game has a par. Then it rises in two straight
    lines, which meet at half marks.
    """
    best, par = game.created.offers["paper"].revenue, game.created.par
    if par is None:
        return float(np.interp(revenue, (0, best), (0, 100)))
    return float(np.interp(revenue, (0, par, best), (0, _PAR_MARK, 100)))
