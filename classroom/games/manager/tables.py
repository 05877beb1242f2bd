"""The manager's game as tidy tables."""

from collections.abc import Iterator

import pandas as pd

from ...play.data.events import MarketResult
from ...play.data.points import NOTHING
from ...play.rules.game import Game
from ...results.tables import ACCOUNTS, WHO, Row, accounts, frame, score, who


def choices_table(game: Game) -> pd.DataFrame:
    """A row for each option that a manager offered."""
    rows = [row for manager, outcome in _managers(game) for row in _option_rows(manager, outcome)]
    return frame(rows, f"{WHO} option channels price buyers unconfirmed")


def markets_table(game: Game) -> pd.DataFrame:
    """A row for each manager in each round."""
    rows = [
        manager | {"score": score(game, outcome)} | accounts(outcome, game.created.optimum)
        if outcome
        else manager
        for manager, outcome in _managers(game)
    ]
    return frame(rows, f"{WHO} score {ACCOUNTS} unconfirmed")


def _managers(game: Game) -> Iterator[tuple[Row, MarketResult | None]]:
    for played in game.settled_rounds:
        for (market, _), player in sorted(played.seating.items()):
            outcome = played.outcomes.get(market)
            yield who(game, played.number, market, player, outcome is None), outcome


def _option_rows(manager: Row, outcome: MarketResult | None) -> Iterator[Row]:
    if not outcome:
        yield manager
        return
    for index, lot in enumerate(outcome.lots):
        if lot != NOTHING:
            buyers = sum(trade.held == lot for trade in outcome.trades)
            yield manager | lot._asdict() | {"option": index, "buyers": buyers}
