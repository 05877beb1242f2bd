"""The UAVs on the flat map about the base station, with their densities of users."""

import math

from ...market.errors import InputError
from ...market.geography.geodesy import metres_from
from ..schema.scenario import Scenario

_MAX_DISTANCE_M = 100_000


def positions_m(scenario: Scenario) -> tuple[tuple[float, float], ...]:
    """Metres east and north of the base station, however each UAV was given."""
    mbs, positions = scenario.mbs, []
    for number, uav in enumerate(scenario.uavs, 1):
        if uav.latitude is None or uav.longitude is None:
            positions.append((uav.x_m, uav.y_m))
            continue
        place = f"latitude {uav.latitude:.10g}, longitude {uav.longitude:.10g}"
        if mbs.latitude is None or mbs.longitude is None:
            raise InputError(
                f"the UAVs' coordinates look like degrees (UAV {number} is at {place}), so give "
                "the base station's position too, as mbs.latitude and mbs.longitude"
            )
        origin = mbs.latitude, mbs.longitude
        positions.append(metres_from(origin, (uav.latitude, uav.longitude)))
        if (distance := math.hypot(*positions[-1])) > _MAX_DISTANCE_M:
            swapped = math.dist(origin, (uav.longitude, uav.latitude)) < 1
            raise InputError(
                f"UAV {number}, at {place}, is {distance / 1000:,.0f} km from mbs.latitude and "
                f"mbs.longitude, and the limit is {_MAX_DISTANCE_M // 1000} km; "
                + ("are latitude and longitude swapped?" if swapped else "move or remove it")
            )
    return tuple(positions)


def densities(scenario: Scenario) -> tuple[float, ...]:
    usual, found = scenario.radio.density_per_km2 if scenario.radio else None, []
    for number, uav in enumerate(scenario.uavs, 1):
        density = usual if uav.density_per_km2 is None else uav.density_per_km2
        if density is None:
            raise InputError(
                f"uavs.{number}.density_per_km2 is missing; give it, or set radio.density_per_km2 "
                "for all UAVs that have none"
            )
        found.append(density)
    return tuple(found)
