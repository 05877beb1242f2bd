"""Who has which load, and which market which treatment."""

from ...play.events import Dealt
from ...play.game import Game
from ...play.seating import Draw, generator
from ...play.settings import Treatment


def deal(game: Game, market: int) -> Dealt:
    """The loads and the treatment of a market in the open round."""
    settings, number = game.settings, game.round.number
    shuffle = generator(game, Draw.LOADS, market, number if settings.redeal else 0)
    arms = settings.arms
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
