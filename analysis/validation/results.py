"""The result of a validation, as values, as JSON, as text and as HTML."""

from dataclasses import asdict, dataclass, field
from functools import partial
from html import escape
from typing import Any

from ...market.words import Words
from ..legends import types_legend
from ..tables import Table
from .intervals import Interval, Verdict, severity

FORMAT = 1
_AT_A_GLANCE = 12  # types


@dataclass(frozen=True)
class Check:
    name: str
    verdict: Verdict
    message: str
    ticks_needed: int | None = None  # rounds × ticks, if more of them would settle it
    applies: bool = True  # if not, it is "inconclusive", and is left out of the run's verdict

    @property
    def label(self) -> str:
        """Its verdict, as it is shown."""
        return self.verdict if self.applies else "not applicable"


@dataclass(frozen=True)
class Totals:
    """Per tick, after the warm-up."""

    revenue: float
    welfare: float


@dataclass(frozen=True)
class Realised(Totals):
    """What came about, with the range in which its long-run mean lies."""

    revenue_interval: Interval
    welfare_interval: Interval


@dataclass(frozen=True)
class TypeResult:
    """One type. `realised_utility` is on its own option; `realised_profit` on whatever it held.

    Where operators or menus change, it is all for whom so many channels were meant, and `load`,
    `count` and `price` are means.
    """

    load: float
    count: float
    channels: float
    price: float
    own_option_share: float
    own_option_interval: Interval
    predicted_utility: float
    realised_utility: float | None
    utility_interval: Interval | None
    tolerance: float
    realised_profit: float
    best_deviation_gain: float
    decided_by_tie: bool
    verdict: Verdict
    label: str = ""  # what a type is called: its load, its column, or its own numbers
    numbers: dict[str, float] = field(default_factory=dict, hash=False)

    def __getattr__(self, name: str) -> float:
        """Its own numbers, and its `quantity` or `reward`, are attributes as they are JSON keys."""
        try:
            return vars(self)["numbers"][name]
        except KeyError:
            raise AttributeError(f"a type's result has no attribute {name!r}") from None


@dataclass(frozen=True)
class Validation:
    """What `validate` finds of `rounds` rounds of `ticks` ticks. It prints as `uavmarket run` does.

    It has the keys of `uavmarket run --json` as attributes, except for `format` and those of a map
    or a trace. These are the main ones.

    Attributes:
        verdict: "pass", "fail" or "inconclusive". It is that of the worst check.
        checks: the five checks, each with a `name`, a `verdict` and a `message`.
        predicted: the `revenue` and `welfare` per tick that the theory predicts.
        realised: those of the run, with `revenue_interval` and `welfare_interval`.
        own_option_share: the share of all choices in which an operator took its own option.
        types: a row for each type, with its figures and its own verdict.
        notes: anything else that a reader should know, in sentences.
    """

    seed: int
    rounds: int
    ticks: int
    confidence: float
    verdict: Verdict
    checks: tuple[Check, ...]
    predicted: Totals
    realised: Realised
    own_option_share: float
    orders_refused: int
    types: tuple[TypeResult, ...]
    notes: tuple[str, ...]
    setting: dict[str, Any]  # the map's areas or the trace's columns, if there are any
    words: Words  # in which it is shown
    sentence: str  # the verdict in words
    informed_revenue: float | None = None  # beside a policy: what an informed manager expects
    optimal_revenue: float | None = None  # beside a menu of one's own: what the best one earns

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns:
            What `uavmarket run --json` prints.
        """
        fields = _lists(asdict(self))
        setting = fields.pop("setting")
        del fields["sentence"], fields["words"]
        for row in fields["types"]:
            del row["label"]
            row |= {name: number for name, number in row.pop("numbers").items() if name not in row}
        for name in "informed_revenue", "optimal_revenue":
            if fields[name] is None:
                del fields[name]
        return {"format": FORMAT, **fields, **setting}

    def type_table(self) -> Table:
        words = self.words
        first = (
            "type"
            if any(each.label != f"{each.load:.6g}" for each in self.types if each.label)
            else "load"
        )
        headers = [first, "count", words.size, words.price, "own option", "predicted", "realised"]
        what = (
            f"{words.utility.capitalize()} per tick of"
            if words.in_money
            else "Users served per tick by"
        )
        caption = f"{what} one operator on its own option (the one meant for its type)"
        types = self.types
        if len(types) > _AT_A_GLANCE and any(each.verdict != "pass" for each in types):
            types = sorted(types, key=lambda each: -severity(each.verdict))
            caption += ". Types that did not pass come first"
        return Table(
            caption,
            [*headers, "+/-", "best gain", "verdict"],
            [_cells(each, words) for each in types],
        )

    def totals_table(self) -> Table:
        rows, money = [], partial(self.words.money, digits=3)
        for name in "revenue", "welfare":
            low, high = getattr(self.realised, f"{name}_interval")
            figures = (money(getattr(each, name)) for each in (self.predicted, self.realised))
            rows.append([self.words.objective(name), *figures, f"{money(low)} to {money(high)}"])
        interval = "interval" if self.informed_revenue is None else "conditional interval"
        return Table("", ["per tick", "predicted", "realised", interval], rows)

    def __repr__(self) -> str:
        checks = "\n".join(f"{c.label.upper()} {c.name}: {c.message}" for c in self.checks)
        verdict = f"Verdict: {self.verdict.upper()}. {self.sentence}"
        types = self.type_table(), types_legend(self.words)
        parts = [*types, self.totals_table(), *self.notes, checks, verdict]
        return "\n\n".join(map(str, parts))

    def _repr_html_(self) -> str:
        items = [f"<b>{c.label}</b> {c.name}: {escape(c.message)}" for c in self.checks]
        items += map(escape, self.notes)
        return (
            f"<p><b>Verdict: {self.verdict}.</b> {escape(self.sentence)}</p>"
            f"{self.type_table().__html__()}{self.totals_table().__html__()}"
            f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"
        )


def _cells(each: TypeResult, words: Words) -> list[str]:
    money = partial(words.money, digits=3)
    realised = spread = "-"
    if each.realised_utility is not None and each.utility_interval:
        realised = money(words.signed(each.realised_utility))
        spread = money(max(abs(end - each.realised_utility) for end in each.utility_interval))
    gain = money(each.best_deviation_gain)
    return [
        each.label or f"{each.load:.6g}",
        f"{round(each.count, 3):.10g}",
        f"{words.amount(round(each.channels, 1)):g}",
        money(words.signed(each.price)),
        "*" * each.decided_by_tie + f"{each.own_option_share:.1%}",
        money(words.signed(each.predicted_utility)),
        realised,
        spread,
        gain if gain.startswith("-") else f"+{gain}",
        each.verdict,
    ]


def _lists(value: Any) -> Any:
    """Tuples as lists, so that the dict equals its own JSON read back."""
    if isinstance(value, dict):
        return {key: _lists(item) for key, item in value.items()}
    return [_lists(item) for item in value] if isinstance(value, list | tuple) else value
