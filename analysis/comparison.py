"""The optimal menu beside other ways to sell the channels."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field, replace
from html import escape
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, overload

from ..market.base_contract import PROVED
from ..market.errors import InputError
from ..market.schemes import left_out, schemes_and_solver
from ..market.solvers.posted import Sale
from ..market.words import Words
from ..scenarios.planning.plan import Plan, make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.schema.demand_keys import Origin
from ..scenarios.words import counted, listed
from .folders import output_folder, write_files
from .inputs import input_notes, wrong_law
from .tables import Table

if TYPE_CHECKING:
    import pandas as pd

    from .sweeps.grid import Progress

FORMAT = 1
_MAY_RATION = ("linear_price", "single_option", "rationed")  # in a fixed population
_NOT_RIVALS = ("complete_information", "best_mechanism")  # they are ceilings, and say so
_MOST_NOTES = 4


class _Compared(ABC):
    """What a comparison can do, whether or not a setting is varied."""

    if TYPE_CHECKING:  # each is a field or a property of the subclass
        key: Any  # the setting that is varied, if any
        words: Any
        labels: Any  # what tables and figures call each scheme
        notes: Any
        _inputs: Any

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `uavmarket compare --json` prints."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def tables(self) -> dict[str, Table]: ...

    def to_frame(self) -> "pd.DataFrame":
        """The rows of comparison.csv."""
        import pandas as pd  # slow to import

        return pd.DataFrame(self.rows())

    def save(
        self, out: str | os.PathLike[str], *, overwrite: bool = False, for_print: str | None = None
    ) -> None:
        """Write the table and the figure into a folder.

        Args:
            out: the folder.
            overwrite: whether to replace the results that are already there.
            for_print: "pdf" or "svg", to add the figure at the width of a column, and LaTeX.
        """
        from .reports import comparison_files as saved  # Matplotlib is slow to import
        from .reports.print_files import check_kind

        check_kind(for_print)
        names = saved.FILES + saved.PRINT_FILES
        with output_folder(Path(out), names, overwrite, self._inputs) as folder:
            write_files(folder, saved.comparison_files(self, for_print))

    def __repr__(self) -> str:
        return "\n\n".join(map(str, [*self.tables().values(), *self.notes]))

    def _repr_html_(self) -> str:
        tables = "".join(table.__html__() for table in self.tables().values())
        return tables + "".join(f"<p>{escape(note)}</p>" for note in self.notes)


@dataclass(frozen=True, repr=False)
class Comparison(_Compared):
    """What `compare` finds, for rational operators who are what the manager believes.

    `schemes` has each scheme's `revenue`, `welfare`, `channels_sold` and `terms`, by its name.
    """

    schemes: dict[str, Sale]
    notes: tuple[str, ...]
    _inputs: tuple[Path, ...] = field(default=(), compare=False)
    limits: str = ""  # of the two menus, such as "no rationing", if another scheme earns more
    words: Words = Words()  # noqa: RUF009 - it is frozen

    key = None

    @property
    def labels(self) -> dict[str, str]:
        limited = ("optimal", "social") if self.limits else ()
        return {name: name + f" ({self.limits})" * (name in limited) for name in self.schemes}

    def to_dict(self) -> dict[str, Any]:
        schemes = {name: asdict(sale) for name, sale in self.schemes.items()}
        return {"format": FORMAT, "schemes": schemes, "notes": list(self.notes)}

    def rows(self) -> list[dict[str, Any]]:
        return [{"scheme": name, **asdict(sale)} for name, sale in self.schemes.items()]

    def table(self) -> Table:
        words, rows = self.words, []
        for name, sale in self.schemes.items():
            money = [words.money(total, 2) for total in (sale.revenue, sale.welfare)]
            sold = f"{words.amount(round(sale.channels_sold, 1)):g}"
            rows.append([self.labels[name], *money, sold, sale.terms])
        headers = ["scheme", words.revenue, "welfare", f"{words.size} {words.sold}", "terms"]
        return Table(f"What each way of trading should earn, in {words.unit}", headers, rows)

    def tables(self) -> dict[str, Table]:
        return {"comparison": self.table()}


@dataclass(frozen=True, repr=False)
class VariedComparison(_Compared):
    """`points` has a `Comparison` for each value of the setting `key`."""

    key: str
    points: dict[float | str, Comparison]
    _origin: Origin  # of the first point; a grid's own scenarios have left their files behind

    @property
    def words(self) -> Words:
        """Those of the point with the smallest payoffs, so that every figure has enough digits."""
        return min((each.words for each in self.points.values()), key=lambda words: words.scale)

    @property
    def labels(self) -> dict[str, str]:
        """A limit that has one label at every point where it tells is named."""
        limits = {each.limits for each in self.points.values()} - {""}
        every = {name: sale for each in self.points.values() for name, sale in each.schemes.items()}
        return Comparison(every, (), limits=limits.pop() if len(limits) == 1 else "").labels

    @property
    def notes(self) -> list[str]:
        """The points' notes, each once. Where they are many, each point's first have priority."""
        where: dict[str, list[str]] = {}
        for place in range(max(len(each.notes) for each in self.points.values())):
            for value, each in self.points.items():
                for note in each.notes[place : place + 1]:
                    where.setdefault(note, []).append(str(value))
        general = [note for note, values in where.items() if len(values) == len(self.points)]
        local = [
            f"At {self.key} = {listed(values, 6)}: {note}"
            for note, values in where.items()
            if note not in general
        ]
        if more := len(local[_MOST_NOTES:]):
            local[_MOST_NOTES:] = [f"Add --json to see {counted(more, 'more note')}."]
        return list(dict.fromkeys([*self._origin.notes, *general, *local]))

    @property
    def _inputs(self) -> set[Path]:
        return set(self._origin.files).union(*(each._inputs for each in self.points.values()))

    def to_dict(self) -> dict[str, Any]:
        points = [
            {self.key: value, "schemes": each.to_dict()["schemes"], "notes": list(each.notes)}
            for value, each in self.points.items()
        ]
        varied = {self.key: list(self.points)}
        return {"format": FORMAT, "vary": varied, "points": points, "notes": self.notes}

    def rows(self) -> list[dict[str, Any]]:
        return [{self.key: v} | row for v, each in self.points.items() for row in each.rows()]

    def tables(self) -> dict[str, Table]:
        return {f"comparison-{total}": self._table(total) for total in ("revenue", "welfare")}

    def _table(self, total: str) -> Table:
        words, labels, rows = self.words, self.labels, []
        for value, each in self.points.items():
            sales = map(each.schemes.get, labels)
            cells = [words.money(getattr(sale, total), 2) if sale else "-" for sale in sales]
            rows.append([str(value), *cells])
        caption = f"Predicted {words.objective(total)}, in {words.unit}"
        return Table(caption, [self.key, *labels.values()], rows)


@overload
def compare(scenario: ScenarioSource = ..., vary: None = None) -> Comparison: ...
@overload
def compare(scenario: ScenarioSource = ..., *, vary: Mapping[str, Any]) -> VariedComparison: ...
def compare(
    scenario: ScenarioSource = "light-load", vary: Mapping[str, Any] | None = None
) -> Comparison | VariedComparison:
    """Work out each way of selling the channels at its best, with no simulation.

    Args:
        scenario: a bundled scenario's name, a file, or anything else that `load_scenario` reads.
        vary: one setting with the values to compare at, such as `{"mbs.load": [100, 120]}`.

    Returns:
        A comparison, which prints as `uavmarket compare` does. Its `schemes` gives each scheme's
        `revenue`, `welfare`, `channels_sold` and `terms`, by name. If the base station's load
        changes, they are means over its cycle. With `vary`, it has `points` in place of `schemes`,
        with such a comparison for each value. `to_dict()` gives what `--json` prints, `to_frame()`
        gives a DataFrame, and `save(out)` writes the table and the figure into a folder.
    """
    if vary is None:
        return _compared(make_plan(load_scenario(scenario)))
    return compare_along(scenario, {}, vary, lambda *_: nullcontext(lambda amount: None))


def compare_along(
    scenario: ScenarioSource,
    settings: Mapping[str, Any],
    vary: Mapping[str, Any],
    progress: "Progress",
) -> VariedComparison:
    """`compare` with `vary`, with settings beside the varied one, and with a progress bar."""
    from .sweeps.grid import make_grid  # pandas is slow to import

    if not (isinstance(vary, Mapping) and len(vary) == 1):
        raise InputError(
            "compare varies one key at a time, as in --vary mbs.load=100,120 or "
            'vary={"mbs.load": [100, 120]}; set the others to one value each'
        )
    grid = make_grid(scenario, settings, vary, 1, progress)
    ((key, values),) = grid.varied.items()
    points = {}
    with progress("Comparing", grid.size) as advance:
        for value, each in zip(values, grid.scenarios, strict=True):
            try:
                points[value] = _compared(make_plan(each))
            except InputError as error:
                raise InputError(f"{error}\n(at {key}={value})") from None
            advance(1)
    return VariedComparison(key, points, grid.first.origin)


def _compared(plan: Plan) -> Comparison:
    goal = plan.scenario.contract.goal
    by_market = {market: schemes_and_solver(market, goal) for market in set(plan.problems)}
    rounds = [by_market[market][0] for market in plan.problems]
    schemes = {name: _mean([each[name] for each in rounds]) for name in rounds[0]}
    _, with_notes = by_market[plan.problems[0]]
    limits, why = _why_beaten(schemes, plan)
    notes = [why, *left_out(plan.problems[0]), *input_notes(plan, [with_notes(goal)])]
    if plan.scenario.manager.policy == "learning":
        notes.append(
            "All these managers know how loads are distributed. Use `run` to see the one who must "
            "learn that."
        )
    if not plan.scenario.demand.known:
        notes.append(wrong_law(plan.scenario).strip())
    words, largest = plan.words, max(sale.welfare for sale in schemes.values())
    if words.in_money and largest > 0:  # as many digits as the paper's totals of about 30 get
        words = replace(words, scale=largest / 30)
    inputs = tuple(plan.scenario.origin.files)
    return Comparison(schemes, tuple(filter(None, notes)), inputs, limits, words)


def _why_beaten(schemes: dict[str, Sale], plan: Plan) -> tuple[str, str]:
    """What holds `optimal` below other schemes, as a label and a note; empty if none beats it."""
    optimal, goal = schemes["optimal"], plan.scenario.contract.goal
    least = optimal.revenue + PROVED * plan.markets[0].scale
    ahead = [
        name for name, sale in schemes.items() if name not in _NOT_RIVALS and sale.revenue > least
    ]
    if not ahead:
        return "", ""
    menus = [name for name in ahead if name != "auction"]
    limits = {}
    is_capped = any(name == "rationed" or "at most" in schemes[name].terms for name in menus)
    if is_capped and not plan.open_markets:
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
        reasons.append("An auction is not a menu: each price depends on the others' bids.")
    return ", ".join(limits), " ".join(
        [f"The optimal menu earns less than {_and(ahead)}.", *reasons]
    )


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
