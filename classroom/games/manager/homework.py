"""The manager's game as homework: how hard a market is, and what to say of a student's menu."""

from collections.abc import Iterator, Sequence

from ....analysis.tables import Table
from ...play.data.events import MarketResult
from ...play.data.points import NOTHING, POINTS, Lot, class_optimum
from ...play.rules.choices import stand_in_menu
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.phones import rational_revenue
from ...results.tables import score

_NEAR = 0.02  # of the optimal price


def mark(game: Game, lots: Sequence[Lot]) -> float:
    """What a menu would score; nothing, if its orders would not fit."""
    revenue = rational_revenue(game, [NOTHING, *sorted(lots)]) or 0.0
    return (
        100 * revenue / (POINTS * class_optimum(game.market, 0.0).revenue) if revenue > 0 else 0.0
    )


def yardsticks(game: Game) -> tuple[float, ...]:
    """Sell each load that many channels: at their full worth, screened, or in one size only."""
    sizes = [min(max(1, round(load)), game.market.channels) for load in game.market.loads]
    full = [Lot(size, int(worth[size])) for size, worth in zip(sizes, game.worths, strict=True)]
    return mark(game, full), mark(game, stand_in_menu(game)), max(mark(game, [lot]) for lot in full)


def outcomes(game: Game) -> dict[int, MarketResult]:
    """By round."""
    return {r.number: outcome for r in game.settled_rounds for outcome in r.outcomes.values()}


def diagnoses(game: Game) -> Iterator[tuple[int, str]]:
    offer = game.created.offers["paper"]
    for t, held in enumerate(_best_sales(game)):
        optimal = offer.lots[offer.own[t]]
        if held.channels < optimal.channels:
            yield t, "Too few channels" if held.channels else "Priced out"
        elif held.channels > optimal.channels:
            yield t, "Too many channels"
        elif abs(held.price - optimal.price) <= _NEAR * optimal.price:
            yield t, "As in the optimum"
        else:
            yield t, f"Right size, too {'cheap' if held.price < optimal.price else 'dear'}"


def explanation(game: Game) -> list[Slide]:
    shown = [theory.price_list_slide(game), theory.screening_slide(game)]
    if not (sales := _best_sales(game)):
        return shown
    offer = game.created.offers["paper"]
    rows = [
        (f"{load:g}", theory.lot_cell(sales[t]), theory.own_cells(offer, t)[0], words)
        for load, (t, words) in zip(game.market.loads, diagnoses(game), strict=True)
    ]
    best = max(score(game, outcome) for outcome in outcomes(game).values())
    finding = f"It earned {best:.1f}% of the optimum. This is what each load bought."
    table = Table("", ("Load", "From you", "In the optimum", "Yours was"), rows)
    return [Slide("Your best menu", finding, table), *shown]


def _best_sales(game: Game) -> list[Lot]:
    """What each type held, under the student's best menu."""
    best = max(outcomes(game).values(), key=lambda o: o.expected_revenue, default=None)
    held = {trade.type_index: trade.held for trade in best.trades} if best else {}
    return [held[t] for t in sorted(held)]
