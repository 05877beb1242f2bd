"""From degrees to the flat map about the base station."""

import math


def metres_from(origin: tuple[float, float], point: tuple[float, float]) -> tuple[float, float]:
    """How far east and north a (latitude, longitude) of WGS 84 lies.

    This is the azimuthal equidistant projection: distance and bearing from the origin are exact.
    """
    from geographiclib.geodesic import Geodesic

    line = Geodesic.WGS84.Inverse(*origin, *point)  # pyright: ignore[reportAttributeAccessIssue]
    bearing = math.radians(line["azi1"])
    return line["s12"] * math.sin(bearing), line["s12"] * math.cos(bearing)
