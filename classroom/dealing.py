"""Chance in a game: seats, loads and treatments, all drawn from the game's seed."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum

import numpy as np

from .events import Dealt, Seated
from .game import Game, Player
from .settings import MenuName, Settings, Treatment


class Draw(IntEnum):
    SEATS = 0
    LOADS = 1
    TREATMENTS = 2
    USERS = 3
    REHEARSAL = 4


def generator(game: Game, draw: Draw, *keys: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(game.created.seed, spawn_key=(draw, *keys)))


def seat(game: Game, players: Sequence[Player]) -> Iterator[Seated]:
    """Spread players at random over the emptiest markets, adding one only when all are full.

    Room is kept for those who are still reading the instructions, and every treatment that is
    assigned by market gets a market.
    """
    size, taken = game.seats_a_market, set(game.seating)
    crowd = Counter(market for market, _ in taken)
    markets = game.markets if game.rounds else math.ceil(len(game.present) / size)
    markets = max(markets, len(_arms(game.settings)))
    for index in generator(game, Draw.SEATS, game.version).permutation(len(players)):
        market = min(range(markets), key=crowd.__getitem__)
        if crowd[market] == size:
            market = markets
        markets = max(markets, market + 1)
        free = next(place for place in range(size) if (market, place) not in taken)
        taken.add((market, free))
        crowd[market] += 1
        yield Seated(player=players[index].number, market=market, seat=free)


def deal(game: Game, market: int) -> Dealt:
    """The loads and the treatment of a market in the open round."""
    settings, number = game.settings, game.round.number
    shuffle = generator(game, Draw.LOADS, market, number if settings.redeal else 0)
    arms = _arms(settings)
    # Each block of markets holds every arm once, so that the arms stay the same size.
    block, position = divmod(market, len(arms))
    menu, table = arms[generator(game, Draw.TREATMENTS, block).permutation(len(arms))[position]]
    # Menus alternate, lest practice pass for an effect. A table, once seen, cannot be unseen.
    if settings.menu == "by_round":
        menu = "paper" if number % 2 else "margin"
    if settings.table == "by_round":
        table = number > settings.rounds // 2
    return Dealt(
        market=market,
        treatment=Treatment(menu, table),
        operators=tuple(shuffle.permutation(len(game.types)).tolist()),
    )


def _arms(settings: Settings) -> list[Treatment]:
    """The treatments among which markets are assigned."""
    menus: list[MenuName] = ["margin" if settings.menu == "margin" else "paper"]
    if settings.menu == "by_market":
        menus.append("margin")
    tables = [False, True] if settings.table == "by_market" else [settings.table == "shown"]
    return list(itertools.starmap(Treatment, itertools.product(menus, tables)))
