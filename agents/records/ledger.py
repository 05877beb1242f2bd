"""The experimenter's records. Unlike any agent, the ledger knows who is which type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...market.arrivals.stations import Stations
from ...market.contract import Contract
from ...market.menu import Option
from ...scenarios.planning.plan import Plan
from ...scenarios.schema.run_settings import MAX_ROUNDS
from ..traders import Manager, Operator
from .accounts import Account, Books, Comparison
from .history import History
from .sales import Cast, Sales, Trades, for_those_present

_MOST_BATCHES = 128


@dataclass(frozen=True)
class Group:
    """The operators of one type that meet the same kind of demand: usually, the whole type.

    Its totals start after the warm-up. `busy` is over all ticks, `own` while on its own option.
    """

    type_index: int
    busy: np.ndarray
    members: list[int]
    own: Comparison
    own_held: int  # choices of its own option that were not refused
    choices: int  # its members' rounds in the market


class Snapshot(NamedTuple):
    """How things stood after a round, to plot."""

    round: int
    own: list[Comparison]  # by group, since the warm-up
    own_choices: np.ndarray  # by type, since the snapshot before
    choices: np.ndarray


class Subtotal(NamedTuple):
    """Running sums at the end of a batch of rounds. Their steps show how much rounds differ."""

    revenue: float  # realised less predicted
    welfare: float
    own_held: list[int]  # by group
    missed_sales: Counter[Option]


class Ledger:
    """`operators` are all who have been in the market, by number, and `cast` those who remain."""

    most_ahead = MAX_ROUNDS  # rounds whose users may be drawn at once

    def __init__(self, plan: Plan, operators: Sequence[Operator]) -> None:
        market, run = plan.markets[0], plan.scenario.run
        self._warmup, self._ticks, self._kinds = run.warmup_rounds, run.ticks, len(market.laws)
        self.operators = list(operators)
        places, groups = {load: t for t, load in enumerate(market.loads)}, {}
        self._type_of = [places[seat.load] for seat in plan.seats]
        self._group_of: list[int] = [
            groups.setdefault((seat.load, seat.actual_load, seat.column), len(groups))
            for seat in plan.seats
        ]
        self.stations = Stations(run.ticks, len(groups), market.channels)
        self._books = Books(self._type_of, len(groups), run.ticks)
        self._own_held = np.zeros(len(groups), dtype=np.int64)
        self._lately = np.zeros((2, self._kinds), dtype=np.int64)  # own choices and all, by type
        self._read: tuple[list[Account], list[Group]] | None = None
        self.mbs_cost = Comparison()
        self.posted: dict[float, Contract] = {}  # by the MBS's load, after the warm-up
        # What was expected of those present, by the MBS's load and the number of the cast.
        self.contracts: dict[tuple[float, int], Contract] = {}
        self.rounds_at: Counter[tuple[float, int]] = Counter()
        # For each option of a lottery, the sales that were planned, and those of them not made.
        self.planned_sales, self.missed_sales = Counter[Option](), Counter[Option]()
        self.history = History()
        self.snapshots: list[Snapshot] = []
        # Equal batches since the warm-up, which double in length whenever there are too many.
        self.batch_rounds = 1
        self.subtotals = [Subtotal(0.0, 0.0, [0] * len(groups), Counter())]
        self.replaced = 0  # operators of an open market who were removed before their time
        self.rounds = self._casts = self._last_snapshot = 0
        self.revenue = self.welfare = 0.0  # a tick, summed over the rounds after the warm-up
        self.seat(operators)

    def seat(self, operators: Sequence[Operator]) -> None:
        """Say who is in the market from the next round on."""
        numbers = [operator.number for operator in operators]
        types, groups = ([each[n] for n in numbers] for each in (self._type_of, self._group_of))
        self.cast, self._casts = Cast(numbers, types, groups, self._kinds), self._casts + 1
        self.stations.seat([operator.arrivals for operator in operators], groups)
        self._latest: dict[float, tuple[Contract, Sales]] = {}  # by the MBS's load

    def sales(self, posted: Contract, orders: list[Option], held: list[Option]) -> Trades:
        """The trades of the round that is being played."""
        load = posted.market.mbs.load
        before, sales = self._latest.get(load, (None, None))
        if not sales or before is not posted:
            expected = for_those_present(posted, self.cast.counts.tolist())
        elif orders == sales.orders and held == sales.held:
            return sales
        else:
            expected = sales.contract
        sales = Sales(expected, self.cast, len(self._own_held), orders, held)
        self._latest[load] = posted, sales
        return sales

    @property
    def accounts(self) -> list[Account]:
        """By the operator's number."""
        return self._records()[0]

    @property
    def groups(self) -> list[Group]:
        return self._records()[1]

    @property
    def choices(self) -> int:
        """The operators' rounds in the market since the warm-up."""
        return sum(group.choices for group in self.groups)

    @property
    def departed(self) -> list[int]:
        """The numbers of the operators who were removed before the last round that was played."""
        return [n for n, each in enumerate(self.accounts) if each.rounds < self.counted_rounds]

    @property
    def given_in_python(self) -> set[str]:
        """The names of behaviours that the scenario does not give."""
        return {type(each.behaviour).__name__ for each in self.operators if each.is_customised}

    @property
    def expects_sales(self) -> bool:
        return any(contract.channels_sold for contract in self.contracts.values())

    def by_round(self) -> pd.DataFrame:
        return self.history.table()

    @property
    def counted_rounds(self) -> int:
        return max(0, self.rounds - self._warmup)

    def predicted(self, name: str) -> float:
        """A contract's `revenue`, `welfare` or `cost`, as a mean over the counted rounds."""
        rounds, posted = self.counted_rounds, self.rounds_at.items()
        return sum(getattr(self.contracts[key], name) * (n / rounds) for key, n in posted)

    def close_round(self, manager: Manager, sales: Trades, meters: np.ndarray) -> None:
        """`meters` are those of the operators' stations."""
        assert isinstance(sales, Sales)
        contract, self._read = sales.contract, None
        self._lately += sales.choices_by_type
        if self.rounds >= self._warmup:
            self._books.post(sales, meters)
            self._own_held += sales.own_held_by_group
            for planned, missed in sales.lotteries:
                self.planned_sales += planned
                self.missed_sales += missed
            key = contract.market.mbs.load, self._casts
            self.posted[key[0]], self.contracts[key] = manager.contract, contract
            self.rounds_at[key] += 1
        self._add_row(manager, sales, meters, sales.own_share, contract.revenue, contract.welfare)
        if self.rounds > self._warmup and not (self.rounds - self._warmup) % self.batch_rounds:
            self._close_batch()
        self._take_snapshot()

    def _add_row(
        self, manager: Manager, sales: Trades, meters: np.ndarray, share: float, *predicted: float
    ) -> None:
        market, sold, payments = manager.contract.market, manager.channels_sold, sales.payments
        cost, utility = manager.meter.served / self._ticks, sum(meters[1].tolist()) / self._ticks
        if self.rounds >= self._warmup:
            self.mbs_cost.add(manager.meter, market.costs.item(sold), sold)
            self.revenue += payments - cost
            self.welfare += utility - cost
        self.rounds += 1
        if self.rounds == self._warmup:
            self.stations.forget_busy()
        row = self.rounds, market.mbs.load, sold, sales.orders_refused, share, payments, cost
        totals = utility, payments - cost, utility - cost
        self.history.append(row + totals + predicted)

    def _records(self) -> tuple[list[Account], list[Group]]:
        if self._read is None:
            accounts, members = self._books.accounts(), [[] for _ in self._own_held]
            for number, group in enumerate(self._group_of):
                members[group].append(number)
            types = [self._type_of[each[0]] for each in members]
            choices = [sum(accounts[number].rounds for number in each) for each in members]
            own = self._books.on_own_option(), self._own_held.tolist()
            self._read = (
                accounts,
                [*map(Group, types, self.stations.busy(), members, *own, choices)],
            )
        return self._read

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_read": None}

    def _close_batch(self) -> None:
        rounds = self.counted_rounds
        self.subtotals.append(
            Subtotal(
                self.revenue - rounds * self.predicted("revenue"),
                self.welfare - rounds * self.predicted("welfare"),
                self._own_held.tolist(),
                self.missed_sales.copy(),
            )
        )
        if len(self.subtotals) > _MOST_BATCHES:
            self.subtotals, self.batch_rounds = self.subtotals[::2], 2 * self.batch_rounds

    def snapshots_so_far(self) -> list[Snapshot]:
        """Up to and including the latest round."""
        self._books.add_up()
        is_current = self.snapshots[-1].round == self.rounds
        return self.snapshots if is_current else [*self.snapshots, self._snapshot()]

    def _take_snapshot(self) -> None:
        """Ever more rarely, so that a million rounds leave a hundred or two."""
        start = self._warmup if self.rounds > self._warmup else 0
        is_due = self.rounds - start >= (self._last_snapshot - start) * 1.12
        if is_due or self.rounds == self._warmup:
            self.snapshots.append(self._snapshot())
            self._last_snapshot, self._lately = self.rounds, np.zeros_like(self._lately)

    def _snapshot(self) -> Snapshot:
        return Snapshot(self.rounds, self._books.mark(), *self._lately.copy())
