"""The two kinds of choice, an option and a menu: which are allowed, and how bots make them.

A rehearsal's bots are a mixture of habits, most of which no theory of ours describes, so that a
rehearsal's debrief is no rosier than a class's. The mixture is a guess, not a measurement.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from ...language.words import say
from ...refusals import Refusal
from ..data.events import Choice
from ..data.points import POINTS, Lot, shortfalls
from ..data.state import Player
from .game import Game
from .seating import Draw, generator

MAX_PRICE = 99_999
_STAND_IN_LEAD = 15  # points


def check_option(lots: Sequence[Lot], choice: Choice) -> None:
    if not (isinstance(choice, int) and 0 <= choice < len(lots)):
        raise Refusal(say("Choose an option from 0 (stay out) to {last}.", last=len(lots) - 1))


def check_menu(game: Game, choice: Choice) -> None:
    most, channels = len(game.market.types), game.market.channels
    if isinstance(choice, int) or not 1 <= len(choice) <= most:
        raise Refusal(say("A menu needs from 1 to {most} options.", most=most))
    for lot in choice:
        if not 1 <= lot.channels <= channels:
            raise Refusal(
                say(
                    "An option needs 1 to {most} channels, not {channels}.",
                    most=channels,
                    channels=str(lot.channels),
                )
            )
        if not 0 <= lot.price <= MAX_PRICE:
            raise Refusal(
                say(
                    "A price must be from 0 to {most} points, not {price}.",
                    most=MAX_PRICE,
                    price=str(lot.price),
                )
            )


def nearest_options(lots: Sequence[Lot], load: float) -> list[int]:
    """Those whose channels are nearest the load, leaving aside staying out."""
    distances = {j: abs(lot.channels - load) for j, lot in enumerate(lots) if lot.channels}
    return [j for j, distance in distances.items() if distance == min(distances.values())]


def best_options(profits: Sequence[float]) -> list[int]:
    return [j for j, lost in enumerate(shortfalls(profits)) if not lost]


def habit(game: Game, bot: Player) -> float:
    """Where a bot stands in the mixture, from 0 to 1, for the whole game."""
    return generator(game, Draw.HABITS, bot.number).random()


def bot_option(
    game: Game, bot: Player, rng: np.random.Generator, t: int, lots: Sequence[Lot], table: bool
) -> int:
    """10% choose at random and 30% by logit. The rest take the channels nearest their load, but
    five in six of those take the biggest number once they see a table."""
    kind, profits = habit(game, bot), game.profits(t, lots)
    if kind < 0.1:
        return int(rng.integers(len(lots)))
    if kind < 0.4:
        precision = game.settings.rehearsal_precision / POINTS
        return int(rng.choice(len(lots), p=softmax(-precision * np.array(shortfalls(profits)))))
    if table and kind < 0.9:
        return int(rng.choice(best_options(profits)))
    return int(rng.choice(nearest_options(lots, game.market.loads[t])))


def bot_menu(game: Game, bot: Player, rng: np.random.Generator) -> tuple[Lot, ...]:
    """15% sell one size, and 35% charge each load nearly all that its option is worth. The rest
    guess at the optimum. All grow more careful from round to round."""
    kind, error = habit(game, bot), 0.3 / game.round.number
    if kind < 0.5:
        own = [(size, game.worths[t][size]) for t, size in enumerate(load_sizes(game))]
        own = [own[len(own) // 2]] if kind < 0.15 else own
        return tuple(Lot(size, int(worth * rng.uniform(0.9 + error / 4, 1))) for size, worth in own)
    sizes = [
        int(np.clip(round(lot.channels * rng.normal(1, error)), 1, game.market.channels))
        for lot in game.created.offers["paper"].lots
    ]
    owned = [sizes[own] if own else 0 for own in game.created.offers["paper"].own]
    return _priced(game, sorted(owned), rng.normal(8, 60 * error, len(owned)).tolist())


def stand_in_menu(game: Game, lead: float = _STAND_IN_LEAD) -> tuple[Lot, ...]:
    """For a market that has no manager: sound and fair, but no hint at the optimum's sizes."""
    return _priced(game, load_sizes(game), [lead] * len(game.worths))


def load_sizes(game: Game) -> list[int]:
    """For each type, as many channels as its load."""
    return [min(max(1, round(load)), game.market.channels) for load in game.market.loads]


def _priced(game: Game, sizes: Sequence[int], leads: Sequence[float]) -> tuple[Lot, ...]:
    """Each type's size, at a price that makes it better by its lead than the option below."""
    lots = [Lot(0, 0)]
    for worth, size, lead in zip(game.worths, sizes, leads, strict=True):
        below = lots[-1]
        if size > below.channels:
            step = worth[size] - worth[below.channels] - lead
            lots.append(Lot(size, below.price + max(0, int(step))))
    return tuple(lots[1:])
