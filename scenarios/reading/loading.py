"""Reads a scenario, with the tables that it names and the settings that override it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...market.errors import InputError
from ..catalogue import bundled_path
from ..schema.demand_keys import Origin
from ..schema.scenario import Scenario
from ..tables.columns import read_table
from ..tables.frames import split_frame
from ..tables.text import read_text
from ..tables.traces import DESCRIBING_KEYS, Selection, Trace, read_trace
from .error_messages import sections, validated
from .frames import frame_name, is_frame, is_frame_name
from .nearby import keep_near
from .overrides import assign, plain
from .row_columns import columns_for, drop_restatements
from .sites import read_sites
from .toml_text import ShapeError, parse_toml

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario

# The lists of rows that a table may stand in for.
_TABLES = ("types", "uavs", "menu")
_MOVE_SITES = ("uavs", "radio", "radio.sites_within_m", "mbs", "mbs.latitude", "mbs.longitude")


def load_scenario(
    source: ScenarioSource = "light-load", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario, and check it.

    The keys `types`, `uavs`, `menu` and ``demand.file`` may each be a pandas DataFrame in place
    of a file's name.

    Args:
        source: a file's path, a bundled name, a dict shaped like a file, or another scenario.
        overrides: a dict of new values for dotted keys, such as "run.rounds" or "types.2.load".
            Rows of a list count from 1. A value of None restores the default.

    Returns:
        The `Scenario`.

    Raises:
        InputError: if a file, a key or a value cannot be used. The message names it.
    """
    if isinstance(source, Scenario) and not overrides:
        return source
    overrides = overrides or {}
    data, origin = _read(source, overrides)
    name = f"{origin.name}, as overridden" if overrides else origin.name
    # A UAV's number is its place among those that are kept.
    of_uavs = {key: value for key, value in overrides.items() if key.startswith("uavs.")}
    for key, value in overrides.items():
        if key not in of_uavs:
            assign(data, key, plain(value, key))
            origin = _read_tables(data, Path(), origin)
    origin = _with_near_sites(data, origin, overrides, name)
    for key, value in of_uavs.items():
        assign(data, key, plain(value))
    origin = _with_frame(data, origin)
    scenario = validated(Scenario, data, name)

    files, trace = origin.files, None
    if scenario.demand.users.is_recorded and scenario.demand.file:
        trace = _trace(scenario, source, origin)
        files += (Path(scenario.demand.file),) * (not is_frame_name(scenario.demand.file))
    scenario._origin = replace(
        origin,
        trace=trace,
        files=tuple(dict.fromkeys(path.absolute() for path in files)),
        notes=tuple(note for notes in origin.table_notes.values() for note in notes),
    )
    return scenario


def trace_source(scenario: Scenario) -> tuple[Path, Selection]:
    """All that decides what is read of a trace. Its scale and its holdout apply afterwards."""
    demand = scenario.demand
    wanted = Selection(
        columns=demand.columns or (),
        needed=scenario.typed_columns,
        mbs=scenario.mbs.load is None or not demand.columns,
        **{key: getattr(demand, key) for key in DESCRIBING_KEYS},
    )
    return Path(demand.file or ""), wanted


def _trace(scenario: Scenario, source: ScenarioSource, origin: Origin) -> Trace:
    whole = scenario.demand.scale is None
    if isinstance(source, Scenario) and trace_source(source) == trace_source(scenario):
        trace = source.origin.trace
        if trace and (trace.is_whole or not whole):
            return trace
    if is_frame_name(scenario.demand.file or "") and not origin.frame:
        raise InputError(
            f"{origin.name}: its demand.file was a DataFrame, which a scenario's text does not "
            "hold. Give it again as demand.file, or use the scenario.toml of a saved run"
        )
    return read_trace(*trace_source(scenario), whole, origin.frame)


def _read(source: ScenarioSource, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], Origin]:
    """The source's keys, and where they came from."""
    if isinstance(source, Scenario):
        data, folder, origin = plain(source.model_dump()), None, source.origin
    elif isinstance(source, Mapping):
        data, folder, origin = plain(source), Path(), Origin()
    else:
        name, path = os.fspath(source), Path(source)
        if name == path.stem and not os.path.isfile(path):  # noqa: PTH113 - never raises
            path = bundled_path(name)
        data, folder, origin = _parse(path), path.parent, Origin(name, files=(path,))
    for key in _TABLES:  # a table that is replaced whole need not be readable
        if next((each for each in overrides if each.partition(".")[0] == key), None) == key:
            data.pop(key, None)
            origin = replace(origin, table_notes=origin.table_notes | {key: []})
    if folder is None:
        return data, origin
    demand = data.get("demand")
    if isinstance(demand, dict) and isinstance(demand.get("file"), str):
        demand["file"] = str(folder / demand["file"])
    for key, value in overrides.items():  # the formula says which columns a table of types has
        if key.partition(".")[0] == "payoffs":
            assign(data, key, plain(value))
    return data, _read_tables(data, folder, origin)


def _with_near_sites(
    data: dict[str, Any], origin: Origin, overrides: Mapping[str, Any], name: str
) -> Origin:
    if origin.far_sites and not any(key in _MOVE_SITES for key in overrides):
        return origin  # a long list need not be measured again
    far = keep_near(data, () if "uavs" in overrides else origin.far_sites, name)
    notes = []
    if far:
        notes.append(
            f"Of {len(far) + len(data['uavs']):,} sites, the {len(data['uavs'])} within "
            f"{data['radio']['sites_within_m']:,g} m of the base station were kept."
        )
    return replace(origin, far_sites=far, table_notes=origin.table_notes | {"radio": notes})


def _with_frame(data: dict[str, Any], origin: Origin) -> Origin:
    """Keep the cells of a DataFrame that is given as `demand.file`, and name it by them."""
    demand = data.get("demand")
    file = demand.get("file") if isinstance(demand, dict) else None
    if is_frame(file):
        grid = split_frame(file, "the DataFrame")
        data["demand"]["file"] = frame_name(grid)
        return replace(origin, frame=grid)
    return origin if is_frame_name(str(file)) else replace(origin, frame=None)


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path).replace("\xa0", " ")  # as pasted from a web page
    try:
        return parse_toml(text)
    except ShapeError as error:
        raise InputError(
            f"{path}: this cannot be read as a scenario, since it has {error}."
        ) from None
    except ValueError as error:
        hint = ' Use straight quotes (") in place of curly ones.' * any(q in text for q in "“”‘’")
        raise InputError(f"{path}: this is not valid TOML: {error}.{hint}") from None


def _read_tables(data: dict[str, Any], folder: Path, origin: Origin) -> Origin:
    """Put the rows of each table in place of its name, and add its file and notes to `origin`."""
    for key in _TABLES:
        if isinstance(data.get(key), str):
            path, notes = folder / data[key], []
            data[key] = read_rows(path, key, data, notes)
            table_notes = origin.table_notes | {key: [f"{path.name}: {note}" for note in notes]}
            origin = replace(origin, files=(*origin.files, path), table_notes=table_notes)
    return origin


def read_rows(path: Path, key: str, data: dict[str, Any], notes: list[str]) -> list[dict[str, Any]]:
    """The checked rows of a table that stands for `key` in the keys `data`. Adds to `notes`."""
    if key == "uavs":
        rows = read_sites(path, notes)
    else:
        required, optional = columns_for(key, data)
        found = read_table(path, required, optional, ("behaviour",), notes)
        rows = [(f"row {row.line}", row.values) for row in found]
    if key == "menu":
        for place, values in rows:
            drop_restatements(values, data, f"{path}, {place}")
    kind = sections()[key]
    for place, values in rows:
        validated(kind, values, f"{path}, {place}")
    return [values for _, values in rows]
