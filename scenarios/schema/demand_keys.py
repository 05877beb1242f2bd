"""The section [demand], and the files that a scenario was read from."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
)

from ...market.problem import (
    MAX_TYPES,
    checked,
)
from ..tables.traces import Trace
from ..words import suggestion
from .demand import KINDS, DemandKind
from .fields import Section, any_case, number


def _name(value: Any) -> Any:
    """A site's ID may be given as the number that it is."""
    return str(value) if type(value) in (int, float) else value


def _names(value: Any) -> tuple[Any, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    checked("is a list whose length", len(names), 1, MAX_TYPES + 1, whole=True)
    return tuple(names)


def _share(value: Any) -> float:
    share = checked("", value, 0, 1)
    if share == 1:
        raise ValueError("must be below 1, to leave the manager a part of the trace to know")
    return share


def _kind(name: str) -> str:
    if name not in KINDS:
        raise ValueError(f'cannot be "{name}"; {suggestion(name, KINDS)}')
    return name


ColumnName = Annotated[str, BeforeValidator(_name)]


class Demand(Section):
    kind: Annotated[str, any_case(), AfterValidator(_kind)] = "poisson"
    dispersion: Annotated[float, number(1, 1_000)] = 3.0
    holding_ticks: Annotated[float, number(0.1, 100_000)] = 5.0
    file: str | None = None
    columns: Annotated[tuple[ColumnName, ...], BeforeValidator(_names)] | None = None
    site_column: ColumnName | None = None
    users_column: ColumnName | None = None
    scale: Annotated[float, number(1e-15, 1e9)] | None = None
    holdout: Annotated[float, BeforeValidator(_share)] | None = None
    known: Annotated[bool, Field(strict=True)] = False

    @property
    def users(self) -> DemandKind:
        """How users come: the kind, with the keys that it reads."""
        kind = KINDS[self.kind]
        return kind(*(getattr(self, key.name) for key in fields(kind)))


@dataclass(frozen=True)
class Origin:
    """Where a scenario was read from, and its trace, unscaled. Equality ignores this."""

    name: str = field(default="scenario", compare=False)
    trace: Trace | None = field(default=None, compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)  # all that were read
    notes: tuple[str, ...] = field(default=(), compare=False)  # on how they were read
