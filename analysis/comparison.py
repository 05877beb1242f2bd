"""The optimal menu beside other ways to sell the channels."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from ..market.schemes import schemes_and_solver
from ..market.solvers.posted import Sale
from ..scenarios.planning.plan import make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from .folders import output_folder, write_files
from .inputs import input_notes, wrong_law
from .tables import Table

FORMAT = 1


@dataclass(frozen=True)
class Comparison:
    """What `compare` finds, for rational operators who are what the manager believes.

    `schemes` has each scheme's `revenue`, `welfare`, `channels_sold` and `terms`, by its name.
    """

    schemes: dict[str, Sale]
    notes: tuple[str, ...]
    _inputs: tuple[Path, ...] = field(default=(), compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `uavmarket compare --json` prints."""
        schemes = {name: asdict(sale) for name, sale in self.schemes.items()}
        return {"format": FORMAT, "schemes": schemes, "notes": list(self.notes)}

    def table(self) -> Table:
        rows = [
            [
                name,
                f"{s.revenue:z.2f}",
                f"{s.welfare:z.2f}",
                f"{round(s.channels_sold, 1):g}",
                s.terms,
            ]
            for name, s in self.schemes.items()
        ]
        headers = ["scheme", "revenue", "welfare", "channels sold", "terms"]
        return Table("Predicted, in users served a tick", headers, rows)

    def save(self, out: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the table and the figure into the folder `out`. `overwrite` replaces old ones."""
        from .reports.comparison_files import (  # Matplotlib is slow to import
            FILES,
            comparison_files,
        )

        with output_folder(Path(out), FILES, overwrite, self._inputs) as folder:
            write_files(folder, comparison_files(self))

    def __repr__(self) -> str:
        return "\n\n".join(map(str, [self.table(), *self.notes]))

    def _repr_html_(self) -> str:
        return self.table().__html__()


def compare(scenario: ScenarioSource = "light-load") -> Comparison:
    """Work out each way of selling the channels at its best, with no simulation.

    Args:
        scenario: anything that `load_scenario` reads.

    Returns:
        Each scheme's revenue and welfare. If the MBS's load changes, they are means over its cycle.
    """
    plan = make_plan(load_scenario(scenario))
    goal = plan.scenario.contract.goal
    by_market = {market: schemes_and_solver(market, goal) for market in set(plan.problems)}
    rounds = [by_market[market][0] for market in plan.problems]
    schemes = {name: _mean([each[name] for each in rounds]) for name in rounds[0]}
    _, with_notes = by_market[plan.problems[0]]
    notes = input_notes(plan, [with_notes(goal)])
    if plan.scenario.manager.policy == "learning":
        notes.append("These sellers are all informed; only `run` plays the learning manager.")
    if not plan.scenario.demand.known:
        notes.append(wrong_law(plan.scenario).strip())
    return Comparison(schemes, tuple(filter(None, notes)), tuple(plan.scenario.origin.files))


def _mean(sales: list[Sale]) -> Sale:
    if len(set(sales)) == 1:
        return sales[0]
    terms = {sale.terms for sale in sales}
    return Sale(
        fmean(sale.revenue for sale in sales),
        fmean(sale.welfare for sale in sales),
        fmean(sale.channels_sold for sale in sales),
        terms.pop() if len(terms) == 1 else "terms change by round",
    )
