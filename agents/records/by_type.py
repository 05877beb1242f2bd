"""Groups operators by their type, where the same operators face the same menus throughout.

The contract then names each type's own option. Operators of one type are kept apart only if their
demand differs: in their actual load, or in the column of a recording that they replay.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

import numpy as np

from ...market.contract import Contract
from ...market.menu import Option
from ...market.payoffs import Payoff
from ...scenarios.planning.plan import Plan
from ..behaviours import Rational
from ..operator import Operator
from ..streams import Purpose, stream_name
from ..trading import Trades
from .books import Books, GroupSums, sums_of
from .entries import Entry, Prediction
from .groups import Group, MeanTerms, ResultRow
from .shortages import Shortages
from .tally import Tally
from .timeline import ChoiceTimeline
from .type_group import Played, TypeGroup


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
        self.timeline = ChoiceTimeline(*sizes, run.warmup_rounds, self.books)
        self._rng = np.random.default_rng(stream_name(run.seed, Purpose.SUPPOSED_QUEUE))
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
            present = np.bincount(groups, minlength=len(self._members))
            self.played.append(
                Played(contract, present, Shortages(contract, len(present), self._rng))
            )
            prediction = Prediction(operators, meant, groups, groups, contract.earnings)
            self._latest[load] = prediction, self.played[-1]
        return self._latest[load][0]

    def note(self, entry: Entry, mbs_load: float, is_counted: bool) -> None:
        _, played = self._latest[mbs_load]
        if is_counted:
            played.rounds += 1
            played.shortages.add(entry)
        self.timeline.add(entry, played.contract.lotteries)

    def rows(self) -> list[ResultRow]:
        """A row for each type that has traded since the warm-up."""
        table, rows = self.books.table(), []
        traded = np.flatnonzero(table[0]).tolist()
        for _, together in groupby(traded, self._type_of):
            places = list(together)
            whole = self._group(places, table)
            parts: list[Group] = [
                self._group([each], table, is_part=True) for each in places if places[1:]
            ]
            rows.append(ResultRow(whole, parts or [whole]))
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
        t = self._type_of(places[0])
        kind = self._plan.markets[0].types[t]
        ticks = self._plan.scenario.run.ticks
        sums = sums_of(table, places)
        orders_of = self.timeline.orders()
        numbers = [n for place in places for n in self._members[place] if orders_of[n]]
        operators = [self._operators[number] for number in numbers]
        orders, ordered = Counter[Option](), Counter[int]()
        for number in numbers:
            orders.update(orders_of[number])
        for option, times in orders.items():
            ordered[option.channels] += times

        played = [each for each in self.played if each.rounds and each.contract.market.counts[t]]
        # Contracts that differ only in how many operators are present need checking just once.
        distinct = list({_what_matters(each, t): each for each in played}.values())
        contracts = [each.contract for each in distinct]
        own_sizes = {tuple(option.channels for option in c.meant_for[t]) for c in contracts}
        channels, price, utility = _terms(t, played, orders, sums, ticks)
        column = operators[0].seat.column
        part = (f", column {column}," if column else ", in part,") if is_part else ""
        return TypeGroup(
            name=f"type {kind}{part}",
            terms=MeanTerms(kind.load, len(operators), channels, price, utility, utility),
            payoffs=[kind.payoff],
            words=self._plan.words,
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
            played=distinct,
            orders=orders,
            busy=self._tally.busy()[places].sum(axis=0) / (sums.choices * ticks),
        )


def _what_matters(played: Played, t: int) -> object:
    if played.shortages.misses is not None:
        return id(played)
    return played.contract.menu, *played.contract.meant_for[t]


def _terms(
    t: int, played: list[Played], orders: Counter[Option], sums: GroupSums, ticks: int
) -> tuple[float, float, float]:
    """The channels, the price and the utility of type t's own option."""
    planned = [
        ((*part.option, part.utility), each.rounds * part.count)
        for each in played
        for part in each.contract.parts
        if part.type == t and part.count
    ]
    channels, price, utility = _means(planned)
    if is_in_a_lottery := any(len(each.contract.meant_for[t]) > 1 for each in played):
        channels, price = _means(list(orders.items()))
    if sums.own_held and (is_in_a_lottery or planned[1:]):
        utility = sums.own_predicted / (sums.own_held * ticks)
    return channels, price, utility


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
