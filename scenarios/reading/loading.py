"""Reads a scenario, with the tables that it names and the settings that override it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...market.errors import InputError
from ..catalogue import bundled_path
from ..schema.demand_keys import Origin
from ..schema.scenario import Scenario
from ..tables.columns import read_table
from ..tables.text import read_text
from ..tables.traces import Selection, Trace, read_trace
from .error_messages import sections, validated
from .overrides import assign, plain
from .row_columns import columns_for
from .sites import read_sites
from .toml_text import ShapeError, parse_toml

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario

# The lists of rows that a table may stand in for.
_TABLES = ("types", "uavs", "menu")


def load_scenario(
    source: ScenarioSource = "light-load", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario, and check it.

    Args:
        source: a file's path, a bundled name, a dict shaped like a file, or another scenario.
        overrides: new values for dotted keys, such as "run.rounds" or "types.2.load". A value of
            None restores the default.

    Returns:
        The scenario, which is frozen.
    """
    if isinstance(source, Scenario) and not overrides:
        return source
    name, data, files = _read(source, overrides or {})
    for key, value in (overrides or {}).items():
        assign(data, key, plain(value))
        files += _read_tables(data, Path())
    scenario = validated(Scenario, data, f"{name}, as overridden" if overrides else name)

    trace = None
    if scenario.demand.users.is_recorded and scenario.demand.file:
        trace = _trace(scenario, source)
        files.append(Path(scenario.demand.file))
    scenario._origin = Origin(name, trace, tuple(dict.fromkeys(path.absolute() for path in files)))
    return scenario


def trace_source(scenario: Scenario) -> tuple[Path, Selection]:
    """All that decides what is read of a trace. Its scale and its holdout apply afterwards."""
    demand = scenario.demand
    wanted = Selection(
        columns=demand.columns or (),
        needed=scenario.typed_columns,
        mbs=scenario.mbs.load is None or not demand.columns,
        site_column=demand.site_column,
        users_column=demand.users_column,
    )
    return Path(demand.file or ""), wanted


def _trace(scenario: Scenario, source: ScenarioSource) -> Trace:
    whole = scenario.demand.scale is None
    if isinstance(source, Scenario) and trace_source(source) == trace_source(scenario):
        trace = source.origin.trace
        if trace and (trace.is_whole or not whole):
            return trace
    return read_trace(*trace_source(scenario), whole)


def _read(
    source: ScenarioSource, overrides: Mapping[str, Any]
) -> tuple[str, dict[str, Any], list[Path]]:
    """The source's name, its keys, and the files that they came from."""
    if isinstance(source, Scenario):
        return source.name, plain(source.model_dump()), list(source.origin.files)
    if isinstance(source, Mapping):
        name, folder, data, files = Origin().name, Path(), plain(source), []
    else:
        name, path = os.fspath(source), Path(source)
        if name == path.stem and not os.path.isfile(path):  # noqa: PTH113 - never raises
            path = bundled_path(name)
        folder, data, files = path.parent, _parse(path), [path]
    for key in _TABLES:  # a table that is replaced whole need not be readable
        if next((each for each in overrides if each.partition(".")[0] == key), None) == key:
            data.pop(key, None)
    files += _read_tables(data, folder)
    demand = data.get("demand")
    if isinstance(demand, dict) and isinstance(demand.get("file"), str):
        demand["file"] = str(folder / demand["file"])
    return name, data, files


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path).replace("\xa0", " ")  # as pasted from a web page
    try:
        return parse_toml(text)
    except ShapeError as error:
        raise InputError(f"{path}: this is no scenario, as it has {error}.") from None
    except ValueError as error:
        hint = ' Use straight quotes (") in place of curly ones.' * any(q in text for q in "“”‘’")
        raise InputError(f"{path}: this is not valid TOML: {error}.{hint}") from None


def _read_tables(data: dict[str, Any], folder: Path) -> list[Path]:
    """Put the rows of each table in place of its name, and return the paths."""
    paths = []
    for key in _TABLES:
        if isinstance(data.get(key), str):
            path, kind = folder / data[key], sections()[key]
            rows = read_sites(path) if key == "uavs" else _rows(path, key, data)
            for place, values in rows:
                validated(kind, values, f"{path}, {place}")
            data[key] = [values for _, values in rows]
            paths.append(path)
    return paths


def _rows(path: Path, key: str, data: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    required, optional = columns_for(key, data)
    rows = read_table(path, required, optional, text=("behaviour",))
    return [(f"row {row.line}", row.values) for row in rows]
