"""What a sweep found: means over the replications, with Student's intervals."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...market.words import Words
from ...scenarios.planning.plan import make_plan
from ..tables import Table
from .grid import SweepGrid
from .manifest import FORMAT
from .own_code import NO_CODE, OwnCode
from .rows import FIGURES

CONFIDENCE = 0.95
VERDICTS = {"pass": "passed", "inconclusive": "inconclusive", "fail": "failed", "error": "errors"}
_MOST_PRINTED = 60


def mean_and_half_width(samples: np.ndarray, intervals: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Of each row, without its NaNs. That many `intervals` hold together (Bonferroni)."""
    rows = pd.DataFrame(samples)
    counts, means, errors = (np.asarray(f(axis=1)) for f in (rows.count, rows.mean, rows.sem))
    quantile = 1 - (1 - CONFIDENCE) / (2 * intervals)
    return means, stdtrit(np.maximum(counts - 1, 1), quantile) * errors


@dataclass(frozen=True, eq=False)
class Summary:
    """`results` has a row for every run of the grid, in the grid's order."""

    grid: SweepGrid
    results: pd.DataFrame
    notes: tuple[str, ...]
    own: OwnCode = NO_CODE

    @property
    def keys(self) -> list[str]:
        """The keys that have more than one value."""
        return [key for key, values in self.grid.varied.items() if len(set(values)) > 1]

    @cached_property
    def words(self) -> Words:
        return make_plan(self.grid.scenarios[0]).words

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row a point of the grid: summary.csv."""
        table = self.results.loc[:: self.grid.replications, list(self.grid.varied)]
        table = table.reset_index(drop=True).assign(runs=self.grid.replications)
        for verdict, name in VERDICTS.items():
            table[name] = (self._by_point("verdict") == verdict).sum(axis=1)
        for name in FIGURES:
            table[name], half = mean_and_half_width(self._by_point(name))
            if not name.startswith("predicted"):
                bounds = (0, 1) if name == "own_option_share" else (None, None)
                table[f"{name}_low"] = (table[name] - half).clip(*bounds)
                table[f"{name}_high"] = (table[name] + half).clip(*bounds)
        return table

    @property
    def breakdowns(self) -> str:
        errors = self.results["error"].dropna()
        if errors.empty:
            return ""
        return (
            f"{len(errors):,} of {self.grid.size:,} runs broke down, and are left out of the "
            f"means. Resuming tries them again. The first error was: {errors.iloc[0]}"
        )

    def table(self, most: int) -> Table:
        """The first `most` points."""
        counted = [verdict for verdict in VERDICTS if verdict != "error" or self.breakdowns]
        rows = [
            [
                *map(label, cells),
                "/".join(str(point[VERDICTS[verdict]]) for verdict in counted),
                "-" if math.isnan(share := point["own_option_share"]) else f"{share:.1%}",
                self._shown(point["predicted_revenue"]),
                *(
                    self._shown(number)
                    for name in ("realised_revenue", "realised_welfare")
                    for number in (point[name], point[f"{name}_high"] - point[name])
                ),
            ]
            for cells, point in zip(
                self.grid.points, self.points.head(most).to_dict("records"), strict=False
            )
        ]
        caption = (
            f"Means of {self.grid.replications:,} runs of each setting, "
            f"with {CONFIDENCE:.0%} intervals"
        )
        if self.grid.replications == 1:
            caption = "One run of each setting. For intervals, ask for two or more replications"
        if len(rows) < len(self.points):
            caption += f" (the first {most} of {len(self.points):,} points; summary.csv has all)"
        figures = ["own option", "predicted", self.words.revenue, "+/-", "welfare", "+/-"]
        verdicts = "/".join(counted).replace("inconclusive", "inc.")
        return Table(caption, [*self.grid.varied, verdicts, *figures], rows)

    def best_table(self, most: int) -> Table | None:
        """Which value of the first key earns most, at each setting of the other keys.

        Points share their seeds, so a gain is taken replication by replication. The best value was
        picked after looking, so its interval is one of a set that holds for all the values at once.
        """
        if not self.keys or self.grid.is_sampled:
            return None
        key, *others = self.keys
        values = self.grid.varied[key]
        revenue = self._by_point("realised_revenue").reshape(
            len(values), -1, self.grid.replications
        )
        rows = []
        for place in range(min(most, revenue.shape[1])):
            means, _ = mean_and_half_width(revenue[:, place])
            gains, halves = mean_and_half_width(
                revenue[:, place] - revenue[0, place], len(values) - 1
            )
            best = int(np.nan_to_num(means, nan=-np.inf).argmax())
            where = dict(zip(self.grid.varied, self.grid.points[place], strict=True))
            rows.append(
                [
                    *(label(where[other]) for other in others),
                    "-" if math.isnan(means[best]) else label(values[best]),
                    self._shown(means[best]),
                    "+" * bool(gains[best] >= 0) + self._shown(gains[best]) if best else "-",
                    self._shown(halves[best]) if best else "-",
                    "yes" if gains[best] > halves[best] and best else "no",
                ]
            )
        caption = f"The {key} that earned most, and its gain over {label(values[0])}"
        if len(rows) < revenue.shape[1]:
            caption += f" (the first {most} of {revenue.shape[1]:,} settings)"
        return Table(
            caption, [*others, "best", self.words.revenue, "gain", "+/-", "clear gain"], rows
        )

    def to_dict(self) -> dict[str, Any]:
        """What `uavmarket sweep --json` prints."""
        points = self.points.astype(object).where(self.points.notna(), None)
        return {
            "format": FORMAT,
            "scenario": self.grid.first.name,
            "vary": {key: list(values) for key, values in self.grid.varied.items()},
            "replications": self.grid.replications,
            "runs": self.grid.size,
            "errors": len(self.results["error"].dropna()),
            "confidence": CONFIDENCE,
            "points": points.to_dict("records"),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        tables = (self.table(_MOST_PRINTED), self.best_table(_MOST_PRINTED))
        return "\n\n".join(str(table) for table in tables if table)

    def _shown(self, money: float) -> str:
        return "-" if math.isnan(money) else self.words.money(money, 3)

    def _by_point(self, column: str) -> np.ndarray:
        return self.results[column].to_numpy().reshape(-1, self.grid.replications)


def label(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"
