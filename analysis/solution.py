"""A scenario's optimal menu, as `uavmarket solve` gives it."""

from dataclasses import dataclass
from html import escape
from operator import attrgetter
from typing import Any, Self

from ..market import solver
from ..market.base_contract import BaseContract
from ..scenarios.planning.plan import Plan, make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.words import counted
from .inputs import input_facts, input_notes, input_tables
from .legends import menu_legend, totals_legend
from .tables import Table


@dataclass(frozen=True)
class Solution:
    """What `solve` finds. It prints as `uavmarket solve` does.

    Attributes:
        contract: the best menu, whom each option is meant for, and what it earns.
        contracts: one for each round of the MBS's cycle. `contract` is the first.
        notes: how it was solved and what limits it, in words.

    The contract's `menu`, `types`, `revenue`, `welfare`, `optimal` and `bound` are also here.
    """

    plan: Plan
    contracts: tuple[BaseContract, ...]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        goal = plan.scenario.contract.goal
        solved = {m: solver.solve(m, goal) for m in dict.fromkeys(plan.problems)}
        return cls(plan, tuple(solved[market] for market in plan.problems))

    @property
    def contract(self) -> BaseContract:
        return self.contracts[0]

    menu = property(attrgetter("contract.menu"))
    types = property(attrgetter("contract.types"))
    revenue = property(attrgetter("contract.revenue"))
    welfare = property(attrgetter("contract.welfare"))
    optimal = property(attrgetter("contract.optimal"))
    bound = property(attrgetter("contract.bound"))

    @property
    def notes(self) -> list[str]:
        notes = input_notes(self.plan, self.contracts)
        if self.plan.scenario.menu:
            notes.append("This is the best menu, not the one in your scenario. `run` tests yours.")
        if self.plan.scenario.manager.policy == "learning":
            notes.append(
                "This is the menu of a manager who knows how loads are distributed. Use `run` to "
                "see the one who must learn that."
            )
        if len(self.contracts) > 1:
            notes.append("The base station's load changes by round. This is round 1's menu.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        """What `uavmarket solve --json` prints."""
        cycle = {"cycle": [c.to_dict() for c in self.contracts]} if self.contracts[1:] else {}
        return self.contracts[0].to_dict() | input_facts(self.plan) | cycle | {"notes": self.notes}

    def to_csv(self) -> str:
        """What `--menu` reads. Prices keep every digit: the ties depend on them."""
        first = self.contracts[0]
        rows = [("load", "channels", "price", "quota"), *first.menu_rows]
        cells = (row if first.menu.stock else row[:-1] for row in rows)
        return "".join(",".join("" if c is None else str(c) for c in row) + "\n" for row in cells)

    def __repr__(self) -> str:
        return "\n\n".join(map(str, [*self._tables(), self._legend(), *self.notes]))

    def _repr_html_(self) -> str:
        notes = (f"<p>{escape(note)}</p>" for note in [self._legend(), *self.notes])
        return "".join([*(table.__html__() for table in self._tables()), *notes])

    def _legend(self) -> str:
        return f"{menu_legend(self.plan.words)} {totals_legend(self.plan.words)}"

    def _tables(self) -> list[Table]:
        first = self.contract
        margin = f", with a margin of {first.margin:g}" * bool(first.margin)
        most = first.goal.max_options
        few = f" of at most {counted(most, 'option')}" if most else ""
        objective = self.plan.words.objective(first.objective)
        caption = f"The best menu{few}{' found' * (not first.optimal)} for {objective}"
        caption += margin + ", with rationing" * first.goal.rationing
        return [*input_tables(self.plan), Table(caption, *first.table()), self._totals()]

    def _totals(self) -> Table:
        words, market = self.plan.words, self.plan.markets[0]
        is_open = bool(self.plan.open_markets)
        headers = ["base station's load"] * market.has_mbs_users + [f"{words.size} {words.sold}"]
        headers += [words.payments, words.cost, words.revenue, "welfare"]
        rows = []
        for each in self.contracts:
            load = [f"{each.market.mbs.load:.6g}"] * market.has_mbs_users
            sold = f"{each.channels_sold:.{2 * is_open}f}"
            if not words.in_channels:
                sold = f"{words.amount(each.channels_sold):.6g}"
            money = words.signed(each.payments), words.signed(each.cost), each.revenue, each.welfare
            rows.append([*load, sold, *map(words.money, money)])
        caption = f"{'Expected totals' if is_open else 'Totals'}, in {words.unit}"
        if market.budget is not None:
            caption += f"; the budget is {market.budget:g}"
        return Table(caption, headers, rows)


def solve(scenario: ScenarioSource = "light-load") -> Solution:
    """Work out a scenario's optimal menu, with no simulation.

    Args:
        scenario: a bundled scenario's name, a file, or anything else that `load_scenario` reads.

    Returns:
        The solution, which prints as `uavmarket solve` does. Its `contract` has the `menu`, a row
        for each of the `types`, and the `revenue` and `welfare` per tick. `optimal` says whether
        the menu is proved the best, and no menu earns more than `bound`. All these are attributes
        of the solution too. It also has `notes`, and `to_dict()` gives what `--json` prints.
    """
    return Solution.of(make_plan(load_scenario(scenario)))
