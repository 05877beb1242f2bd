"""A game's settled rounds as tidy tables, in points. Markets and rounds count from 1."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import pandas as pd

from .events import Outcome, Trade
from .game import Game, Round
from .leaderboard import Standing, leaderboard
from .points import NOTHING, Offer
from .settings import Treatment

Row = dict[str, Any]
_WHO = "game round market player nickname kind removed check_attempts missing"
_CHOICES = {
    "operator": f"{_WHO} menu table load channels price own_channels own_price match "
    "expected_profit shortfall refused users served profit",
    "manager": f"{_WHO} option channels price buyers",
}
_MARKETS = {
    "operator": "game round market menu table students missing",
    "manager": f"{_WHO} score",
}
_ACCOUNTS = "channels_sold payments revenue expected_revenue predicted_revenue"


class Move(NamedTuple):
    """One seat in one round of the operator's game."""

    round: int
    market: int
    treatment: Treatment
    offer: Offer
    trade: Trade

    @property
    def match(self) -> Literal["own", "tie", "worse"] | None:
        """How the choice stands to the option meant for this type."""
        choice, t = self.trade.choice, self.trade.type_index
        if choice is None:
            return None
        if choice == self.offer.own[t]:
            return "own"
        return "worse" if self.offer.shortfalls(t)[choice] else "tie"


def moves(game: Game) -> Iterator[Move]:
    for played in game.settled_rounds:
        for market, outcome in played.outcomes.items():
            treatment = played.deals[market].treatment
            for trade in outcome.trades:
                offer = game.created.offers[treatment.menu]
                yield Move(played.number, market, treatment, offer, trade)


def choices_table(game: Game) -> pd.DataFrame:
    """A row for each seat in each round; for managers, for each option that they offered."""
    if game.settings.game == "operator":
        rows = [_operator_row(game, move) for move in moves(game)]
    else:
        rows = [row for who, outcome in _managers(game) for row in _option_rows(who, outcome)]
    return _frame(rows, _CHOICES[game.settings.game])


def markets_table(game: Game) -> pd.DataFrame:
    """A row for each market in each round."""
    if game.settings.game == "operator":
        rows = [
            _market_row(game, played, outcome)
            for played in game.settled_rounds
            for outcome in played.outcomes.values()
        ]
    else:
        rows = [
            who | {"score": game.score(outcome)} | _accounts(outcome, game.created.optimum)
            if outcome
            else who
            for who, outcome in _managers(game)
        ]
    return _frame(rows, f"{_MARKETS[game.settings.game]} {_ACCOUNTS}")


def leaderboard_table(game: Game) -> pd.DataFrame:
    rows = [{"player": player} | entry._asdict() for player, entry in leaderboard(game).items()]
    return _frame(rows, " ".join(["player", *Standing._fields]))


def _frame(rows: list[Row], columns: str) -> pd.DataFrame:
    """Objects, so that a whole number stays whole in a column with gaps."""
    names = columns.split()
    cells = [[row.get(name) for name in names] for row in rows]
    return pd.DataFrame(cells, columns=pd.Index(names), dtype=object)


def _who(game: Game, number: int, market: int, player_number: int | None, missing: bool) -> Row:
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


def _operator_row(game: Game, move: Move) -> Row:
    trade, offer, t = move.trade, move.offer, move.trade.type_index
    own = offer.lots[offer.own[t]]
    row = _who(game, move.round, move.market, trade.player, trade.choice is None)
    row |= move.treatment._asdict() | {
        "load": game.market.loads[t],
        "own_channels": own.channels,
        "own_price": own.price,
        "users": sum(trade.users),
    }
    if trade.choice is not None:
        row |= offer.lots[trade.choice]._asdict() | {
            "match": move.match,
            "expected_profit": offer.profits[t][trade.choice],
            "shortfall": offer.shortfalls(t)[trade.choice],
            "refused": trade.refused,
            "served": trade.served,
            "profit": trade.profit,
        }
    return row


def _market_row(game: Game, played: Round, outcome: Outcome) -> Row:
    treatment = played.deals[outcome.market].treatment
    return {
        "game": game.code,
        "round": played.number,
        "market": outcome.market + 1,
        **treatment._asdict(),
        "students": sum(trade.player is not None for trade in outcome.trades),
        "missing": sum(trade.choice is None for trade in outcome.trades),
        **_accounts(outcome, game.created.offers[treatment.menu].revenue),
    }


def _managers(game: Game) -> Iterator[tuple[Row, Outcome | None]]:
    for played in game.settled_rounds:
        for (market, _), player in sorted(played.seating.items()):
            outcome = played.outcomes.get(market)
            yield _who(game, played.number, market, player, outcome is None), outcome


def _option_rows(who: Row, outcome: Outcome | None) -> Iterator[Row]:
    if not outcome:
        yield who
        return
    for index, lot in enumerate(outcome.lots):
        if lot != NOTHING:
            buyers = sum(trade.held == lot for trade in outcome.trades)
            yield who | lot._asdict() | {"option": index, "buyers": buyers}


def _accounts(outcome: Outcome, predicted: float) -> Row:
    return {
        "channels_sold": outcome.channels_sold,
        "payments": outcome.payments,
        "revenue": outcome.revenue,
        "expected_revenue": outcome.expected_revenue,
        "predicted_revenue": predicted,
    }
