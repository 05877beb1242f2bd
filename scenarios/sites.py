"""Where the UAVs stand: read from a table or from GeoJSON, in metres or in degrees."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..market.errors import InputError
from .tables.cells import name_parts, quoted, readings
from .tables.columns import Row, header_finder, header_key, locate, rows_of
from .tables.grids import Column
from .tables.sheets import Sheet, read_sheet, refuse_totals
from .tables.text import read_text
from .words import listed

METRES, DEGREES, DENSITY = ("x_m", "y_m"), ("latitude", "longitude"), "density_per_km2"
_SPELLINGS = {
    "latitude": {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"},
    "longitude": {"lon", "lng", "long", "longitude", "longitud", "longitudine", "länge"}
    | {"längengrad", "laengengrad"},
}
_AXES = {"x": "x", "y": "y", "easting": "x", "northing": "y"}
_ANGLE = re.compile(
    r"""([NSEW]?)\s*([+-]?[\d.]+)\s*(?:[°º˚]\s*(?:([\d.]+)\s*['′’]\s*(?:([\d.]+)\s*(?:["″”]|'')?)?)?)?"""
    r"\s*([NSEW]?)"
)
_IN_DEGREES = (
    "name them longitude and latitude, and give the base station's position as mbs.longitude and "
    "mbs.latitude"
)
_PROJECTED = (
    "these look like UTM or another map grid, not like metres from the base station. Subtract the "
    f"base station's own easting and northing to get x_m and y_m; or export degrees, {_IN_DEGREES}"
)


def read_sites(path: Path) -> list[tuple[str, dict[str, Any]]]:
    """Each site's place in the file, such as "row 4", and its keys."""
    if path.suffix.lower() in (".geojson", ".json"):
        unit, rows = "feature", _features(path)
    else:
        unit, rows = "row", _table(path)
    if problem := not_metres([row.values for row in rows]):
        raise InputError(f"{path}: x_m and y_m {problem}.")
    spots: dict[tuple, int] = {}
    for row in rows:
        spot = tuple(row.values.get(key) for key in (*METRES, *DEGREES))
        if spots.setdefault(spot, row.line) != row.line:
            where = ", ".join(str(value) for value in spot if value is not None)
            raise InputError(
                f"{path}: {unit}s {spots[spot]} and {row.line} are on the same spot, ({where}), so "
                "no user could choose between them; move or remove one."
            )
    return [(f"{unit} {row.line}", row.values) for row in rows]


def not_metres(sites: Sequence[Mapping[str, Any]]) -> str | None:
    """The end of a sentence, if the sites' x_m and y_m are evidently something else."""
    pairs = [tuple(site.get(key) for key in METRES) for site in sites]
    points: Any = [pair for pair in pairs if all(type(value) in (int, float) for value in pair)]
    if _look_like_degrees(points):
        return (
            "look like degrees, not like metres from the base station. If they are degrees, "
            f"{_IN_DEGREES}; if they are metres, round them to whole ones"
        )
    return f"are too large: {_PROJECTED}" if _look_projected(points) else None


def _look_like_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """As metres, these would have all UAVs within a few steps of each other."""
    if not points or not all(abs(x) <= 180 and abs(y) <= 180 for x, y in points):
        return False
    values = [value for point in points for value in point]
    if len(points) == 1:
        return abs(values[0]) != abs(values[1]) and all(round(v, 1) != v for v in values)
    offsets = (v - w for point in points for v, w in zip(point, points[0], strict=True))
    spread = max(abs((offset + 180) % 360 - 180) for offset in offsets)
    precise = sum(round(value, 0 if spread <= 5 else 2) != value for value in values)
    return spread <= 30 and precise > len(values) / 2


def _look_projected(points: Sequence[tuple[float, float]]) -> bool:
    return bool(points) and all(100_000 < max(abs(x), abs(y)) < math.inf for x, y in points)


def _key(header: str) -> str:
    """One name for all the usual headers of a coordinate: Lat, stop_lat, Latitude (WGS84)."""
    parts = name_parts(header)
    named = [name for name, spellings in _SPELLINGS.items() if spellings.intersection(parts)]
    if len(named) == 1 and len(parts) <= 4 and not {"name", "term", "description"} & set(parts):
        return named[0]
    plain = [part for part in parts if part not in ("point", "coord", "coordinate", "utm")]
    return _AXES.get(" ".join(plain), header_key(header))


def _table(path: Path) -> list[Row]:
    sheet = read_sheet(path, header_finder(METRES, (*DEGREES, "x", "y", DENSITY), _key))
    keys = [_key(name) for name in sheet.header]
    if not {header_key(name) for name in METRES} <= set(keys):
        if set(DEGREES) <= set(keys):
            return _in_degrees(sheet, *(_place(sheet, keys, name) for name in DEGREES))
        if {"x", "y"} <= set(keys):  # as a GIS exports points, in whatever units the map has
            x, y = keys.index("x"), keys.index("y")
            points = list(zip(_rough(sheet.columns[x]), _rough(sheet.columns[y]), strict=True))
            if _look_like_degrees(points):
                return _in_degrees(sheet, y, x)
            if _look_projected(points):
                raise sheet.error(
                    sheet.header_line, f"in {sheet.label(x)} and {sheet.label(y)}, {_PROJECTED}"
                )
        if half := [name for name in DEGREES if name in keys]:
            other = DEGREES[half[0] == "latitude"]
            raise sheet.error(
                sheet.header_line, f"there is a column of {half[0]}s, but none named {other}"
            )
        if not any(re.match("[xy]", key) for key in keys):
            raise sheet.error(
                sheet.header_line,
                f"there is no column x_m or latitude among {listed([*map(quoted, sheet.header)])}. "
                "The header must name x_m and y_m, or latitude and longitude, each in a column of "
                "its own, with commas, semicolons or tabs between the cells",
            )
    columns = locate(sheet, METRES, [DENSITY])
    refuse_totals(sheet, range(len(sheet.columns)))
    return rows_of(sheet, columns, METRES)


def _rough(column: Column) -> list[float]:
    """The first rows' values, taking any mark for a decimal one; NaN for what is no number."""
    return [min(readings(cell).values(), key=abs, default=math.nan) for cell in column.head(500)]


def _place(sheet: Sheet, keys: list[str], name: str) -> int:
    places = [at for at, key in enumerate(keys) if key == name]
    exact = [at for at in places if header_key(sheet.header[at]) in _SPELLINGS[name]]
    first, *others = exact or places
    if others:
        cause = f"{sheet.label(first)} and {sheet.label(others[0])} are both a {name}. Keep one"
        raise sheet.error(sheet.header_line, cause)
    return first


def _in_degrees(sheet: Sheet, latitude: int, longitude: int) -> list[Row]:
    columns = dict(zip(DEGREES, (latitude, longitude), strict=True))
    rows = rows_of(sheet, columns | locate(sheet, (), [DENSITY]), DEGREES, text=DEGREES)
    for row in rows:
        for name, sides in zip(DEGREES, ("NS", "EW"), strict=True):
            cell = str(row.values[name])
            if (angle := _angle(cell, sides)) is None:
                cause = f"{quoted(cell)} is not a {name}, such as 55.612 or 55°36'43\"{sides[0]}"
                raise sheet.error(row.line, cause)
            row.values[name] = angle
    return rows


def _angle(cell: str, sides: str) -> float | None:
    """No angle has thousands, so either mark is a decimal one."""
    if values := readings(cell).values():
        return min(values, key=abs)
    match = _ANGLE.fullmatch(cell.upper().replace(",", ".").replace("−", "-"))
    if not match or (side := match[1] + match[5]) not in ("", *sides):
        return None
    try:
        degrees, minutes, seconds = (abs(float(part or 0)) for part in match.groups()[1:4])
    except ValueError:
        return None
    sign = -1 if side == sides[1] or match[2].startswith("-") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) < 60 else None


def _features(path: Path) -> list[Row]:
    text = read_text(path)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}.") from None
    match data:
        case {"features": [_, *_] as features}:
            rows = [_feature(path, number, each) for number, each in enumerate(features, 1)]
        case {"geometry": _}:
            rows = [_feature(path, 1, data)]
        case _:
            raise InputError(f"{path} must be a GeoJSON FeatureCollection of one or more points.")
    points: Any = [(row.values["longitude"], row.values["latitude"]) for row in rows]
    if _look_projected(points):
        raise InputError(f"{path}: GeoJSON's coordinates are degrees, but {_PROJECTED}.")
    return rows


def _feature(path: Path, number: int, feature: Any) -> Row:
    match feature:
        case {
            "geometry": {"type": "Point", "coordinates": [x, y, *_]}
            | {"type": "MultiPoint", "coordinates": [[x, y, *_]]}
        } if {type(x), type(y)} <= {int, float}:
            row = Row(number, {"latitude": y, "longitude": x})
        case _:
            raise InputError(
                f"{path}, feature {number}: its geometry must be one Point of two numbers."
            )
    properties = feature.get("properties")
    for name, value in properties.items() if isinstance(properties, dict) else ():
        if header_key(name) == header_key(DENSITY) and value not in (None, ""):
            found = set(readings(value.strip()).values()) if isinstance(value, str) else ()
            row.values[DENSITY] = min(found) if len(found) == 1 else value
    return row
