"""An .xlsx workbook as a grid: the cells of one sheet, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ...market.errors import InputError
from .cells import quoted, tidy
from .grids import Grid, check_shape
from .text import check_size

SIGNATURE = b"PK\x03\x04"
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def split_workbook(data: bytes, name: str, suits: Callable[[Grid], bool]) -> Grid:
    """The first sheet that is shown and `suits`; failing that, the first that has cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than these declared sizes.
            check_size(sum(part.file_size for part in archive.infolist()), f"{name}, unpacked,")
            sheets = (part for part in archive.namelist() if "worksheets/" in part)
            unworked = any(_FORMULA_WITHOUT_VALUE.search(archive.read(part)) for part in sheets)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            first = None
            for grid in _sheets(data, name, unworked):
                if suits(grid):
                    return grid
                first = first or grid
            return first or Grid.of(name, [])
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in zipfile, the XML parser or openpyxl
        raise InputError(
            f"{name} is damaged, or is an archive but no .xlsx workbook; "
            "save the sheet as .xlsx or as CSV."
        ) from None


def _sheets(data: bytes, name: str, unworked: bool) -> Iterator[Grid]:
    """Those that are shown and have cells. If `unworked`, some formula has no stored value."""
    from openpyxl import load_workbook

    def book(values: bool) -> Any:
        return closing(load_workbook(io.BytesIO(data), read_only=True, data_only=values))

    with book(True) as values, book(False) as formulas:
        shown = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        for sheet in shown:
            rows = _rows(sheet, name)
            if unworked:  # such a cell shows its formula, so that it is not taken for a blank
                pairs = zip(rows, _rows(formulas[sheet.title], name), strict=True)
                rows = ([a or b for a, b in zip(*pair, strict=True)] for pair in pairs)
            grid = Grid.of(name, ((line, row) for line, row in enumerate(rows, 1) if any(row)))
            if grid.columns:
                note = f"Of the workbook's {len(shown)} sheets, {quoted(sheet.title)} was read."
                widths = np.full_like(grid.widths, len(grid.columns))
                yield replace(grid, widths=widths, notes=(note,) * (len(shown) > 1))


def _rows(sheet: Any, name: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    widest = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        widest = max(widest, len(row))
        check_shape(name, line, widest)
        yield ["" if cell.value is None else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if value % 1 == 0:
        shown = cell.number_format or ""  # 00000 shows an ID with its leading zeros
        return str(int(value)).zfill(0 if shown.strip("0") else len(shown))
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))  # 1.234 might be read as thousands
