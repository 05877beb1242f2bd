"""The treatments, and which market has which, and who has which load."""

import itertools

import numpy as np

from ...language.words import phrase, say
from ...play.data.events import Dealt
from ...play.data.settings import MenuName, Settings, Treatment
from ...play.rules.game import Game
from ...play.rules.seating import Draw, generator

MENU_LABELS: dict[MenuName, str] = {
    "paper": phrase("Zero margin"),
    "margin": phrase("With a margin"),
}


def table_label(is_shown: bool) -> str:
    return say("Profits shown") if is_shown else say("Profits hidden")


def label(treatment: Treatment, between: str = " · ") -> str:
    return say(MENU_LABELS[treatment.menu]) + between + table_label(treatment.table)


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
    """Each seat has every operator's load once before any comes again."""
    if game.created.alone:
        order, turn = _own_order(game, market)
    elif game.has_first_rules or not game.settings.redeal:
        draw = game.round.number if game.settings.redeal else 0
        order, turn = _shuffled(game, market, draw), 0
    else:
        order, turn = _shuffled(game, market, 0), _turn(game)
    return (*order[turn:], *order[:turn])


def _turn(game: Game) -> int:
    """The loads move on by a seat each round. They start afresh when the table appears, if
    everyone has had them all by then.

    Menus alternate. So each new cycle, and the table's first, starts where a seat meets each load
    on the menu that it did not have the last time.
    """
    size, played, shift = len(game.types), game.round.number - 1, 0
    half = game.settings.rounds // 2
    if game.settings.table == "by_round" and played >= half >= size:
        played, shift = played - half, 1 - half % 2
    if size % 2 == 0:
        shift += played // size
    return (played + shift) % size


def _own_order(game: Game, market: int) -> tuple[list[int], int]:
    size = len(game.types)
    cycle, turn = divmod(game.round.number - 1, size)
    order = _shuffled(game, market, cycle)
    if not game.has_first_rules:
        dealt = homework_operators(game)
        order.sort(key=lambda operator: operator not in dealt)
    return order, turn


def homework_operators(game: Game) -> list[int]:
    """With too few rounds for them all, all students play the same ones, spread over the loads."""
    by_load, rounds = np.argsort(game.types, kind="stable"), game.settings.rounds
    if game.has_first_rules or rounds >= len(by_load):
        return by_load.tolist()
    return [int(part[len(part) // 2]) for part in np.array_split(by_load, rounds)]


def _shuffled(game: Game, market: int, draw: int) -> list[int]:
    return generator(game, Draw.LOADS, market, draw).permutation(len(game.types)).tolist()
