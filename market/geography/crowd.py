"""Users dropped on the map, each of whom joins the transmitter with the best SNR.

This tests λ = area × density, so it measures no region and uses nothing but the radio model. The
density at a point is that of the nearest UAV. Every user has a position of their own and compares
signals there. To save time, nobody is dropped on ground where a UAV provably cannot win.

A user who joins the base station is not counted, since `mbs.load` is what is left to it after
offloading, as in the paper. There are no users beyond the cell's radius.
"""

import numpy as np

from .radio import Layout

_BATCH = 1 << 14  # users at a time: their arrays stay in the processor's cache
_ENOUGH_TILES = 4000
_SMALLEST_TILE_M = 0.01
_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


class Crowd:
    """A Poisson field of users, drawn afresh in every tick."""

    def __init__(self, layout: Layout, height_m: float, seed: np.random.SeedSequence) -> None:
        self._grounds = [
            _Ground(layout, height_m, uav, seed) for uav in range(len(layout.positions_m))
        ]

    def draw(self, ticks: int) -> np.ndarray:
        """The users who join each UAV in the next ticks, with shape (ticks, uavs)."""
        return np.stack([ground.draw(ticks) for ground in self._grounds], axis=1)


class _Ground:
    """The square tiles on which one UAV might win users. Positions are measured from the UAV."""

    def __init__(
        self, layout: Layout, height_m: float, uav: int, seed: np.random.SeedSequence
    ) -> None:
        self._layout, self._height_m = layout, float(height_m)
        offsets = np.array(layout.positions_m, dtype=float) - layout.positions_m[uav]
        self._mbs = -np.array(layout.positions_m[uav], dtype=float)
        self._rivals = np.delete(offsets, uav, axis=0)

        centres, self._side = np.zeros((1, 2)), 2 * float(layout.reach_m(height_m))
        while 0 < len(centres) < _ENOUGH_TILES and self._side > _SMALLEST_TILE_M:
            centres = (centres[:, None] + self._side * _QUARTERS).reshape(-1, 2)
            self._side /= 2
            centres = self._prune(centres)
        self._left, self._bottom = (centres - self._side / 2).T.astype(np.float32, order="C")
        self._mean = layout.densities_per_km2[uav] * len(centres) * self._side**2 / 1e6

        # Numbers and positions have a stream each, so it does not matter how ticks are split.
        numbers, positions = (
            np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, uav, stream))
            for stream in range(2)
        )
        self._numbers, self._positions = np.random.default_rng(numbers), np.random.PCG64(positions)

    def draw(self, ticks: int) -> np.ndarray:
        """Drop the users of these ticks, in one long line, and count those who join the UAV."""
        dropped = np.cumsum(self._numbers.poisson(self._mean, ticks))
        total = int(dropped[-1]) if ticks else 0
        joined, lost_so_far = dropped.copy(), 0
        for start in range(0, total, _BATCH):
            users = min(_BATCH, total - start)
            lost = start + np.flatnonzero(~self._joins(*self._drop(users)))
            ending = slice(*np.searchsorted(dropped, [start, start + users], side="right"))
            joined[ending] -= lost_so_far + np.searchsorted(lost, dropped[ending])
            lost_so_far += len(lost)
        return np.diff(joined, prepend=0)

    def _drop(self, users: int) -> tuple[np.ndarray, np.ndarray]:
        """Uniform positions, from 64 random bits each: 32 pick the tile, and 16 each x and y."""
        bits = self._positions.random_raw(users)
        tile = ((bits >> 32) * len(self._left) >> 32).view(np.int64)
        step = self._side / 2**16
        x = (bits.astype(np.uint16).astype(np.float32) + 0.5) * step
        y = ((bits >> 16).astype(np.uint16).astype(np.float32) + 0.5) * step
        return x + self._left.take(tile), y + self._bottom.take(tile)

    def _joins(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether this UAV has the best signal at each position."""
        layout, (mbs_x, mbs_y) = self._layout, self._mbs.tolist()
        to_mbs = np.sqrt((x - mbs_x) ** 2 + (y - mbs_y) ** 2)
        snr = layout.uav_snr_db(np.sqrt(x * x + y * y), self._height_m)
        joins = snr > layout.mbs_snr_db(to_mbs)
        if layout.cell_radius_m is not None:
            joins &= to_mbs <= layout.cell_radius_m
        for rival_x, rival_y in self._rivals.tolist():  # the nearer of two UAVs is the stronger
            joins &= x * rival_x + y * rival_y < (rival_x**2 + rival_y**2) / 2
        return joins

    def _prune(self, centres: np.ndarray) -> np.ndarray:
        """Forget the tiles lost even at their best point, and the rivals who win on none."""
        layout, half = self._layout, self._side / 2
        nearest = np.linalg.norm(np.maximum(abs(centres) - half, 0), axis=1)
        from_mbs = abs(centres - self._mbs)
        weakest_mbs = layout.mbs_snr_db(np.linalg.norm(from_mbs + half, axis=1))
        hopeful = layout.uav_snr_db(nearest, self._height_m) >= weakest_mbs
        if layout.cell_radius_m is not None:
            innermost = np.linalg.norm(np.maximum(from_mbs - half, 0), axis=1)
            hopeful &= innermost <= layout.cell_radius_m

        # A rival's lead is linear in position, so over a tile it strays by at most `swing`.
        lead = centres @ self._rivals.T - (self._rivals**2).sum(axis=1) / 2
        swing = half * abs(self._rivals).sum(axis=1)
        hopeful &= (lead < swing).all(axis=1)
        self._rivals = self._rivals[(lead[hopeful] > -swing).any(axis=0)]
        return centres[hopeful]
