"""Where the UAVs stand: read from a table or from GeoJSON, in metres or in degrees."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...market.errors import InputError
from ..tables.cells import is_gap, name_key, name_parts, quoted, readings
from ..tables.columns import Row, header_finder, header_key, locate, rows_of
from ..tables.coordinates import (
    DEGREES,
    METRES,
    PROJECTED,
    SIDES,
    Points,
    angle,
    look_projected,
    may_be_degrees,
    not_metres,
    point,
)
from ..tables.sheets import Sheet, read_sheet, refuse_totals
from ..tables.text import read_text
from ..words import counted, listed

DENSITY = "density_per_km2"
_SPELLINGS = {
    "latitude": "lat|latitude?|latitudine|breite|breitengrad|纬度|緯度",
    "longitude": "lon|lng|long|longitude?|longitudine|länge|l(ä|ae)ngengrad|经度|経度",
}
_AXES = {"x": "x", "y": "y", "easting": "x", "northing": "y"}
# Words of a header that make its column one piece of an angle, or the whole of it.
_MINUTES, _SECONDS = {"min", "mn", "minutes"}, {"sec", "sc", "seconds"}
_DECIMAL = re.compile("dd|dec")


def read_sites(path: Path, notes: list[str]) -> list[tuple[str, dict[str, Any]]]:
    """Each site's place in the file, such as "row 4", and its keys. Adds to `notes`.

    Rows on one spot, as the sectors of a mast are, make one site.
    """
    if path.suffix.lower() in (".geojson", ".json"):
        unit, rows = "feature", _features(path)
    else:
        unit, rows = "row", _table(path, notes)
    if problem := not_metres([row.values for row in rows]):
        raise InputError(f"{path}: x_m and y_m {problem}.")
    masts: dict[tuple, Row] = {}
    shared = []
    for row in rows:
        mast = masts.setdefault(tuple(row.values.get(key) for key in (*METRES, *DEGREES)), row)
        if mast is row:
            continue
        shared.append(f"{unit}s {mast.line} and {row.line}")
        density = row.values.get(DENSITY)
        if density is not None and mast.values.setdefault(DENSITY, density) != density:
            raise InputError(
                f"{path}: {shared[-1]} are on the same spot, and so are one site, but they differ "
                f"in {DENSITY}; give both the same, or remove one."
            )
    if shared:
        notes.append(
            f"The file's {len(rows):,} {unit}s were taken as {counted(len(masts), 'site')}. Those "
            f"on the same spot, such as {shared[0]}, were taken to be sectors of one mast."
        )
    return [(f"{unit} {row.line}", row.values) for row in masts.values()]


def _named(header: str) -> list[str]:
    """The coordinates that a header names, in its order: Lat, stop_lat, Sitelat, lat_long."""
    return [
        name
        for part in name_parts(header)
        for name, spellings in _SPELLINGS.items()
        if re.fullmatch(f"(site|gps|geo|x|y)?({spellings})(dec|dd|deg|wgs84)?", part)
    ]


def coordinate_key(header: str) -> str:
    """One name for all the usual headers of a coordinate."""
    parts, named = name_parts(header), set(_named(header))
    if len(named) == 1 and len(parts) <= 4 and not {"name", "term", "description"} & set(parts):
        return named.pop()
    plain = [part for part in parts if part not in ("point", "coord", "coordinate", "utm", "wgs84")]
    return _AXES.get(" ".join(plain), header_key(header))


def _table(path: Path, notes: list[str]) -> list[Row]:
    by_names = header_finder(METRES, (*DEGREES, "x", "y", DENSITY), coordinate_key)

    def find_header(rows: Sequence[list[str]]) -> int:
        best = by_names(rows)
        if {"xm", "x", *DEGREES}.isdisjoint(map(coordinate_key, rows[best])):
            first = next((at for at, row in enumerate(rows) if any(map(point, row))), 0)
            names = [sum(not is_gap(cell) for cell in row) for row in rows[:first]]
            return names.index(max(names)) if names else best
        return best

    sheet = read_sheet(path, find_header)
    notes += sheet.notes
    keys = [coordinate_key(name) for name in sheet.header]
    if not set(map(header_key, METRES)) <= set(keys) and (angles := _angles(sheet, keys)):
        return _in_degrees(sheet, angles)
    columns = locate(sheet, METRES, [DENSITY])
    refuse_totals(sheet, range(len(sheet.columns)))
    return rows_of(sheet, columns, METRES)


def _angles(sheet: Sheet, keys: list[str]) -> list[list[str]] | None:
    """Each row's latitude, and each row's longitude. None if the table may be meant in metres."""
    if set(DEGREES) <= set(keys):
        return [_angle_cells(sheet, keys, name) for name in DEGREES]
    # As a GIS exports points, in whatever units the map has.
    plane = [_cells(sheet, keys.index(axis)) for axis in "xy" if {"x", "y"} <= set(keys)]
    if plane and may_be_degrees(_rough(*plane)):
        return plane[::-1]
    for at, column in enumerate(sheet.columns):
        if first := next(filter(point, column.head(5)), None):
            pairs = (point(cell) or (cell, cell) for cell in _cells(sheet, at))
            y, x = map(list, zip(*pairs, strict=True))
            _refuse_grid(sheet, x, y)
            swapped = _named(sheet.header[at])[:1] == ["longitude"] and "P" not in first.upper()
            return [x, y] if swapped else [y, x]
    if plane:
        _refuse_grid(sheet, *plane)
        x, y = (sheet.label(keys.index(axis)) for axis in "xy")
        raise sheet.error(
            sheet.header_line,
            f"are {x} and {y} metres from the base station? Then rename them x_m and y_m; if they "
            "are degrees, rename them longitude and latitude",
        )
    if half := [name for name in DEGREES if name in keys]:
        other = DEGREES[half[0] == "latitude"]
        cause = f"there is a column of {half[0]}s, but none named {other}"
        raise sheet.error(sheet.header_line, cause)
    if not any(re.match("[xy]", key) for key in keys):
        raise sheet.error(
            sheet.header_line,
            f"there is no column x_m or latitude among {listed([*map(quoted, sheet.header)])}. "
            "The header must name x_m and y_m, or latitude and longitude, with commas, semicolons "
            "or tabs between the cells",
        )
    return None


def _cells(sheet: Sheet, at: int) -> list[str]:
    sheet.refuse_uncalculated(at)
    return sheet.columns[at].head(len(sheet.lines))


def _rough(*axes: list[str]) -> Points:
    """The first rows' values, taking any mark for a decimal one; NaN for what is no number."""
    x, y = (
        [min(readings(cell).values(), key=abs, default=math.nan) for cell in cells[:500]]
        for cells in axes
    )
    return list(zip(x, y, strict=True))


def _refuse_grid(sheet: Sheet, x: list[str], y: list[str]) -> None:
    if look_projected(_rough(x, y)):
        raise sheet.error(sheet.lines[0], f"at ({x[0]}, {y[0]}), {PROJECTED}")


def _angle_cells(sheet: Sheet, keys: list[str], name: str) -> list[str]:
    """A coordinate's cells, with any minutes, seconds and side that stand in other columns."""
    words = {at: set(name_parts(sheet.header[at])) for at, key in enumerate(keys) if key == name}
    side_names = (SIDES[name].lower(), "hemisphere", "hem", "")
    sides = [
        at
        for at, column in enumerate(sheet.columns)
        if at in words or (at - 1 in words and name_key(sheet.header[at]) in side_names)
        if {*map(str.upper, column.cells)} <= {*SIDES[name]}
    ]
    minutes, seconds = ([at for at in words if words[at] & unit] for unit in (_MINUTES, _SECONDS))
    whole = [at for at in words if at not in (*sides, *minutes, *seconds)] or list(words)
    exact = [at for at in whole if re.fullmatch(_SPELLINGS[name], header_key(sheet.header[at]))]
    decimal = [at for at in whole if _DECIMAL.search(header_key(sheet.header[at]))]
    first, *others = exact or decimal or whole
    if others:
        cause = f"{sheet.label(first)} and {sheet.label(others[0])} are both a {name}. Keep one"
        raise sheet.error(sheet.header_line, cause)
    pieces = [first]
    if first not in minutes and sheet.columns[first].test(re.compile(r"-?\d*").fullmatch).all():
        pieces += minutes[:1] + seconds[: len(minutes[:1])]
    cells = [" ".join(row) for row in zip(*(_cells(sheet, at) for at in pieces), strict=True)]
    # A sign or a side in the cell itself stands; a header such as Longitude (W) is for the rest.
    negative = SIDES[name][1]
    headed = negative * bool(words[first] & {negative.lower(), "south", "west"})
    letters = _cells(sheet, sides[0]) if sides else [headed] * len(cells)
    return [
        f"{cell} {side}".strip() if cell and not re.search("[NSEW]", cell) else cell
        for cell, side in zip(cells, letters, strict=True)
    ]


def _in_degrees(sheet: Sheet, angles: list[list[str]]) -> list[Row]:
    rows = rows_of(sheet, locate(sheet, (), [DENSITY]), ())
    for (name, sides), cells in zip(SIDES.items(), angles, strict=True):
        for row, cell in zip(rows, cells, strict=True):
            if is_gap(cell.strip()):
                raise sheet.error(row.line, f"{name} has no value. Fill it in, or delete the row")
            if (degrees := angle(cell, sides)) is None:
                cause = f"{quoted(cell)} is not a {name}, such as 55.612 or 55°36'43\"{sides[0]}"
                raise sheet.error(row.line, cause)
            row.values[name] = degrees
    return rows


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
    if look_projected(points):
        raise InputError(f"{path}: GeoJSON's coordinates are degrees, but {PROJECTED}.")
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
