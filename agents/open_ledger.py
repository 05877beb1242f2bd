"""The records of a market in which the operators or the menu change from round to round.

Nothing is kept by load, or of an operator who has left. Each operator is set beside what its own
load predicts, and is then counted with all for whom as many channels were meant.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..market.arrivals.stations import RoundStations
from ..market.laws import Law
from ..market.menu import Menu, Option
from ..market.open_markets.contract import OpenContract
from ..market.open_markets.populations import Types
from ..scenarios.beliefs import informed_contract
from ..scenarios.plan import Plan, truly_known
from .accounts import Comparison
from .behaviours import BEHAVIOURS
from .ledger import Ledger
from .option_records import OptionRecord
from .sales import Trades, for_those_present
from .traders import Manager, Operator


@dataclass(slots=True)
class Stay:
    """One operator who is present: what the latest menu means it to do, and its totals."""

    law: Law
    menu: Menu | None = None
    own: Option = Option(0, 0.0)  # noqa: RUF009 - a tuple
    utility: float = 0.0
    is_tied: bool = False
    rounds: int = 0
    own_choices: int = 0
    refused: int = 0
    users: int = 0
    served: int = 0
    paid: float = 0.0


@dataclass
class _Tally:
    """For each own option of one menu, the operators' rounds and how busy each channel was."""

    menu: Menu
    rounds: Counter[Option] = field(default_factory=Counter)
    busy: dict[Option, np.ndarray] = field(default_factory=dict)


class OpenLedger(Ledger):
    """An informed manager is held to its expectation. A policy promises none, so its rounds are
    predicted from the menu that it posted, and the operators who were there."""

    def __init__(self, plan: Plan, operators: Sequence[Operator], has_policy: bool) -> None:
        self.has_policy, self._problems = has_policy, truly_known(plan)
        self._goal, self._has_types = plan.scenario.contract.goal, bool(plan.seats)
        self.stays: dict[Operator, Stay] = {}
        self.queue: Sequence[Operator] = ()  # in which this round's orders are met
        self._stations = RoundStations(plan.scenario.run.ticks, 0, plan.scenario.mbs.channels)
        super().__init__(plan, operators)
        self.stations = self._stations
        self._records_by_size = defaultdict[int, OptionRecord](OptionRecord)
        self._tallies: dict[float, _Tally] = {}  # by the MBS's load
        self._expected = Counter[str]()  # sums since the warm-up
        self._informed: dict[float, Any] = {}
        self.served = Comparison()  # by every operator, against its own option's utility
        self.behaviours: set[type] = set()
        self._custom: set[str] = set()
        self.refused, self._numbers = 0, set(range(len(operators)))
        self.dearest = 0.0
        # With a policy: what the informed menu would have earned from each round's operators.
        self.informed_menu_revenue: list[float] = []
        self.beliefs: list[tuple[int, Types]] = []  # ever more rarely

    def seat(self, operators: Sequence[Operator]) -> None:
        self.operators, stays = list(operators), self.stays
        self.stays = {each: stays.get(each) or Stay(self._law(each)) for each in operators}
        self._stations.seat([each.arrivals for each in operators], range(len(operators)))

    def _law(self, operator: Operator) -> Law:
        """A policy believes in no types, so it is wrong about none."""
        is_other = self.has_policy and operator.load != operator.believed.load
        return operator.believed.at(operator.load) if is_other else operator.believed

    def sales(self, posted: Any, orders: list[Option], held: list[Option]) -> Trades:
        menu = posted.menu
        for stay in self.stays.values():
            if stay.menu is not menu:
                if isinstance(posted, OpenContract) and not self._has_types:
                    stay.own = posted.option_for(stay.law.load)
                else:
                    *others, stay.own = menu.favourites(stay.law)
                    stay.is_tied = bool(others)
                stay.menu, stay.utility = menu, sum(stay.law.gains(stay.own.channels).tolist())
        return Trades(orders, held)

    @property
    def by_option(self) -> list[OptionRecord]:
        """In rising order of the channels meant."""
        records = defaultdict(OptionRecord)
        records.update({size: OptionRecord() + r for size, r in self._records_by_size.items()})
        for tally in self._tallies.values():
            self._add_gains(tally, records)
        return [records[size] for size in sorted(records)]

    @property
    def choices(self) -> int:
        return sum(record.choices for record in self._records_by_size.values())

    @property
    def expects_sales(self) -> bool:
        return any(self._records_by_size)

    @property
    def given_in_python(self) -> set[str]:
        return self._custom

    @property
    def departed(self) -> list[int]:
        return sorted(self._numbers - {operator.number for operator in self.operators})

    def predicted(self, name: str) -> float:
        """Also `informed_revenue`, if there is a policy."""
        if self.has_policy:
            return self._expected[name] / self.counted_rounds
        return super().predicted(name)

    def by_round(self) -> pd.DataFrame:
        rounds = super().by_round()
        if self.has_policy:
            rounds["informed_menu_revenue"] = self.informed_menu_revenue
        return rounds

    def share_of_informed(self, start: int) -> float | None:
        """Revenue after that round, over the informed menu's from the same operators."""
        informed = sum(self.informed_menu_revenue[start:])
        earned = sum(row.revenue for row in self.history[start:])
        return earned / informed if informed > 1e-9 else None

    def informed(self, place: int = 0) -> Any:
        """The informed manager's contract in that round of the MBS's cycle."""
        problem = self._problems[place % len(self._problems)]
        if problem.mbs.load not in self._informed:
            self._informed[problem.mbs.load] = informed_contract(problem, self._goal)
        return self._informed[problem.mbs.load]

    def close_round(self, manager: Manager, sales: Trades, meters: np.ndarray) -> None:
        contract, stays = manager.contract, self.stays.values()
        costs, is_counted = contract.market.costs, self.rounds >= self._warmup
        if self.has_policy:
            queue = [self.stays[operator] for operator in self.queue]
            expected = _in_turn([(stay.own, stay.utility) for stay in queue], costs)
            self._set_beside_informed(manager, queue, expected)
        else:
            expected = {"revenue": contract.revenue, "welfare": contract.welfare}
        if is_counted:
            key = contract.market.mbs.load, 0
            self.posted[key[0]] = self.contracts[key] = contract
            self.rounds_at[key] += 1
            self.refused += sales.orders_refused
            self.dearest = max(self.dearest, *contract.menu.prices.tolist())
            self._book(key[0], contract.menu, sales, meters)
        took_own = sum([stay.own == order for stay, order in zip(stays, sales.orders, strict=True)])
        share = took_own / len(stays) if stays else 1.0
        self._add_row(manager, sales, meters, share, expected["revenue"], expected["welfare"])

    def _set_beside_informed(
        self, manager: Manager, queue: list[Stay], expected: dict[str, float]
    ) -> None:
        informed = self.informed(self.rounds)
        revenue = informed.revenue
        if self.rounds >= self._warmup:
            self._expected.update(expected | {"informed_revenue": revenue})  # pyright: ignore
        if isinstance(informed, OpenContract):
            orders = [(informed.menu.best(stay.law), 0.0) for stay in queue]
            revenue = _in_turn(orders, informed.market.costs)["revenue"]
        elif len(queue) < len(self._numbers):
            present = Counter(operator.load for operator in self.operators)
            counts = [present[load] for load in informed.market.loads]
            revenue = for_those_present(informed, counts).revenue
        self.informed_menu_revenue.append(revenue)
        if not self.beliefs or self.rounds + 1 >= 1.2 * self.beliefs[-1][0]:
            belief = getattr(manager.policy, "belief", None)
            if isinstance(belief, Types):
                self.beliefs.append((self.rounds + 1, belief))

    def _book(self, mbs_load: float, menu: Menu, sales: Trades, meters: np.ndarray) -> None:
        ticks, tally = self._ticks, self._tallies.get(mbs_load)
        if not tally or (tally.menu is not menu and tally.menu != menu):
            if tally:
                self._add_gains(tally, self._records_by_size)
            tally = self._tallies[mbs_load] = _Tally(menu)
        widest, all_busy = max(1, menu[-1].channels), self._stations.busy_by_station
        each = zip(self.stays.items(), sales.orders, sales.held, meters.T.tolist(), strict=True)
        for place, ((operator, stay), order, held, (users, served, squares)) in enumerate(each):
            own, kind = stay.own, type(operator.behaviour)
            record = self._records_by_size[own.channels]
            record.choices += 1
            record.own_choices += order == own
            record.ties += stay.is_tied
            record.loads += stay.law.load
            record.channels += own.channels
            record.prices += own.price
            record.utilities += stay.utility
            record.profits += served / ticks - held.price
            record.ordered[order.channels] += 1
            meter = ticks, users, served, squares
            if held == own:
                record.own.add(meter, stay.utility, own.channels)
            self.served.add(meter, served / ticks if held != own else stay.utility, held.channels)
            if operator.load != stay.law.load:
                record.mistaken[stay.law.load] = operator.load
            if own not in tally.busy:
                tally.busy[own] = np.zeros(widest, dtype=np.int64)
            busy = all_busy[place][:widest]
            tally.busy[own][: len(busy)] += busy
            tally.rounds[own] += 1
            stay.rounds += 1
            stay.own_choices += order == own
            stay.refused += order != held
            stay.users += users
            stay.served += served
            stay.paid += held.price
            self.behaviours.add(kind)
            if operator.is_customised:
                self._custom.add(kind.__name__)

    def _add_gains(self, tally: _Tally, records: dict[int, OptionRecord]) -> None:
        for own, busy in tally.busy.items():
            records[own.channels].add_gains(tally.menu, own, tally.rounds[own] * self._ticks, busy)

    def __getstate__(self) -> dict[str, Any]:
        # A user's own class may be local, and all that matters of it is its bundled ancestor.
        bundled = [kind for kind in BEHAVIOURS.values() if isinstance(kind, type)]
        kinds = {next((b for b in bundled if issubclass(k, b)), object) for k in self.behaviours}
        return super().__getstate__() | {"behaviours": kinds}


def _in_turn(orders: list[tuple[Option, float]], costs: np.ndarray) -> dict[str, float]:
    """What these options, with their utilities, bring if each is sold while it fits."""
    sold, payments, served = 0, 0.0, 0.0
    for (size, price), utility in orders:
        if sold + size < len(costs):
            sold, payments, served = sold + size, payments + price, served + utility
    cost = costs.item(sold)
    return {"revenue": payments - cost, "welfare": served - cost, "cost": cost}
