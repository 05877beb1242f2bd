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
from ..tables.grids import MAX_LINES, Grid
from ..tables.traces import Trace
from ..words import suggestion
from .demand import KINDS, DemandKind
from .fields import Section, any_case, number, whole


def _name(value: Any) -> Any:
    """A site's ID may be given as the number that it is."""
    return str(value) if type(value) in (int, float) else value


def _names(value: Any) -> tuple[Any, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    checked("is a list whose length", len(names), 1, MAX_TYPES + 1, whole=True)
    return tuple(names)


def _few(value: Any) -> tuple[Any, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    checked("is a list whose length", len(items), 0, 100, whole=True)
    return tuple(items)


def _codes(value: Any) -> tuple[float | str, ...]:
    return tuple(
        code if isinstance(code, str) else checked(f"item {at}", code, -1e300, 1e300)
        for at, code in enumerate(_few(value), 1)
    )


def _time_format(text: str) -> str:
    if "%" not in text:
        raise ValueError(f'must use the codes of strptime, as "%d/%m/%Y %H:%M" does, not "{text}"')
    return text


def _share(value: Any) -> float:
    share = checked("", value, 0, 1)
    if share == 1:
        raise ValueError(
            "must be below 1, so that the manager has a part of the trace to design its menu on"
        )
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
    header_row: Annotated[int, whole(1, MAX_LINES)] | None = None
    time_columns: Annotated[tuple[ColumnName, ...], BeforeValidator(_few)] | None = None
    time_format: Annotated[str, AfterValidator(_time_format)] | None = None
    missing: Annotated[tuple[float | str, ...], BeforeValidator(_codes)] | None = None
    start_column: ColumnName | None = None
    end_column: ColumnName | None = None
    tick_seconds: Annotated[float, number(0.001, 1e8)] | None = None
    known: Annotated[bool, Field(strict=True)] = False

    @property
    def users(self) -> DemandKind:
        """How users come: the kind, with the keys that it reads."""
        kind = KINDS[self.kind]
        return kind(*(getattr(self, key.name) for key in fields(kind)))


FarSites = tuple[tuple[int, dict[str, Any]], ...]
"""The sites that `radio.sites_within_m` left out, each with its place in the whole list."""


@dataclass(frozen=True)
class Origin:
    """Where a scenario was read from, and its trace, unscaled. Equality ignores this."""

    name: str = field(default="scenario", compare=False)
    trace: Trace | None = field(default=None, compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)  # all that were read
    notes: tuple[str, ...] = field(default=(), compare=False)  # on how they were read
    # What a scenario that is derived from this one may need to read again.
    table_notes: dict[str, list[str]] = field(default_factory=dict, compare=False)
    far_sites: FarSites = field(default=(), compare=False)
    frame: Grid | None = field(default=None, compare=False)  # given as `demand.file`
