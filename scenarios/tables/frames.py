"""A pandas DataFrame, or a Parquet file, as a grid whose first row is its header."""

import io
from typing import Any

import numpy as np

from ...market.errors import InputError
from .cell_formats import number_text
from .cells import tidy
from .grids import Column, Grid, check_shape
from .text import check_size

PARQUET = b"PAR1"


def split_parquet(data: bytes, name: str) -> Grid:
    try:
        from pyarrow import parquet  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise InputError(
            f'{name} is a Parquet file, which needs pyarrow: pip install "uavmarket[parquet]"'
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        check_shape(name, facts.num_rows, facts.num_columns)
        size = sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups))
        check_size(size, f"{name}, unpacked,")
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception:  # pyarrow has many kinds of error
        raise InputError(f"{name} is a Parquet file, but damaged or cut short.") from None
    return split_frame(frame, name)


def split_frame(frame: Any, name: str) -> Grid:
    """The index comes first, unless it only numbers the rows."""
    check_shape(name, *frame.shape)
    named = []
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if label is None and values.dtype.kind not in "iu":
            named.append(("time" if values.dtype.kind in "Mm" else "", values))
        elif label is not None and label not in frame.columns:
            named.append((label, values))
    columns = [_column(label, values) for label, values in (*named, *frame.items())]
    lines = np.arange(len(frame) + 1 if columns else 0) + 1
    return Grid(columns, lines, np.full(len(lines), len(columns)), has_header=True)


def _column(label: Any, values: Any) -> Column:
    import pandas as pd

    values = pd.Series(values)
    if values.dtype.kind == "m":
        values = values.dt.total_seconds()
    try:
        codes, found = pd.factorize(values)
    except TypeError:  # lists, or the like
        codes, found = pd.factorize(values.map(str))
    if isinstance(found, pd.DatetimeIndex):
        texts = (found.tz_convert(None) if found.tz else found).astype(str).tolist()
    else:
        texts = list(map(_text, found.tolist()))
    heading = " ".join(map(_text, label)).strip() if isinstance(label, tuple) else _text(label)
    # A missing value has the code −1, and so finds the blank at the end.
    merged, cells = pd.factorize(np.array([*texts, heading, ""], object))
    return Column(np.asarray(cells), merged).take(np.append(len(texts), codes))


def _text(value: Any) -> str:
    return number_text(value) if isinstance(value, float) else tidy(str(value))
