"""A trace's counts beside the Poisson law that the paper assumes."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.special import pdtr

from ...scenarios.planning.recording import Recording
from .names import shortened
from .style import INK, ORANGE, SKY, Plot, add_key, charts, in_column, points, some_of, styled

MOST_PANELS = 12
_MOST_BARS = 40


@styled()
def counts_figure(recording: Recording) -> Plot:
    """A panel a column, from the quietest to the busiest."""
    known, later = recording.known.columns, recording.replayed.columns
    names = sorted(known, key=lambda name: known[name].mean())
    names = [names[at] for at in some_of(len(names), MOST_PANELS)]
    across = 2 if len(names) == 4 else min(len(names), 3)
    down = math.ceil(len(names) / across)
    figure, panels = charts((10, 1.1 + 2.5 * down), len(names), across, in_a_column=(2, 1.4))
    tables = []
    for axes, name in zip(panels, names, strict=True):
        held_out = None if recording.replayed is recording.known else later[name]
        tables.append(_panel(axes, name, known[name], held_out))
    add_key(figure, panels[0], columns=3)
    figure.supxlabel("Active users in a tick", fontsize="medium")
    figure.supylabel("Share of ticks", fontsize="medium")
    return figure.showing("counts", pd.concat(tables, ignore_index=True))


def _panel(axes: Axes, name: str, counts: np.ndarray, later: np.ndarray | None) -> pd.DataFrame:
    mean = counts.mean()
    spread = 3.5 * math.sqrt(mean) + 1
    both = counts if later is None else np.concatenate([counts, later])
    low, high = np.quantile(both, [0.001, 0.999])  # one wild count must not flatten the rest
    low, high = max(0, int(min(low, mean - spread))), int(max(high, mean + spread))
    width = (high - low) // _MOST_BARS + 1
    edges = np.arange(low, high + width + 1, width) - 0.5

    def shares(users: np.ndarray) -> np.ndarray:
        return np.histogram(users, edges)[0] / len(users)

    label = "counted" if later is None else "counted, earlier part"
    axes.stairs(shares(counts), edges, fill=True, color=SKY, label=label)
    if later is not None:
        axes.stairs(
            shares(later), edges, color=ORANGE, linewidth=points(2), label="counted, later part"
        )
    poisson = np.diff(np.where(edges < 0, 0, pdtr(np.maximum(edges - 0.5, 0), mean)))
    label = f"Poisson with the {'same' if later is None else 'earlier'} mean"
    axes.plot(edges[1:] - width / 2, poisson, ".-", color=INK, linewidth=points(1.2), label=label)
    dispersion = f", dispersion {counts.var() / mean:.1f}" if mean else ""
    size = "x-small" if in_column() else "medium"
    axes.set_title(f"{shortened(name, 24)}\nmean {mean:,.1f}{dispersion}", size=size)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    bins = {"column": name, "users_from": edges[:-1] + 0.5, "users_to": edges[1:] - 0.5}
    data = pd.DataFrame(bins | {"counted": shares(counts), "poisson": poisson})
    return data if later is None else data.assign(counted_later=shares(later))
