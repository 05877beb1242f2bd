"""Of a long list of sites, those within `radio.sites_within_m` of the base station."""

import math
from typing import Any

from ...market.errors import InputError
from ...market.geography.geodesy import metres_from
from ..schema.demand_keys import FarSites
from ..schema.map_keys import Radio, Uav
from ..schema.scenario import MAX_UAVS, Mbs
from .error_messages import validated

_LEAST_RADIUS_M = 6_300_000  # of the earth


def keep_near(data: dict[str, Any], far: FarSites, name: str) -> FarSites:
    """Leave only the near sites in a scenario's keys, and return the others.

    `far` are those that an earlier radius left out, which this one may take in again.
    """
    sites, radio = data.get("uavs"), data.get("radio")
    if not (sites and isinstance(sites, list)):
        return ()
    if far:
        near, by_place = iter(sites), dict(far)
        places = range(len(sites) + len(far))
        sites = data["uavs"] = [dict(by_place.get(at) or next(near)) for at in places]
    if not isinstance(radio, dict) or radio.get("sites_within_m") is None:
        if len(sites) > MAX_UAVS:
            raise InputError(
                f"{name}: it has {len(sites):,} uavs; the limit is {MAX_UAVS}. To keep only those "
                "near the base station, set a distance such as radio.sites_within_m = 1000"
            )
        return ()
    radius = validated(Radio, radio, f"{name}, [radio]").sites_within_m or 0
    mbs = validated(Mbs, data.get("mbs"), f"{name}, [mbs]")
    uavs = [validated(Uav, site, f"{name}, UAV {n}") for n, site in enumerate(sites, 1)]
    if None in (mbs.latitude, mbs.longitude) and any(uav.x_m is None for uav in uavs):
        raise InputError(
            f"{name}: the sites are in degrees, so radio.sites_within_m needs the base station's "
            "position too, as mbs.latitude and mbs.longitude"
        )
    is_near = [
        _least_distance_m(uav, mbs) <= radius and _distance_m(uav, mbs) <= radius for uav in uavs
    ]
    if not any(is_near):
        nearest = min(uavs, key=lambda uav: _least_distance_m(uav, mbs))
        raise InputError(
            f"{name}: no site is within radio.sites_within_m = {radius:g} of the base station; "
            f"the nearest is about {_distance_m(nearest, mbs):,.0f} m away"
        )
    if sum(is_near) > MAX_UAVS:
        raise InputError(
            f"{name}: {sum(is_near):,} sites are within radio.sites_within_m = {radius:g}, and "
            f"the limit is {MAX_UAVS}; set a shorter distance"
        )
    data["uavs"] = [site for at, site in enumerate(sites) if is_near[at]]
    return tuple((at, site) for at, site in enumerate(sites) if not is_near[at])


def _distance_m(uav: Any, mbs: Any) -> float:
    if uav.x_m is not None:
        return math.hypot(uav.x_m, uav.y_m)
    return math.hypot(*metres_from((mbs.latitude, mbs.longitude), (uav.latitude, uav.longitude)))


def _least_distance_m(uav: Any, mbs: Any) -> float:
    """On a globe that is a little too small. It rules out most sites at a fraction of the cost."""
    if uav.x_m is not None:
        return _distance_m(uav, mbs)
    here, there = math.radians(mbs.latitude), math.radians(uav.latitude)
    east = math.radians(uav.longitude - mbs.longitude)
    northward = math.sin((there - here) / 2) ** 2
    eastward = math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
    return 2 * _LEAST_RADIUS_M * math.sqrt(northward + eastward)
