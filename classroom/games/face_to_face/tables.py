"""The game face to face as tidy tables."""

import pandas as pd

from ...play.data.events import MarketResult
from ...play.data.points import shortfalls
from ...play.data.state import Round
from ...play.rules.game import Game
from ...results.tables import ACCOUNTS, WHO, Row, accounts, frame, score, who
from .parts import Purchase, manager_of, purchases

_CHOICES = (
    f"{WHO} manager load channels price best_channels best_price match expected_profit "
    f"best_profit lead shortfall refused users served profit points unconfirmed"
)
_MARKETS = f"{WHO} offered students refusals score {ACCOUNTS} points unconfirmed"


def choices_table(game: Game) -> pd.DataFrame:
    """A row for each operator in each round."""
    rounds = game.settled_rounds
    rows = [_operator_row(game, r, bought) for r in rounds for bought in purchases(game, r)]
    return frame(rows, _CHOICES)


def markets_table(game: Game) -> pd.DataFrame:
    """A row for each market, and so for each manager, in each round."""
    rounds = game.settled_rounds
    return frame([_market_row(game, r, o) for r in rounds for o in r.outcomes.values()], _MARKETS)


def _operator_row(game: Game, played: Round, bought: Purchase) -> Row:
    """Where a student's choice is missing, the row has what the bot chose in its place."""
    outcome, trade, profits = bought.outcome, bought.trade, bought.profits
    assert trade.choice is not None
    best, lost = outcome.lots[bought.best], shortfalls(profits)[trade.choice]
    row = who(game, played.number, outcome.market, bought.player, bought.player != trade.player)
    return row | {
        **outcome.lots[trade.choice]._asdict(),
        "manager": outcome.manager,
        "load": game.market.loads[trade.type_index],
        "best_channels": best.channels,
        "best_price": best.price,
        "match": "best" if trade.choice == bought.best else "worse" if lost else "tie",
        "expected_profit": profits[trade.choice],
        "best_profit": max(profits),
        "lead": bought.lead,
        "shortfall": lost,
        "refused": trade.refused,
        "users": sum(trade.users),
        "served": trade.served,
        "profit": trade.profit,
        "points": round(bought.points, 1) if bought.player else None,
    }


def _market_row(game: Game, played: Round, outcome: MarketResult) -> Row:
    manager = manager_of(played, outcome.market)
    points = round(outcome.expected_revenue, 1) if outcome.manager else 0
    return who(game, played.number, outcome.market, manager, manager != outcome.manager) | {
        "offered": "; ".join(f"{channels} for {price}" for channels, price in outcome.lots[1:]),
        "students": sum(trade.player is not None for trade in outcome.trades),
        "refusals": sum(trade.choice == 0 for trade in outcome.trades),
        "score": score(game, outcome),
        "points": points if manager else None,
        **accounts(outcome, game.created.optimum),
    }
