"""Who is in the market: one seat an operator, from a list of types, a trace or a map."""

from typing import NamedTuple

import numpy as np

from ...market.errors import InputError
from ...market.formulas import Numbers
from ...market.geography.coverage import Coverage
from ...market.problem import MAX_LOAD, MAX_TYPES
from ..schema.payoff_keys import Payoffs
from ..schema.scenario import Scenario, TypeRow
from ..tables.traces import Trace
from ..words import listed, suggestion

Identity = tuple[float, int, int]


class OwnNumbers(NamedTuple):
    """What a row of [[types]] says of its payoff. `place` is that of the first row to say so."""

    place: int = 0
    numbers: Numbers = ()
    worth: tuple[float, ...] = ()


class Seat(NamedTuple):
    """One operator, as the scenario describes it. The manager believes its load to be `load`."""

    load: float
    actual_load: float
    behaviour: str
    precision: float
    column: str | None = None  # of the trace that it replays
    uav: int | None = None  # its place in the layout, from 0
    variant: int = 0  # tells apart the recorded laws that share a load
    own: OwnNumbers = OwnNumbers()

    @property
    def identity(self) -> Identity:
        """Operators are of one type if they agree in this. It also puts the types in order."""
        return self.load, self.variant, self.own.place


def listed_seats(scenario: Scenario, entries: list[TypeRow]) -> list[Seat]:
    seats, owns = [], _own_numbers(scenario, entries)
    for entry, own in zip(entries, owns, strict=True):
        seats += [_seat(scenario, entry)._replace(own=own)] * entry.count
    return seats


def covered_seats(scenario: Scenario, coverage: Coverage) -> list[Seat]:
    """A seat for each UAV that has users."""
    for uav, load in enumerate(coverage.loads, 1):
        if load > MAX_LOAD:
            raise InputError(
                f"uavs.{uav} covers {load:,.0f} users, and the limit is {MAX_LOAD:,}; "
                "lower its density_per_km2 or set radio.cell_radius_m"
            )
    return [
        _seat(scenario, TypeRow(load=load), uav)
        for uav, load in enumerate(coverage.loads)
        if load > 0
    ]


def replayed_seats(scenario: Scenario, trace: Trace) -> list[Seat]:
    """Seats that replay a trace. A load that is not given is the column's mean."""
    columns = [name for name in trace.columns if name != trace.find("mbs")]
    entries = list(scenario.types) or [TypeRow(column=name) for name in columns]
    if not 0 < len(entries) <= MAX_TYPES:
        raise InputError(f"demand.file must have from 1 to {MAX_TYPES:,} operators' columns")
    if not any(entry.column for entry in entries):
        entries = _in_column_order(entries, columns)

    seats, laws, owns = [], {}, _own_numbers(scenario, entries)
    for i, entry in enumerate(entries, 1):
        column = trace.find(entry.column or "")
        if column is None:
            problem = (
                f'is "{entry.column}", which demand.file lacks' if entry.column else "is missing"
            )
            raise InputError(
                f"types.{i}.column {problem}; {suggestion(entry.column or '', columns)}"
            )
        load = entry.load or trace.mean(column)
        if load > 0:
            # Equal loads are one type, but known counts of another law make another type.
            seen = laws.setdefault(load, {})
            variant = 0
            if scenario.demand.known and not entry.load:
                variant = seen.setdefault(np.bincount(trace.columns[column]).tobytes(), -len(seen))
            seat = _seat(scenario, entry.model_copy(update={"load": load, "column": column}))
            seats += [seat._replace(variant=variant, own=owns[i - 1])] * entry.count
    return seats


def _in_column_order(entries: list[TypeRow], columns: list[str]) -> list[TypeRow]:
    """Pair the columns, as they stand, with the types or else with the operators."""
    if len(columns) != len(entries):
        operators = sum(entry.count for entry in entries)
        if len(columns) != operators:
            raise InputError(
                f"demand.file has {len(columns)} columns of users, for {len(entries)} types and "
                f"{operators} operators; give each type its column, from {listed(columns)}"
            )
        entries = [e.model_copy(update={"count": 1}) for e in entries for _ in range(e.count)]
    return [e.model_copy(update={"column": c}) for e, c in zip(entries, columns, strict=True)]


def _own_numbers(scenario: Scenario, entries: list[TypeRow]) -> list[OwnNumbers]:
    """Each row's. A number that equals its default makes no other type, and so is left out."""
    if scenario.counts_users_served:
        return [OwnNumbers()] * len(entries)
    defaults = (scenario.payoffs or Payoffs()).defaults
    first: dict[object, OwnNumbers] = {}
    found = []
    for place, entry in enumerate(entries, 1):
        given, worth = entry.own
        numbers = tuple((name, number) for name, number in given if number != defaults.get(name))
        found.append(
            first.setdefault((entry.load, numbers, worth), OwnNumbers(place, numbers, worth))
        )
    return found


def _seat(scenario: Scenario, entry: TypeRow, uav: int | None = None) -> Seat:
    """A type that needs no load has a load of 0."""
    return Seat(
        load=entry.load or 0.0,
        actual_load=entry.actual_load or entry.load or 0.0,
        behaviour=entry.behaviour or scenario.operators.behaviour,
        precision=scenario.operators.precision if entry.precision is None else entry.precision,
        column=entry.column,
        uav=uav,
    )
