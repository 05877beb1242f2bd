"""Parts of what a phone is told, for whoever plays an operator or a manager."""

import math
from collections.abc import Sequence

from ...market.menu import TIE
from ..play.data.events import Trade
from ..play.data.points import POINTS, Lot, as_shown, best_index, shortfalls, whole
from ..play.data.state import Round
from ..play.rules.choices import best_options
from ..play.rules.game import Game, View


def operator_turn(game: Game, type_index: int) -> View:
    return {"load": game.market.loads[type_index], "chances": game.chances[type_index]}


def operator_result(
    game: Game, trade: Trade, lots: Sequence[Lot], profits: Sequence[float], choice: int | None
) -> View:
    """What came of a choice, and which options were best for this load: all of them, in a tie."""
    shown = as_shown(profits)
    return {
        "load": game.market.loads[trade.type_index],
        "missing": choice is None,
        "refused": trade.refused,
        "held": trade.held,
        "users": trade.users,
        "served": trade.served,
        "profit": trade.profit,
        "best": [lots[j] for j in best_options(profits)],
        "best_profit": max(shown),
        "expected": None if choice is None else shown[choice],
        "shortfall": None if choice is None else round(shortfalls(profits)[choice], 1),
    }


def manager_briefing(game: Game) -> View:
    """What a manager knows: the types, what channels are worth to each, and its own cost."""
    market, worths = game.market, [whole(row) for row in game.worths]
    return {
        "types": [
            {"load": load, "count": count, "worth": row}
            for load, count, row in zip(market.loads, market.counts, worths, strict=True)
        ],
        "useful": max(1, worths[-1].index(worths[-1][-1])),
        "costs": whole(market.costs * POINTS),
        "optimum": round(game.created.optimum),
    }


def revealed_optimum(game: Game, played: Round) -> Sequence[Lot] | None:
    """The optimal menu, with the last result: before then, it would end the game."""
    is_over = game.is_over_for_good or played.number == game.settings.rounds
    is_last = played is game.settled_rounds[-1]
    return game.created.offers["paper"].lots[1:] if is_over and is_last else None


def rational_revenue(game: Game, lots: Sequence[Lot]) -> float | None:
    """If every operator takes its best option. None if their orders would not all fit."""
    return _revenue(
        game, [lots[best_index(game.profits(t, lots))] for t in range(len(game.worths))]
    )


def best_change(game: Game, lots: Sequence[Lot], revenue: float) -> View | None:
    """The change to one price that earns most from rational operators, if it adds a point.

    It teaches without telling the optimal menu. Between the prices at which some type switches,
    revenue only rises with the price, so the best whole price is next to one of those.
    """
    best, advice = revenue + 1, None
    for lot in lots[1:]:
        others = [other for other in lots if other != lot]
        fallbacks = [others[best_index(game.profits(t, others))] for t in range(len(game.worths))]
        limits = [
            _highest_price(worth, lot.channels, other)
            for worth, other in zip(game.worths, fallbacks, strict=True)
        ]
        for price in sorted({max(0, limit + step) for limit in limits for step in (0, 1)}):
            changed, pairs = Lot(lot.channels, price), zip(limits, fallbacks, strict=True)
            earned = _revenue(game, [changed if price <= top else other for top, other in pairs])
            if earned is not None and earned > best:
                best, advice = earned, {"option": lot, "price": price, "revenue": round(earned)}
    return advice


def _highest_price(worth: Sequence[float], channels: int, rival: Lot) -> int:
    """The whole price up to which so many channels are taken. A tie goes to the larger option."""
    tie = TIE * POINTS if channels > rival.channels else -TIE * POINTS
    return math.floor(rival.price + (worth[channels] - worth[rival.channels]) + tie)


def _revenue(game: Game, taken: Sequence[Lot]) -> float | None:
    """If each type takes its option in `taken`."""
    sold = paid = 0
    for (channels, price), count in zip(taken, game.market.counts, strict=True):
        sold, paid = sold + count * channels, paid + count * price
    return paid - game.market.costs.item(sold) * POINTS if sold <= game.market.channels else None
