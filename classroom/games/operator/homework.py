"""The operator's game as homework: how hard a market is, and what to say of a student's choices."""

import math
from collections.abc import Iterator
from statistics import fmean

from ....analysis.tables import Table
from ...language.words import either, number, say
from ...play.data.points import Lot, Offer, as_shown, best_index, whole_point_offer
from ...play.rules.choices import best_options, load_sizes, nearest_options
from ...play.rules.game import Game, Slide
from ...refusals import Refusal
from ...results.theory import lot_cell
from .grades import mark, mark_of
from .tables import made
from .treatments import homework_operators


def own_offer(game: Game) -> Offer:
    """The menu with a margin, and further options that suit nobody but look as if they would.

    They have as many channels as each load, and one fewer. Each is priced so that it falls short
    of every load's own option by the margin.
    """
    margin = game.settings.margin
    offer = whole_point_offer(game.market, margin)
    if len(offer.lots) == 1:
        raise Refusal("Nothing sells at this margin.")
    if game.has_first_rules:
        return offer
    rents = [profits[own] for profits, own in zip(offer.profits, offer.own, strict=True)]
    by_size = {lot.channels: lot for lot in offer.lots}
    for size in {size - fewer for size in load_sizes(game) for fewer in (0, 1)} - set(by_size):
        limit = max(worth[size] - rent for worth, rent in zip(game.worths, rents, strict=True))
        by_size[size] = Lot(size, math.ceil(limit) + margin)
    lots = tuple(sorted(by_size.values()))
    return Offer(
        lots=lots,
        own=tuple(lots.index(offer.lots[own]) for own in offer.own),
        profits=tuple(tuple(game.profits(t, lots)) for t in range(len(rents))),
        revenue=offer.revenue,
    )


def yardsticks(game: Game) -> tuple[float, ...]:
    """Take the size nearest the load; stay out; and take the next smaller size than the nearest.

    Under the first rules, the third is the chance that a guess is right.
    """
    offer, marks = own_offer(game), []
    for t in (game.types[operator] for operator in homework_operators(game)):
        nearest = nearest_options(offer.lots, game.market.loads[t])[0]
        marks.append([mark(game, offer.profits[t], j) for j in (nearest, 0, nearest - 1)])
    nearest, out, smaller = map(fmean, zip(*marks, strict=True))
    return nearest, out, 100 / len(offer.lots) if game.has_first_rules else smaller


def diagnoses(game: Game) -> Iterator[tuple[int, str]]:
    for move in made(game):
        assert move.trade.choice is not None
        words = say("Too many channels")
        if not move.shortfall:
            words = say("A best option")
        elif move.trade.choice < best_index(move.profits):
            words = say("Too few channels") if move.trade.choice else say("Stayed out")
        yield move.trade.type_index, words


def explanation(game: Game) -> list[Slide]:
    offer, loads = game.created.offers["margin"], [number(load) for load in game.market.loads]
    columns = [as_shown(profits) for profits in offer.profits]
    rows = [(lot_cell(lot), *(number(c[j]) for c in columns)) for j, lot in enumerate(offer.lots)]
    profits = Slide(
        say("What each option was worth"),
        say(
            "A channel earns only in the ticks when a user is on it, so each further one adds "
            "less. A larger option pays if its extra channels earn more than the extra price. "
            "They are busier at a higher load, which is how one menu sorts the operators."
        ),
        Table(
            say("Expected profit"),
            (say("Channels and price"), *(say("Load {load}", load=x) for x in loads)),
            rows,
        ),
        note=say("The best option for a load has the largest number in its column."),
    )
    rounds = [
        (
            str(move.round),
            loads[move.trade.type_index],
            lot_cell(offer.lots[move.trade.choice or 0]),
            either([lot_cell(offer.lots[j]) for j in best_options(move.profits)]),
            f"{mark_of(game, move):.0f}",
        )
        for move in made(game)
    ]
    rule = say("The best option earns a mark of 100, and any other earns 0.")
    if game.has_first_rules:
        rule = say("A mark is the percentage of the other options that yours beat or tied with.")
    table = Table(
        "", (say("Round"), say("Load"), say("Yours"), say("The best"), say("Mark")), rounds
    )
    choices = Slide(say("Your choices"), rule, table)
    return [choices, profits] if rounds else [profits]
