"""Tables as CSV files and as a workbook."""

import io
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import pandas as pd
import xlsxwriter

from ...analysis.reports.formats import csv_text
from ..play.rules.game import Game

FORMAT = 1
_WIDE = {"nickname", "name", "student", "key", "value", "title", "created", "deadline"}


def workbook(tables: Mapping[str, pd.DataFrame], facts: Mapping[str, Any]) -> bytes:
    """Numbers are stored as numbers and text as text, so no locale can misread either."""
    keys = pd.Index(["key", "value"])
    sheets = {**tables, "about": pd.DataFrame(list(facts.items()), columns=keys)}
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, plain = book.add_format({"bold": True}), book.add_format()
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, list(frame.columns), bold)
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(frame.columns):
                wide = header in _WIDE
                sheet.set_column(column, column, 24 if wide else max(9, len(header) + 2))
                for row, cell in enumerate(frame[header], 1):
                    if not isinstance(cell, str):
                        sheet.write(row, column, cell)
                    elif cell.startswith("<r>"):  # which XlsxWriter would take for its own markup
                        sheet.write_rich_string(row, column, cell[:1], plain, cell[1:])
                    else:
                        sheet.write_string(row, column, cell)
    return buffer.getvalue()


def table_csv(table: pd.DataFrame) -> str:
    return csv_text(table.convert_dtypes())


def about(game: Game) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "uavmarket": version("uavmarket"),
        "code": game.code,
        "created": game.created.at,
        **game.settings.model_dump(),
        "seed": str(game.created.seed),  # a spreadsheet keeps only 15 digits of a number
    }
