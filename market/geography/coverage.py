"""From a map to the market's types: a UAV's load is λ = area × density (section II-B)."""

from dataclasses import dataclass

import numpy as np

from .radio import Layout
from .regions import regions, signed_area_m2

_NOTHING_M2 = 0.01  # what rounding leaves when a hole cancels the polygon around it
# Twins stand equally far from the MBS, to within the rounding of typed coordinates.
_TWIN_DISTANCE_M, _TWIN_DISTANCE_SHARE = 0.15, 5e-4
_TWIN_AREA_SHARE = 2e-3  # they meet in the middle, so no area moves by more than half of this


@dataclass(frozen=True)
class Coverage:
    """What each UAV of a layout covers at one height, in the layout's order."""

    layout: Layout
    height_m: float
    areas_km2: tuple[float, ...]
    loads: tuple[float, ...]


def cover(layout: Layout, height_m: float) -> Coverage:
    """Give each point to the transmitter with the best SNR, and measure the UAVs' regions."""
    areas_m2 = np.array([_area_m2(polygons) for polygons in regions(layout, height_m)])
    areas = _level_twins(areas_m2, layout.distances_m) / 1e6
    loads = areas * layout.densities_per_km2
    return Coverage(layout, float(height_m), tuple(areas.tolist()), tuple(loads.tolist()))


def outlines(coverage: Coverage) -> list[list[np.ndarray]]:
    """For each UAV, closed polygons of shape (n, 2) in metres, to fill by the even-odd rule.

    Holes run against the polygons around them, so the non-zero rule gives the same picture.
    """
    found = regions(coverage.layout, coverage.height_m)
    return [
        [np.append(polygon, polygon[0]).view(float).reshape(-1, 2) for polygon in polygons]
        if area
        else []
        for polygons, area in zip(found, coverage.areas_km2, strict=True)
    ]


def _area_m2(polygons: list[np.ndarray]) -> float:
    area = sum(map(signed_area_m2, polygons))
    return area if area > _NOTHING_M2 else 0.0


def _level_twins(areas: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Give UAVs that are alike by symmetry the very same area, so that they are one type.

    Close areas are not enough: those of unlike UAVs cross as the height changes, and levelling
    them there would put steps in curves that are smooth.
    """
    levelled = areas.copy()
    waiting = np.argsort(areas)
    while len(waiting):
        first = waiting[0]
        slack = max(_TWIN_DISTANCE_M, _TWIN_DISTANCE_SHARE * distances[first])
        alike = (abs(distances[waiting] - distances[first]) <= slack) & (
            areas[waiting] <= areas[first] * (1 + _TWIN_AREA_SHARE)
        )
        twins, waiting = waiting[alike], waiting[~alike]
        levelled[twins] = (areas[first] + areas[twins[-1]]) / 2
    return levelled
