"""Every key of a scenario file, with its range and its default."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from ..market.logit import MAX_PRECISION
from ..market.problem import (
    ABOVE_ZERO,
    MAX_CHANNELS,
    MAX_LOAD,
    MAX_OPERATORS,
    MAX_TYPES,
    Goal,
    Objective,
    checked,
)
from .traces import Trace

FORMAT = 1
MAX_UAVS = 200
MAX_CALLS = 1_000_000
MAX_CYCLE = 1_000
MAX_ROUNDS = 1_000_000
MAX_TICKS = 1_000_000_000
MAX_SEED = 2**63 - 1  # the largest integer that TOML can hold


def _number(low: float, high: float) -> BeforeValidator:
    return BeforeValidator(lambda value: checked("", value, low, high))


def _whole(low: int, high: int) -> BeforeValidator:
    def check(value: Any) -> int:
        checked("", value, low, high, whole=True)
        return int(value)

    return BeforeValidator(check)


def _mbs_load(value: Any) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return checked("", value, 0, MAX_LOAD)
    checked("is a list whose length", len(value), 1, MAX_CYCLE, whole=True)
    return tuple(checked(f"item {i}", load, 0, MAX_LOAD) for i, load in enumerate(value, 1))


def _height(value: Any) -> float | str:
    if isinstance(value, str) and value != "best":
        raise ValueError(f'must be a height in metres or "best", not "{value}"')
    return value if value == "best" else checked("", value, ABOVE_ZERO, 50_000)


def _format(value: Any) -> int:
    if value != FORMAT or isinstance(value, bool):
        raise ValueError(
            f"is {value!r}, but this uavmarket reads format {FORMAT}; a later one needs an upgrade"
        )
    return FORMAT


def _any_case(tidy: Callable[[str], str] = str.lower) -> BeforeValidator:
    return BeforeValidator(lambda value: tidy(value.strip()) if isinstance(value, str) else value)


Load = Annotated[float, _number(ABOVE_ZERO, MAX_LOAD)]
Precision = Annotated[float, _number(0, MAX_PRECISION)]
Metres = Annotated[float, _number(-100_000, 100_000)]
Watts = Annotated[float, _number(1e-6, 10_000)]
Decibels = Annotated[float, _number(0, 100)]
BehaviourName = Annotated[Literal["rational", "logit", "estimator", "bandit"], _any_case()]
TerrainName = Annotated[
    Literal["paper", "suburban", "urban", "dense-urban", "high-rise"],
    _any_case(lambda name: name.lower().replace("_", "-").replace(" ", "-")),
]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Mbs(Section):
    channels: Annotated[int, _whole(1, MAX_CHANNELS)]
    load: Annotated[float | tuple[float, ...], BeforeValidator(_mbs_load)] | None = None


class OperatorType(Section):
    load: Load | None = None
    count: Annotated[int, _whole(1, MAX_OPERATORS)] = 1
    actual_load: Load | None = None
    behaviour: BehaviourName | None = None
    precision: Precision | None = None
    column: str | None = None


class Radio(Section):
    terrain: TerrainName = "paper"
    a: Annotated[float, _number(ABOVE_ZERO, 90)] | None = None
    b: Annotated[float, _number(ABOVE_ZERO, 5)] | None = None
    eta_los_db: Decibels | None = None
    eta_nlos_db: Decibels | None = None
    mbs_power_w: Watts = 10.0
    uav_power_w: Watts = 0.1
    height_m: Annotated[float | Literal["best"], BeforeValidator(_height)] = "best"
    cell_radius_m: Annotated[float, _number(1, 200_000)] | None = None


class Uav(Section):
    x_m: Metres
    y_m: Metres
    density_per_km2: Annotated[float, _number(0, 1_000_000)]


class MenuRow(Section):
    load: Load | None = None
    channels: Annotated[int, _whole(0, MAX_CHANNELS)]
    price: Annotated[float, _number(0, 1_000_000)]
    quota: Annotated[int, _whole(1, MAX_OPERATORS)] | None = None

    @model_validator(mode="after")
    def _staying_out_is_free(self) -> Self:
        if self.price and not self.channels:
            raise ValueError(f"asks {self.price} for no channels, but staying out is free")
        if self.quota and not self.channels:
            raise ValueError("has a quota for no channels, but anyone may stay out")
        return self


class ContractGoal(Section):
    objective: Annotated[Objective, _any_case()] = "revenue"
    margin: Annotated[float, _number(0, MAX_LOAD)] = 0.0
    rationing: Annotated[bool, Field(strict=True)] = False
    max_options: Annotated[int, _whole(1, MAX_CHANNELS)] | None = None

    @property
    def goal(self) -> Goal:
        return Goal(self.objective, self.margin, self.rationing, self.max_options)


class Operators(Section):
    behaviour: BehaviourName = "rational"
    precision: Precision = 20.0
    memory_rounds: Annotated[int, _whole(1, MAX_ROUNDS)] | None = None


class Demand(Section):
    kind: Annotated[
        Literal["poisson", "overdispersed", "calls", "trace", "spatial"], _any_case()
    ] = "poisson"
    dispersion: Annotated[float, _number(1, 1_000)] = 3.0
    holding_ticks: Annotated[float, _number(0.1, 100_000)] = 5.0
    file: str | None = None
    known: Annotated[bool, Field(strict=True)] = False


class Run(Section):
    rounds: Annotated[int, _whole(1, MAX_ROUNDS)] = 100
    ticks: Annotated[int, _whole(1, MAX_TICKS)] = 10_000
    warmup_rounds: Annotated[int, _whole(0, MAX_ROUNDS)] = 0
    seed: Annotated[int, _whole(0, MAX_SEED)] = 1

    @model_validator(mode="after")
    def _something_follows_the_warmup(self) -> Self:
        if self.warmup_rounds >= self.rounds:
            raise ValueError(
                f"has {self.rounds} rounds and {self.warmup_rounds} warmup_rounds, "
                "which leaves none to validate"
            )
        return self


class Criteria(Section):
    alpha: Annotated[float, _number(1e-12, 0.5)] = 0.01
    tolerance: Annotated[float, _number(1e-9, MAX_LOAD)] = 0.02
    min_own_share: Annotated[float, _number(0, 1)] = 0.99


@dataclass(frozen=True)
class Origin:
    """Where a scenario was read from, and the trace that it names. Equality ignores this."""

    name: str = field(default="scenario", compare=False)
    trace: Trace | None = field(default=None, compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)  # all that were read


class Scenario(Section):
    """A whole market and how to run it. Make one with `load_scenario`."""

    format: Annotated[int, BeforeValidator(_format)] = FORMAT
    mbs: Mbs
    types: tuple[OperatorType, ...] = ()
    radio: Radio | None = None
    uavs: tuple[Uav, ...] = ()
    menu: tuple[MenuRow, ...] = ()
    contract: ContractGoal = ContractGoal()
    operators: Operators = Operators()
    demand: Demand = Demand()
    run: Run = Run()
    validation: Criteria = Criteria()

    _origin: Origin = PrivateAttr(Origin())

    # mesa.batch_run takes anything that it can iterate over for a list of values to try.
    __iter__ = None  # pyright: ignore[reportAssignmentType]

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def name(self) -> str:
        """The bundled name or the path that this was read from."""
        return self._origin.name

    def to_toml(self) -> str:
        """A scenario file with every setting spelt out."""
        sections = self.model_dump(exclude_none=True)
        parts = [f"format = {sections.pop('format')}\n"]
        for name, body in sections.items():
            if isinstance(body, dict):
                parts.append(f"[{name}]\n{tomli_w.dumps(body)}")
            else:
                parts += [f"[[{name}]]\n{tomli_w.dumps(row)}" for row in body]
        return "\n".join(parts)

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        replayed = self.demand.kind == "trace"
        conflicts = {
            "has both [[types]] and [[uavs]]; keep one, since the UAVs' coverage gives the types": (
                self.types and self.uavs
            ),
            "has [radio] but no [[uavs]] for it to describe": self.radio and not self.uavs,
            "has no operators: add [[types]] with a load, or [[uavs]]": not (
                self.types or self.uavs or replayed
            ),
            'has demand.kind = "spatial", which needs [[uavs]] to drop users around': (
                self.demand.kind == "spatial" and not self.uavs
            ),
            'has demand.kind = "trace", which cannot go with [[uavs]]': replayed and self.uavs,
            'has demand.kind = "trace" but no demand.file': replayed and not self.demand.file,
            "has no mbs.load, the mean number of the base station's own users": (
                self.mbs.load is None and not replayed
            ),
        }
        for i, entry in enumerate(self.types, 1):
            conflicts[f"has no types.{i}.load"] = entry.load is None and not replayed
        for i, row in enumerate(self.menu, 1):
            conflicts[
                f"has {self.mbs.channels} mbs.channels, but option {i} of the menu "
                f"offers {row.channels}"
            ] = row.channels > self.mbs.channels
        for conflict, found in conflicts.items():
            if found:
                raise ValueError(conflict)
        for what, size, most in (
            ("types", len({entry.load or entry.column for entry in self.types}), MAX_TYPES),
            ("operators (types.count)", sum(entry.count for entry in self.types), MAX_OPERATORS),
            (
                "different pairs of load and actual_load",
                len({(entry.load, entry.actual_load) for entry in self.types}),
                MAX_TYPES,
            ),
            ("uavs", len(self.uavs), MAX_UAVS),
            ("menu rows", len(self.menu), 2 * MAX_TYPES),
        ):
            if size > most:
                raise ValueError(f"has {size:,} {what}; the limit is {most:,}")
        return self
