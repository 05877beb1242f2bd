"""What a manager could have done better, short of being told the optimal menu."""

import math

from ...play.events import Outcome
from ...play.game import Game, View
from ...play.points import Lot
from ...results.phones import rational_revenue


def best_change(game: Game, outcome: Outcome) -> View | None:
    """The change to one price that would have earned most, if any earns a point more.

    Between the prices at which some type switches, revenue only rises with the price. So the best
    whole price lies just at or just above one of those.
    """
    best, advice = outcome.expected_revenue + 1, None
    for lot in outcome.lots[1:]:
        others = [other for other in outcome.lots if other != lot]
        limits = {
            math.floor(worth[lot.channels] - max(game.profits(t, others)))
            for t, worth in enumerate(game.worths)
        }
        for price in sorted({limit + step for limit in limits for step in (-1, 0, 1)}):
            revenue = rational_revenue(game, sorted([*others, Lot(lot.channels, price)]))
            if price >= 0 and revenue is not None and revenue > best:
                best, advice = revenue, {"option": lot, "price": price, "revenue": round(revenue)}
    return advice
