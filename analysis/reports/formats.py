"""Results as JSON and CSV text."""

import json
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # `solve --json` has no other need of it, and it is slow to import
    import pandas as pd

# A spreadsheet that splits at semicolons or tabs starts a cell after each, and after a line end,
# whatever our quotes say. It may then drop quotes and spaces from the front of that cell.
_FORMULA_START = re.compile(r"""^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=[" ]*=|"*[+\-@])""")


def json_text(data: Any) -> str:
    """Strict JSON, in ASCII so that any console can show it."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def csv_text(frame: "pd.DataFrame") -> str:
    """A tidy CSV at full precision, in which no text can run as a spreadsheet formula."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].map(inert)
    return safe.rename(columns=inert).to_csv(index=False, lineterminator="\n")


def inert(cell: Any) -> Any:
    """The cell, with `'` before each part of it that a spreadsheet would otherwise run."""
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
