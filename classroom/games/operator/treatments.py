"""The treatments, and which market has which, and who has which load."""

import itertools

from ...play.data.events import Dealt
from ...play.data.settings import MenuName, Settings, Treatment
from ...play.rules.game import Game
from ...play.rules.seating import Draw, generator

MENU_LABELS: dict[MenuName, str] = {"paper": "Paper's menu", "margin": "Margin menu"}


def label(treatment: Treatment, between: str = ", ") -> str:
    return f"{MENU_LABELS[treatment.menu]}{between}{'table' if treatment.table else 'no table'}"


def arms(settings: Settings) -> list[Treatment]:
    """The treatments among which markets are assigned."""
    menus: list[MenuName] = ["margin" if settings.menu == "margin" else "paper"]
    if settings.menu == "by_market":
        menus.append("margin")
    tables = [False, True] if settings.table == "by_market" else [settings.table == "shown"]
    return list(itertools.starmap(Treatment, itertools.product(menus, tables)))


def deal(game: Game, market: int) -> Dealt:
    """The loads and the treatment of a market in the open round."""
    settings, number = game.settings, game.round.number
    each = arms(settings)
    # Each block of markets holds every arm once, so that the arms stay the same size.
    block, position = divmod(market, len(each))
    menu, table = each[generator(game, Draw.TREATMENTS, block).permutation(len(each))[position]]
    # Menus alternate, lest practice pass for an effect. A table, once seen, cannot be unseen.
    if settings.menu == "by_round":
        menu = "paper" if number % 2 else "margin"
    if settings.table == "by_round":
        table = number > settings.rounds // 2
    return Dealt(
        market=market,
        treatment=Treatment(menu, table),
        operators=_operators(game, market),
    )


def _operators(game: Game, market: int) -> tuple[int, ...]:
    """One who plays alone has each operator's load once before any comes again."""
    size, number = len(game.types), game.round.number
    draw, turn = number if game.settings.redeal else 0, 0
    if game.created.alone:
        draw, turn = divmod(number - 1, size)
    order = generator(game, Draw.LOADS, market, draw).permutation(size).tolist()
    return (*order[turn:], *order[:turn])
