"""The slides that are the same for any class: the problem, and what theory makes of it.

They bring in the course's terms, so a debrief shows them before it uses any.
"""

from collections.abc import Sequence

import numpy as np

from ...analysis.tables import Table
from ...market.laws import Poisson
from ...market.problem import Market
from ...scenarios.words import counted
from ..play.data.points import POINTS, Lot, Offer, as_shown, whole
from ..play.rules.game import Game, Slide
from . import charts

_EXAMPLES = {"A quiet operator": 2.5, "A busy operator": 7.5}  # made up, so as to tell nothing
_EXAMPLE_CHANNELS = 12


def problem_slide() -> Slide:
    worths = {
        name: whole(Poisson(load).utilities(_EXAMPLE_CHANNELS) * POINTS)
        for name, load in _EXAMPLES.items()
    }
    rows = [(str(n), *map(str, row)) for n, row in enumerate(zip(*worths.values(), strict=True))]
    return Slide(
        "The problem",
        "A base station's manager rents spare channels to the operators of drones. Each knows its "
        "own load: how many users it has, on average. The manager does not. So it offers everyone "
        "one menu of sizes and prices, and lets them sort themselves. That is screening.",
        Table("", ("Channels", *worths), rows),
        charts.worth_chart(worths),
        "A channel earns only while a user is on it, so each further one adds less.",
        "Why not just ask each operator for its load?",
    )


def lot_cell(lot: Lot) -> str:
    return f"{lot.channels} for {lot.price:,}" if lot.channels else "stay out"


def own_cells(offer: Offer, t: int) -> tuple[str, str]:
    """A type's own option, and the profit that it expects from it."""
    profit = as_shown(offer.profits[t])[offer.own[t]]
    return lot_cell(offer.lots[offer.own[t]]), str(profit)


def price_list_slide(game: Game) -> Slide:
    offer = game.created.offers["paper"]
    rows = [
        (f"{load:g}", *own_cells(offer, t), _below(offer, t))
        for t, load in enumerate(game.market.loads)
    ]
    return Slide(
        "The optimal menu",
        "The optimal menu earns the most from operators who always take their best option: "
        f"{game.created.optimum:,.0f} points, the optimum. Each price is as high as it can be "
        "before a buyer moves to the option below. That is a knife edge: the two tie.",
        Table("", ("Load", "Channels and price", "Its profit", "From the option below"), rows),
        note="Profit is what the channels are expected to earn, less their price. With its prices "
        f"rounded down to whole points, this menu earns {offer.revenue:,.0f}.",
        ask="What happens if the manager adds two points to the highest price?",
    )


def first_best(market: Market) -> tuple[np.ndarray, float]:
    """Each type's mean channels, and the revenue in points, if the manager could see the loads."""
    gains = market.gains()
    types = np.repeat(np.arange(len(gains)), market.counts)
    bids = gains[types].ravel()
    order = np.argsort(-bids, kind="stable")[: market.channels]
    order = order[bids[order] > np.diff(market.costs)[: len(order)]]
    held = np.bincount(types[order // gains.shape[1]], minlength=len(gains))
    return held / market.counts, float(bids[order].sum() - market.costs[len(order)]) * POINTS


def screening_slide(game: Game, menu_name: str = "the optimal menu") -> Slide:
    market, offer = game.market, game.created.offers["paper"]
    ideal, surplus = first_best(market)
    sizes = [offer.lots[own].channels for own in offer.own]
    rents = [as_shown(profits)[own] for profits, own in zip(offer.profits, offer.own, strict=True)]
    total, revenue = round(surplus), round(offer.revenue)
    rent, waste, rounding = _split(market, offer, rents, surplus)
    lost = f"Another {waste:,} is lost" if waste else "Less than a point is lost"
    rows = [
        (f"{load:g}", f"{best:.3g}", str(size), str(kept), str(count))
        for load, best, size, kept, count in zip(
            market.loads, ideal, sizes, rents, market.counts, strict=True
        )
    ]
    headers = ("Load", "First-best channels", "Channels sold", "Information rent", "Operators")
    return Slide(
        "What not knowing costs",
        f"A manager who saw the loads could earn {total:,}: the first best. With {menu_name} it "
        f"earns {revenue:,}, at whole-point prices. Operators keep {rent:,}"
        f"{_sum_of(market.counts, rents)} as information rent: the profit that stops them posing "
        f"as quieter. {lost} to distortion: sizes that differ from the first best."
        + f" Rounding leaves these figures {abs(rounding):,} apart."
        * bool(rounding),
        Table("", headers, rows),
        charts.screening_chart(market.loads, ideal.tolist(), sizes, rents),
        "Shrinking a small option makes it less tempting to the busy, and so cuts their rent."
        + " The channels that this frees can take the busiest past its first best."
        * bool(sizes[-1] > ideal[-1]),
        _distortion_question(market.loads, ideal.tolist(), sizes),
    )


def _split(
    market: Market, offer: Offer, rents: Sequence[int], surplus: float
) -> tuple[int, int, int]:
    """What the menu earns less than the first best, as rent, distortion and rounding.

    The rent is the sum of those shown. Where there is distortion, it takes up the rounding.
    """
    rent = sum(count * each for count, each in zip(market.counts, rents, strict=True))
    rest = round(surplus) - round(offer.revenue) - rent
    exact_rent = sum(n * offer.profits[t][offer.own[t]] for t, n in enumerate(market.counts))
    waste = max(0, rest) if surplus - offer.revenue - exact_rent >= 1 else 0
    return rent, waste, rest - waste


def _sum_of(counts: Sequence[int], rents: Sequence[int]) -> str:
    """The chart shows one operator's rent, so the sum is spelt out where a load has several."""
    kept = [(count, rent) for count, rent in zip(counts, rents, strict=True) if rent]
    if all(count == 1 for count, _ in kept):
        return ""
    return f" ({' + '.join(f'{count} × {rent}' for count, rent in kept)})"


def _distortion_question(
    loads: Sequence[float], ideal: Sequence[float], sizes: Sequence[int]
) -> str:
    for load, best, size in zip(loads, ideal, sizes, strict=True):
        if size <= best - 1:
            ideally = f"In the first best, load {load:g} gets {best:.3g}."
            return f"{ideally} Why sell it {counted(size, 'channel')}?"
    return "No load is sold much less than its first best here. When would that pay?"


def _below(offer: Offer, t: int) -> str:
    return str(as_shown(offer.profits[t])[offer.own[t] - 1]) if offer.own[t] else "–"
