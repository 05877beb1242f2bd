"""Every key of a scenario file, with its range and its default."""

from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    model_validator,
)

from ...market.problem import (
    ABOVE_ZERO,
    MAX_CHANNELS,
    MAX_LOAD,
    MAX_OPERATORS,
    MAX_PRECISION,
    MAX_TYPES,
    Goal,
    Objective,
    checked,
)
from .demand_keys import ColumnName, Demand, Origin
from .fields import Section, any_case, number, whole
from .map_keys import Latitude, Longitude, Radio, Uav, in_their_units
from .population import Management, Turnover
from .run_settings import MAX_ROUNDS, Criteria, Run

FORMAT = 1
MAX_UAVS = 200
MAX_CYCLE = 1_000


def _mbs_load(value: Any) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return checked("", value, 0, MAX_LOAD)
    checked("is a list whose length", len(value), 1, MAX_CYCLE, whole=True)
    return tuple(checked(f"item {i}", load, 0, MAX_LOAD) for i, load in enumerate(value, 1))


def _format(value: Any) -> int:
    if value != FORMAT or isinstance(value, bool):
        raise ValueError(
            f"is {value!r}, but this uavmarket reads format {FORMAT}; a later one needs an upgrade"
        )
    return FORMAT


Load = Annotated[float, number(ABOVE_ZERO, MAX_LOAD)]
Precision = Annotated[float, number(0, MAX_PRECISION)]
BehaviourName = Annotated[Literal["rational", "logit", "estimator", "bandit"], any_case()]


class Mbs(Section):
    channels: Annotated[int, whole(1, MAX_CHANNELS)]
    load: Annotated[float | tuple[float, ...], BeforeValidator(_mbs_load)] | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None


class TypeRow(Section):
    load: Load | None = None
    count: Annotated[int, whole(1, MAX_OPERATORS)] = 1
    actual_load: Load | None = None
    behaviour: BehaviourName | None = None
    precision: Precision | None = None
    column: ColumnName | None = None


class MenuRow(Section):
    load: Load | None = None
    channels: Annotated[int, whole(0, MAX_CHANNELS)]
    price: Annotated[float, number(0, 1_000_000)]
    quota: Annotated[int, whole(1, MAX_OPERATORS)] | None = None

    @model_validator(mode="after")
    def _staying_out_is_free(self) -> Self:
        if self.price and not self.channels:
            raise ValueError(f"asks {self.price} for no channels, but staying out is free")
        if self.quota and not self.channels:
            raise ValueError("has a quota for no channels, but anyone may stay out")
        return self


class ContractGoal(Section):
    objective: Annotated[Objective, any_case()] = "revenue"
    margin: Annotated[float, number(0, MAX_LOAD)] = 0.0
    rationing: Annotated[bool, Field(strict=True)] = False
    max_options: Annotated[int, whole(1, MAX_CHANNELS)] | None = None

    @property
    def goal(self) -> Goal:
        return Goal(self.objective, self.margin, self.rationing, self.max_options)


class Operators(Section):
    behaviour: BehaviourName = "rational"
    precision: Precision = 20.0
    memory_rounds: Annotated[int, whole(1, MAX_ROUNDS)] | None = None


class Scenario(Section):
    """A whole market and how to run it, with a file's keys as attributes. See `load_scenario`."""

    format: Annotated[int, BeforeValidator(_format)] = FORMAT
    mbs: Mbs
    types: tuple[TypeRow, ...] = ()
    radio: Radio | None = None
    uavs: Annotated[tuple[Uav, ...], BeforeValidator(in_their_units)] = ()
    menu: tuple[MenuRow, ...] = ()
    contract: ContractGoal = ContractGoal()
    population: Turnover | None = None
    manager: Management = Management()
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

    @property
    def typed_columns(self) -> tuple[str, ...]:
        """The columns of a trace that the types name."""
        return tuple(dict.fromkeys(entry.column for entry in self.types if entry.column))

    def to_toml(self) -> str:
        """A scenario file with every setting spelt out, but for those left to adapt."""
        sections = self.model_dump(exclude_none=True)
        if self.manager == Management():
            del sections["manager"]
        parts = [f"format = {sections.pop('format')}\n"]
        for name, body in sections.items():
            if isinstance(body, dict):
                parts.append(f"[{name}]\n{tomli_w.dumps(body)}")
            else:
                parts += [f"[[{name}]]\n{tomli_w.dumps(row)}" for row in body]
        return "\n".join(parts)

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        replayed, kind = self.demand.users.is_recorded, f'demand.kind = "{self.demand.kind}"'
        drawn, learns = self.population, self.manager.policy == "learning"
        law = drawn and drawn.is_continuous and f'population.loads = "{drawn.loads}"'
        conflicts = {
            f'has {law}, but its UAVs or its trace give the loads; use "types"': (
                law and (self.uavs or replayed)
            ),
            f"has {law} but no population.operators, the number present in each round": (
                drawn and law and not (drawn.operators or self.types)
            ),
            f"has {kind} and a [population], but a UAV that is drawn twice cannot have the same "
            'ground to itself twice; "poisson" gives each the same load': (
                drawn and self.demand.users.is_on_map
            ),
            "has contract.rationing, which sets quotas for known numbers of each type, and so "
            "needs a fixed population and an informed manager; set it to false": (
                self.contract.rationing and (drawn or learns)
            ),
            "has a menu and a learning manager, who would post its own; keep one": (
                self.menu and learns
            ),
            "has both [[types]] and [[uavs]]; keep one, since the UAVs' coverage gives the types": (
                self.types and self.uavs
            ),
            "has [radio] but no [[uavs]] for it to describe": self.radio and not self.uavs,
            "has no operators: add [[types]] with a load, or [[uavs]]": not (
                self.types or self.uavs or replayed or law
            ),
            f"has {kind}, which needs [[uavs]] to drop users around": (
                self.demand.users.is_on_map and not self.uavs
            ),
            f"has {kind}, which cannot go with [[uavs]]": replayed and self.uavs,
            f"has {kind} but no demand.file": replayed and not self.demand.file,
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
