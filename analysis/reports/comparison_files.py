"""What goes into a comparison's folder."""

from dataclasses import asdict

import pandas as pd

from ..figures.menus import Schemes, comparison_figure
from ..figures.style import render
from .formats import csv_text, json_text

FILES = tuple(f"comparison.{kind}" for kind in ("csv", "json", "png", "pdf"))


def comparison_files(comparison: Schemes) -> dict[str, str | bytes]:
    rows = [{"scheme": name, **asdict(sale)} for name, sale in comparison.schemes.items()]
    figure = comparison_figure(comparison)
    return {
        "comparison.csv": csv_text(pd.DataFrame(rows)),
        "comparison.json": json_text(comparison.to_dict()),
        **{f"comparison.{kind}": render(figure, kind) for kind in ("png", "pdf")},
    }
