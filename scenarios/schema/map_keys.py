"""The sections that place UAVs on a map: [radio] and [[uavs]]."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    model_validator,
)

from ...market.problem import (
    ABOVE_ZERO,
    checked,
)
from ..tables.coordinates import not_metres
from ..words import listed
from .fields import Section, any_case, number


def _height(value: Any) -> float | str:
    if isinstance(value, str) and value != "best":
        raise ValueError(f'must be a height in metres or "best", not "{value}"')
    return value if value == "best" else checked("", value, ABOVE_ZERO, 50_000)


def in_their_units(uavs: Any) -> Any:
    rows = uavs if isinstance(uavs, list | tuple) else ()
    if problem := not_metres([row for row in rows if isinstance(row, dict)]):
        raise ValueError(f"have x_m and y_m that {problem}")
    return uavs


Metres = Annotated[float, number(-100_000, 100_000)]
Latitude = Annotated[float, number(-90, 90)]
Longitude = Annotated[float, number(-180, 360)]
Density = Annotated[float, number(0, 1_000_000)]
Watts = Annotated[float, number(1e-6, 10_000)]
Decibels = Annotated[float, number(0, 100)]
TerrainName = Annotated[
    Literal["paper", "suburban", "urban", "dense-urban", "high-rise"],
    any_case(lambda name: name.lower().replace("_", "-").replace(" ", "-")),
]


class Radio(Section):
    terrain: TerrainName = "paper"
    a: Annotated[float, number(ABOVE_ZERO, 90)] | None = None
    b: Annotated[float, number(ABOVE_ZERO, 5)] | None = None
    eta_los_db: Decibels | None = None
    eta_nlos_db: Decibels | None = None
    mbs_power_w: Watts = 10.0
    uav_power_w: Watts = 0.1
    height_m: Annotated[float | Literal["best"], BeforeValidator(_height)] = "best"
    cell_radius_m: Annotated[float, number(1, 200_000)] | None = None
    density_per_km2: Density | None = None
    sites_within_m: Annotated[float, number(1, 100_000)] | None = None


class Uav(Section):
    x_m: Metres | None = None
    y_m: Metres | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    density_per_km2: Density | None = None

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        given = list(self.model_dump(exclude={"density_per_km2"}, exclude_none=True))
        if given not in (["x_m", "y_m"], ["latitude", "longitude"]):
            found = listed(given) or "none"
            raise ValueError(f"needs x_m and y_m, or else latitude and longitude; it has {found}")
        return self
