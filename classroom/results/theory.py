"""The slides that are the same for any class: the problem, and what theory makes of it.

They bring in the course's terms, so a debrief shows them before it uses any.
"""

from collections.abc import Sequence

import numpy as np

from ...analysis.tables import Table
from ...market.laws import Poisson
from ...market.problem import Market
from ..language.words import number, phrase, say, say_count, sentences
from ..play.data.points import POINTS, Lot, Offer, as_shown, whole
from ..play.rules.game import Game, Slide
from . import charts

# Made up, so as to tell nothing.
_EXAMPLES = {phrase("A quiet operator"): 2.5, phrase("A busy operator"): 7.5}
_EXAMPLE_CHANNELS = 12


def problem_slide() -> Slide:
    worths = {
        say(name): whole(Poisson(load).utilities(_EXAMPLE_CHANNELS) * POINTS)
        for name, load in _EXAMPLES.items()
    }
    rows = [(str(n), *map(str, row)) for n, row in enumerate(zip(*worths.values(), strict=True))]
    return Slide(
        say("The problem"),
        say(
            "Each drone operator knows its own load: how many users it has. The base station's "
            "manager does not. So it offers one menu, and lets them sort themselves. "
            "That is screening."
        ),
        Table("", (say("Channels"), *worths), rows),
        charts.worth_chart(worths),
        say("A channel earns only while a user is on it, so each further one adds less."),
        say("Why not just ask each operator for its load?"),
    )


def lot_cell(lot: Lot) -> str:
    if not lot.channels:
        return say("stay out")
    return say("{channels} for {price}", channels=lot.channels, price=lot.price)


def own_cells(offer: Offer, t: int) -> tuple[str, str]:
    """A type's own option, and the profit that it expects from it."""
    profit = as_shown(offer.profits[t])[offer.own[t]]
    return lot_cell(offer.lots[offer.own[t]]), number(profit)


def price_list_slide(game: Game) -> Slide:
    offer = game.created.offers["paper"]
    rows = [
        (number(load), *own_cells(offer, t), _below(offer, t))
        for t, load in enumerate(game.market.loads)
    ]
    headers = (
        say("Load"),
        say("Channels and price"),
        say("Its profit"),
        say("From the option below"),
    )
    return Slide(
        say("The optimal menu"),
        say(
            "This menu earns the most: {optimum} points, the optimum. Each price is so high that "
            "its buyer's profit ties with the option below. That is a knife edge.",
            optimum=round(game.created.optimum),
        ),
        Table("", headers, rows),
        note=say(
            "The optimum is for operators who always take their best option. Profit is what the "
            "channels are expected to earn, less their price. With its prices rounded down to "
            "whole points, this menu earns {revenue}.",
            revenue=round(offer.revenue),
        ),
        ask=say("What happens if the manager adds two points to the highest price?"),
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


def screening_slide(game: Game, menu_name: str = phrase("The optimal menu")) -> Slide:
    market, offer = game.market, game.created.offers["paper"]
    ideal, surplus = first_best(market)
    sizes = [offer.lots[own].channels for own in offer.own]
    rents = [as_shown(profits)[own] for profits, own in zip(offer.profits, offer.own, strict=True)]
    rent, waste, rounding = _split(market, offer, rents, surplus)
    lost = say("Less than a point is lost to distortion: sizes that differ from the first best.")
    if waste:
        lost = say(
            "Another {waste} is lost to distortion: sizes that differ from the first best.",
            waste=waste,
        )
    finding = say(
        "A manager who saw the loads could earn {total}: the first best. {menu} earns {revenue} "
        "in whole points. Operators keep {rent} as information rent: the profit that keeps them "
        "honest.",
        total=round(surplus),
        menu=say(menu_name),
        revenue=round(offer.revenue),
        rent=rent,
    )
    notes = [
        _sum_of(market.counts, rents),
        say(
            "The rent stops a busy operator from posing as a quiet one. Shrinking a small option "
            "makes it less tempting to the busy, and so cuts their rent."
        ),
    ]
    if sizes[-1] > ideal[-1]:
        notes.append(say("The channels that this frees can take the busiest past its first best."))
    if rounding:
        notes.append(say("Rounding leaves these figures {gap} apart.", gap=abs(rounding)))
    columns = (market.loads, ideal.round(1).tolist(), sizes, rents, market.counts)
    rows = [tuple(map(number, row)) for row in zip(*columns, strict=True)]
    headers = (
        say("Load"),
        say("First-best channels"),
        say("Channels sold"),
        say("Information rent"),
        say("Operators"),
    )
    return Slide(
        say("What not knowing costs"),
        sentences(finding, lost),
        Table("", headers, rows),
        charts.screening_chart(market.loads, ideal.tolist(), sizes, rents),
        sentences(*notes),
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
    terms = " + ".join(f"{count} × {rent}" for count, rent in kept)
    return say("The chart shows the rent of one operator. In all, it is {sum}.", sum=terms)


def _distortion_question(
    loads: Sequence[float], ideal: Sequence[float], sizes: Sequence[int]
) -> str:
    for load, best, size in zip(loads, ideal, sizes, strict=True):
        if size <= best - 1:
            return say_count(
                "Why sell load {load} only {count} channel, and not {best}?",
                "Why sell load {load} only {count} channels, and not {best}?",
                size,
                load=load,
                best=round(best, 1),
            )
    return say("When would it pay to sell less than the first best?")


def _below(offer: Offer, t: int) -> str:
    return number(as_shown(offer.profits[t])[offer.own[t] - 1]) if offer.own[t] else "–"
