"""The height at which the UAVs are worth most (section IV).

Each UAV's area peaks at a height of its own, so the objective can have several peaks, with flat
zeros between them. The search scans every height at which anything is covered, then keeps halving
each gap that could still hide something better than the best seen.

The scan starts at 1 m and rises in steps of 6%, so a spike much narrower than a step could be
missed. Of equally good heights, the lowest that was met is taken. If no trade pays at any height,
the height that covers the most users is taken.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ..errors import InputError
from .coverage import Coverage, cover
from .radio import MAX_HEIGHT_M, Layout
from .regions import break_even

_LOWEST_M = 1.0
_SCAN_RATIO = 1.06  # regions scale with height, so the scan takes equal ratios, not equal steps
_FINEST_M = 0.2
_GAPS_A_PASS = 16  # bounds the work where the objective is nearly flat
_NOISE = 1e-10


def best_height(layout: Layout, value: Callable[[Coverage], float]) -> Coverage:
    """The coverage at the height, from 1 m up, with the greatest `value`, to within 1 m.

    Where `value` is zero at every height, as when no trade pays, it is the height that covers the
    most users; and where there are no users either, the most ground.
    """
    ceiling = max(_ceiling_m(layout), 2 * _LOWEST_M)
    steps = math.ceil(math.log(ceiling / _LOWEST_M, _SCAN_RATIO))
    scan = np.geomspace(_LOWEST_M, ceiling, steps + 1).tolist()
    at = cache(lambda height: cover(layout, height))

    def summit(score: Callable[[Coverage], float], *hints: float) -> Coverage | None:
        height, top = _maximise(lambda height: score(at(height)), [*scan, *hints])
        return at(height) if top > 0 else None

    if best := summit(value):
        return best
    # Trade may pay only in a window narrower than the scan, where the busiest UAV is at its best.
    if busiest := summit(lambda coverage: max(coverage.loads)):
        best = summit(value, busiest.height_m) or summit(lambda coverage: sum(coverage.loads))
    if best := best or summit(lambda coverage: sum(coverage.areas_km2)):
        return best
    raise InputError(
        'radio.height_m is "best", but no UAV covers any ground at any height; raise '
        "radio.uav_power_w, or move the UAVs away from the base station and into the cell"
    )


def _ceiling_m(layout: Layout) -> float:
    """A height above which nothing is covered.

    The break-even distances r and ρ both grow in proportion to the height. A UAV at distance D
    covers something only if ρ − r < D for some r, and only if the least ρ lies inside the cell.
    """
    layout.reach_m(_LOWEST_M)  # regions that are unbounded at every height have their own message
    ground, rival = break_even(layout, 1.0, reach_m=1e6)
    ceilings = []
    if (least_gap := (rival - ground).min()) > 0:
        ceilings.append(layout.distances_m.max() / least_gap)
    if layout.cell_radius_m is not None:
        ceilings.append(layout.cell_radius_m / rival[0])
    if not ceilings:
        raise InputError(
            f'radio.height_m is "best", but at {layout.uav_power_w:g} W in this terrain the '
            "regions grow without bound as the UAVs climb, so no height is best; set "
            "radio.cell_radius_m to bound the cell, or give a height in metres"
        )
    return float(min(*ceilings, MAX_HEIGHT_M))


def _maximise(function: Callable[[float], float], scan: list[float]) -> tuple[float, float]:
    """The best point and its value; of points that are equally good, the lowest."""
    seen = {point: function(point) for point in scan}
    while True:
        points, values = np.array(sorted(seen.items())).T
        widths = np.diff(points)
        # Inside a gap, allow a climb as steep as any across it or its two neighbours.
        slopes = np.pad(abs(np.diff(values)) / widths, 1)
        steepest = np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
        hopes = np.maximum(values[:-1], values[1:]) + steepest * widths / 2
        top = values.max()
        gaps = np.flatnonzero((hopes > top + _NOISE * abs(top)) & (widths > _FINEST_M))
        if not len(gaps):
            return float(points[np.argmax(values >= top - _NOISE * abs(top))]), float(top)
        for gap in gaps[np.argsort(-hopes[gaps])[:_GAPS_A_PASS]]:
            middle = float(points[gap] + widths[gap] / 2)
            seen[middle] = function(middle)
