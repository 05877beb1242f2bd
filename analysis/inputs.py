"""What there is to say of a scenario's map, trace or demand, whichever command is using it."""

from collections.abc import Sequence
from typing import Any

from ..market.contract import Contract
from ..scenarios.plan import Plan
from ..scenarios.schema import Scenario
from .tables import Table


def input_facts(plan: Plan) -> dict[str, Any]:
    """Keys to add to a command's JSON."""
    if coverage := plan.coverage:
        pairs = zip(coverage.areas_km2, coverage.loads, strict=True)
        uavs = [{"area_km2": float(area), "load": float(load)} for area, load in pairs]
        return {"height_m": float(coverage.height_m), "uavs": uavs}
    if trace := plan.trace:
        return {
            "trace": [
                {
                    "column": name,
                    "ticks": len(users),
                    "gaps": trace.gaps[name],
                    "load": float(users.mean()),
                    "dispersion": float(users.var() / users.mean()) if users.any() else None,
                }
                for name, users in trace.columns.items()
            ]
        }
    return {}


def input_tables(plan: Plan) -> list[Table]:
    """The same facts, to show."""
    facts = input_facts(plan)
    if "uavs" in facts:
        rows = [
            [str(number), f"{uav['area_km2']:.4f}", f"{uav['load']:.3f}"]
            for number, uav in enumerate(facts["uavs"], 1)
        ]
        caption = f"Coverage from a height of {facts['height_m']:.0f} m"
        return [Table(caption, ["UAV", "area (km2)", "load"], rows)]
    if "trace" in facts:
        rows = [
            [
                each["column"],
                f"{each['ticks']:,}",
                f"{each['gaps']:,}",
                f"{each['load']:.3f}",
                "-" if each["dispersion"] is None else f"{each['dispersion']:.2f}",
            ]
            for each in facts["trace"]
        ]
        caption = "The trace; dispersion is variance / mean, which is 1 for Poisson arrivals"
        return [Table(caption, ["column", "ticks", "gaps", "mean", "dispersion"], rows)]
    return []


def input_notes(plan: Plan, contracts: Sequence[Contract]) -> list[str]:
    """The scenario's notes and the contracts', each once."""
    return list(dict.fromkeys([*plan.notes, *(note for c in contracts for note in c.notes)]))


def wrong_law(scenario: Scenario) -> str:
    """A sentence to append, if the utilities assume a law that demand does not follow."""
    departure = scenario.demand.users.departure
    if scenario.demand.known or not departure:
        return ""
    return (
        f" {departure}, but everyone assumes Poisson arrivals; "
        "demand.known = true lets them use the true law."
    )
