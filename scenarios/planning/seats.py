"""Who is in the market: one seat an operator, from a list of types, a trace or a map."""

from typing import NamedTuple

import numpy as np

from ...market.errors import InputError
from ...market.geography.coverage import Coverage
from ...market.problem import MAX_LOAD, MAX_TYPES
from ..schema.scenario import Scenario, TypeRow
from ..tables.traces import Trace
from ..words import listed, suggestion


class Seat(NamedTuple):
    """One operator, as the scenario describes it. The manager believes its load to be `load`."""

    load: float
    actual_load: float
    behaviour: str
    precision: float
    column: str | None = None  # of the trace that it replays
    uav: int | None = None  # its place in the layout, from 0
    variant: int = 0  # tells apart the types that share a load

    @property
    def identity(self) -> tuple[float, int]:
        """Operators are of one type if they agree in this. It also puts the types in order."""
        return self.load, self.variant


def listed_seats(scenario: Scenario, entries: list[TypeRow]) -> list[Seat]:
    return [seat for entry in entries for seat in [_seat(scenario, entry)] * entry.count]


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

    seats, laws = [], {}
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
            seats += [seat._replace(variant=variant)] * entry.count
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


def _seat(scenario: Scenario, entry: TypeRow, uav: int | None = None) -> Seat:
    assert entry.load is not None
    return Seat(
        load=entry.load,
        actual_load=entry.actual_load or entry.load,
        behaviour=entry.behaviour or scenario.operators.behaviour,
        precision=scenario.operators.precision if entry.precision is None else entry.precision,
        column=entry.column,
        uav=uav,
    )
