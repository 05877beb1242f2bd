"""Results as JSON and CSV text."""

import json
from typing import Any

import pandas as pd


def json_text(data: Any) -> str:
    """Strict JSON, in ASCII so that any console can show it."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def csv_text(frame: pd.DataFrame) -> str:
    """A tidy CSV at full precision, in which no text can run as a spreadsheet formula."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].map(inert)
    return safe.to_csv(index=False, lineterminator="\n")


def inert(cell: Any) -> Any:
    """The cell, marked as text if a spreadsheet would otherwise run it."""
    is_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if is_formula else cell
