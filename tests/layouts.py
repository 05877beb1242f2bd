"""Maps for the tests, and a slow way to measure them that anyone can check by eye."""

from functools import cache

import numpy as np

from uavmarket.market.geography.radio import TERRAINS, Layout, Terrain

# With no extra loss either way, power alone counts, and regions are the circles of Apollonius.
FREE_SPACE = Terrain(10, 0.1, 0, 0)


def layout(*positions, densities=None, terrain=TERRAINS["paper"], power=0.1, cell=None):
    return Layout(positions, tuple(densities or [10] * len(positions)), terrain, 10, power, cell)


def ring(power=0.1, decimals=12):
    """The ten UAVs of Fig. 7."""
    angles = np.arange(10) * np.pi / 5
    spots = np.round(1000 * np.column_stack([np.cos(angles), np.sin(angles)]), decimals)
    return layout(*map(tuple, spots), densities=np.linspace(10, 20, 10).tolist(), power=power)


# Name: (layout, height, half the side of a square that holds every region).
AWKWARD = {
    "irregular": (layout((900, 100), (1200, 400), (-500, 700), (-100, -1300)), 350, 2300),
    "above the MBS, a ring that misses the UAV": (layout((0, 0), power=2), 200, 900),
    "nearly above the MBS": (layout((3, -2), (400, 300), power=2), 200, 1300),
    "outside the cell": (layout((1300, 0), (0, 900), cell=1100), 400, 1100),
    "stronger than the MBS": (layout((500, 0), (-300, 400), power=30, cell=900), 500, 900),
    "in a row": (layout((600, 0), (900, 0), (1200, 0)), 300, 1900),
    "suburban": (layout((500, 0), (0, 200), terrain=TERRAINS["suburban"], power=0.3), 150, 1500),
    "high-rise": (layout((700, 0), (0, -900), terrain=TERRAINS["high-rise"], power=1), 900, 1700),
}


def winners(layout, height_m, x, y):
    """The UAV with the best SNR at each point, or −1 for the MBS and outside the cell."""
    snrs = [layout.uav_snr_db(np.hypot(x - u, y - v), height_m) for u, v in layout.positions_m]
    best = np.argmax([layout.mbs_snr_db(np.hypot(x, y)), *snrs], axis=0) - 1
    return np.where(np.hypot(x, y) <= (layout.cell_radius_m or np.inf), best, -1)


def scatter(half_side, across):
    """One random point in each square of a grid, so that no border can run along a row."""
    return half_side * _unit_scatter(across)


@cache
def _unit_scatter(across):
    jitter = np.random.default_rng(0).random((2, across, across))
    points = 2 * (np.indices((across, across)) + jitter).reshape(2, -1) / across - 1
    return points.astype(np.float32)


def counted_areas_km2(layout, height_m, half_side, across=1200):
    blocks = np.array_split(scatter(half_side, across), 100, axis=1)
    best = np.concatenate([winners(layout, height_m, *block) for block in blocks])
    counts = np.bincount(best + 1, minlength=len(layout.positions_m) + 1)[1:]
    return counts * (2 * half_side / across / 1000) ** 2
