"""An .xlsx workbook as a grid: the cells of one sheet, as text.

The XML is read here because no library gives values, formulas, formats, merged cells and hidden
rows in one pass. Tags are matched without their namespace, in which alone Strict Open XML differs.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse

import numpy as np

from ...market.errors import InputError
from ..words import counted, listed
from .cell_formats import shown_number
from .cells import UNCALCULATED, quoted, readings, tidy
from .grids import MAX_CELLS, Grid, check_shape
from .text import check_size

_TRUE = ("1", "true")
Rows = dict[int, list[str]]
"""The cells of each row that is not empty, by its line."""


def split_workbook(data: bytes, name: str, suits: Callable[[Grid], bool]) -> Grid:
    """The first sheet that is shown and `suits`; failing that, the first that has cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than these declared sizes.
            check_size(sum(part.file_size for part in archive.infolist()), f"{name}, unpacked,")
            first = None
            for grid in _Workbook(archive, name).grids():
                if suits(grid):
                    return grid
                first = first or grid
            return first or Grid.of(name, [])
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in zipfile or the XML parser
        raise InputError(
            f"{name} is damaged, or is not an .xlsx workbook; save the sheet as .xlsx or as CSV."
        ) from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.archive, self.name = archive, name
        main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        book, links = fromstring(archive.read(main)), self._links(main)
        self.sheets: dict[str, str] = {}  # the path of each that is shown, by title
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, path = links[next(v for key, v in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet" and sheet.get("state", "visible") == "visible":
                self.sheets[sheet.get("name", "")] = path
        settings = {key: value in _TRUE for each in book for key, value in each.items()}
        self.counts_from_1904 = settings.get("date1904", False)
        # A program that cannot calculate stores 0, and asks the spreadsheet to do so on opening.
        self.zero_is_uncalculated = settings.get("fullCalcOnLoad", False)

        paths = dict(links.values())
        self.strings = [_text(item) for item in self._part(paths.get("sharedStrings"))]
        styles = self._part(paths.get("styles"))
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in own}
        used = (each.get("numFmtId", "0") for each in styles.iterfind("{*}cellXfs/{*}xf"))
        self.formats = {str(at): codes.get(number, int(number)) for at, number in enumerate(used)}

    def _part(self, path: str | None) -> Element:
        is_there = path in self.archive.namelist()
        return fromstring(self.archive.read(path)) if path and is_there else Element("none")

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by ID."""
        folder, file = posixpath.split(part)
        links = {}
        for link in self._part(posixpath.join(folder, "_rels", f"{file}.rels")):
            path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            links[link.attrib["Id"]] = (posixpath.basename(link.attrib["Type"]), path)
        return links

    def grids(self) -> Iterator[Grid]:
        """The sheets that are shown and have cells."""
        for title, path in self.sheets.items():
            rows, notes = self._read(path)
            if len(self.sheets) > 1:
                which = f"Of the workbook's {len(self.sheets)} sheets, {quoted(title)} was read."
                notes.insert(0, which)
            grid = Grid.of(self.name, rows.items())
            if grid.columns:
                widths = np.full_like(grid.widths, len(grid.columns))
                yield replace(grid, widths=widths, notes=tuple(notes))

    def _read(self, path: str) -> tuple[Rows, list[str]]:
        """A sheet's rows, and notes on what a reader of the sheet would see otherwise."""
        rows: Rows = {}
        self.results: set[str | None] = set()  # of the sheet's formulas
        merged, hidden, hidden_columns, line, widest = [], [], [], 0, 0
        for _, element in iterparse(self.archive.open(path)):
            tag = _local(element.tag)
            if tag == "row":
                line = int(element.get("r") or line + 1)
                cells = self._cells(element)
                widest = max(widest, len(cells))
                check_shape(self.name, line, widest)
                if any(cells):
                    rows[line] = cells
                    hidden += [str(line)] * (element.get("hidden") in _TRUE)
                element.clear()
            elif tag == "mergeCell":
                merged.append(element.attrib["ref"])
            elif tag == "col" and element.get("hidden") in _TRUE:
                hidden_columns.append((int(element.attrib["min"]), int(element.attrib["max"])))
        columns = [
            str(at) for low, high in hidden_columns for at in range(low, min(high, widest) + 1)
        ]
        notes = [
            f"The sheet hides {counted(len(found), what)}: {what} {listed(found, 5)}. Hidden "
            "cells are read like the rest, so delete any that should not count."
            for what, found in (("row", hidden), ("column", columns))
            if found
        ]
        if self.results == {"0"}:  # LibreOffice keeps the 0 that stands in for a result
            notes.append("Warning: every formula gives 0. If that is wrong, recalculate them.")
        if filled := _fill_merged(rows, merged):
            notes.append(f"Merged cells give their value to each row: {listed(filled, 5)}.")
        return rows, notes

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        for cell in row:
            if place := cell.get("r"):
                cells += [""] * (_column(place.rstrip("0123456789")) - len(cells))
            cells.append(self._shown(cell) if len(cell) else "")
        return cells

    def _shown(self, cell: Element) -> str:
        kind, value, formula = cell.get("t"), None, None
        for child in cell:
            tag = _local(child.tag)
            if tag == "v":
                value = child.text or ""
            elif tag == "f":
                formula = child.text or "..."
            elif tag == "is":
                return _text(child)
        if formula:
            is_empty_text = kind == "str" and value == ""  # as =IF(A1="","",A1) may give
            is_stand_in = value == "0" and self.zero_is_uncalculated
            if is_stand_in or not (value or is_empty_text):
                return f"={formula}{UNCALCULATED}"
            self.results.add(value)
        if not value:
            return ""
        if kind in (None, "n"):
            return shown_number(
                value, self.formats.get(cell.get("s", "0"), 0), self.counts_from_1904
            )
        if kind == "s":
            return self.strings[int(value)]
        return str(value in _TRUE) if kind == "b" else tidy(value)


def _fill_merged(rows: Rows, ranges: list[str]) -> list[str]:
    """Copy the value of merged cells down their rows, and return the ranges where that was done.

    A number that spans columns might be for each of them or for all, so it is marked as no number.
    """
    lines, filled, size = np.array(sorted(rows)), [], 0
    in_use = {at for row in rows.values() for at, cell in enumerate(row) if cell} if ranges else ()
    for cells in ranges:
        corners = re.findall(r"([A-Z]+)\$?(\d+)", cells)
        left, right = _column(corners[0][0]), _column(corners[-1][0])
        top, bottom = int(corners[0][1]), int(corners[-1][1])
        value = "".join(rows.get(top, [])[left : left + 1])
        if not value:
            continue
        beside = [at for at in range(left + 1, right + 1) if at in in_use and readings(value)]
        spanned = lines[lines.searchsorted(top) : lines.searchsorted(bottom, "right")].tolist()
        size += len(spanned) * (1 + len(beside))
        if size > MAX_CELLS:
            raise ValueError("merged cells overlap")
        for row in map(rows.__getitem__, spanned):
            row += [""] * (max([left, *beside]) + 1 - len(row))
            row[left] = value
            for at in beside:
                row[at] = f"merged cells {cells}"
        filled += [cells] * (len(spanned) > 1)
    return filled


def _text(item: Element) -> str:
    """A string, which may come in runs of different fonts. Its phonetic guide is left out."""
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    text = "".join(piece.text or "" for piece in pieces)
    return tidy(text.replace("_x000D_", "").replace("_x005F_", "_"))


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


@cache
def _column(letters: str) -> int:
    """0 for A, and 26 for AA."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(each) - 64) * 26**place for place, each in enumerate(letters[::-1])) - 1
