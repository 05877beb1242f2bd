"""The paper's Figs. 2 and 4 to 8, redrawn. Figs. 1 and 3 are diagrams, with nothing to compute."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...market.geography.coverage import cover
from ..figures.coverage import draw_map
from ..figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Plot,
    add_key,
    charts,
    in_column,
    points,
    styled,
    type_colours,
)
from .data import MBS_LOADS, PANELS, HeightStudy, side_by_side

# Lines differ in dashes as well as colour, for print in black and white.
_DASHES = ("-", "--", ":")
_CONTRACTS = {"revenue": "MBS optimal", "welfare": "Social optimal"}
_USERS = "Users per tick"


@styled()
def utility_and_cost(table: pd.DataFrame) -> Plot:
    """Fig. 2."""
    figure, grid = charts((10, 4), 2)
    panels = {
        "utility": ("(a) An operator's utility U(λ, w)", "Channels bought, w", "λ = {}"),
        "cost": ("(b) The MBS's cost C(m)", "Channels sold, m", "MBS load {}"),
    }
    for axes, (curve, (title, across, label)) in zip(grid, panels.items(), strict=True):
        lines = table[table["curve"] == curve].groupby("load")
        for dashes, (load, rows) in zip(_DASHES, lines, strict=False):
            axes.plot(rows["channels"], rows["users"], dashes, label=label.format(load))
        axes.set(title=title, xlabel=across, ylabel=_USERS)
        axes.legend()
    return figure


@styled()
def menus(table: pd.DataFrame) -> Plot:
    """Fig. 4."""
    figure, grid = charts((10, 7.5), 4, in_a_column=(1, 2), sharey=True)
    for axes, (panel, (mbs_load, objective)) in zip(grid, PANELS.items(), strict=True):
        rows = table[table["panel"] == panel]
        loads = rows["load"]
        axes.bar(loads, rows["channels"], color=SKY, alpha=0.6, label="Channels")
        axes.plot(loads, rows["price"], "o-", color=INK, label="Price")
        axes.plot(loads, rows["profit"], "s--", color=GREEN, label="Profit")
        axes.plot(loads, loads, "_", color=INK, markersize=points(14), label="The type's load")
        sold = rows["channels"].sum()
        title = f"({panel}) {_CONTRACTS[objective]}, MBS load {mbs_load}: {sold} sold"
        axes.set(title=title, xlabel="Type λ", xticks=loads, ylabel="Channels, or users per tick")
    add_key(figure, grid[0], columns=4, place="lower center")
    return figure


@styled()
def by_total(table: pd.DataFrame) -> Plot:
    """Fig. 5."""
    figure, grid = charts((10, 5), 2, in_a_column=(1, 2), sharey=True)
    for axes, letter, mbs_load in zip(grid, "ab", MBS_LOADS, strict=True):
        for quantity, colour in ("welfare", BLUE), ("revenue", ORANGE):
            curves = side_by_side(table.query(f"mbs_load == {mbs_load}"), "total", quantity)
            for dashes, (objective, name) in zip(_DASHES, _CONTRACTS.items(), strict=False):
                label = f"{name} algorithm: {quantity}"
                axes.plot(curves[objective], dashes, color=colour, label=label)
            peak = int(np.argmax(curves[quantity]))
            axes.vlines(peak, 0, curves[quantity][peak], color=GREY, linewidth=1, zorder=1)
            axes.plot(peak, curves[quantity][peak], "o", color=INK, markersize=points(5))
            axes.text(peak, 1, f" {peak} ", ha="left" if quantity == "welfare" else "right")
        axes.set(title=f"({letter}) MBS load {mbs_load}", xlabel="Channels for sale, W")
        axes.set(ylabel=_USERS, xlim=(0, 140), ylim=(0, 1.05 * table["welfare"].max()))
    add_key(figure, grid[0], columns=2, place="lower center")
    return figure


@styled()
def by_mbs_load(table: pd.DataFrame) -> Plot:
    """Fig. 6."""
    figure, grid = charts((10, 7.5), 4, in_a_column=(1, 1.6))
    panels = {
        "channels_sold": ("(a) Channels sold", "Channels"),
        "payments": ("(b) Total price", _USERS),
        "revenue": ("(c) The MBS's revenue", _USERS),
        "welfare": ("(d) Social welfare", _USERS),
    }
    for axes, (column, (title, unit)) in zip(grid, panels.items(), strict=True):
        _both_contracts(axes, side_by_side(table, "mbs_load", column))
        axes.set(title=title, xlabel="MBS load (users)", ylabel=unit)
    add_key(figure, grid[0], columns=2, place="lower center")
    return figure


@styled()
def by_height(study: HeightStudy) -> Plot:
    """Fig. 7. The paper does not state the heights of its maps."""
    figure, grid = charts((12, 8.2), 6, 3, in_a_column=(2, 1.75))
    figure.suptitle(f"Ten UAVs of {study.uav_power_mw} mW, 1 km from the MBS")
    maps, (loads, *outcomes) = (grid[::2], grid[1::2]) if in_column() else (grid[:3], grid[3:])
    best, table = study.best["revenue"], study.table
    covered = table.query("area_km2 > 0")["height_m"].to_numpy()
    high = (best.height_m + 3 * covered.max()) / 4
    for axes, letter, height in zip(maps, "abc", (covered.min(), best.height_m, high), strict=True):
        draw_map(axes, cover(best.layout, height))
        axes.set(adjustable="box", xlim=(-1.9, 1.9), ylim=(-1.9, 1.9))  # one scale for every map
        axes.set_title(f"({letter}) Regions at {height:.0f} m")

    densities = best.layout.densities_per_km2
    for number, colour in enumerate(type_colours(len(densities)), start=1):
        curve = side_by_side(table, "height_m", f"load_uav{number}")["revenue"]
        loads.plot(curve, color=colour, linewidth=points(1.5))
    title = f"(d) Types, at {min(densities):g} to {max(densities):g} users/km²"
    title = title.replace(" at ", "\n") if in_column() else title
    loads.set(title=title, xlabel="Height (m)", ylabel="Load λ (users)", ylim=(0, None))

    titles = {"revenue": "(e) The MBS's revenue", "welfare": "(f) Social welfare"}
    for axes, (objective, coverage) in zip(outcomes, study.best.items(), strict=True):
        curves = side_by_side(table, "height_m", objective)
        _both_contracts(axes, curves)
        top = float(np.interp(coverage.height_m, curves.index, curves[objective]))
        _mark(axes, coverage.height_m, top, f"{coverage.height_m:.0f} m")
        axes.set(title=titles[objective], xlabel="Height (m)", ylabel=_USERS, ylim=(0, 1.15 * top))
    add_key(figure, maps[1], outcomes[0], columns=4, place="lower center")
    return figure


@styled()
def path_losses(table: pd.DataFrame) -> Plot:
    """Fig. 8."""
    figure, grid = charts((10, 4.4), 2, in_a_column=(1, 2.6), sharey=True)
    terrains = table.groupby("terrain", sort=False)
    for axes, letter, (terrain, curves) in zip(grid, "ab", terrains, strict=True):
        for dashes, (ground, rows) in zip(_DASHES, curves.groupby("ground_m"), strict=True):
            angles, losses = np.asarray(rows[["elevation_deg", "loss_db"]]).T
            axes.plot(angles, losses, dashes, label=f"r = {ground} m")
            _mark(axes, angles[losses.argmin()], losses.min(), f"{angles[losses.argmin()]:g}°")
        axes.set(title=f"({letter}) {str(terrain).capitalize()}", xticks=range(0, 91, 15))
        axes.set(xlabel="Elevation (degrees)", ylabel="Mean path loss (dB)")
    add_key(figure, grid[0], columns=3, place="lower center")
    return figure


def _both_contracts(axes: Axes, curves: pd.DataFrame) -> None:
    for dashes, (objective, name) in zip(_DASHES, _CONTRACTS.items(), strict=False):
        axes.plot(curves[objective], dashes, label=f"{name} contract")
    axes.set_ylim(bottom=0)


def _mark(axes: Axes, x: float, y: float, text: str) -> None:
    axes.plot(x, y, "o", color=INK, markersize=points(5))
    axes.annotate(text, (x, y), xytext=(0, 6), textcoords="offset points", ha="center")
