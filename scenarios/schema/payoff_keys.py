"""[payoffs]: the formulas of a market of one's own, and the names that they may use."""

import math
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, model_validator

from ...market.formulas import Formula
from ...market.problem import ABOVE_ZERO, MAX_CHANNELS, MAX_MONEY, checked
from ..words import listed, suggestion
from .fields import Section, number

USUAL = "value * served"
# What each formula may name, apart from the constants. An operator's may name its type's numbers.
VARIABLES = {
    "operator": ("users", "served", "channels", "quantity", "load", "value"),
    "cost_each": ("quantity", "channels"),
    "cost_total": ("sold",),
}
_WORKED_OUT = ("users", "served", "channels", "quantity", "load", "sold")


def _formula(text: Any) -> str:
    if type(text) in (int, float):  # as `--set payoffs.cost_each=0` gives it
        text = str(text)
    if not isinstance(text, str):
        raise ValueError(f"must be a formula in quotes, not {str(text)[:60]}")
    return Formula(text).text


def _worth(worth: Any) -> tuple[float, ...]:
    if not isinstance(worth, list | tuple):
        raise ValueError("must be a list of the worths of 1, 2, 3 ... channels, such as [0.9, 1.6]")
    checked("is a list whose length", len(worth), 1, MAX_CHANNELS, whole=True)
    return tuple(checked(f"item {i}", w, -MAX_MONEY, MAX_MONEY) for i, w in enumerate(worth, 1))


FormulaText = Annotated[str, BeforeValidator(_formula)]
Worth = Annotated[tuple[float, ...], BeforeValidator(_worth)]
Money = Annotated[float, number(-MAX_MONEY, MAX_MONEY)]
UserValue = Annotated[float, number(1e-12, 10**12)]


class NamedNumbers(Section):
    """A section that also takes numbers under names of the user's own."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _extras_are_numbers(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        names = [name for name in keys if name not in cls.model_fields]
        return keys | {n: checked(f"has {n}, which", keys[n], -MAX_MONEY, MAX_MONEY) for n in names}

    @property
    def numbers(self) -> dict[str, float]:
        return dict(self.model_extra or {})

    def __hash__(self) -> int:
        return hash((*self.__dict__.values(), frozenset(self.numbers.items())))


class Payoffs(Section):
    operator: FormulaText = USUAL
    cost_each: FormulaText | None = None
    cost_total: FormulaText | None = None
    constants: NamedNumbers | None = None
    step: Annotated[float, number(1e-12, 10**12)] = 1.0
    max_quantity: Annotated[float, number(ABOVE_ZERO, MAX_MONEY)] | None = None
    budget: Annotated[float, number(ABOVE_ZERO, MAX_MONEY)] | None = None

    @property
    def shared(self) -> dict[str, float]:
        """The constants."""
        return self.constants.numbers if self.constants else {}

    @property
    def defaults(self) -> dict[str, float]:
        """The numbers of the operator's formula that a type need not give."""
        return {"value": 1.0} | {n: self.shared[n] for n in self.own_names if n in self.shared}

    @property
    def is_usual(self) -> bool:
        """Whether operators value the users that they serve, and nothing else."""
        return "".join(self.operator.split()) in ("value*served", "served*value", "served")

    @property
    def names(self) -> tuple[str, ...]:
        """Those in the operator's formula."""
        return Formula(self.operator).names

    @property
    def own_names(self) -> list[str]:
        """The numbers that a type may give for the operator's formula, apart from its load."""
        return [name for name in self.names if name not in _WORKED_OUT]

    @property
    def needed_names(self) -> list[str]:
        """What every type must give, unless it lists its worth."""
        needs_load = not {"users", "served", "load"}.isdisjoint(self.names)
        own = [name for name in self.own_names if name not in ("value", *self.shared)]
        return ["load"] * needs_load + own

    @property
    def most(self) -> int | None:
        """The most steps in one option."""
        if self.max_quantity is None:
            return None
        return math.floor(self.max_quantity / self.step * (1 + 1e-12))

    def formula(self, key: str) -> Formula | None:
        """The formula under `key`, with the constants."""
        text = getattr(self, key)
        return None if text is None else Formula(text).given(self.shared)

    def unknown_names(self, given: Collection[str], taken: Collection[str]) -> Iterator[str]:
        """A complaint for each name in the operator's formula that the types have not `given`."""
        for name in self.names:
            found = f'has "{name}" in payoffs.operator'
            if name in taken and (name in given or name not in self.shared):
                yield f"{found}, which has another meaning for a type; give it another name"
            known = [*VARIABLES["operator"], *given, *self.shared]
            if name not in known:
                close = get_close_matches(name, known, n=1)
                advice = f"did you mean {close[0]}?" if close else f"it may name {listed(known)}"
                yield f"{found}, but in neither [[types]] nor payoffs.constants; {advice}"

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        used = set(self.names)
        for key in ("cost_each", "cost_total"):
            known = [*VARIABLES[key], *self.shared]
            for name in formula.names if (formula := self.formula(key)) else ():
                if name not in known:
                    raise ValueError(f'has "{name}" in {key}; {suggestion(name, known)}')
                used.add(name)
        for name in self.shared:
            if name in _WORKED_OUT:
                raise ValueError(f'has a constant "{name}", but that name is taken; rename it')
            if name not in used:
                close = get_close_matches(name, used, n=1)
                advice = f"is it the {close[0]} of a formula?" if close else "use it or delete it"
                raise ValueError(f'has a constant "{name}" that no formula uses; {advice}')
        if self.is_usual and not self.defaults["value"] >= 1e-12:
            raise ValueError(
                "has a constant named value, which is the worth of a served user and must be "
                "above 0"
            )
        return self

    @model_validator(mode="after")
    def _grid_is_not_too_fine(self) -> Self:
        if self.most is not None and not 1 <= self.most <= MAX_CHANNELS:
            raise ValueError(
                f"has a max_quantity of {self.most:,} steps of {self.step:g}, and it must be from "
                f"1 to {MAX_CHANNELS:,} steps; change step or max_quantity"
            )
        return self


def payoffs_in(scenario: Mapping[str, Any]) -> Payoffs:
    """The section of a scenario that is still being read. If it is faulty, that shows later."""
    try:
        return Payoffs.model_validate(scenario.get("payoffs") or {})
    except ValueError:
        return Payoffs()
