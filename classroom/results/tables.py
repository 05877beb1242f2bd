"""Parts of the tidy tables of a game's settled rounds. Markets and rounds count from 1."""

from typing import Any

import pandas as pd

from ..play.data.events import MarketResult
from ..play.rules.game import Game
from ..play.rules.leaderboard import Standing, leaderboard

Row = dict[str, Any]
WHO = "game round market player nickname kind removed check_attempts missing"
ACCOUNTS = "channels_sold payments revenue expected_revenue predicted_revenue"


def score(game: Game, outcome: MarketResult) -> float:
    """A manager's expected revenue, as a percentage of the optimum."""
    return of_the_optimum(game, outcome.expected_revenue)


def of_the_optimum(game: Game, revenue: float) -> float:
    return round(100 * revenue / game.created.optimum, 1) + 0.0  # never −0.0


def leaderboard_table(game: Game) -> pd.DataFrame:
    rows = [{"player": player} | entry._asdict() for player, entry in leaderboard(game).items()]
    return frame(rows, " ".join(["player", *Standing._fields]))


def frame(rows: list[Row], columns: str) -> pd.DataFrame:
    """Objects, so that a whole number stays whole in a column with gaps."""
    names = columns.split()
    cells = [[row.get(name) for name in names] for row in rows]
    return pd.DataFrame(cells, columns=pd.Index(names), dtype=object)


def who(game: Game, number: int, market: int, player_number: int | None, missing: bool) -> Row:
    """The columns `WHO`, and `unconfirmed`."""
    row = {"game": game.code, "round": number, "market": market + 1, "missing": missing}
    row["unconfirmed"] = player_number in game.rounds[number - 1].unconfirmed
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


def accounts(outcome: MarketResult, predicted: float) -> Row:
    return {
        "channels_sold": outcome.channels_sold,
        "payments": outcome.payments,
        "revenue": outcome.revenue,
        "expected_revenue": outcome.expected_revenue,
        "predicted_revenue": predicted,
    }
