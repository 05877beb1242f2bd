"""Who is in a round and what they bought, in the form in which the ledger books it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import ne

import numpy as np

from ...market.arrivals.stations import Band
from ...market.contract import Contract
from ...market.menu import Option
from ...market.quotas import served_in_turn


class Cast:
    """The operators who are present: each one's number, type and group."""

    def __init__(self, numbers: list[int], types: list[int], groups: list[int], kinds: int) -> None:
        self.numbers, self.types, self.groups = np.array([numbers, types, groups], dtype=np.int64)
        self.counts = np.bincount(self.types, minlength=kinds)


class Trades:
    """What each operator of a round ordered, and what it got."""

    def __init__(self, orders: list[Option], held: list[Option]) -> None:
        self.orders, self.held = orders, held
        self.band = Band(np.array([option.channels for option in held], dtype=np.int64))
        self.payments = sum([option.price for option in held])
        self.orders_refused = 0 if held is orders else sum(map(ne, orders, held))


class Sales(Trades):
    """A round's trades. Rounds that trade alike share one, so this work is done once for them.

    `orders` and `held` have an entry for each of the cast; `contract` is what is expected of them.
    """

    def __init__(
        self, contract: Contract, cast: Cast, groups: int, orders: list[Option], held: list[Option]
    ) -> None:
        super().__init__(orders, held)
        self.contract, self.cast = contract, cast
        meant = list(map(contract.meant_for.__getitem__, cast.types.tolist()))
        self.prices = np.array([option.price for option in held], dtype=float)
        # The utility predicted of what it holds, if that is its own option.
        self.utilities = np.array(
            [own.get(o, math.nan) for own, o in zip(meant, held, strict=True)]
        )
        self.holds_own = self.took_own = ~np.isnan(self.utilities)
        self.refused = np.zeros(len(held), dtype=bool)
        if held is not orders:
            self.took_own = np.array([o in own for own, o in zip(meant, orders, strict=True)], bool)
            self.refused = np.array([a != b for a, b in zip(orders, held, strict=True)], bool)

        self.own_share = int(np.count_nonzero(self.took_own)) / len(held) if held else 1.0
        own_by_type = np.bincount(cast.types[self.took_own], minlength=len(cast.counts))
        self.choices_by_type = np.array((own_by_type, cast.counts))
        self.own_held_by_group = np.bincount(cast.groups[self.holds_own], minlength=groups)
        sold = Counter(held) if contract.lotteries else Counter[Option]()
        self.lotteries = [(each.sales, each.sales - sold) for each in contract.lotteries]


def for_those_present(posted: Contract, counts: Sequence[int]) -> Contract:
    """What the posted menu should bring from `counts` operators of each type.

    A type that has gone keeps a part of no operators, and with it its place among the types.
    """
    if tuple(counts) == posted.market.counts:
        return posted
    market, menu = replace(posted.market, counts=tuple(counts)), posted.menu
    # In a lottery, what others no longer take goes to those who want it.
    drawn = {t for lottery in posted.lotteries for t in lottery.types}
    meant = [() if t in drawn else own for t, own in enumerate(posted.meant_for)]
    gone = [(t, 0, posted.options[t]) for t, count in enumerate(counts) if not count]
    plan = Contract.of(market, [*served_in_turn(market, menu, meant), *gone])
    return replace(plan, goal=posted.goal, extras=menu.options[1:], stock=posted.stock)
