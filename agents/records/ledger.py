"""The experimenter's records. Unlike any agent, the ledger knows who is which type.

It sets each round beside what the theory predicts, and keeps three things: a row of totals in its
`history`, each group's and operator's sums in the books, and a tally of the users who came.
"""

from collections.abc import Sequence
from typing import Any

from ...market.arrivals.stations import SERVED, WORTH, Meters
from ...scenarios.planning.plan import Plan
from ..manager import Manager
from ..operator import Operator
from ..trading import Trades
from .books import Account
from .by_option import ByOption
from .by_type import ByType
from .entries import Entry
from .groups import Measured, ResultRow
from .history import History
from .informed import InformedBenchmark
from .tally import Tally

_INFORMED_COLUMNS = "informed_menu_revenue", "informed_menu_welfare"


class Ledger:
    """A run's records. All but `history` and `rounds` leave out the warm-up."""

    def __init__(self, plan: Plan, operators: Sequence[Operator], policy: object) -> None:
        run = plan.scenario.run
        self._warmup = run.warmup_rounds
        self._ticks = run.ticks
        self._mbs_value = plan.markets[0].mbs_value if plan.markets[0].has_mbs_users else 0.0
        self._counts_users = plan.counts_users_served
        self._tally = Tally(run.ticks, plan.markets[0].largest if self._counts_users else None)
        self.follows_types = plan.is_steady(policy)
        if self.follows_types:
            self.grouping = ByType(plan, operators, self._tally)
        else:
            self.grouping = ByOption(plan, operators, self._tally, policy is not None)
        self.informed = None if policy is None else InformedBenchmark(plan)
        self.history = History(*_INFORMED_COLUMNS) if self.informed else History()
        self.rounds = 0
        self.is_whole = True  # unless a round was cut short while it was being recorded
        self.operators = list(operators)  # by number: the latest who had each
        self.given_in_python: set[str] = set()  # behaviours of those who left, not the scenario's
        self.present = self.operators.copy()  # in the latest round
        self.posted: dict[float, Any] = {}  # the latest, by the MBS's load
        self.dearest = 0.0  # of all options that were posted
        self.mbs_cost = Measured()  # of the users that it lost
        self._predicted_cost = 0.0
        # For revenue and welfare, realised less predicted for those drawn: sums and squares.
        self._gaps = {"revenue": [0.0, 0.0], "welfare": [0.0, 0.0]}
        self._entries: dict[float, Entry] = {}  # the latest, by the MBS's load

    def record(self, manager: Manager, trades: Trades, meters: Meters) -> None:
        """Book the round that has just been played. `meters` are the operators'."""
        self.is_whole = False
        contract, load = manager.contract, manager.mbs_load
        entry = self._entries.get(load)
        if not entry or entry.trades is not trades:
            prediction = self.grouping.predict(contract, trades)
            entry = self._entries[load] = Entry(trades, prediction, contract.market)
        if trades.operators is not self.present:
            self._note_who_is_present(trades.operators)

        cost = self._mbs_value * manager.loss.users / self._ticks + entry.stated_cost
        served = sum(meters.sums[SERVED].tolist()) / self._ticks
        worth = served if self._counts_users else meters.sums[WORTH].sum().item() / self._ticks
        totals = trades.payments - cost, worth - cost  # revenue and welfare
        if is_counted := self.rounds >= self._warmup:
            self.grouping.books.add(entry, meters.sums)
            self._tally.add(meters, entry.prediction.tally_rows)
            self._add_totals(manager, entry, totals)
        self.grouping.note(entry, load, is_counted)

        sales = manager.channels_sold, trades.orders_refused, entry.own_share, trades.payments
        row = self.rounds + 1, load, *sales, cost, served, *totals, *entry.prediction.promised[:2]
        if self.informed:
            row += self.informed.earnings_from(trades, self.rounds)[:2]
            self.informed.note_belief(manager.policy, self.rounds + 1)
        self.history.append(row)
        self.rounds += 1
        self.is_whole = True

    def _note_who_is_present(self, operators: list[Operator]) -> None:
        self.present = operators
        for operator in operators:
            if (before := self.operators[operator.number]) is not operator:
                if before.is_customised and self.rounds > self._warmup:
                    self.given_in_python.add(type(before.behaviour).__name__)
                self.operators[operator.number] = operator

    def _add_totals(self, manager: Manager, entry: Entry, totals: tuple[float, float]) -> None:
        contract, sold, cost = manager.contract, manager.channels_sold, self.mbs_cost
        if self.posted.get(manager.mbs_load) is not contract:
            self.posted[manager.mbs_load] = contract
            self.dearest = max(self.dearest, *abs(contract.menu.prices).tolist())
        lost, squares = manager.loss
        value, ticks = self._mbs_value, self._ticks
        expected = contract.market.costs.item(sold) if value else 0.0
        cost.ticks += ticks
        cost.realised += value * lost
        cost.predicted += ticks * expected
        cost.squared_errors += value**2 * squares + expected * (ticks * expected - 2 * value * lost)
        if value * sold > cost.high:
            cost.high = value * sold
        self._predicted_cost += entry.prediction.promised.cost
        if for_those_drawn := entry.prediction.for_those_drawn:
            for sums, real, expected in zip(
                self._gaps.values(), totals, for_those_drawn, strict=False
            ):
                sums[0] += real - expected
                sums[1] += (real - expected) ** 2

    @property
    def counted_rounds(self) -> int:
        return max(0, self.rounds - self._warmup)

    def rows(self) -> list[ResultRow]:
        """The groups by which operators are judged."""
        return self.grouping.rows()

    def accounts(self) -> list[Account]:
        """An account for each of `operators`."""
        return self.grouping.books.accounts()

    def by_round(self) -> dict[str, Any]:
        """An array for each column of the history."""
        return self.history.columns(self._warmup)

    @property
    def predicted_cost(self) -> float:
        return self._predicted_cost / self.counted_rounds

    def gap(self, name: str) -> tuple[float, float]:
        """The mean and variance of "revenue" or "welfare", less its prediction for those drawn."""
        mean, squares = (each / self.counted_rounds for each in self._gaps[name])
        return mean, max(0.0, squares - mean**2)

    @property
    def departed(self) -> list[int]:
        """The numbers of the operators who were removed before the last round, for good."""
        return sorted(set(range(len(self.operators))) - {each.number for each in self.present})
