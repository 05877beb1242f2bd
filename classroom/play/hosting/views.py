"""What each page is told. A student's view is built from that student's own seat, and no other."""

import math

from ...language.words import say
from ..data.state import Player
from ..rules.game import View
from ..rules.solo import SoloGame
from .live import LiveGame


def student_view(live: LiveGame, player: Player | None) -> View:
    game = live.game
    view = _common(live, player)
    if not player:
        return view | {"status": "stranger", "version": 0}
    view |= {"nickname": player.nickname, "version": live.version_for(player)}
    if player.removed:
        return view | {"status": "removed"}
    if game.phase == "finished" and game.created.alone and isinstance(game, SoloGame):
        view |= {"grade": game.grade, "expired": game.expired}
    if not player.attempts:
        return view | {"status": "reading"}

    merit = None if game.created.alone else live.review.merits.get(player.number)
    view |= {"status": "playing", "history": live.review.history(player)}
    view["score"] = merit.score if merit else None
    is_settling = game.phase == "settling" and game.round.market_of(player) is not None
    if game.phase == "choosing" or is_settling:
        view["turn"] = game.turn(player) | {
            "choice": game.round.choices.get(player.number),
            "draft": game.round.drafts.get(player.number),
        }
    is_ranked = game.phase == "finished" and not game.created.alone
    if is_ranked and (standing := live.standings.get(player.number)):
        view["standing"] = standing._asdict() | {"of": len(live.standings)}
    return view


def instructor_view(live: LiveGame) -> View:
    """It holds nobody's load, choice or draft, since the projector shows it too."""
    game = live.game
    chosen = game.round.choices if game.rounds else {}
    is_open = game.phase == "choosing"
    stage = game.stages[game.round.stage if game.rounds else 0]
    interlude = live.review.interlude() if game.phase == "results" else None
    players = [
        {
            "number": player.number,
            "nickname": player.nickname,
            "ready": bool(player.attempts),
            "market": player.place[0] + 1 if player.place else None,
            "connected": live.is_connected(player),
            "chosen": player.number in chosen,
            "due": bool(player.place) and (not is_open or game.is_due(player)),
        }
        for player in game.present
    ]
    return _common(live) | {
        "version": game.version,
        "players": players,
        "treatments": game.treatments(),
        "doing": say(stage.doing),
        "closing": say(stage.closing),
        "interlude": interlude._asdict() if interlude else None,
        "markets": game.markets,
        "bots": game.markets * game.seats_a_market - len(game.seating),
    }


def _common(live: LiveGame, player: Player | None = None) -> View:
    game, left = live.game, live.seconds_left(player)
    is_timed = game.phase in ("choosing", "results") and math.isfinite(left)
    return {
        "phase": game.phase,
        "round": len(game.rounds),
        "stage": game.round.stage + 1 if game.rounds else 0,
        "rounds": game.settings.rounds,
        "paused": game.paused,
        "joining": game.joining,
        "seconds": round(left, 1) if is_timed else None,
    }
