"""How a file would be read, and a scenario that uses it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ...market.errors import InputError
from ...market.problem import MAX_CHANNELS
from ..schema.demand_keys import Demand
from ..schema.scenario import MAX_UAVS
from ..tables.columns import header_key
from ..tables.coordinates import DEGREES
from ..tables.sheets import read_numbers
from ..tables.traces import DESCRIBING_KEYS, MAX_USERS, Selection, Trace, read_trace
from ..tables.traces.headers import find_header
from ..tables.traces.times.clocks import is_clock_name
from ..words import counted, round_figure
from .error_messages import validated
from .loading import read_rows
from .sites import coordinate_key

_KINDS = {"types": "types", "uavs": "sites for UAVs", "menu": "a menu's options"}
_OF_TIME = re.compile("time|date|tick|step|hour|zeit|datum", re.I)  # not index, or samples
_MOST_USERS = 1_000  # in all; beyond it, a first scenario scales the counts down


@dataclass(frozen=True)
class Inspection:
    """`reading` says what each part of the file is, and `rows` what was found in it."""

    file: str
    reading: dict[str, str]
    rows: list[dict[str, Any]]  # a trace has one for each site
    notes: list[str]
    scenario: str  # as TOML


def inspect_file(path: Path, settings: Mapping[str, Any]) -> Inspection:
    """Read a trace as the dotted keys in `settings` say; or a list of types, sites or options."""
    for key in settings:
        if not key.startswith("demand."):
            raise InputError(
                f"inspect can set only keys of [demand], which say how a file is read, and {key} "
                "is not one of them"
            )
    kind = None if settings else _kind_of_list(path)
    if kind:
        return _inspect_list(path, kind)
    given = {key.removeprefix("demand."): value for key, value in settings.items()}
    demand = validated(Demand, given | {"kind": "trace", "file": path.as_posix()}, "[demand]")
    keys = {key: getattr(demand, key) for key in DESCRIBING_KEYS}
    trace = read_trace(path, Selection(demand.columns or (), **keys), whole=False)
    rows = [
        {"site": name, "ticks": len(counts), "gaps": trace.gaps[name], "mean": trace.mean(name)}
        for name, counts in trace.columns.items()
    ]
    doubts = [f"Warning: {name!r} looks like {what}." for name, what in trace.doubts.items()]
    scenario = tomli_w.dumps(_trace_scenario(trace, demand))
    return Inspection(str(path), trace.reading, rows, [*trace.notes, *doubts], scenario)


def _trace_scenario(trace: Trace, demand: Demand) -> dict[str, Any]:
    """With about as many channels as users."""
    keys = {"kind": demand.kind, **demand.model_dump(exclude_defaults=True)}
    names = [name for name in trace.columns if name not in trace.doubts] or list(trace.columns)
    if len(names) < len(trace.columns):
        keys["columns"] = names
    total = sum(map(trace.mean, names))
    if demand.scale is None and (total > _MOST_USERS or not trace.only(names).is_whole):
        most = max(trace.columns[name].max() for name in names)
        is_huge = total > _MOST_USERS or most > MAX_USERS
        keys["scale"] = round_figure(min(100 / total, MAX_USERS / 2 / most)) if is_huge else 1
    return {"mbs": _mbs(total * keys.get("scale", 1), bool(trace.find("mbs"))), "demand": keys}


def _mbs(users: float, has_own: bool = False) -> dict[str, Any]:
    """Unless its own users are among the `users`, the base station gets as many again."""
    load = max(1, round(users))
    if has_own:
        return {"channels": min(load, MAX_CHANNELS)}
    load = min(load, MAX_CHANNELS // 2)
    return {"channels": 2 * load, "load": load}


def _kind_of_list(path: Path) -> str | None:
    """The scenario's key for this file, if its header is that of a list and not of a trace."""
    if path.suffix.lower() in (".geojson", ".json"):
        return "uavs"
    for row in read_numbers(path, find_header).head(20):
        keys = set(map(header_key, row))
        if any(is_clock_name(cell) and _OF_TIME.search(cell) for cell in row):
            return None
        if {"channels", "price"} <= keys:
            return "menu"
        if "load" in keys:
            return "types"
        found = set(map(coordinate_key, row))
        if any({*pair} <= found for pair in (("xm", "ym"), ("latitude", "longitude"))):
            return "uavs"
    return None


def _inspect_list(path: Path, key: str) -> Inspection:
    notes: list[str] = []
    rows = read_rows(path, key, {}, notes)
    scenario: dict[str, Any] = {key: path.as_posix(), "mbs": _mbs(30)}
    if key == "types":
        scenario["mbs"] = _mbs(sum(row.get("load", 1) * row.get("count", 1) for row in rows))
    elif key == "menu":
        scenario["mbs"] = _mbs(sum(row["channels"] for row in rows))
        scenario["types"] = [{"load": row.get("load", row["channels"] or 1)} for row in rows]
    else:
        scenario["radio"] = {"density_per_km2": 10, "height_m": 200}
        if "latitude" in rows[0]:
            places = np.array([[row[axis] for axis in DEGREES] for row in rows])
            middle = np.median(places, axis=0)
            if len(rows) > MAX_UAVS:  # there may be no site near the middle of a whole country
                middle = places[abs(places - middle).sum(axis=1).argmin()]
            scenario["mbs"] |= zip(DEGREES, middle.round(3).tolist(), strict=True)
        if len(rows) > MAX_UAVS:
            scenario["radio"]["sites_within_m"] = 1000
    reading = {"layout": f"a list of {_KINDS[key]}, with {counted(len(rows), 'row')}"}
    return Inspection(str(path), reading, rows, notes, tomli_w.dumps(scenario))
