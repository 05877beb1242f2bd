"""The wireless downlink of section II-A, and where the transmitters stand.

A user at elevation θ (in degrees) and distance d from a UAV has a line of sight with probability

    P(θ) = 1 / (1 + a exp(−b (θ − a))),

and a mean path loss, equation (1), of 20 log₁₀(4πfd/c) + P η_LoS + (1 − P) η_NLoS. The MBS stands
on the ground at (0, 0) and never has a line of sight, equation (2). In dB, SNR = power − loss −
noise. The frequency and the noise are the same for all, so neither decides who serves a user.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError

MAX_HEIGHT_M = 1e5
_MAX_DISTANCE_M = 1e6
_UNBOUNDED_M = 1e8  # a region that may reach this far has no edge on Earth
_SAME_SPOT_M = 0.01
_FREQUENCY_HZ = 3e9  # Table II
_LIGHT_M_PER_S = 299_792_458
_NOISE_DBW = -151.4  # thermal noise in an LTE resource block; the paper gives no figure


@dataclass(frozen=True)
class Terrain:
    """How a landscape blocks the line of sight (a, b), and the extra loss with and without it."""

    a: float
    b: float
    eta_los_db: float
    eta_nlos_db: float

    def line_of_sight(self, elevation_deg: ArrayLike) -> np.ndarray:
        """P(θ), written with tanh so that no steepness overflows."""
        exponent = self.b * (np.asarray(elevation_deg) - self.a) - math.log(self.a)
        return 0.5 + 0.5 * np.tanh(0.5 * exponent)

    def uav_loss_db(self, ground_m: ArrayLike, height_m: ArrayLike) -> np.ndarray:
        """Equation (1), for a user `ground_m` from the point below the UAV."""
        ground = np.asarray(ground_m)
        clear = self.line_of_sight(np.arctan2(height_m, ground) * (180 / math.pi))
        distance = np.sqrt(ground * ground + np.multiply(height_m, height_m, dtype=clear.dtype))
        # What the MBS would lose over that distance, less what a line of sight saves.
        return self.mbs_loss_db(distance) - (self.eta_nlos_db - self.eta_los_db) * clear

    def mbs_loss_db(self, distance_m: ArrayLike) -> np.ndarray:
        """Equation (2)."""
        at_one_metre = 20 * math.log10(4 * math.pi * _FREQUENCY_HZ / _LIGHT_M_PER_S)
        distance = np.maximum(distance_m, 1e-9)  # a user may stand at the foot of the mast
        return 20 * np.log10(distance) + (at_one_metre + self.eta_nlos_db)


# The paper's Table II, then the presets of Al-Hourani, Kandeepan and Lardner (2014).
TERRAINS: dict[str, Terrain] = {
    "paper": Terrain(11.95, 0.136, 2, 20),
    "suburban": Terrain(4.88, 0.43, 0.1, 21),
    "urban": Terrain(9.61, 0.16, 1, 20),
    "dense-urban": Terrain(12.08, 0.11, 1.6, 23),
    "high-rise": Terrain(27.23, 0.08, 2.3, 34),
}


@dataclass(frozen=True)
class Layout:
    """Everything about the map but the UAVs' common height."""

    positions_m: tuple[tuple[float, float], ...]
    densities_per_km2: tuple[float, ...]
    terrain: Terrain
    mbs_power_w: float
    uav_power_w: float
    cell_radius_m: float | None = None

    def __post_init__(self) -> None:
        if not self.positions_m or len(self.positions_m) != len(self.densities_per_km2):
            raise InputError(
                f"uavs: found {len(self.positions_m)} positions and {len(self.densities_per_km2)} "
                "densities; give at least one UAV, and one density for each"
            )
        if self.cell_radius_m is not None and not 0 < self.cell_radius_m <= _MAX_DISTANCE_M:
            raise InputError(
                f"radio.cell_radius_m: found {self.cell_radius_m:g}; "
                f"give a radius above 0 and up to {_MAX_DISTANCE_M:,.0f} m"
            )
        for index, (x, y) in enumerate(self.positions_m):
            if not math.hypot(x, y) <= _MAX_DISTANCE_M:
                raise InputError(
                    f"uavs: UAV {index + 1} is at ({x:g}, {y:g}); give x_m and y_m in metres from "
                    f"the base station, which stands at (0, 0), and within {_MAX_DISTANCE_M:,.0f} "
                    "m of it"
                )
            for earlier, spot in enumerate(self.positions_m[:index]):
                if math.dist(spot, (x, y)) < _SAME_SPOT_M:
                    raise InputError(
                        f"uavs: UAVs {earlier + 1} and {index + 1} are on the same spot, "
                        f"({x:g}, {y:g}), so no user could choose between them; move or remove one"
                    )

    @property
    def distances_m(self) -> np.ndarray:
        """How far each UAV is from the MBS, along the ground."""
        return np.linalg.norm(self.positions_m, axis=1)

    def uav_snr_db(self, ground_m: ArrayLike, height_m: float) -> np.ndarray:
        """γ_UAV. It falls with distance, so of all the UAVs the nearest is the best."""
        loss = self.terrain.uav_loss_db(ground_m, height_m)
        return (10 * math.log10(self.uav_power_w) - _NOISE_DBW) - loss

    def mbs_snr_db(self, distance_m: ArrayLike) -> np.ndarray:
        """γ_MBS."""
        loss = self.terrain.mbs_loss_db(distance_m)
        return (10 * math.log10(self.mbs_power_w) - _NOISE_DBW) - loss

    def reach_m(self, height_m: float) -> float:
        """A distance along the ground beyond which no UAV serves anyone."""
        if not 0 < height_m <= MAX_HEIGHT_M:
            raise InputError(
                f"radio.height_m: found {height_m:g}; "
                f"give a height above 0 and up to {MAX_HEIGHT_M:,.0f} m"
            )
        farthest = float(self.distances_m.max())
        if self.cell_radius_m is not None:
            return self.cell_radius_m + farthest
        # Flatter the UAV: count only the ground distance to it, and put the MBS right behind it.
        # That lead shrinks with distance, so once it is gone it is gone for good.
        ground = np.geomspace(1, _UNBOUNDED_M, 100)
        slant_db = 10 * np.log10(1 + (height_m / ground) ** 2)
        lost = self.uav_snr_db(ground, height_m) + slant_db < self.mbs_snr_db(ground + farthest)
        if not lost.any():
            raise InputError(
                f"at {self.uav_power_w:g} W against {self.mbs_power_w:g} W, the outermost UAVs "
                "have a stronger signal than the base station however far away a user is, so "
                "their regions are unbounded; set radio.cell_radius_m to bound the cell, or lower "
                "radio.uav_power_w"
            )
        return float(ground[lost.argmax()])
