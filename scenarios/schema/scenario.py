"""Every key of a scenario file, with its range and its default."""

from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from ...market.formulas import Numbers
from ...market.problem import (
    ABOVE_ZERO,
    MAX_CHANNELS,
    MAX_LOAD,
    MAX_MONEY,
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
from .payoff_keys import Money, NamedNumbers, Payoffs, UserValue, Worth
from .payoff_rules import payoff_faults, refuse_unknown_numbers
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
            f"is {value!r}, but this uavmarket reads format {FORMAT}; upgrade uavmarket to read a "
            "later one"
        )
    return FORMAT


Load = Annotated[float, number(ABOVE_ZERO, MAX_LOAD)]
Precision = Annotated[float, number(0, MAX_PRECISION)]
BehaviourName = Annotated[Literal["rational", "logit", "estimator", "bandit"], any_case()]


class Mbs(Section):
    channels: Annotated[int, whole(1, MAX_CHANNELS)]
    load: Annotated[float | tuple[float, ...], BeforeValidator(_mbs_load)] | None = None
    value: Annotated[float, number(0, 10**12)] | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None


NO_MBS = Mbs.model_construct(channels=0, load=0.0)


class TypeRow(NamedNumbers):
    load: Load | None = None
    count: Annotated[int, whole(1, MAX_OPERATORS)] = 1
    actual_load: Load | None = None
    behaviour: BehaviourName | None = None
    precision: Precision | None = None
    column: ColumnName | None = None
    value: UserValue | None = None
    worth: Worth | None = None

    @property
    def numbers(self) -> dict[str, float]:
        """Those that it gives for the operator's formula, apart from its load."""
        return super().numbers | ({} if self.value is None else {"value": self.value})

    @property
    def own(self) -> tuple[Numbers, tuple[float, ...]]:
        """What it says of its payoff."""
        return tuple(sorted(self.numbers.items())), self.worth or ()


class MenuRow(Section):
    load: Load | None = None
    channels: Annotated[int, whole(0, MAX_CHANNELS)]
    price: Money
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
    margin: Annotated[float, number(0, MAX_MONEY)] = 0.0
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
    """A whole market, and how to run it. Get one from `load_scenario`.

    Its attributes are the keys of a scenario file, as in ``scenario.mbs.channels``. It cannot be
    changed; to vary it, pass it to `load_scenario` with `overrides`.

    Attributes:
        format: the version of the file format.
        mbs: the base station's channels and load.
        payoffs: formulas for what channels are worth and cost, or None for the paper's.
        types: the kinds of operator, each with its load and count.
        radio: the terrain, the powers and the height on a map, or None.
        uavs: the positions of UAVs on a map, in place of `types`.
        menu: a menu of your own. If it is empty, the optimal menu is posted.
        contract: what the optimal menu maximises, and its margin and limits.
        population: how the operators of an open market are drawn, or None for a fixed population.
        manager: whether the manager knows the loads or must learn them.
        operators: how operators choose.
        demand: how users arrive.
        run: the length of a run, and its seed.
        validation: how strictly a run is judged.
    """

    format: Annotated[int, BeforeValidator(_format)] = FORMAT
    mbs: Mbs = NO_MBS
    payoffs: Payoffs | None = None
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

    @property
    def has_mbs(self) -> bool:
        """If not, `mbs` is a stand-in with no channels and no load."""
        return bool(self.mbs.channels)

    @property
    def own_names(self) -> list[str]:
        """The names of the numbers that types give for the operator's formula."""
        return list(dict.fromkeys(name for entry in self.types for name in entry.numbers))

    @property
    def counts_users_served(self) -> bool:
        """Whether every operator has the paper's payoff."""
        keys = self.payoffs
        if keys and not (keys.is_usual and keys.defaults["value"] == 1):
            return False
        return not any(entry.worth or entry.value not in (None, 1) for entry in self.types)

    @property
    def has_own_payoffs(self) -> bool:
        """Whether any payoff, an operator's or the manager's, is other than the paper's."""
        has_section = self.payoffs is not None and self.payoffs != Payoffs()
        return has_section or self.mbs.value not in (None, 1) or not self.counts_users_served

    @model_serializer(mode="wrap")
    def _without_a_stand_in(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: body for key, body in dump(self).items() if key != "mbs" or self.has_mbs}

    def to_toml(self) -> str:
        """Write the scenario out, with the defaults filled in.

        A length of run or a tolerance that was not stated is left out, so that it is still chosen
        to suit the market.

        Returns:
            The text of a scenario file.
        """
        sections = self.model_dump(exclude_none=True)
        if self.manager == Management():
            del sections["manager"]
        parts = [f"format = {sections.pop('format')}\n"]
        for name, body in sections.items():
            if isinstance(body, dict):
                parts.append(tomli_w.dumps({name: body}))
            else:
                parts += [f"[[{name}]]\n{tomli_w.dumps(row)}" for row in body]
        return "\n".join(parts)

    @field_validator("types", mode="before")
    @classmethod
    def _numbers_are_named(cls, rows: Any, info: ValidationInfo) -> Any:
        if "payoffs" in info.data:  # or else that section is faulty, and its names are not known
            refuse_unknown_numbers(rows, TypeRow.model_fields, info.data["payoffs"] or Payoffs())
        return rows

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
            f"has {kind} and a [population]. A UAV may then be drawn twice, and the two cannot "
            'both serve its region; use "poisson", which gives each the same load': (
                drawn and self.demand.users.is_on_map
            ),
            "has contract.rationing, which sets quotas for known numbers of each type, and so "
            "needs a fixed population and an informed manager; set it to false": (
                self.contract.rationing and (drawn or learns)
            ),
            "has both a menu and a learning manager, who makes its own menus; keep one": (
                self.menu and learns
            ),
            "has both [[types]] and [[uavs]]; keep one, since each UAV on a map already gets a "
            "load from the ground that it covers": (self.types and self.uavs),
            "has [radio] but no [[uavs]] for it to describe": self.radio and not self.uavs,
            "has no operators: add [[types]] with a load, or [[uavs]]": not (
                self.types or self.uavs or replayed or law
            ),
            f"has {kind}, which places users on a map, and so needs [[uavs]]": (
                self.demand.users.is_on_map and not self.uavs
            ),
            f"has {kind} and [[uavs]], but each of them gives the loads; keep one": (
                replayed and self.uavs
            ),
            f"has {kind} but no demand.file": replayed and not self.demand.file,
            "has no mbs.load, the mean number of the base station's own users": (
                self.mbs.load is None and not (replayed or (self.payoffs or Payoffs()).cost_total)
            ),
        }
        for i, row in enumerate(self.menu, 1):
            conflicts[
                f"has {self.mbs.channels} mbs.channels, but option {i} of the menu "
                f"offers {row.channels}"
            ] = self.has_mbs and row.channels > self.mbs.channels
        for conflict, found in conflicts.items():
            if found:
                raise ValueError(conflict)
        for fault in payoff_faults(self):
            raise ValueError(fault)
        for what, size, most in (
            ("types", len({(e.load or e.column, e.own) for e in self.types}), MAX_TYPES),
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
