"""Ranks the players on expected points, so that neither luck nor the load they drew decides it."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from .game import Game


class Standing(NamedTuple):
    """An operator's `score` is the expected profit given up a round, against the best option for
    the load. A manager's is the best round's expected revenue, as a percentage of the optimum.
    """

    rank: int
    nickname: str
    score: float
    rounds: int


def leaderboard(game: Game) -> dict[int, Standing]:
    """By player, from the top. Bots in empty seats and players who were removed are not on it."""
    merits = _operators(game) if game.settings.game == "operator" else _managers(game)
    board: dict[int, Standing] = {}
    ranks: dict[tuple[float, ...], int] = {}
    for number, (order, score, rounds) in sorted(merits.items(), key=lambda entry: entry[1]):
        player = game.players[number]
        if not player.removed:
            rank = ranks.setdefault(order, len(board) + 1)
            board[number] = Standing(rank, player.nickname, score, rounds)
    return board


_Merits = dict[int, tuple[tuple[float, ...], float, int]]


def _operators(game: Game) -> _Merits:
    """One good choice is not a win: those who chose in under half of the rounds come last."""
    shortfalls, rounds = defaultdict(list), game.settled_rounds
    for played in rounds:
        for market, outcome in played.outcomes.items():
            offer = game.created.offers[played.deals[market].treatment.menu]
            for trade in outcome.trades:
                if trade.player and trade.choice is not None:
                    shortfalls[trade.player].append(
                        offer.shortfalls(trade.type_index)[trade.choice]
                    )
    scores = {player: (round(fmean(lost), 1), len(lost)) for player, lost in shortfalls.items()}
    return {
        player: ((2 * count < len(rounds), score, -count), score, count)
        for player, (score, count) in scores.items()
    }


def _managers(game: Game) -> _Merits:
    """Of two equal scores, the one reached sooner wins."""
    tries = defaultdict(list)
    for played in game.settled_rounds:
        for outcome in played.outcomes.values():
            tries[outcome.manager].append((-game.score(outcome), played.number))
    return {player: (min(each), -min(each)[0], len(each)) for player, each in tries.items()}
