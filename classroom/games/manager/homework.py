"""The manager's game as homework: how hard a market is, and what to say of a student's menu."""

from collections.abc import Iterator, Sequence

from ....analysis.tables import Table
from ...language.words import number, percent, say
from ...play.data.events import MarketResult
from ...play.data.points import NOTHING, POINTS, Lot, class_optimum
from ...play.rules.choices import load_sizes, stand_in_menu
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.marks import graded_revenue
from ...results.phones import rational_revenue
from ...results.tables import score

_NEAR = 0.02  # of the optimal price
_HIGHEST_PAR = 0.9  # of the best revenue: a rule of thumb may be the answer


def share(game: Game, lots: Sequence[Lot]) -> float:
    """A menu's revenue as a percentage of the optimum; nothing, if its orders would not fit."""
    revenue = rational_revenue(game, [NOTHING, *sorted(lots)]) or 0.0
    return (
        100 * revenue / (POINTS * class_optimum(game.market, 0.0).revenue) if revenue > 0 else 0.0
    )


def yardsticks(game: Game) -> tuple[float, ...]:
    """Sell each load that many channels: at their full worth, screened, or in one size only.

    With a par, marks stretch the gap between such rules and the optimum. So the yardsticks are
    where that gap starts, and how much of it screening closes, on a scale of 25.
    """
    full = _at_full_worth(game)
    at_full_worth, single = share(game, full), max(share(game, [lot]) for lot in full)
    if game.has_first_rules:
        return at_full_worth, share(game, stand_in_menu(game)), single
    base = min(max(at_full_worth, single), 100 * _HIGHEST_PAR)
    return base, 25 * (share(game, stand_in_menu(game, lead=1)) - base) / (100 - base)


def par(game: Game) -> float:
    """The most that a rule of thumb earns, with no thought of screening.

    The rules are to post a single option; or to sell each load that many channels, at their full
    worth or at one price for each channel.
    """
    sizes = sorted(set(load_sizes(game)))
    largest = min(game.market.channels, 2 * sizes[-1] + 2)
    menus = [
        [Lot(size, int(worth[size]))] for worth in game.worths for size in range(1, largest + 1)
    ]
    menus += [[Lot(size, size * price) for size in sizes] for price in range(1, POINTS)]
    menus.append(sorted(_at_full_worth(game)))
    most = max(graded_revenue(game, [NOTHING, *menu]) for menu in menus)
    return min(most, _HIGHEST_PAR * game.created.offers["paper"].revenue)


def _at_full_worth(game: Game) -> list[Lot]:
    pairs = zip(load_sizes(game), game.worths, strict=True)
    return [Lot(size, int(worth[size])) for size, worth in pairs]


def outcomes(game: Game) -> dict[int, MarketResult]:
    """By round."""
    return {r.number: outcome for r in game.settled_rounds for outcome in r.outcomes.values()}


def diagnoses(game: Game) -> Iterator[tuple[int, str]]:
    offer = game.created.offers["paper"]
    for t, held in enumerate(_best_sales(game)):
        optimal = offer.lots[offer.own[t]]
        if held.channels < optimal.channels:
            yield t, say("Too few channels") if held.channels else say("Priced out")
        elif held.channels > optimal.channels:
            yield t, say("Too many channels")
        elif abs(held.price - optimal.price) <= _NEAR * optimal.price:
            yield t, say("As in the optimum")
        elif held.price < optimal.price:
            yield t, say("Right size, too cheap")
        else:
            yield t, say("Right size, too dear")


def explanation(game: Game) -> list[Slide]:
    shown = [theory.price_list_slide(game), theory.screening_slide(game)]
    if not (sales := _best_sales(game)):
        return shown
    offer = game.created.offers["paper"]
    rows = [
        (number(load), theory.lot_cell(sales[t]), theory.own_cells(offer, t)[0], words)
        for load, (t, words) in zip(game.market.loads, diagnoses(game), strict=True)
    ]
    best = max(score(game, outcome) for outcome in outcomes(game).values())
    finding = say(
        "It earned {score} of the optimum. This is what each load bought.", score=percent(best, 1)
    )
    table = Table("", (say("Load"), say("From you"), say("In the optimum"), say("Yours was")), rows)
    return [Slide(say("Your best menu"), finding, table), *shown]


def _best_sales(game: Game) -> list[Lot]:
    """What each type held, under the student's best menu."""
    best = max(outcomes(game).values(), key=lambda o: o.expected_revenue, default=None)
    held = {trade.type_index: trade.held for trade in best.trades} if best else {}
    return [held[t] for t in sorted(held)]
