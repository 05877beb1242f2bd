"""The optimal menu beside other ways to sell the channels."""

import os
from dataclasses import asdict, dataclass, field
from html import escape
from pathlib import Path
from statistics import fmean
from typing import Any

from ..market.contract import PROVED
from ..market.problem import Goal
from ..market.schemes import schemes_and_solver
from ..market.solvers.posted import Sale
from ..scenarios.planning.plan import make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.words import counted
from .folders import output_folder, write_files
from .inputs import input_notes, wrong_law
from .tables import Table

FORMAT = 1
_MAY_RATION = ("linear_price", "single_option", "rationed")  # in a fixed population
_NOT_RIVALS = ("complete_information", "best_mechanism")  # they are ceilings, and say so


@dataclass(frozen=True)
class Comparison:
    """What `compare` finds, for rational operators who are what the manager believes.

    `schemes` has each scheme's `revenue`, `welfare`, `channels_sold` and `terms`, by its name.
    """

    schemes: dict[str, Sale]
    notes: tuple[str, ...]
    _inputs: tuple[Path, ...] = field(default=(), compare=False)
    _limits: str = ""  # of the two menus, such as "no rationing", if another scheme earns more

    @property
    def labels(self) -> list[str]:
        """What a figure calls each scheme."""
        return [self._with_limits(name).replace("_", " ") for name in self.schemes]

    def to_dict(self) -> dict[str, Any]:
        """What `uavmarket compare --json` prints."""
        schemes = {name: asdict(sale) for name, sale in self.schemes.items()}
        return {"format": FORMAT, "schemes": schemes, "notes": list(self.notes)}

    def table(self) -> Table:
        rows = [
            [
                self._with_limits(name),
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
        return self.table().__html__() + "".join(f"<p>{escape(note)}</p>" for note in self.notes)

    def _with_limits(self, name: str) -> str:
        is_limited = self._limits and name in ("optimal", "social")
        return f"{name} ({self._limits})" if is_limited else name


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
    limits, why = _why_beaten(schemes, goal, bool(plan.open_markets))
    notes = [why, *input_notes(plan, [with_notes(goal)])]
    if plan.scenario.manager.policy == "learning":
        notes.append("These sellers are all informed; only `run` plays the learning manager.")
    if not plan.scenario.demand.known:
        notes.append(wrong_law(plan.scenario).strip())
    inputs = tuple(plan.scenario.origin.files)
    return Comparison(schemes, tuple(filter(None, notes)), inputs, limits)


def _why_beaten(schemes: dict[str, Sale], goal: Goal, is_open: bool) -> tuple[str, str]:
    """What holds `optimal` below other schemes, as a label and a note; empty if none beats it."""
    optimal = schemes["optimal"]
    ahead = [
        name
        for name, sale in schemes.items()
        if name not in _NOT_RIVALS and sale.revenue > optimal.revenue + PROVED
    ]
    if not ahead:
        return "", ""
    menus = [name for name in ahead if name != "auction"]
    limits = {}
    is_capped = any(name == "rationed" or "at most" in schemes[name].terms for name in menus)
    if is_capped and not is_open:
        limits["no rationing"] = (
            "It must give all the operators of a type the same option, while "
            f"{_and([name for name in menus if name in _MAY_RATION])} may serve some and turn "
            "others away."
        )
    if goal.margin and set(menus) - {"rationed"}:
        limits[f"margin {goal.margin:g}"] = (
            f"It keeps a margin of {goal.margin:g}, which the simple schemes do not."
        )
    if goal.max_options and "linear_price" in menus:
        few = f"at most {counted(goal.max_options, 'option')}"
        limits[few] = f"It has {few}, while linear_price sells any amount."
    reasons = list(limits.values())
    if menus and "found" in optimal.terms:
        reasons.append("It is the best menu that was found, and is not proved the best.")
    if "auction" in ahead:
        reasons.append("An auction is no posted menu: its prices depend on the others' bids.")
    return ", ".join(limits), " ".join([f"optimal earns less than {_and(ahead)}.", *reasons])


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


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
