"""The market in whole points, as students see it.

A round has 10 ticks, and each user served earns 10 points, so the paper's unit of one user per tick
is 100 points per round. Prices are whole points, and rounds settle at exactly those prices.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from ....market.contract import Contract
from ....market.menu import STAY_OUT, TIE, Menu, Option
from ....market.problem import Goal, Market
from ....market.solver import best_contract
from ....market.solvers.ordered_types import highest_prices

TICKS = 10
POINTS_A_USER = 10
POINTS = TICKS * POINTS_A_USER
NEAR_TIE = 1.0  # points: the most by which rounding a price can part two options that tie


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Lot(NamedTuple):
    """An option whose price is in points."""

    channels: int
    price: int

    @classmethod
    def of(cls, option: Option) -> Self:
        return cls(option.channels, round(option.price * POINTS))

    @property
    def option(self) -> Option:
        return Option(self.channels, self.price / POINTS)


NOTHING = Lot.of(STAY_OUT)


class Offer(Value):
    """A menu as it is shown, staying out first, with what theory says of it, in points.

    Type t is meant to take `lots[own[t]]`, and expects `profits[t][j]` from `lots[j]`.
    """

    lots: tuple[Lot, ...]
    own: tuple[int, ...]
    profits: tuple[tuple[float, ...], ...]
    revenue: float


def shortfalls(profits: Sequence[float]) -> list[float]:
    """What each option gives up against the best one; nothing, if it nearly ties with it."""
    best = max(profits)
    return [best - profit if best - profit >= NEAR_TIE else 0.0 for profit in profits]


def as_shown(profits: Sequence[float]) -> list[int]:
    """Whole points, in which the options that tie for best are equal, and all others are less.

    The first option is staying out, which is always shown as 0.
    """
    lost = shortfalls(profits)
    top = round(max(profits)) if lost[0] else 0
    return [min(round(p), top - 1) if gap else top for p, gap in zip(profits, lost, strict=True)]


def best_index(profits: Sequence[float]) -> int:
    """The option that a rational operator takes: on an exact tie, the one with more channels."""
    least = max(profits) - TIE * POINTS
    return max(index for index, profit in enumerate(profits) if profit >= least)


@lru_cache(maxsize=64)  # a new game, and a homework's draw, ask for the same one several times
def class_optimum(market: Market, margin: float) -> Contract:
    """The best menu without quotas, since a class chooses all at once."""
    return best_contract(market, Goal(margin=margin, quotas=False))


def whole_point_offer(market: Market, margin: int) -> Offer:
    """The best menu with a margin of so many points (0 for the paper's), at whole-point prices.

    Rounding each price by itself could tip a type on to the option below. Rounding down each step
    from one price to the next cannot, but it makes the option above up to a point more tempting.
    So the channels come from a margin half a point wider, which leaves a whole point for that.
    """
    wider = (margin + NEAR_TIE / 2) / POINTS if margin else 0.0
    sizes = [option.channels for option in class_optimum(market, wider).options]
    owned, below, lot = [], STAY_OUT, NOTHING
    for option in highest_prices(market, sizes, margin / POINTS).options:
        lot = Lot(option.channels, lot.price + math.floor((option.price - below.price) * POINTS))
        owned.append(lot)
        below = option
    menu = Menu(lot.option for lot in owned)
    sold = [lot for lot, count in zip(owned, market.counts, strict=True) for _ in range(count)]
    return Offer(
        lots=tuple(map(Lot.of, menu)),
        own=tuple(menu.places[lot.option] for lot in owned),
        profits=expected_profits(market, menu),
        revenue=sum(lot.price for lot in sold) - expected_cost(market, sold),
    )


def expected_profits(market: Market, menu: Menu) -> tuple[tuple[float, ...], ...]:
    """In points, with a row a type and a column an option."""
    return tuple(tuple((menu.profits(payoff) * POINTS).tolist()) for payoff in market.payoffs)


def expected_cost(market: Market, sold: Iterable[Lot]) -> float:
    return market.costs.item(sum(lot.channels for lot in sold)) * POINTS


def whole(points: Iterable[float]) -> list[int]:
    return [round(value) for value in points]
