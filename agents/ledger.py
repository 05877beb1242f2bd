"""The experimenter's records. Unlike any agent, the ledger knows who is which type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..market.arrivals.blocks import Block
from ..market.contract import Contract
from ..market.menu import Option
from ..scenarios.plan import Plan
from .traders import Manager, Meter, Operator

_MOST_BATCHES = 128


class RoundTotals(NamedTuple):
    """A round in one row. Money and users are a tick."""

    round: int
    mbs_load: float
    channels_sold: int
    orders_refused: int
    own_option_share: float
    payments: float
    cost: float
    users_served: float
    revenue: float
    welfare: float
    predicted_revenue: float
    predicted_welfare: float


@dataclass
class Comparison:
    """Users served beside the number predicted, summed over ticks."""

    ticks: int = 0
    served: int = 0
    predicted: float = 0.0
    squared_errors: float = 0.0
    widest: int = 0  # the most channels, and so the most that one tick can serve

    def add(self, meter: Meter, predicted: float, channels: int) -> None:
        self.ticks += meter.ticks
        self.served += meter.served
        self.predicted += meter.ticks * predicted
        self.squared_errors += meter.squares + predicted * (
            meter.ticks * predicted - 2 * meter.served
        )
        self.widest = max(self.widest, channels)

    def __add__(self, other: "Comparison") -> "Comparison":
        return Comparison(
            self.ticks + other.ticks,
            self.served + other.served,
            self.predicted + other.predicted,
            self.squared_errors + other.squared_errors,
            max(self.widest, other.widest),
        )


@dataclass
class Account:
    """One operator's totals after the warm-up."""

    type_index: int
    choices: Counter[Option] = field(default_factory=Counter)
    own_choices: int = 0
    refused: int = 0
    users: int = 0
    users_squared: int = 0  # each round's total, squared
    served: int = 0
    served_squared: int = 0  # tick by tick
    paid: float = 0.0  # a tick, summed over the rounds


@dataclass
class Group:
    """The operators of one type that meet the same kind of demand: usually, the whole type.

    Its totals start after the warm-up. `busy` is over all ticks, `own` while on its own option.
    """

    type_index: int
    busy: np.ndarray
    members: list[int] = field(default_factory=list)
    own: Comparison = field(default_factory=Comparison)
    own_held: int = 0  # choices of its own option that were not refused


class Snapshot(NamedTuple):
    """How things stood after a round, to plot."""

    round: int
    own: list[Comparison]  # by group, since the warm-up
    own_shares: np.ndarray  # by type, since the snapshot before


class Subtotal(NamedTuple):
    """Running sums at the end of a batch of rounds. Their steps show how much rounds differ."""

    revenue: float  # realised less predicted
    welfare: float
    own_held: list[int]  # by group
    missed_sales: Counter[Option]


class Ledger:
    def __init__(self, plan: Plan) -> None:
        market = plan.markets[0]
        places = {load: t for t, load in enumerate(market.loads)}
        self._warmup, self._counts = plan.scenario.run.warmup_rounds, np.array(market.counts)
        self.accounts = [Account(places[seat.load]) for seat in plan.seats]
        groups: dict[tuple[float, float, str | None], Group] = {}
        self._group_of: list[Group] = []
        for number, seat in enumerate(plan.seats):
            key = (seat.load, seat.actual_load, seat.column)
            if key not in groups:
                groups[key] = Group(places[seat.load], np.zeros(market.channels, dtype=np.int64))
            groups[key].members.append(number)
            self._group_of.append(groups[key])
        self.groups = list(groups.values())
        self.mbs_cost = Comparison()
        self.contracts: dict[float, Contract] = {}  # by the MBS's load, as posted after the warm-up
        self.rounds_at: Counter[float] = Counter()
        # For each option of a lottery, the sales that were planned, and those of them not made.
        self.planned_sales, self.missed_sales = Counter[Option](), Counter[Option]()
        self.snapshots: list[Snapshot] = []
        # Equal batches since the warm-up, which double in length whenever there are too many.
        self.batch_rounds = 1
        self.subtotals = [Subtotal(0.0, 0.0, [0] * len(groups), Counter())]
        self.rounds = 0
        self.revenue = self.welfare = 0.0  # a tick, summed over the rounds after the warm-up
        self._own_lately = [0] * len(market.laws)

    @property
    def counted_rounds(self) -> int:
        return max(0, self.rounds - self._warmup)

    def predicted(self, name: str) -> float:
        """A contract's `revenue`, `welfare` or `cost`, as a mean over the counted rounds."""
        rounds, posted = self.counted_rounds, self.rounds_at.items()
        return sum(getattr(self.contracts[load], name) * (n / rounds) for load, n in posted)

    @property
    def _counting(self) -> bool:
        return self.rounds >= self._warmup

    def observe(self, number: int, block: Block) -> None:
        """Add the users that an operator has just met to its group's tally."""
        if self._counting:
            busy = self._group_of[number].busy
            busy[: len(block.busy)] += block.busy[: len(busy)]

    def close_round(self, manager: Manager, operators: Sequence[Operator]) -> RoundTotals:
        contract, ticks = manager.contract, manager.meter.ticks
        on_own = 0
        for operator, account, group in zip(operators, self.accounts, self._group_of, strict=True):
            took_own = operator.choice in contract.meant_for[account.type_index]
            self._own_lately[account.type_index] += took_own
            on_own += took_own
            if self._counting:
                self._post(operator, account, group, contract)

        payments = sum(operator.held.price for operator in operators)
        served = sum(operator.meter.served for operator in operators) / ticks
        cost, load = manager.meter.served / ticks, contract.market.mbs.load
        if self._counting:
            sold = manager.channels_sold
            self.mbs_cost.add(manager.meter, contract.market.costs.item(sold), sold)
            self._count_sales(contract, operators)
            self.contracts[load] = contract
            self.rounds_at[load] += 1
            self.revenue += payments - cost
            self.welfare += served - cost
        self.rounds += 1
        self._close_batch()
        self._take_snapshot()
        return RoundTotals(
            round=self.rounds,
            mbs_load=load,
            channels_sold=manager.channels_sold,
            orders_refused=sum(operator.held != operator.choice for operator in operators),
            own_option_share=on_own / len(operators) if operators else 1.0,
            payments=payments,
            cost=cost,
            users_served=served,
            revenue=payments - cost,
            welfare=served - cost,
            predicted_revenue=contract.revenue,
            predicted_welfare=contract.welfare,
        )

    def _post(self, operator: Operator, account: Account, group: Group, contract: Contract) -> None:
        own = contract.meant_for[account.type_index]
        account.choices[operator.choice] += 1
        account.own_choices += operator.choice in own
        account.refused += operator.held != operator.choice
        account.users += operator.meter.users
        account.users_squared += operator.meter.users**2
        account.served += operator.meter.served
        account.served_squared += operator.meter.squares
        account.paid += operator.held.price
        if operator.held in own:
            group.own_held += 1
            group.own.add(operator.meter, own[operator.held], operator.held.channels)

    def _count_sales(self, contract: Contract, operators: Sequence[Operator]) -> None:
        for lottery in contract.lotteries:
            planned = lottery.sales
            sold = Counter(operator.held for operator in operators)
            self.planned_sales += planned
            self.missed_sales += planned - sold

    def _close_batch(self) -> None:
        rounds = self.counted_rounds
        if not rounds or rounds % self.batch_rounds:
            return
        self.subtotals.append(
            Subtotal(
                self.revenue - rounds * self.predicted("revenue"),
                self.welfare - rounds * self.predicted("welfare"),
                [group.own_held for group in self.groups],
                self.missed_sales.copy(),
            )
        )
        if len(self.subtotals) > _MOST_BATCHES:
            self.subtotals, self.batch_rounds = self.subtotals[::2], 2 * self.batch_rounds

    def snapshots_so_far(self) -> list[Snapshot]:
        """Up to and including the latest round."""
        is_current = self.snapshots[-1].round == self.rounds
        return self.snapshots if is_current else [*self.snapshots, self._snapshot()]

    def _take_snapshot(self) -> None:
        """Ever more rarely, so that a million rounds leave a hundred or two."""
        last = self.snapshots[-1].round if self.snapshots else 0
        start = self._warmup if self.rounds > self._warmup else 0
        if self.rounds - start >= (last - start) * 1.12 or self.rounds == self._warmup:
            self.snapshots.append(self._snapshot())
            self._own_lately = [0] * len(self._counts)

    def _snapshot(self) -> Snapshot:
        last = self.snapshots[-1].round if self.snapshots else 0
        shares = self._own_lately / (self._counts * (self.rounds - last))
        return Snapshot(self.rounds, [replace(group.own) for group in self.groups], shares)
