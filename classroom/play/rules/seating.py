"""Chance in a game: its random streams, all from its seed, and the drawing of seats."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum

import numpy as np

from ..data.events import Seated
from ..data.state import Player
from .game import Game


class Draw(IntEnum):
    SEATS = 0
    LOADS = 1
    TREATMENTS = 2
    USERS = 3
    REHEARSAL = 4
    HABITS = 5


def generator(game: Game, draw: Draw, *keys: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(game.created.seed, spawn_key=(draw, *keys)))


def seat(game: Game, players: Sequence[Player]) -> Iterator[Seated]:
    """Spread players at random over the emptiest markets, adding one only when all are full.

    Room is kept for those who are still reading the instructions.
    """
    size, taken = game.seats_a_market, set(game.seating)
    crowd = Counter(market for market, _ in taken)
    markets = game.markets if game.rounds else math.ceil(len(game.present) / size)
    markets = max(markets, game.least_markets)
    for index in generator(game, Draw.SEATS, game.version).permutation(len(players)):
        market = min(range(markets), key=crowd.__getitem__)
        if crowd[market] == size:
            market = markets
        markets = max(markets, market + 1)
        free = next(place for place in range(size) if (market, place) not in taken)
        taken.add((market, free))
        crowd[market] += 1
        yield Seated(player=players[index].number, market=market, seat=free)
