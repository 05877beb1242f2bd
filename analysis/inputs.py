"""What there is to say of a scenario's map, trace or loads, whichever command is using it."""

from collections.abc import Sequence
from typing import Any

from ..market.base_contract import BaseContract
from ..scenarios.planning.plan import Plan
from ..scenarios.schema.scenario import Scenario
from ..scenarios.tables.traces import Trace
from .holdout import holdout_of
from .tables import Table


def input_facts(plan: Plan) -> dict[str, Any]:
    """Keys to add to a command's JSON."""
    if coverage := plan.coverage:
        each = zip(coverage.areas_km2, coverage.loads, coverage.layout.positions_m, strict=True)
        uavs = [
            {"area_km2": float(area), "load": float(load), "x_m": x, "y_m": y}
            for area, load, (x, y) in each
        ]
        return {"height_m": float(coverage.height_m), "uavs": uavs}
    if not (recording := plan.recording):
        return {}
    known, later = recording.known, recording.replayed
    columns = [{"column": name} | _column_facts(known, name) for name in known.columns]
    if not (holdout := holdout_of(plan)):
        return {"trace": columns}
    columns = [each | {"later": _column_facts(later, each["column"])} for each in columns]
    return {"trace": columns, "holdout": holdout.to_list()}


def _column_facts(trace: Trace, name: str) -> dict[str, Any]:
    users = trace.columns[name]
    return {
        "ticks": len(users),
        "gaps": len(trace.missing[name]),
        "load": trace.mean(name),
        "dispersion": float(users.var() / users.mean()) if users.any() else None,
    }


def input_tables(plan: Plan) -> list[Table]:
    """The same facts, to show."""
    facts = input_facts(plan)
    if "uavs" in facts:
        # Positions that were given in degrees are shown as they were converted.
        axes = ["x_m", "y_m"] * any(uav.latitude is not None for uav in plan.scenario.uavs)
        rows = [
            [
                str(number),
                *(f"{uav[axis]:z.0f}" for axis in axes),
                f"{uav['area_km2']:.4f}",
                f"{uav['load']:.3f}",
            ]
            for number, uav in enumerate(facts["uavs"], 1)
        ]
        caption = f"Coverage from a height of {facts['height_m']:.0f} m"
        return [Table(caption, ["UAV", *axes, "area (km2)", "load"], rows)]
    if "trace" not in facts:
        return []
    headers = ["column", "ticks", "gaps", "mean", "dispersion"]
    rows = [[each["column"], *_column_cells(each)] for each in facts["trace"]]
    caption = "The trace; dispersion is variance / mean, which is 1 for Poisson arrivals"
    if not (holdout := holdout_of(plan)):
        return [Table(caption, headers, rows)]
    rows = [
        [each["column"], part, *_column_cells(found)]
        for each in facts["trace"]
        for part, found in (("earlier", each), ("later", each["later"]))
    ]
    return [holdout.table(), Table(caption, [headers[0], "part", *headers[1:]], rows)]


def _column_cells(facts: dict[str, Any]) -> list[str]:
    dispersion = "-" if facts["dispersion"] is None else f"{facts['dispersion']:.2f}"
    return [f"{facts['ticks']:,}", f"{facts['gaps']:,}", f"{facts['load']:.3f}", dispersion]


def input_notes(plan: Plan, contracts: Sequence[BaseContract]) -> list[str]:
    """The scenario's notes and the contracts', each once."""
    finding = [holdout.finding] if (holdout := holdout_of(plan)) else []
    notes = [*finding, *plan.notes, *(note for c in contracts for note in c.notes)]
    return list(dict.fromkeys(notes))


def wrong_law(scenario: Scenario) -> str:
    """A sentence to append, if the utilities assume a law that demand does not follow."""
    departure = scenario.demand.users.departure
    if scenario.demand.known and scenario.demand.holdout and scenario.origin.trace:
        return " The menu was fitted to the earlier part of the trace, and the later part differs."
    if scenario.demand.known or not departure:
        return ""
    return (
        f" {departure}, but everyone assumes Poisson arrivals. "
        "Set demand.known = true to let them use the true distribution."
    )
