"""A class of bots, for trying a game out. They join and choose by the same rules as students."""

from collections.abc import Iterator

import numpy as np

from ..agents.behaviours import Briefing, Logit
from ..market.menu import Menu
from . import rules
from .dealing import Draw, generator
from .events import Choice, Event
from .game import Game, Player
from .points import Lot


def enrol(game: Game) -> Iterator[Event]:
    for number in range(1, game.settings.rehearsal_students + 1):
        yield from rules.join(game, f"Bot {number}", None)
        yield from rules.pass_check(game, game.players[number], attempts=1)


def undecided(game: Game) -> list[Player]:
    bots = (player for player in game.present if player.simulated)
    return [bot for bot in bots if bot.number not in game.round.choices]


def play(game: Game, bot: Player) -> Iterator[Event]:
    rng = generator(game, Draw.REHEARSAL, bot.number, game.round.number)
    choice = _menu(game, rng) if game.settings.game == "manager" else _option(game, bot, rng)
    return rules.choose(game, bot, game.round.number, choice)


def _option(game: Game, bot: Player, rng: np.random.Generator) -> Choice:
    assert bot.place
    market, seat = bot.place
    dealt = game.round.deals[market]
    law = game.market.laws[game.types[dealt.operators[seat]]]
    menu = Menu(lot.option for lot in game.created.offers[dealt.treatment.menu].lots)
    behaviour = Logit(Briefing(law, rng, game.settings.rehearsal_precision, None))
    return menu.places[behaviour.choose(menu)]


def _menu(game: Game, rng: np.random.Generator) -> Choice:
    """A guess at the optimal menu that improves from round to round."""
    error = 0.3 / game.round.number
    guesses = []
    for channels, price in game.created.offers["paper"].lots[1:]:
        size = int(np.clip(round(channels * rng.normal(1, error)), 1, game.market.channels))
        guesses.append(Lot(size, max(0, round(price * rng.normal(1 - error / 2, error / 2)))))
    return tuple(guesses)
