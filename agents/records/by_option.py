"""Groups operators by the channels meant for them, where the operators or the menu change.

An operator's own option is then the best one for its load, and its users are set beside what that
load predicts. Nothing is kept by load, or of a menu or an operator that has gone.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...market.arrivals.dependence import Dependence, recorded_dependence
from ...market.menu import Menu, Option
from ...market.open_markets.sales import sold_in_turn
from ...market.payoffs import Payoff
from ...scenarios.planning.own_menu import says_whom
from ...scenarios.planning.plan import Plan
from ...scenarios.planning.seats import Seat
from ..behaviours import Rational
from ..operator import Operator
from ..trading import Trades
from .books import Books, sums_of
from .entries import Entry, Prediction
from .groups import Group, MeanTerms, ResultRow
from .option_group import OptionGroup, name_for, rivals_of, together
from .tally import Tally

LEAST_JUDGED = 0.05  # of all choices; an option that is meant for fewer is judged with others
_MOST_ROWS = 1_000


@dataclass(slots=True)
class _Offered:
    """Sums over all operators whose own option had one size, whatever the menu was."""

    payoffs: list[Payoff]
    loads: float = 0.0
    prices: float = 0.0
    utilities: float = 0.0
    ties: int = 0
    other_orders: Counter[int] = field(default_factory=Counter)  # by channels
    mistaken: dict[float, float] = field(default_factory=dict)  # actual loads, by believed ones


# What a menu means one operator to do: its own option, the utility of that, the row of the tally,
# the sums that it adds to, whether a tie decided the option, and its supposed payoff.
_Meant = tuple[Option, float, int, _Offered, bool, Payoff]


class ByOption:
    """Says what is expected of each round, and afterwards shows the sums as groups.

    An informed manager is held to its expectation. A policy promises none, so its rounds are
    predicted from the menu that it posted, and the operators who were there.
    """

    timeline = None
    played = ()

    def __init__(
        self, plan: Plan, operators: Sequence[Operator], tally: Tally, has_policy: bool
    ) -> None:
        self._plan = plan
        self._has_policy = has_policy
        self._followed = [] if plan.open_markets else list(operators)
        self._usual_dependence = operators[0].arrivals.dependence if operators else Dependence()
        scenario = plan.scenario
        is_law_wrong = scenario.demand.users.departure and not scenario.demand.known
        self._is_labelled = says_whom(plan.problems[0], scenario.menu)
        self._is_in_doubt = plan.seats and (
            self._is_labelled or is_law_wrong or scenario.demand.holdout
        )
        self._tally = tally
        self._ticks = plan.scenario.run.ticks
        # A group's number is the channels that were meant for it.
        self.books = Books(len(operators), plan.markets[0].largest + 1, self._ticks)
        self._offered: dict[int, _Offered] = {}
        self._behaviours: set[type] = set()
        self._rounds = 0
        self._most_menus = len({market.mbs.load for market in plan.markets})
        self._past_rivals: dict[
            tuple[int, str], np.ndarray
        ] = {}  # of the menus that were taken down
        self._forget_menus()

    def _forget_menus(self) -> None:
        self._known: dict[Menu, dict[object, _Meant]] = {}
        self._tally_rows: dict[tuple[Menu, Option, str, Payoff | None], int] = {}
        self._tallied: list[int] = []  # the choices in each row

    def predict(self, posted: Any, trades: Trades) -> Prediction:
        is_new = posted.menu not in self._known
        # With a payoff of its own, each of continuous loads takes a row of the tally.
        is_full = not self._plan.seats and len(self._tallied) > _MOST_ROWS + 2 * len(trades.held)
        if is_full or (is_new and len(self._known) == self._most_menus):
            self._past_rivals = self._rivals()
            self._tally.clear()
            self._forget_menus()
        known = self._known.setdefault(posted.menu, {})
        if not self._plan.seats and len(known) > 20 * len(trades.held):
            known.clear()  # of continuous loads, which never come again
        self._meant = meant = [
            known.get(each.seat) or known.setdefault(each.seat, self._meant_for(each, posted))
            for each in trades.operators
        ]
        queue = [(meant[i][-1], *meant[i][:2]) for i in trades.queue or ()]
        these = sold_in_turn(posted.menu, queue, posted.market.costs, posted.market.costs_each)
        return Prediction(
            trades.operators,
            [{each[0]: each[1]} for each in meant],
            [each[0].channels for each in meant],
            [each[2] for each in meant],
            *((these,) if self._has_policy else (posted.earnings, these)),
        )

    def _meant_for(self, operator: Operator, posted: Any) -> _Meant:
        payoff, others = operator.payoff, ()
        if not self._has_policy and operator.load != operator.seat.load:
            payoff = self._plan.believed_payoff(operator.seat)  # a policy believes in no types
        if self._has_policy or (self._plan.seats and not self._is_labelled):
            *others, own = posted.menu.favourites(payoff)
        else:
            own = posted.option_for(payoff)
        key = (
            posted.menu,
            own,
            self._part(operator.seat),
            None if self._plan.counts_users_served else payoff,
        )
        if (row := self._tally_rows.get(key)) is None:
            row = self._tally_rows[key] = len(self._tallied)
            self._tallied.append(0)
            self._tally.make_room(row + 1)
            offered = self._offered.setdefault(own.channels, _Offered([]))
            offered.payoffs = self._with(offered.payoffs, payoff)
        utility = sum(payoff.gains(own.channels).tolist())
        return own, utility, row, self._offered[own.channels], bool(others), payoff

    def _with(self, payoffs: list[Payoff], another: Payoff) -> list[Payoff]:
        """The fewest payoffs that still bound what a tick is worth to any of the group."""
        if self._plan.seats:
            return list(dict.fromkeys([*payoffs, another]))
        rising = sorted([*payoffs, another], key=lambda payoff: payoff.law.load)
        return [rising[0], rising[-1]]

    def note(self, entry: Entry, mbs_load: float, is_counted: bool) -> None:
        if not is_counted:
            return
        self._rounds += 1
        each = zip(entry.trades.operators, entry.trades.orders, self._meant, strict=True)
        for operator, order, (own, utility, row, offered, is_tied, payoff) in each:
            load = payoff.law.load
            self._tallied[row] += 1
            offered.loads += load
            offered.prices += own.price
            offered.utilities += utility
            offered.ties += is_tied
            if order != own:
                offered.other_orders[order.channels] += 1
            if operator.load != load:
                offered.mistaken[load] = operator.load
            self._behaviours.add(type(operator.behaviour))

    def listed(self, present: list[Operator]) -> list[tuple[Operator, dict[str, Any]]]:
        """The operators to list, each with what to show of its orders. Only the last are known."""
        return [
            (o, {"last_channels": o.choice.channels, "last_price": o.choice.price}) for o in present
        ]

    def _part(self, seat: Seat) -> str:
        """Name a type that may gain from another option, so that it is judged on its own."""
        is_misjudged = seat.load != seat.actual_load and not self._has_policy
        if not (self._is_in_doubt or is_misjudged):
            return ""
        name = f"type {self._plan.markets[0].types[self._plan.type_of(seat)]}"
        if seat.column and seat.column not in name:
            name += f", column {seat.column},"
        return f"{name} with an actual load of {seat.actual_load:g}" if is_misjudged else name

    def _rivals(self) -> dict[tuple[int, str], np.ndarray]:
        """A table of the other options' gains, for each size and part of a group."""
        rivals, busy = self._past_rivals.copy(), self._tally.busy()
        for (menu, own, part, payoff), row in self._tally_rows.items():
            if ticks := self._tallied[row] * self._ticks:
                payoff = payoff or self._offered[own.channels].payoffs[0]
                added = rivals_of(menu, own, payoff, busy[row], ticks)
                rivals[own.channels, part] = together(rivals.get((own.channels, part)), added)
        return rivals

    def rows(self) -> list[ResultRow]:
        """A row for each size that was meant for anyone, in rising order."""
        table, rivals, rows = self.books.table(), self._rivals(), []
        for sizes in _pools({size: table[0, size] for size in np.flatnonzero(table[0]).tolist()}):
            pool = self._group(sizes, table, rivals) if sizes[1:] else None
            for size in sizes:
                group = self._group([size], table, rivals)
                rows.append(ResultRow(group, [group], pool))
        return rows

    def _group(
        self, sizes: list[int], table: np.ndarray, by_size: dict[tuple[int, str], np.ndarray]
    ) -> Group:
        sums, parts = sums_of(table, sizes), [self._offered[size] for size in sizes]
        load, price, utility = (
            sum(getattr(each, name) for each in parts) / sums.choices
            for name in ("loads", "prices", "utilities")
        )
        held = sums.own_predicted / (sums.own_held * self._ticks) if sums.own_held else utility
        channels = float(table[0, sizes] @ sizes) / sums.choices if sizes[1:] else sizes[0]
        rivals: dict[str, np.ndarray] = {}
        for (size, part), each in by_size.items():
            if size in sizes:
                rivals[part] = together(rivals.get(part), each)
        ordered = Counter[int]()
        for size, each in zip(sizes, parts, strict=True):
            ordered.update(each.other_orders)
            ordered[size] += int(table[0, size]) - each.other_orders.total()
        mistaken = [pair for each in parts for pair in each.mistaken.items()]
        return OptionGroup(
            name=name_for(channels, self._plan.words),
            terms=MeanTerms(load, sums.choices / self._rounds, channels, price, utility, held),
            payoffs=[payoff for each in parts for payoff in each.payoffs],
            words=self._plan.words,
            sums=sums,
            ticks_a_round=self._ticks,
            ordered=+ordered,
            own_sizes=sizes,
            behaviours=self._behaviours,
            operators=self._followed,
            dependences=self._dependences,
            stations=max(1, self._plan.operators),
            wrong_belief=_wrong_belief(*mistaken[0]) if mistaken else "",
            is_tied=any(each.ties for each in parts)
            and all(issubclass(kind, Rational) for kind in self._behaviours),
            comparisons=sum(int(np.count_nonzero(each[0])) for each in rivals.values()),
            rivals=rivals,
        )

    @cached_property
    def _dependences(self) -> list[Dependence]:
        if not (trace := self._plan.trace):
            return [self._usual_dependence]
        # An operator replays only parts of a recording, so its cycles do not cancel.
        columns = {seat.column for seat in self._plan.seats if seat.column}
        return [replace(recorded_dependence(trace.columns[c]), even_span=math.inf) for c in columns]


def _pools(choices: dict[int, float]) -> list[list[int]]:
    """Ranges of sizes to judge together. They depend only on who was drawn, so add no bias."""
    least = LEAST_JUDGED * sum(choices.values())
    pools: list[list[int]] = []
    so_far = math.inf
    for size, count in choices.items():
        if so_far >= least:
            pools.append([])
            so_far = 0
        pools[-1].append(size)
        so_far += count
    if so_far < least and pools[1:]:
        pools[-2:] = [pools[-2] + pools[-1]]
    return pools


def _wrong_belief(believed: float, actual: float) -> str:
    return f" (some have an actual load of {actual:g}, not the {believed:g} believed)"
