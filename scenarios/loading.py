"""Reads a scenario, with the tables that it names and the settings that override it."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..market.errors import InputError
from .catalogue import bundled_path
from .complaints import sections, validated
from .overrides import assign, plain
from .schema import Origin, Scenario
from .tables.columns import read_table
from .tables.text import read_text
from .tables.traces import read_trace

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario

# The lists of rows that a CSV may stand in for, with the columns that it must have.
_TABLES = {
    "types": ("load",),
    "uavs": ("x_m", "y_m", "density_per_km2"),
    "menu": ("channels", "price"),
}


def load_scenario(
    source: ScenarioSource = "light-load", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """A scenario from a file, a bundled name, a dict shaped like a file, or another scenario.

    `overrides` maps dotted keys such as "run.rounds" or "types.2.load" to new values.
    """
    if isinstance(source, Scenario) and not overrides:
        return source
    name, data, files = _read(source)
    for key, value in (overrides or {}).items():
        assign(data, key, plain(value))
        files += _read_tables(data, Path())
    scenario = validated(Scenario, data, f"{name}, as overridden" if overrides else name)

    trace = None
    if scenario.demand.users.is_recorded and scenario.demand.file:
        if isinstance(source, Scenario) and source.demand.file == scenario.demand.file:
            trace = source.origin.trace
        trace = trace or read_trace(Path(scenario.demand.file))
        files.append(Path(scenario.demand.file))
    scenario._origin = Origin(name, trace, tuple(dict.fromkeys(path.absolute() for path in files)))
    return scenario


def _read(source: ScenarioSource) -> tuple[str, dict[str, Any], list[Path]]:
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
    files += _read_tables(data, folder)
    demand = data.get("demand")
    if isinstance(demand, dict) and isinstance(demand.get("file"), str):
        demand["file"] = str(folder / demand["file"])
    return name, data, files


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path).replace("\xa0", " ")  # as pasted from a web page
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = ' Use straight quotes (") in place of curly ones.' * any(q in text for q in "“”‘’")
        raise InputError(f"{path}: this is not valid TOML: {error}.{hint}") from None


def _read_tables(data: dict[str, Any], folder: Path) -> list[Path]:
    """Put the rows of each CSV in place of its name, and return the paths."""
    paths = []
    for key, required in _TABLES.items():
        if isinstance(data.get(key), str):
            path, kind = folder / data[key], sections()[key]
            optional = [name for name in kind.model_fields if name not in (*required, "column")]
            rows = read_table(path, required, optional, text=("behaviour",))
            for row in rows:
                validated(kind, row.values, f"{path}, row {row.line}")
            data[key] = [dict(row.values) for row in rows]
            paths.append(path)
    return paths
