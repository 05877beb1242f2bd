"""How published lists write a position, and whether numbers can be metres from the base station."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .cells import readings

METRES, DEGREES = ("x_m", "y_m"), ("latitude", "longitude")
SIDES = {"latitude": "NS", "longitude": "EW"}
_IN_DEGREES = (
    "name them longitude and latitude, and give the base station's position as mbs.longitude and "
    "mbs.latitude"
)
PROJECTED = (
    "these look like UTM or another map grid, not like metres from the base station. Subtract the "
    f"base station's own easting and northing to get x_m and y_m; or export degrees, {_IN_DEGREES}"
)
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"""([+-]?){_PART}(?:[°º˚d:\s-]+{_PART}(?:['′’m:\s-]+{_PART})?)?[°º˚'′’"″”\s]*"""
)
_WKT = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?POINT ?Z?M? ?\(+ *(\S+) +([^\s)]+)[^,)]*\)+", re.I)
_PAIR = re.compile(r"\(?(-?\d{1,3}\.\d+)°?(?:, *| +)(-?\d{1,3}\.\d+)°?\)?")

Points = Sequence[tuple[float, float]]


def angle(cell: str, sides: str) -> float | None:
    """In degrees. No angle has thousands, so either mark is a decimal one."""
    if values := readings(cell).values():
        return min(values, key=abs)
    cell = cell.replace(",", ".").replace("−", "-")
    cell = re.sub(r"(?<=m)(\s*[\d.]+)s", r"\1", cell)  # the seconds of 55d36m43s are not south
    side = "".join(re.findall("[NSEW]", cell.upper()))
    match = _ANGLE.fullmatch(re.sub("[NSEWnsew]", " ", cell).strip())
    if not match or side not in ("", *sides):
        return None
    *larger, last = parts = [float(part) for part in match.groups()[1:] if part]
    if any(part % 1 for part in larger) or (larger and max([*larger[1:], last]) >= 60):
        return None
    sign = -1 if side == sides[1] or match[1] == "-" else 1
    return sign * sum(part / 60**place for place, part in enumerate(parts))


def point(cell: str) -> tuple[str, str] | None:
    """The latitude and longitude in POINT (12.44 55.61), or in "55.61, 12.44"."""
    if match := _WKT.fullmatch(cell):
        return match[2], match[1]
    return (match[1], match[2]) if (match := _PAIR.fullmatch(cell)) else None


def not_metres(sites: Sequence[Mapping[str, Any]]) -> str | None:
    """The end of a sentence, if the sites' x_m and y_m are evidently something else."""
    points = _in_metres(sites)
    if may_be_degrees(points) and _are_no_metres(points):
        return (
            "look like degrees, not like metres from the base station. If they are degrees, "
            f"{_IN_DEGREES}; if they are metres, round them to whole ones"
        )
    return f"are too large: {PROJECTED}" if look_projected(points) else None


def unit_notes(sites: Sequence[Mapping[str, Any]]) -> list[str]:
    """A warning on x_m and y_m that were taken for metres, but might be degrees."""
    return [
        "Warning: x_m and y_m were taken as metres from the base station, but they look like "
        f"degrees. If they are, {_IN_DEGREES}."
    ] * may_be_degrees(_in_metres(sites))


def may_be_degrees(points: Points) -> bool:
    """Whether they are fractional, in the range of degrees, and near each other on a globe."""
    if not points or not all(abs(value) <= 180 for point in points for value in point):
        return False
    axes = list(zip(*points, strict=True))
    if all(max(map(abs, axis)) > 90 for axis in axes):
        return False
    if all(min(axis) <= 0 <= max(axis) for axis in axes):  # round the base station, or at sea
        return False
    spread = _spread(points)
    return spread <= 30 and _share_finer(points, 0 if spread <= 5 else 2) >= 0.5


def _are_no_metres(points: Points) -> bool:
    """Nobody puts all UAVs within a metre, nor gives metres to the millimetre.

    The exceptions are worked out: from a round distance, or to more decimals than degrees have.
    """
    if len(points) > 1 and _spread(points) <= 1:
        return True
    typed = _share_finer(points, 2) > 0.5 and not _share_finer(points, 8)
    return typed and any(abs(math.remainder(math.hypot(*each), 1)) > 1e-3 for each in points)


def look_projected(points: Points) -> bool:
    return bool(points) and all(100_000 < max(abs(x), abs(y)) < math.inf for x, y in points)


def _in_metres(sites: Sequence[Mapping[str, Any]]) -> Points:
    pairs: Any = [tuple(site.get(key) for key in METRES) for site in sites]
    return [pair for pair in pairs if all(type(value) in (int, float) for value in pair)]


def _spread(points: Points) -> float:
    offsets = (v - w for point in points for v, w in zip(point, points[0], strict=True))
    return max(abs((offset + 180) % 360 - 180) for offset in offsets)


def _share_finer(points: Points, decimals: int) -> float:
    return sum(round(v, decimals) != v for point in points for v in point) / (2 * len(points))
