"""The folder that `uavmarket reproduce` writes: figures, their data, the claims and one page."""

import os
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..figures.style import Plot, render, settled
from ..folders import output_folder, write_files
from ..reports.formats import csv_text, json_text
from ..reports.pages import render_page
from ..reports.print_files import check_kind, print_files, print_names
from ..reports.versions import library_versions
from ..tables import Table
from . import figures
from .claims import Claim, claims
from .data import HeightStudy, Results

FORMAT = 1
_PRINT_DPI = 300


class _Plate(NamedTuple):
    title: str
    caption: str
    data: Callable[[Results], pd.DataFrame | HeightStudy]
    draw: Callable[[Any], Plot]


_PLATES = {
    "fig2": _Plate(
        "Fig. 2: utility and cost",
        "An operator's utility levels off at its load. Selling costs the MBS next to nothing "
        "until its own users need the channels.",
        attrgetter("fig2"),
        figures.utility_and_cost,
    ),
    "fig4": _Plate(
        "Fig. 4: the optimal contracts",
        "Ten types with one operator each, and 200 channels. The MBS optimal contract maximises "
        "the manager's revenue; the social optimal one maximises welfare.",
        attrgetter("fig4"),
        figures.menus,
    ),
    "fig5": _Plate(
        "Fig. 5: the best contract for each total",
        "Each algorithm picks the total at which its own objective peaks, marked with a dot.",
        attrgetter("fig5"),
        figures.by_total,
    ),
    "fig6": _Plate(
        "Fig. 6: the MBS's load",
        "The market of Fig. 4, solved at every whole load from 10 to 200.",
        attrgetter("fig6"),
        figures.by_mbs_load,
    ),
    "fig7-50mw": _Plate(
        "Fig. 7 at 50 mW, as printed",
        "The UAVs' height, with the power in Table II. White ground is the MBS's; its load is 150.",
        attrgetter("fig7_as_printed"),
        figures.by_height,
    ),
    "fig7": _Plate(
        "Fig. 7 at 100 mW",
        "The same with twice the power. A lighter colour is a higher density.",
        attrgetter("fig7_doubled"),
        figures.by_height,
    ),
    "fig8": _Plate(
        "Fig. 8: path loss",
        "The loss to a user at ground distance r, as the UAV climbs. A dot marks the least.",
        attrgetter("fig8"),
        figures.path_losses,
    ),
}
_FILES = (
    "report.html",
    "summary.json",
    "claims.csv",
    *(f"{name}.{kind}" for name in _PLATES for kind in ("png", "pdf", "csv")),
)


@dataclass(frozen=True)
class Reproduction:
    """The paper's claims, each beside what we compute."""

    claims: tuple[Claim, ...]

    @property
    def sentence(self) -> str:
        agreeing = sum(claim.agrees for claim in self.claims)
        return f"{agreeing} of the {len(self.claims)} claims that we checked agree."

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "claims": [asdict(claim) for claim in self.claims]}

    def table(self) -> Table:
        rows = [[c.source, c.name, "yes" if c.agrees else "no"] for c in self.claims]
        return Table(self.sentence, ["where", "claim", "agrees"], rows)

    def __repr__(self) -> str:
        lines = []
        for claim in self.claims:
            finding = f"Paper: {claim.paper}. Ours: {claim.ours}."
            text = f"{claim.name}. {finding} {'' if claim.agrees else claim.note}"
            label = f"{'agrees' if claim.agrees else 'DIFFERS':9}{claim.source:11}"
            lines += textwrap.wrap(
                text, width=80, initial_indent=label, subsequent_indent=" " * len(label)
            )
        return "\n".join([*lines, "", self.sentence])


def reproduce(
    out: str | os.PathLike[str], *, overwrite: bool = False, for_print: str | None = None
) -> Reproduction:
    """Draw the paper's figures again, and check its claims.

    Args:
        out: the folder to write into, as for `uavmarket reproduce --out`.
        overwrite: whether to replace the results that are already there.
        for_print: "pdf" or "svg", to add each figure at the width of a column, and a LaTeX table.

    Returns:
        A result whose `claims` each have a `name`, what the `paper` says, `ours`, and whether it
        `agrees`. Its `to_dict()` gives what `--json` prints.
    """
    check_kind(for_print)
    with output_folder(Path(out), _FILES + print_names(_PLATES, ["claims"]), overwrite) as folder:
        results = Results.compute()
        found = Reproduction(claims(results))
        write_files(folder, _files(results, found))
        if for_print:
            write_files(folder, print_files(_drawn(results), {"claims": found.table()}, for_print))
    return found


def _drawn(results: Results) -> Iterator[Plot]:
    for name, plate in _PLATES.items():
        data = plate.data(results)
        yield plate.draw(data).showing(name, data.table if isinstance(data, HeightStudy) else data)


def _files(results: Results, found: Reproduction) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {}
    drawn = []
    for (name, plate), figure in zip(_PLATES.items(), _drawn(results), strict=True):
        files[f"{name}.csv"] = csv_text(figure.data)
        settled(figure)
        for kind in ("png", "pdf"):
            files[f"{name}.{kind}"] = render(figure, kind, _PRINT_DPI)
        drawn.append((name, plate, figure))
    summary, versions = found.to_dict(), library_versions()
    return files | {
        "claims.csv": csv_text(pd.DataFrame(summary["claims"])),
        "summary.json": json_text(summary | {"versions": versions}),
        "report.html": render_page("paper.html", result=found, plates=drawn, versions=versions),
    }
