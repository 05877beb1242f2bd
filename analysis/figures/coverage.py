"""The cell from above: who serves which ground."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ...market.geography.coverage import Coverage, outlines
from .style import GREY, INK, RED, Plot, add_key, charts, points, styled, type_colours

_MOST_NUMBERED = 30  # more numbers than this would hide the map


@styled()
def coverage_map(coverage: Coverage) -> Plot:
    """The map, with its key."""
    figure, (axes,) = charts((7, 6.6), in_a_column=(1, 3.2))
    draw_map(axes, coverage)
    axes.set_title(
        f"At {coverage.height_m:,.0f} m the UAVs cover {sum(coverage.areas_km2):,.2f} km²\n"
        "Lighter is a higher load; white is the base station's"
    )
    add_key(figure, axes, columns=4, place="lower center")
    data = pd.DataFrame(coverage.layout.positions_m, columns=["x_m", "y_m"])
    data.insert(0, "uav", range(1, len(data) + 1))
    return figure.showing("map", data.assign(area_km2=coverage.areas_km2, load=coverage.loads))


@styled()
def draw_map(axes: Axes, coverage: Coverage) -> None:
    """Draw the regions in the colours of their types, and the transmitters, in km."""
    layout = coverage.layout
    types = sorted({load for load in coverage.loads if load})
    colours = dict(zip(types, type_colours(len(types)), strict=True))
    for polygons, load in zip(outlines(coverage), coverage.loads, strict=True):
        if polygons:
            path = Path.make_compound_path(*(Path(each / 1000, closed=True) for each in polygons))
            # add_patch would find the same limits, but one segment at a time.
            axes.add_artist(PathPatch(path, facecolor=colours.get(load, GREY), edgecolor="white"))
            axes.update_datalim(path.vertices)

    spots = np.array(layout.positions_m) / 1000
    covering = np.array(coverage.areas_km2) > 0
    axes.plot(
        0, 0, "^", color=RED, markersize=points(11), markeredgecolor="white", label="base station"
    )
    for chosen, marker, label in (covering, "o", "UAV"), (~covering, "X", "UAV covering nothing"):
        if chosen.any():
            axes.plot(*spots[chosen].T, marker, color="white", markeredgecolor=INK, label=label)
    if len(spots) <= _MOST_NUMBERED:
        for number, (x, y) in enumerate(spots, start=1):
            axes.annotate(
                str(number),
                (x, y),
                xytext=(points(4), points(4)),
                textcoords="offset points",
                color=INK,
                fontsize="small",
                path_effects=[withStroke(linewidth=points(2.5), foreground="white")],
            )
    if layout.cell_radius_m is not None:
        radius = layout.cell_radius_m / 1000
        axes.add_patch(Circle((0, 0), radius, fill=False, color=GREY, ls="--", label="Cell edge"))
    axes.set(xlabel="x (km)", ylabel="y (km)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)
