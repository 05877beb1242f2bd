"""The records of a market in which the operators or the menu change from round to round.

Nothing is kept by load, or of an operator who has left. Each operator is set beside what its own
load predicts, and is then counted with all for whom as many channels were meant.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import eq
from typing import Any

import numpy as np

from ...market.arrivals.blocks import Arrivals
from ...market.laws import Law
from ...market.menu import Menu, Option
from ...market.open_markets.contract import OpenContract
from ...market.open_markets.populations import Types
from ...scenarios.planning.beliefs import informed_contract
from ...scenarios.planning.plan import Plan, truly_known
from ..traders import Manager, Operator
from .accounts import Comparison
from .gaps import Gaps
from .history import History, RoundTotals
from .ledger import Ledger
from .option_records import OptionRecord, Tally
from .sales import Trades, for_those_present

_MOST_AHEAD, _MOST_STAYS_AHEAD = 128, 1 << 15  # rounds, and operators in them


@dataclass(slots=True)
class Stay:
    """One operator who is present: what the latest menu means it to do, and its totals."""

    law: Law
    tally: Tally = None  # pyright: ignore[reportAssignmentType] - until its first round opens
    utility: float = 0.0
    is_tied: bool = False
    rounds: int = 0
    own_choices: int = 0
    refused: int = 0
    users: int = 0
    served: int = 0
    paid: float = 0.0


class OpenLedger(Ledger):
    """An informed manager is held to its expectation. A policy promises none, so its rounds are
    predicted from the menu that it posted, and the operators who were there."""

    def __init__(self, plan: Plan, operators: Sequence[Operator], has_policy: bool) -> None:
        self.has_policy, self._problems = has_policy, truly_known(plan)
        self._goal, self._has_types = plan.scenario.contract.goal, bool(plan.seats)
        self.stays: dict[Operator, Stay] = {}  # of the latest round that was finished
        self._present: dict[Operator, Stay] = {}  # of the one that is being played
        self.queue: Sequence[Operator] = ()  # in which this round's orders are met
        self._streams: list[Arrivals] = []
        super().__init__(plan, operators)
        self.most_ahead = min(_MOST_AHEAD, 1 + _MOST_STAYS_AHEAD // max(1, len(operators)))
        if has_policy:  # what the informed menu would have earned from each round's operators
            self.history = History("informed_menu_revenue")
        self._records_by_size = defaultdict[int, OptionRecord](OptionRecord)
        self._most_menus = len({market.mbs.load for market in plan.markets})
        self._tallies: dict[Menu, dict[Option, Tally]] = {}  # not yet in the records
        self._groups = 0  # one for each of those
        self._meant: dict[tuple[Menu, Law], tuple[Tally, float, bool]] = {}  # for types
        self._expected = Counter[str]()  # sums since the warm-up
        self._informed: dict[float, Any] = {}
        self._strays = Comparison()  # served on other options than their own
        self.behaviours: set[type] = set()
        self._custom: set[str] = set()
        self.refused, self._numbers = 0, set(range(len(operators)))
        self.dearest, self._choices = 0.0, 0
        self.gaps = Gaps()
        self.beliefs: list[tuple[int, Types]] = []  # ever more rarely

    def seat(self, operators: Sequence[Operator]) -> None:
        stays = self._present
        self._present = {each: stays.get(each) or Stay(self._law(each)) for each in operators}
        if (streams := [each.arrivals for each in operators]) != self._streams:
            self._streams = streams
            self.stations.seat(streams)

    def _law(self, operator: Operator) -> Law:
        """A policy believes in no types, so it is wrong about none."""
        is_other = self.has_policy and operator.load != operator.believed.load
        return operator.believed.at(operator.load) if is_other else operator.believed

    def sales(self, posted: Any, orders: list[Option], held: list[Option]) -> Trades:
        menu, stays = posted.menu, self._present.values()
        if menu not in self._tallies:
            if len(self._tallies) == self._most_menus:
                self._add_tallies(self._records_by_size)
                self.stations.forget_busy()
                self._tallies, self._meant, self._groups = {}, {}, 0
            self._tallies[menu] = {}
        tallies = self._tallies[menu]
        for stay in stays:
            if not stay.tally or tallies.get(stay.tally.own) is not stay.tally:
                stay.tally, stay.utility, stay.is_tied = self._meant_for(stay.law, posted, tallies)
        self.stations.regroup([stay.tally.group for stay in stays], self._groups)
        return Trades(orders, held)

    def _meant_for(
        self, law: Law, posted: Any, tallies: dict[Option, Tally]
    ) -> tuple[Tally, float, bool]:
        """The tally of its own option, that option's utility, and whether a tie decided it."""
        menu, others = posted.menu, ()
        if self._has_types and (meant := self._meant.get((menu, law))):
            return meant
        if self._has_types or self.has_policy:
            *others, own = menu.favourites(law)
        else:
            own = posted.option_for(law.load)
        if own not in tallies:
            tallies[own], self._groups = Tally(menu, own, self._groups), self._groups + 1
        meant = tallies[own], sum(law.gains(own.channels).tolist()), bool(others)
        if self._has_types:
            self._meant[menu, law] = meant
        return meant

    def _add_tallies(self, records: dict[int, OptionRecord]) -> None:
        busy = self.stations.busy()
        for tallies in self._tallies.values():
            for own, tally in tallies.items():
                if tally.choices:
                    tally.add_to(records[own.channels], self._ticks, busy[tally.group])

    @property
    def by_option(self) -> list[OptionRecord]:
        """In rising order of the channels meant."""
        records = defaultdict(OptionRecord)
        records.update({size: OptionRecord() + r for size, r in self._records_by_size.items()})
        self._add_tallies(records)
        return [records[size] for size in sorted(records)]

    @property
    def served(self) -> Comparison:
        """By every operator, against its own option's utility while it held that."""
        return sum((record.own for record in self.by_option), self._strays)

    @property
    def choices(self) -> int:
        return self._choices

    @property
    def expects_sales(self) -> bool:
        return any(record.channels for record in self.by_option)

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

    def share_of_informed(self, start: int) -> float | None:
        """Revenue after that round, over the informed menu's from the same operators."""
        sums = self.by_round().iloc[start:].sum()
        earned, informed = float(sums["revenue"]), float(sums["informed_menu_revenue"])
        return earned / informed if informed > 1e-9 else None

    def informed(self, place: int = 0) -> Any:
        """The informed manager's contract in that round of the MBS's cycle."""
        problem = self._problems[place % len(self._problems)]
        if problem.mbs.load not in self._informed:
            self._informed[problem.mbs.load] = informed_contract(problem, self._goal)
        return self._informed[problem.mbs.load]

    def close_round(self, manager: Manager, sales: Trades, meters: np.ndarray) -> None:
        self.stays, self.operators = self._present, list(self._present)
        contract, stays = manager.contract, self.stays.values()
        queue = [self.stays[operator] for operator in self.queue]
        expected = _in_turn([(s.tally.own, s.utility) for s in queue], contract.market.costs)
        if self.has_policy:
            informed = self._set_beside_informed(manager, queue, expected)
            predicted = expected["revenue"], expected["welfare"], informed
        else:
            predicted = contract.revenue, contract.welfare
        if self.rounds >= self._warmup:
            key = contract.market.mbs.load, 0
            if self.contracts.get(key) is not contract:
                self.posted[key[0]] = self.contracts[key] = contract
                self.dearest = max(self.dearest, *contract.menu.prices.tolist())
            self.rounds_at[key] += 1
            self.refused += sales.orders_refused
            self._book(sales, meters)
        took_own = sum(map(eq, [stay.tally.own for stay in stays], sales.orders))
        self._add_row(manager, sales, meters, took_own / len(stays) if stays else 1.0, *predicted)
        if self.rounds > self._warmup and not self.has_policy:
            row = RoundTotals._make(self.history.latest)
            self.gaps.add(row.revenue - expected["revenue"], row.welfare - expected["welfare"])

    def _set_beside_informed(
        self, manager: Manager, queue: list[Stay], expected: dict[str, float]
    ) -> float:
        """Gives what the informed menu would have earned from these operators."""
        informed = self.informed(self.rounds)
        revenue = informed.revenue
        if self.rounds >= self._warmup:
            self._expected.update(expected | {"informed_revenue": revenue})  # pyright: ignore
        if isinstance(informed, OpenContract):
            orders = [(informed.option_for(stay.law.load), 0.0) for stay in queue]
            revenue = _in_turn(orders, informed.market.costs)["revenue"]
        elif len(queue) < len(self._numbers):
            present = Counter(operator.load for operator in self.operators)
            counts = [present[load] for load in informed.market.loads]
            revenue = for_those_present(informed, counts).revenue
        if not self.beliefs or self.rounds + 1 >= 1.2 * self.beliefs[-1][0]:
            belief = getattr(manager.policy, "belief", None)
            if isinstance(belief, Types):
                self.beliefs.append((self.rounds + 1, belief))
        return revenue

    def _book(self, sales: Trades, meters: np.ndarray) -> None:
        ticks, self._choices = self._ticks, self._choices + len(self.stays)
        each = zip(self.stays.items(), sales.orders, sales.held, *meters.tolist(), strict=True)
        for (operator, stay), order, held, users, served, squares in each:
            tally, utility, load = stay.tally, stay.utility, stay.law.load
            tally.choices += 1
            tally.ties += stay.is_tied
            tally.loads += load
            tally.utilities += utility
            if held == tally.own:
                tally.held += 1
                tally.served += served
                tally.predicted += utility
                tally.squared_errors += squares + utility * (ticks * utility - 2 * served)
            else:
                tally.other_profits += served / ticks - held.price
                self._strays.add((ticks, users, served, squares), served / ticks, held.channels)
            if order == tally.own:
                stay.own_choices += 1
            else:
                tally.other_orders[order.channels] += 1
            if operator.load != load:
                tally.mistaken[load] = operator.load
            stay.rounds += 1
            stay.refused += order != held
            stay.users += users
            stay.served += served
            stay.paid += held.price
            self.behaviours.add(kind := type(operator.behaviour))
            if operator.is_customised:
                self._custom.add(kind.__name__)


def _in_turn(orders: list[tuple[Option, float]], costs: np.ndarray) -> dict[str, float]:
    """What these options, with their utilities, bring if each is sold while it fits."""
    sold, payments, served = 0, 0.0, 0.0
    for (size, price), utility in orders:
        if sold + size < len(costs):
            sold, payments, served = sold + size, payments + price, served + utility
    cost = costs.item(sold)
    return {"revenue": payments - cost, "welfare": served - cost, "cost": cost}
