"""The operator's game as homework: how hard a market is, and what to say of a student's choices."""

from collections.abc import Iterator
from statistics import fmean

from ....analysis.tables import Table
from ...play.data.points import as_shown, best_index, whole_point_offer
from ...play.rules.choices import best_options, nearest_options
from ...play.rules.game import Game, Slide
from ...refusals import Refusal
from ...results.theory import lot_cell
from .tables import made, mark


def yardsticks(game: Game) -> tuple[float, ...]:
    """Take the size nearest the load, or stay out; and the chance that a guess is right."""
    offer = whole_point_offer(game.market, game.settings.margin)
    if len(offer.lots) == 1:
        raise Refusal("Nothing sells at this margin.")
    rows = [(offer.profits[t], game.market.loads[t]) for t in game.types]
    nearest = fmean(mark(row, nearest_options(offer.lots, load)[0]) for row, load in rows)
    return nearest, fmean(mark(row, 0) for row, _ in rows), 100 / len(offer.lots)


def diagnoses(game: Game) -> Iterator[tuple[int, str]]:
    for move in made(game):
        assert move.trade.choice is not None
        words = "Too many channels"
        if not move.shortfall:
            words = "A best option"
        elif move.trade.choice < best_index(move.profits):
            words = "Too few channels" if move.trade.choice else "Stayed out"
        yield move.trade.type_index, words


def explanation(game: Game) -> list[Slide]:
    offer, loads = game.created.offers["margin"], [f"{load:g}" for load in game.market.loads]
    columns = [as_shown(profits) for profits in offer.profits]
    rows = [(lot_cell(lot), *(str(c[j]) for c in columns)) for j, lot in enumerate(offer.lots)]
    profits = Slide(
        "What each option was worth",
        "A channel earns only in the ticks when a user is on it, so each further one adds less. "
        "A larger option pays if its extra channels earn more than the extra price. They are "
        "busier at a higher load, which is how one menu sorts the operators.",
        Table("Expected profit", ("Channels and price", *(f"Load {x}" for x in loads)), rows),
        note="The best option for a load has the largest number in its column.",
    )
    rounds = [
        (
            str(move.round),
            loads[move.trade.type_index],
            lot_cell(offer.lots[move.trade.choice or 0]),
            " or ".join(lot_cell(offer.lots[j]) for j in best_options(move.profits)),
            f"{move.mark:.0f}",
        )
        for move in made(game)
    ]
    choices = Slide(
        "Your choices",
        "A mark is the percentage of the other options that yours beat or tied with.",
        Table("", ("Round", "Load", "Yours", "The best", "Mark"), rounds),
    )
    return [choices, profits] if rounds else [profits]
