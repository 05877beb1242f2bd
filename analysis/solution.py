"""A scenario's optimal menu, as `uavmarket solve` gives it."""

from dataclasses import dataclass
from typing import Any, Self

from ..market.contract import BaseContract
from ..market.solver import solve
from ..scenarios.planning.plan import Plan
from ..scenarios.words import counted
from .inputs import input_facts, input_notes, input_tables
from .tables import Table


@dataclass(frozen=True)
class Solution:
    """`contracts` has one entry a round of the MBS's cycle. The first stands for the scenario."""

    plan: Plan
    contracts: tuple[BaseContract, ...]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        goal = plan.scenario.contract.goal
        solved = {m: solve(m, goal) for m in dict.fromkeys(plan.problems)}
        return cls(plan, tuple(solved[market] for market in plan.problems))

    @property
    def notes(self) -> list[str]:
        notes = input_notes(self.plan, self.contracts)
        if self.plan.scenario.menu:
            notes.append("This is the solver's menu; only `run` posts the scenario's own.")
        if self.plan.scenario.manager.policy == "learning":
            notes.append("This is the informed manager's menu; only `run` plays the learning one.")
        if len(self.contracts) > 1:
            notes.append("The MBS's load changes by round; the menu given is that of round 1.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        cycle = {"cycle": [c.to_dict() for c in self.contracts]} if self.contracts[1:] else {}
        return self.contracts[0].to_dict() | input_facts(self.plan) | cycle | {"notes": self.notes}

    def to_csv(self) -> str:
        """What `--menu` reads. Prices keep every digit: the ties depend on them."""
        first = self.contracts[0]
        rows = [("load", "channels", "price", "quota"), *first.menu_rows]
        cells = (row if first.menu.stock else row[:-1] for row in rows)
        return "".join(",".join("" if c is None else str(c) for c in row) + "\n" for row in cells)

    def __repr__(self) -> str:
        first = self.contracts[0]
        margin = f", with a margin of {first.margin:g}" * bool(first.margin)
        most = first.goal.max_options
        few = f" of at most {counted(most, 'option')}" if most else ""
        caption = f"The best menu{few}{' found' * (not first.optimal)} for {first.objective}"
        caption += margin + ", with rationing" * first.goal.rationing
        is_open = bool(self.plan.open_markets)
        money = ("payments", "cost", "revenue", "welfare")
        totals = Table(
            f"{'Expected totals' if is_open else 'Totals'}, in users served a tick",
            ["MBS load", "channels sold", *money],
            [
                [f"{c.market.mbs.load:.6g}", f"{c.channels_sold:.{2 * is_open}f}"]
                + [f"{getattr(c, name):z.4f}" for name in money]
                for c in self.contracts
            ],
        )
        parts = [*input_tables(self.plan), Table(caption, *first.table()), totals, *self.notes]
        return "\n\n".join(map(str, parts))
