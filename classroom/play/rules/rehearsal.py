"""A class of bots, for trying a game out. They join and choose by the same rules as students."""

from collections.abc import Iterator

from ..data.events import Event
from ..data.state import Player
from . import actions
from .game import Game
from .seating import Draw, generator


def enrol(game: Game) -> Iterator[Event]:
    for number in range(1, game.settings.rehearsal_students + 1):
        yield from actions.join(game, f"Bot {number}", None)
        yield from actions.pass_check(game, game.players[number], attempts=1)


def undecided(game: Game) -> list[Player]:
    return [player for player in game.awaited() if player.simulated]


def play(game: Game, bot: Player, seconds: float | None = None) -> Iterator[Event]:
    rng = generator(game, Draw.REHEARSAL, bot.number, game.round.number)
    return actions.choose(game, bot, game.round.number, game.bot_choice(bot, rng), seconds)
