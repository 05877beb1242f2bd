"""Parts of the tidy tables of a game's settled rounds, in points. Markets and rounds count from 1."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..play.events import Outcome, Trade
from ..play.game import Game
from ..play.state import Round
from ..play.leaderboard import Standing, leaderboard
from ..play.points import NOTHING, Offer
from ..play.settings import Treatment

Row = dict[str, Any]
WHO = "game round market player nickname kind removed check_attempts missing"
ACCOUNTS = "channels_sold payments revenue expected_revenue predicted_revenue"


def leaderboard_table(game: Game) -> pd.DataFrame:
    rows = [{"player": player} | entry._asdict() for player, entry in leaderboard(game).items()]
    return frame(rows, " ".join(["player", *Standing._fields]))


def frame(rows: list[Row], columns: str) -> pd.DataFrame:
    """Objects, so that a whole number stays whole in a column with gaps."""
    names = columns.split()
    cells = [[row.get(name) for name in names] for row in rows]
    return pd.DataFrame(cells, columns=pd.Index(names), dtype=object)


def who(game: Game, number: int, market: int, player_number: int | None, missing: bool) -> Row:
    row = {"game": game.code, "round": number, "market": market + 1, "missing": missing}
    if player_number is None:
        return row | {"kind": "bot"}
    player = game.players[player_number]
    return row | {
        "player": player.number,
        "nickname": player.nickname,
        "kind": "rehearsal" if player.simulated else "student",
        "removed": player.removed,
        "check_attempts": player.attempts,
    }


def accounts(outcome: Outcome, predicted: float) -> Row:
    return {
        "channels_sold": outcome.channels_sold,
        "payments": outcome.payments,
        "revenue": outcome.revenue,
        "expected_revenue": outcome.expected_revenue,
        "predicted_revenue": predicted,
    }
