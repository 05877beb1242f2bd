"""A pandas DataFrame in place of a table's file."""

import hashlib
import re
import sys
from typing import Any

from ...market.errors import InputError
from ..tables.grids import Grid


def is_frame(value: Any) -> bool:
    """Without importing pandas: if nobody has, there is no DataFrame."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def frame_rows(frame: Any) -> list[dict[str, Any]]:
    """A dict a row. As in a file, a blank cell takes its default. A named index is a column."""
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(named)
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"a DataFrame has the column {twice[0]!r} twice; keep one")
    rows = zip(frame.to_dict("records"), frame.notna().to_dict("records"), strict=True)
    return [{key: cell for key, cell in row.items() if is_given[key]} for row, is_given in rows]


def frame_name(grid: Grid) -> str:
    """What `demand.file` says of a DataFrame. Scenarios are then equal only if their cells are."""
    digest = hashlib.sha256()
    for column in grid.columns:
        digest.update("\0".join(column.cells).encode(errors="replace"))
        digest.update(column.codes.tobytes())
    return f"DataFrame {digest.hexdigest()[:12]}"


def is_frame_name(file: str) -> bool:
    return bool(re.search(r"(^|[/\\])DataFrame [0-9a-f]{12}$", file))
