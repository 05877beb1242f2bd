"""Results as JSON and CSV text."""

import json
from typing import TYPE_CHECKING, Any

from ...scenarios.tables.formulas import inert

if TYPE_CHECKING:  # `solve --json` has no other need of it, and it is slow to import
    import pandas as pd


def json_text(data: Any) -> str:
    """Strict JSON, in ASCII so that any console can show it."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def csv_text(frame: "pd.DataFrame") -> str:
    """A tidy CSV at full precision, in which no text can run as a spreadsheet formula."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].map(inert)
    return safe.rename(columns=inert).to_csv(index=False, lineterminator="\n")
