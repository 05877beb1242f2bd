"""Groups operators by their type, where the same operators face the same menus throughout.

The contract then names each type's own option. Operators of one type are kept apart only if their
demand differs: in their actual load, or in the column of a recording that they replay.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from statistics import fmean
from typing import Any

import numpy as np

from ...market.contract import Contract
from ...market.menu import STAY_OUT, TIE, Option
from ...market.payoffs import Payoff
from ...scenarios.planning.plan import Plan
from ..behaviours import Rational
from ..operator import Operator
from ..trading import Trades
from .books import Books, sums_of
from .entries import Entry, Prediction
from .groups import Gains, Group, Row, Terms
from .tally import Tally
from .timeline import Timeline


@dataclass
class Played:
    """A contract for those who were present, and its rounds since the warm-up."""

    contract: Contract
    rounds: int = 0


@dataclass
class TypeGroup(Group):
    """A type, or a part of one."""

    type: int
    places: list[int]  # of its parts, among the groups of the books and the timeline
    contracts: list[Contract]  # the different ones under which it traded
    orders: Counter[Option]
    busy: np.ndarray  # the share of its ticks in which each channel had a user

    def gains(self) -> Iterator[Gains]:
        """Every tick counts for every menu, whatever the operator held in it."""
        worth = self.independent_ticks(self.ticks)
        for contract in self.contracts:
            menu = contract.menu
            utilities = self.payoff.utilities(menu[-1].channels)
            for own in contract.meant_for[self.type]:
                others = np.delete(np.arange(len(menu)), menu.places[own])
                sizes = menu.channels[others]
                found = self.payoff.differences(sizes, own.channels, self.busy)
                yield Gains(
                    found._replace(means=found.means - (menu.prices[others] - own.price)),
                    np.full(len(others), worth),
                    np.maximum(abs(utilities[sizes]), abs(utilities[own.channels])),
                    self._rivals(contract, own)[others],
                    own != STAY_OUT,
                    f"on {own}",
                    partial(_rival_in_words, [menu[j] for j in others.tolist()], own),
                )

    def _rivals(self, contract: Contract, own: Option) -> np.ndarray:
        """Every option, but for those that the type is known to prefer, and may find sold out."""
        menu, meant = contract.menu, contract.meant_for[self.type]
        is_planned = len(meant) == 1 or any(
            (part.type, part.option) == (self.type, own) for part in contract.parts
        )
        rivals = np.full(len(menu), is_planned)
        for option, utility in meant.items():
            if option in menu.stock and utility - option.price > meant[own] - own.price + 2 * TIE:
                rivals[menu.places[option]] = False
        return rivals


def _rival_in_words(others: list[Option], own: Option, place: int) -> str:
    return "by staying out" if others[place] == STAY_OUT else f"from {others[place]} over {own}"


def members_by_group(plan: Plan) -> list[list[int]]:
    """The operators' numbers."""
    members: dict[object, list[int]] = {}
    for number, seat in enumerate(plan.seats):
        members.setdefault((seat.identity, seat.actual_load, seat.column), []).append(number)
    return list(members.values())


class ByType:
    """Says what is expected of each round, and afterwards shows the sums as groups."""

    def __init__(self, plan: Plan, operators: Sequence[Operator], tally: Tally) -> None:
        self._plan = plan
        self._operators = list(operators)
        self._members = members_by_group(plan)
        self._group_of = {n: group for group, each in enumerate(self._members) for n in each}
        self._tally = tally
        tally.make_room(len(self._members))
        run, sizes = plan.scenario.run, (len(operators), len(self._members))
        self.books = Books(*sizes, run.ticks)
        self.timeline = Timeline(*sizes, run.warmup_rounds, self.books)
        self.played: list[Played] = []
        self._latest: dict[float, tuple[Prediction, Played]] = {}  # by the MBS's load

    def predict(self, posted: Contract, trades: Trades) -> Prediction:
        load, operators = posted.market.mbs.load, trades.operators
        if load not in self._latest or self._latest[load][0].operators is not operators:
            types = [self._plan.type_of(operator.seat) for operator in operators]
            counts = Counter(types)
            contract = posted.for_those_present([counts[t] for t in range(len(posted.options))])
            meant = [contract.meant_for[t] for t in types]
            groups = [self._group_of[operator.number] for operator in operators]
            self.played.append(Played(contract))
            prediction = Prediction(operators, meant, groups, groups, contract.earnings)
            self._latest[load] = prediction, self.played[-1]
        return self._latest[load][0]

    def note(self, entry: Entry, mbs_load: float, is_counted: bool) -> None:
        _, played = self._latest[mbs_load]
        played.rounds += is_counted
        self.timeline.add(entry, played.contract.lotteries)

    def rows(self) -> list[Row]:
        """A row for each type that has traded since the warm-up."""
        table, rows = self.books.table(), []
        traded = np.flatnonzero(table[0]).tolist()
        for _, together in groupby(traded, self._type_of):
            places = list(together)
            whole = self._group(places, table)
            parts: list[Group] = [
                self._group([each], table, is_part=True) for each in places if places[1:]
            ]
            rows.append(Row(whole, parts or [whole]))
        return rows

    def listed(self, present: list[Operator]) -> list[tuple[Operator, dict[str, Any]]]:
        """The operators to list, each with what to show of its orders."""
        each = zip(self._operators, self.timeline.orders(), strict=True)
        usual = {
            operator: Counter(orders).most_common(1)[0][0] for operator, orders in each if orders
        }
        return [(o, {"usual_channels": w, "usual_price": p}) for o, (w, p) in usual.items()]

    def _type_of(self, place: int) -> int:
        return self._plan.type_of(self._plan.seats[self._members[place][0]])

    def _group(self, places: list[int], table: np.ndarray, is_part: bool = False) -> TypeGroup:
        t, sums, by_number = (
            self._type_of(places[0]),
            sums_of(table, places),
            self.timeline.orders(),
        )
        kind, ticks = self._plan.markets[0].types[t], self._plan.scenario.run.ticks
        numbers = [n for place in places for n in self._members[place] if by_number[n]]
        operators = [self._operators[number] for number in numbers]
        orders, ordered = Counter[Option](), Counter[int]()
        for number in numbers:
            orders.update(by_number[number])
        for option, times in orders.items():
            ordered[option.channels] += times

        played = [
            (p.contract, p.rounds) for p in self.played if p.rounds * p.contract.market.counts[t]
        ]
        # Contracts that differ only in how many operators are present need checking just once.
        contracts = list({(c.menu, *c.meant_for[t]): c for c, _ in played}.values())
        planned = [
            ((*part.option, part.utility), rounds * part.count)
            for contract, rounds in played
            for part in contract.parts
            if part.type == t and part.count
        ]
        channels, price, utility = _means(planned)
        if is_drawn := any(len(contract.meant_for[t]) > 1 for contract in contracts):
            channels, price = _means(list(orders.items()))
        if sums.own_held and (is_drawn or planned[1:]):
            utility = sums.own_predicted / (sums.own_held * ticks)

        column = operators[0].seat.column
        part = (f", column {column}," if column else ", in part,") if is_part else ""
        own_sizes = {tuple(option.channels for option in c.meant_for[t]) for c in contracts}
        return TypeGroup(
            name=f"type {kind}{part}",
            terms=Terms(kind.load, len(operators), channels, price, utility, utility),
            payoff=kind.payoff,
            sums=sums,
            ticks_a_round=ticks,
            ordered=ordered,
            own_sizes=list(*own_sizes) if len(own_sizes) == 1 else [],
            behaviours={type(operator.behaviour) for operator in operators},
            operators=operators,
            dependences={operator.arrivals.dependence for operator in operators},
            stations=len(operators),
            wrong_belief=_wrong_belief(kind.load, operators),
            is_tied=any(
                len(contract.menu.favourites(payoff)) > 1
                for payoff in rational_payoffs(operators)
                for contract in contracts
            ),
            comparisons=sum(len(c.meant_for[t]) * (len(c.menu) - 1) for c in contracts),
            type=t,
            places=places,
            contracts=contracts,
            orders=orders,
            busy=self._tally.busy()[places].sum(axis=0) / (sums.choices * ticks),
        )


def rational_payoffs(operators: Sequence[Operator]) -> list[Payoff]:
    behaviours = (operator.behaviour for operator in operators)
    return list(dict.fromkeys(each.payoff for each in behaviours if isinstance(each, Rational)))


def _wrong_belief(load: float, operators: Sequence[Operator]) -> str:
    others = [f"{each:g}" for each in sorted({operator.load for operator in operators} - {load})]
    if not others:
        return ""
    return f" (its actual load is {' or '.join(others[:3])}, not the {load:g} believed)"


def _means(rows: Sequence[tuple[Sequence[float], int]]) -> list[float]:
    """The weighted mean of each column; exactly its value, if that never changes."""
    weights = [weight for _, weight in rows]
    columns = zip(*(values for values, _ in rows), strict=True)
    return [each[0] if len(set(each)) == 1 else fmean(each, weights) for each in columns]
