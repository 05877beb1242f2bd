"""The explorer's market as a class would play it: its menus in points, and what would spoil it.

A market that cannot be played is refused. One that can be played, but would hide the point of a
game, gets warnings. Their thresholds are judgements, which the games' own three markets all meet.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from ...market.problem import Goal, Market
from ...market.solver import best_contract
from ...scenarios.planning.plan import make_plan
from ...scenarios.words import counted
from ..play.data.points import POINTS, Offer, as_shown, whole_point_offer
from ..play.data.settings import Settings
from ..play.hosting.catalogue import OwnMarket, OwnMbs, OwnType
from ..play.rules.choices import best_options
from ..refusals import Refusal
from ..results.theory import first_best, lot_cell
from .knobs import ExplorerRequest, Knobs

MARGIN: int = Settings.model_fields["margin"].default
_LEAST_REVENUE = 200  # points, so that rounding a price changes a score by under half a percent
_MOST_FROM_ONE_OPTION = 0.95  # of the optimal menu's revenue
_MOST_OPTIONS = 5
_MOST_OPERATORS = 6


def lesson(question: ExplorerRequest) -> dict[str, Any]:
    """The market to create a game with, a row for each type, and the warnings."""
    own_market = _own_market(question.knobs)
    market = make_plan(own_market.to_scenario()).markets[0]
    optimal = whole_point_offer(market, 0)
    if optimal.revenue <= 0:
        raise Refusal(
            "This market cannot be played in class, because nothing can be sold at a profit. "
            "Add channels, lower the base station's load, or raise the operators' loads."
        )
    with_margin = whole_point_offer(market, MARGIN)
    ideal_sizes, _ = first_best(market)
    rows = [
        {
            "load": load,
            "count": market.counts[t],
            "first_best": f"{ideal_sizes[t]:.3g}",
            "optimal": lot_cell(optimal.lots[optimal.own[t]]),
            "profit": as_shown(optimal.profits[t])[optimal.own[t]],
            "with_margin": lot_cell(with_margin.lots[with_margin.own[t]]),
        }
        for t, load in enumerate(market.loads)
    ]
    warnings = [
        *_screening_warnings(market, optimal, ideal_sizes.tolist()),
        *_shortage_warnings(market, optimal),
        *_price_warnings(market, optimal),
        *_margin_warnings(optimal, with_margin),
        *_size_warnings(market, optimal),
    ]
    return {
        "market": own_market.model_dump(),
        "types": rows,
        "revenue": round(optimal.revenue),
        "margin": MARGIN,
        "warnings": warnings,
    }


def _own_market(knobs: Knobs) -> OwnMarket:
    if not knobs.types:
        raise Refusal("A game needs a list of types. Start from a scenario such as classroom.")
    if knobs.mbs_load is None:
        raise Refusal("In a game, the base station's load is fixed. Move its slider to set one.")
    return OwnMarket(
        mbs=OwnMbs(channels=knobs.channels, load=knobs.mbs_load),
        types=tuple(OwnType(load=each.load, count=each.count) for each in knobs.types),
    )


def _screening_warnings(market: Market, offer: Offer, ideal: Sequence[float]) -> Iterator[str]:
    operators = sum(market.counts)
    priced_out = sum(n for n, own in zip(market.counts, offer.own, strict=True) if not own)
    if 2 * priced_out >= operators:
        yield (
            f"The menu sells nothing to {priced_out} of the {operators} operators, so many "
            "students can only stay out. Add channels, raise the low loads, or give them more "
            "operators."
        )
    if len(offer.lots) == 2:
        yield (
            "Nobody is screened: the optimal menu has only one option, so buyers have nothing to "
            "choose between. Use two or more loads that are well apart, with channels for all."
        )
        return
    single = best_contract(market, Goal(max_options=1, quotas=False)).revenue * POINTS
    if single > _MOST_FROM_ONE_OPTION * offer.revenue:
        yield (
            f"A single option earns {min(single / offer.revenue, 1):.0%} of the optimal revenue, "
            "so students who write menus gain little by screening. Move the loads further apart, "
            "or give the low loads more operators."
        )
    sizes = [offer.lots[own].channels for own in offer.own]
    if all(size > best - 1 for size, best in zip(sizes, ideal, strict=True)):
        yield (
            "No load is sold a whole channel less than its first best, so the debrief has no "
            "distortion to show. Add channels, or give the high loads more operators."
        )


def _shortage_warnings(market: Market, offer: Offer) -> Iterator[str]:
    """The two commonest mistakes: to take the next size up, and to match channels to load."""
    largest = len(offer.lots) - 1
    one_size_up = [offer.lots[min(own + 1, largest)].channels for own in offer.own]
    wanted = max(
        sum(count * size for count, size in zip(market.counts, sizes, strict=True))
        for sizes in (one_size_up, [round(load) for load in market.loads])
    )
    if wanted > market.channels:
        yield (
            f"Channels are scarce. Students who buy a little too much could order {wanted}, and "
            f"the base station has {market.channels}. Orders would then be refused, and luck "
            "would decide who is served. Add channels, and raise the base station's load with them."
        )


def _price_warnings(market: Market, offer: Offer) -> Iterator[str]:
    if offer.revenue < _LEAST_REVENUE:
        yield (
            f"The optimal menu earns only {counted(round(offer.revenue), 'point')} per round, so "
            "rounding prices to whole points blurs the scores. Raise the loads, or add channels."
        )
    for load, own, profits in zip(market.loads, offer.own, offer.profits, strict=True):
        # A tie with the option below is the knife edge that the games are meant to show.
        if own and set(best_options(profits)) - {own, own - 1}:
            yield (
                f"Prices are too close. For load {load:g}, the option meant for it ties with a "
                "larger one or with several, so its choice says little about its load. Move the "
                "loads further apart, or raise the base station's load."
            )
            return


def _margin_warnings(optimal: Offer, with_margin: Offer) -> Iterator[str]:
    """The operator's game asks whether a discount pays for itself by breaking ties."""
    margin = f"a margin of {MARGIN} points"
    remedy = "Choose a smaller margin when you create “Be the operator”"
    if len(with_margin.lots) == 1:
        yield f"Nothing sells at {margin}. {remedy}, or raise the loads."
    elif len(with_margin.lots) < len(optimal.lots):
        yield (
            f"With {margin}, the menu has fewer options, so the class would compare two menus "
            f"that differ in more than their prices. {remedy}, or move the loads further apart."
        )


def _size_warnings(market: Market, offer: Offer) -> Iterator[str]:
    options, operators = len(offer.lots) - 1, sum(market.counts)
    if options > _MOST_OPTIONS:
        yield (
            f"The optimal menu has {options} options, which is a lot to read or write on a phone "
            f"in one round. Use at most {_MOST_OPTIONS} types."
        )
    if operators > _MOST_OPERATORS:
        yield (
            f"With {operators} operators, it takes {2 * operators} rounds of “Be the operator”, or "
            f"{operators + 1} of “Face to face”, for every student to play every part. With fewer "
            "rounds, scores depend on the parts that were dealt. “Be the manager” is not affected."
        )
