"""Ranks the players by the merit that their game gives them."""

from typing import NamedTuple

from .game import Game


class Standing(NamedTuple):
    """Each game says what its `score` means."""

    rank: int
    nickname: str
    score: float
    rounds: int
    seconds: float | None


def leaderboard(game: Game) -> dict[int, Standing]:
    """By player, from the top. Bots in empty seats and players who were removed are not on it."""
    merits = game.merits()
    board: dict[int, Standing] = {}
    ranks: dict[tuple[float, ...], int] = {}
    for number, (order, score, rounds, seconds) in sorted(
        merits.items(), key=lambda entry: entry[1].order
    ):
        player = game.players[number]
        if not player.removed:
            rank = ranks.setdefault(order, len(board) + 1)
            board[number] = Standing(rank, player.nickname, score, rounds, seconds)
    return board
