"""The numbers behind each of the paper's figures, as tidy tables.

The settings are those of section V. Where the paper does not state one, the comment says so.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from ...market import Contract, Poisson, frontier
from ...market.geography.coverage import Coverage, cover
from ...market.geography.height import best_height
from ...market.geography.radio import TERRAINS, Layout, Terrain
from ...market.problem import Goal, Market, Objective
from ...market.solver import solve

OBJECTIVES: tuple[Objective, ...] = ("revenue", "welfare")
LOADS = tuple(range(1, 11))
CHANNELS = 200
MBS_LOADS = (120, 160)
PANELS: dict[str, tuple[int, Objective]] = {
    "a": (120, "revenue"),
    "b": (120, "welfare"),
    "c": (160, "revenue"),
    "d": (160, "welfare"),
}
_RING_MBS_LOAD = 150
_RING_HEIGHTS_M = range(200, 1001, 5)
_FIG8_TERRAINS = {"suburban": Terrain(5, 0.2, 0.1, 21), "dense urban": Terrain(14, 0.12, 1.6, 23)}
_FIG8_GROUND_M = (200, 500, 1000)  # not stated
_TOTALS = ("channels_sold", "payments", "cost", "revenue", "welfare")


def ring(uav_power_mw: int) -> Layout:
    """Fig. 7: ten UAVs evenly round the MBS, with ten evenly spaced densities."""
    spots = 1000 * np.exp(2j * np.pi * np.arange(10) / 10)
    positions = tuple((spot.real, spot.imag) for spot in spots.tolist())
    densities = tuple(np.linspace(10, 20, 10).tolist())
    return Layout(positions, densities, TERRAINS["paper"], 10, uav_power_mw / 1000)


@dataclass(frozen=True, eq=False)
class HeightStudy:
    """Fig. 7 at one power: a row for each height and objective, and each objective's best."""

    uav_power_mw: int
    table: pd.DataFrame
    best: dict[Objective, Coverage]

    @classmethod
    def at(cls, uav_power_mw: int) -> Self:
        layout = ring(uav_power_mw)
        rows = [
            {
                "height_m": coverage.height_m,
                "objective": objective,
                "area_km2": coverage.areas_km2[0],
                **_ring_totals(coverage, objective),
                **{f"load_uav{n}": load for n, load in enumerate(coverage.loads, start=1)},
            }
            for coverage in map(partial(cover, layout), _RING_HEIGHTS_M)
            for objective in OBJECTIVES
        ]
        best: dict[Objective, Coverage] = {
            objective: best_height(layout, partial(_ring_value, objective))
            for objective in OBJECTIVES
        }
        return cls(uav_power_mw, pd.DataFrame(rows), best)


def contract(mbs_load: float, objective: Objective) -> Contract:
    """The contract of Figs. 4 to 6."""
    return solve(_market(mbs_load), Goal(objective))


def utility_and_cost() -> pd.DataFrame:
    """Fig. 2. The paper names the two types but no MBS load, so those are Fig. 4's."""
    curves = {("utility", load): Poisson(load).utilities(30) for load in (12, 18)}
    curves |= {("cost", load): _market(load).costs for load in MBS_LOADS}
    return pd.DataFrame(
        {"curve": curve, "load": load, "channels": channels, "users": users}
        for (curve, load), values in curves.items()
        for channels, users in enumerate(values)
    )


def menus() -> pd.DataFrame:
    """Fig. 4."""
    return pd.DataFrame(
        {"panel": panel, "mbs_load": mbs_load, "objective": objective, **terms._asdict()}
        for panel, (mbs_load, objective) in PANELS.items()
        for terms in contract(mbs_load, objective).types
    )


def by_total() -> pd.DataFrame:
    """Fig. 5: what Algorithm 1 finds for each total W."""
    tables = []
    for mbs_load, objective in PANELS.values():
        found = frontier(contract(mbs_load, objective))
        setting = {"mbs_load": mbs_load, "objective": objective, "total": range(CHANNELS + 1)}
        tables.append(pd.DataFrame({**setting, "revenue": found.revenue, "welfare": found.welfare}))
    return pd.concat(tables, ignore_index=True)


def by_mbs_load() -> pd.DataFrame:
    """Fig. 6, at every whole load in the range of Table II."""
    return pd.DataFrame(
        {"mbs_load": mbs_load, "objective": objective, **_totals(contract(mbs_load, objective))}
        for mbs_load in range(10, 201)
        for objective in OBJECTIVES
    )


def path_losses() -> pd.DataFrame:
    """Fig. 8: the loss to a user at a fixed ground distance, as the UAV climbs."""
    degrees = np.arange(0, 89.5, 0.5)
    return pd.DataFrame(
        {"terrain": name, "ground_m": ground, "elevation_deg": angle, "loss_db": loss}
        for name, terrain in _FIG8_TERRAINS.items()
        for ground in _FIG8_GROUND_M
        for angle, loss in zip(
            degrees, terrain.uav_loss_db(ground, ground * np.tan(np.radians(degrees))), strict=True
        )
    )


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that the figures draw and the claims are read from."""

    fig2: pd.DataFrame
    fig4: pd.DataFrame
    fig5: pd.DataFrame
    fig6: pd.DataFrame
    fig7_as_printed: HeightStudy
    fig7_doubled: HeightStudy
    fig8: pd.DataFrame

    @classmethod
    def compute(cls) -> Self:
        heights = HeightStudy.at(50), HeightStudy.at(100)
        return cls(utility_and_cost(), menus(), by_total(), by_mbs_load(), *heights, path_losses())


def side_by_side(table: pd.DataFrame, index: str, column: str) -> pd.DataFrame:
    """One quantity under both contracts, in a column for each objective."""
    return table.pivot(index=index, columns="objective", values=column)


def _market(mbs_load: float) -> Market:
    return Market.of(LOADS, [1] * len(LOADS), CHANNELS, mbs_load)


def _totals(found: Contract) -> dict[str, float]:
    return {name: getattr(found, name) for name in _TOTALS}


def _ring_totals(coverage: Coverage, objective: Objective) -> dict[str, float]:
    if not (loads := [load for load in coverage.loads if load]):
        return dict.fromkeys(_TOTALS, 0)
    found = solve(Market.of(loads, [1] * len(loads), CHANNELS, _RING_MBS_LOAD), Goal(objective))
    return _totals(found)


def _ring_value(objective: Objective, coverage: Coverage) -> float:
    return _ring_totals(coverage, objective)[objective]
