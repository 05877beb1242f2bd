"""What an instructor can take away: the debrief, tidy CSV files, and a workbook."""

import io
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import pandas as pd
import xlsxwriter

from ..analysis.output import csv_text
from .game import Game
from .manager_debrief import manager_slides
from .operator_debrief import operator_slides
from .pages import render
from .records import choices_table, leaderboard_table, markets_table
from .slides import Slide

FORMAT = 1


def debrief_page(game: Game) -> str:
    return render("debrief.html", game=game, slides=_slides(game))


def report(game: Game) -> str:
    """One page that needs nothing else."""
    return render("report.html", game=game, slides=_slides(game), about=_about(game))


def workbook(game: Game) -> bytes:
    """Numbers are stored as numbers and text as text, so no locale can misread either."""
    sheets = {
        "choices": choices_table(game),
        "markets": markets_table(game),
        "leaderboard": leaderboard_table(game),
        "about": pd.DataFrame(_about(game).items(), columns=pd.Index(["key", "value"])),
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, plain = book.add_format({"bold": True}), book.add_format()
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, list(frame.columns), bold)
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(frame.columns):
                wide = header in ("nickname", "key", "value")
                sheet.set_column(column, column, 24 if wide else max(9, len(header) + 2))
                for row, cell in enumerate(frame[header], 1):
                    if not isinstance(cell, str):
                        sheet.write(row, column, cell)
                    elif cell.startswith("<r>"):  # which XlsxWriter would take for its own markup
                        sheet.write_rich_string(row, column, cell[:1], plain, cell[1:])
                    else:
                        sheet.write_string(row, column, cell)
    return buffer.getvalue()


def _csv(table: pd.DataFrame) -> str:
    return csv_text(table.convert_dtypes())


def _slides(game: Game) -> list[Slide]:
    return operator_slides(game) if game.settings.game == "operator" else manager_slides(game)


def _about(game: Game) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "uavmarket": version("uavmarket"),
        "code": game.code,
        "created": game.created.at,
        **game.settings.model_dump(),
        "seed": str(game.created.seed),  # a spreadsheet keeps only 15 digits of a number
    }


DOWNLOADS: dict[str, tuple[str, Callable[[Game], str | bytes]]] = {
    "report.html": ("text/html", report),
    "choices.csv": ("text/csv", lambda game: _csv(choices_table(game))),
    "markets.csv": ("text/csv", lambda game: _csv(markets_table(game))),
    "results.xlsx": ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", workbook),
}
