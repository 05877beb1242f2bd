"""What each page is told. A student's view is built from that student's own seat, and no other."""

import math
from typing import Any

from ..market.menu import Menu
from .game import Game, Player, Round
from .points import POINTS, expected_profits, whole
from .room import Room

View = dict[str, Any]


def student_view(room: Room, player: Player | None) -> View:
    game = room.game
    view = _common(room)
    if not player:
        return view | {"status": "stranger", "version": 0}
    view |= {"nickname": player.nickname, "version": room.version_for(player)}
    if player.removed:
        return view | {"status": "removed"}
    if not player.attempts:
        return view | {"status": "reading"}

    is_operator = game.settings.game == "operator"
    result_of = _operators_result if is_operator else _managers_result
    results = (result_of(game, played, player) for played in game.settled_rounds)
    view |= {"status": "playing", "history": [result for result in results if result]}
    is_settling = game.phase == "settling" and game.round.market_of(player) is not None
    if game.phase == "choosing" or is_settling:
        view["turn"] = {"choice": game.round.choices.get(player.number)}
        if is_operator:
            view["turn"] |= _operators_turn(game, player)
    if game.phase == "finished" and (standing := room.standings.get(player.number)):
        view["standing"] = standing._asdict() | {"of": len(room.standings)}
    return view


def instructor_view(room: Room) -> View:
    """It holds no loads and no choices, since the projector shows it too."""
    game = room.game
    chosen = game.round.choices if game.rounds else {}
    deals = game.round.deals.values() if game.rounds else ()
    players = [
        {
            "number": player.number,
            "nickname": player.nickname,
            "ready": bool(player.attempts),
            "market": player.place[0] + 1 if player.place else None,
            "connected": room.is_connected(player),
            "chosen": player.number in chosen,
        }
        for player in game.present
    ]
    return _common(room) | {
        "version": game.version,
        "players": players,
        "treatments": sorted({str(dealt.treatment) for dealt in deals}),
        "markets": game.markets,
        "bots": game.markets * game.seats_a_market - len(game.seating),
    }


def managers_briefing(game: Game) -> View:
    """What the manager knows: the types, what channels are worth to each, and its own cost."""
    market = game.market
    worth = [whole(law.utilities(market.channels) * POINTS) for law in market.laws]
    return {
        "types": [
            {"load": load, "count": count, "worth": row}
            for load, count, row in zip(market.loads, market.counts, worth, strict=True)
        ],
        "useful": max(1, worth[-1].index(worth[-1][-1])),
        "costs": whole(market.costs * POINTS),
        "optimum": round(game.created.optimum),
    }


def _common(room: Room) -> View:
    game, left = room.game, room.clock.left
    is_timed = game.phase in ("choosing", "results") and math.isfinite(left)
    return {
        "phase": game.phase,
        "round": len(game.rounds),
        "rounds": game.settings.rounds,
        "paused": game.paused,
        "joining": game.joining,
        "seconds": round(left, 1) if is_timed else None,
    }


def _operators_turn(game: Game, player: Player) -> View:
    assert player.place
    market, seat = player.place
    dealt = game.round.deals[market]
    offer, type_index = game.created.offers[dealt.treatment.menu], game.types[dealt.operators[seat]]
    return {
        "load": game.market.loads[type_index],
        "chances": game.chances[type_index],
        "menu": offer.lots,
        "profits": whole(offer.profits[type_index]) if dealt.treatment.table else None,
    }


def _operators_result(game: Game, played: Round, player: Player) -> View | None:
    if (market := played.market_of(player)) is None:
        return None
    trade = next(trade for trade in played.outcomes[market].trades if trade.player == player.number)
    return {
        "round": played.number,
        "load": game.market.loads[trade.type_index],
        "missing": trade.choice is None,
        "refused": trade.refused,
        "held": trade.held,
        "users": trade.users,
        "served": trade.served,
        "profit": trade.profit,
    }


def _managers_result(game: Game, played: Round, player: Player) -> View | None:
    if (market := played.market_of(player)) is None:
        return None
    if not (outcome := played.outcomes.get(market)):
        return {"round": played.number, "missing": True}
    result = {
        "round": played.number,
        "missing": False,
        "menu": outcome.lots,
        "expected": round(outcome.expected_revenue),
        "score": game.score(outcome),
    }
    if played is not game.settled_rounds[-1]:
        return result
    profits = expected_profits(game.market, Menu(lot.option for lot in outcome.lots))
    types = []
    for t, load in enumerate(game.market.loads):
        trades = [trade for trade in outcome.trades if trade.type_index == t]
        types.append(
            {
                "load": load,
                "count": len(trades),
                "choice": trades[0].choice,
                "refused": sum(trade.refused for trade in trades),
                "profits": profits[t],
            }
        )
    return result | {
        "types": types,
        "payments": outcome.payments,
        "sold": outcome.channels_sold,
        "revenue": outcome.revenue,
    }
