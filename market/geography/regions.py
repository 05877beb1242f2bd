"""The UAVs' offloading regions Ω_n, as polygons.

All UAVs share one height and one power, so a user's best UAV is the nearest (appendix F). A region
is therefore the ground where the UAV beats the MBS, cut along the bisectors to its neighbours.

Users at distance ρ from the MBS prefer a UAV if they are within some distance r(ρ) of it. For a
UAV at distance D, they fill one arc of their circle, of half-angle A about the UAV's bearing:

    cos A = (ρ² + D² − r²) / (2ρD).

Each stretch of ρ with 0 < A < π traces one closed curve. Nothing is assumed of the shape: a region
may have holes, come in pieces, or miss the point below its UAV. Outer edges run anticlockwise and
the edges of holes clockwise, so signed areas add up.

Each border is a polygon of over a thousand points, so areas change smoothly with height, and are
good to 0.2%. A sliver of a few hundred square metres, about to vanish, can be further off in
proportion.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .radio import Layout

# Points crowd at the ends of a stretch, where A changes as a square root.
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 600))) / 2
_ROUND = np.linspace(1, -1, 1200)
_TABLE_STEP = 1e-3  # of r: about this share of the height nearby, and of r itself far away
_OFF_CENTRE_M = 1e-3  # a UAV right above the MBS has no bearing, so it is moved by this much
_WORLD = 1e9 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def regions(layout: Layout, height_m: float) -> list[list[np.ndarray]]:
    """For each UAV, the polygons that bound its region, with points as x + iy in metres."""
    ground, rival = break_even(layout, height_m, layout.reach_m(height_m))
    found = []
    for (x, y), borders in zip(layout.positions_m, _borders(layout.positions_m), strict=True):
        spot = complex(x, y) if math.hypot(x, y) > _OFF_CENTRE_M else complex(_OFF_CENTRE_M)
        curves = _against_mbs(abs(spot), ground, rival, layout.cell_radius_m)
        polygons = [curve * (spot / abs(spot)) for curve in curves]
        for neighbour in borders:
            polygons = [_nearer(polygon, complex(x, y), neighbour) for polygon in polygons]
        found.append([polygon for polygon in polygons if len(polygon)])
    return found


def signed_area_m2(polygon: np.ndarray) -> float:
    """The shoelace formula."""
    spokes = polygon - polygon[0]
    return float((spokes[:-1].conj() * spokes[1:]).imag.sum() / 2)


def break_even(layout: Layout, height_m: float, reach_m: float) -> tuple[np.ndarray, np.ndarray]:
    """A table of distances r from a UAV, and ρ from the MBS, at which the two SNRs are equal."""
    scale = max(height_m, _OFF_CENTRE_M)
    ground = scale * np.sinh(np.arange(0, math.asinh(reach_m / scale) + _TABLE_STEP, _TABLE_STEP))
    lead_db = layout.mbs_snr_db(1.0) - layout.uav_snr_db(ground, height_m)
    return ground, 10 ** (np.clip(lead_db, -400, 400) / 20)


def _against_mbs(
    distance: float, ground: np.ndarray, rival: np.ndarray, cell_radius: float | None
) -> list[np.ndarray]:
    """The edges of the ground where a lone UAV at (distance, 0) beats the MBS."""

    def half_angle(radius: np.ndarray | float) -> np.ndarray:
        within = np.interp(radius, rival, ground)
        cosine = (radius**2 + distance**2 - within**2) / (2 * radius * distance)
        return np.arccos(np.clip(cosine, -1, 1))

    # A stretch ends where the circles of radius ρ and r touch, or at the edge of the cell.
    touching = (rival + ground, rival - ground, ground - rival)
    ends = sorted(radius for gap in touching for radius in _zeros(rival, gap - distance))
    rim = np.empty(0, complex)
    if cell_radius is not None:
        ends = [radius for radius in ends if radius < cell_radius]
        if rival[0] < cell_radius and (angle := half_angle(cell_radius)) > 0:
            rim = cell_radius * np.exp(-1j * angle * _ROUND)
        if len(ends) % 2:
            ends.append(cell_radius)

    curves = []
    for inner, outer in list(pairwise(ends))[::2]:
        radius = inner * (outer / inner) ** _ALONG
        side = radius * np.exp(-1j * half_angle(radius))
        cap, rim = (rim, rim[:0]) if outer == cell_radius else (rim[:0], rim)
        curves.append(np.concatenate([side, cap, side[::-1].conj()]))
    return [*curves, rim] if len(rim) else curves


def _zeros(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Where the broken line through the points (x, y) crosses zero."""
    before = np.flatnonzero(np.diff(y > 0))
    after = before + 1
    return x[before] + (x[after] - x[before]) * y[before] / (y[before] - y[after])


@lru_cache(maxsize=16)
def _borders(positions_m: tuple[tuple[float, float], ...]) -> list[list[complex]]:
    """For each UAV, the few others whose bisectors are enough to fence it in."""
    spots = [complex(x, y) for x, y in positions_m]
    borders = []
    for spot in spots:
        fenced, neighbours = _WORLD, []
        for other in sorted(spots, key=lambda other: abs(other - spot))[1:]:
            smaller = _nearer(fenced, spot, other)
            if smaller is not fenced:
                neighbours.append(other)
            fenced = smaller
        borders.append(neighbours)
    return borders


def _nearer(polygon: np.ndarray, spot: complex, other: complex) -> np.ndarray:
    """The part of a polygon nearer to `spot` than to `other` (Sutherland and Hodgman's clip)."""
    beyond = ((polygon - (spot + other) / 2) * (other - spot).conjugate()).real
    outside = beyond > 0
    if not outside.any():
        return polygon
    pieces, start = [], 0
    for last in np.flatnonzero(outside != np.append(outside[1:], outside[0])):
        following = (last + 1) % len(polygon)
        if not outside[last]:
            pieces.append(polygon[start : last + 1])
        share = beyond[last] / (beyond[last] - beyond[following])
        pieces.append([polygon[last] + share * (polygon[following] - polygon[last])])
        start = last + 1
    return np.concatenate([*pieces, polygon[:0] if outside[-1] else polygon[start:]])
