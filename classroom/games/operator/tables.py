"""The operator's game as tidy tables."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import pandas as pd

from ...play.data.events import MarketResult, Trade
from ...play.data.points import Offer, shortfalls
from ...play.data.settings import Treatment
from ...play.data.state import Round
from ...play.rules.game import Game
from ...results.tables import ACCOUNTS, WHO, Row, accounts, frame, who

_CHOICES = (
    f"{WHO} menu table load channels price own_channels own_price match "
    f"expected_profit shortfall refused users served profit unconfirmed"
)
_MARKETS = f"game round market menu table students missing {ACCOUNTS} unconfirmed"


class Move(NamedTuple):
    """One seat in one round of the operator's game."""

    round: int
    market: int
    treatment: Treatment
    offer: Offer
    trade: Trade

    @property
    def profits(self) -> tuple[float, ...]:
        return self.offer.profits[self.trade.type_index]

    @property
    def shortfall(self) -> float:
        assert self.trade.choice is not None
        return shortfalls(self.profits)[self.trade.choice]

    @property
    def match(self) -> Literal["own", "tie", "worse"]:
        """How a choice that was made stands to the option meant for this type."""
        if self.trade.choice == self.offer.own[self.trade.type_index]:
            return "own"
        return "worse" if self.shortfall else "tie"


def moves(game: Game) -> Iterator[Move]:
    for played in game.settled_rounds:
        for market, outcome in played.outcomes.items():
            treatment = played.deals[market].treatment
            for trade in outcome.trades:
                offer = game.created.offers[treatment.menu]
                yield Move(played.number, market, treatment, offer, trade)


def made(game: Game) -> list[Move]:
    """Students' choices: neither the bots' in empty seats, nor those that are missing."""
    return [move for move in moves(game) if move.trade.player and move.trade.choice is not None]


def choices_table(game: Game) -> pd.DataFrame:
    """A row for each seat in each round."""
    return frame([_operator_row(game, move) for move in moves(game)], _CHOICES)


def markets_table(game: Game) -> pd.DataFrame:
    """A row for each market in each round."""
    rows = [
        _market_row(game, played, outcome)
        for played in game.settled_rounds
        for outcome in played.outcomes.values()
    ]
    return frame(rows, _MARKETS)


def _operator_row(game: Game, move: Move) -> Row:
    trade, offer, t = move.trade, move.offer, move.trade.type_index
    own = offer.lots[offer.own[t]]
    row = who(game, move.round, move.market, trade.player, trade.choice is None)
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
            "shortfall": move.shortfall,
            "refused": trade.refused,
            "served": trade.served,
            "profit": trade.profit,
        }
    return row


def _market_row(game: Game, played: Round, outcome: MarketResult) -> Row:
    treatment = played.deals[outcome.market].treatment
    return {
        "game": game.code,
        "round": played.number,
        "market": outcome.market + 1,
        **treatment._asdict(),
        "students": sum(trade.player is not None for trade in outcome.trades),
        "missing": sum(trade.choice is None for trade in outcome.trades),
        "unconfirmed": sum(trade.player in played.unconfirmed for trade in outcome.trades),
        **accounts(outcome, game.created.offers[treatment.menu].revenue),
    }
