"""What an instructor can take away: the debrief, tidy CSV files, and a workbook."""

from collections.abc import Callable

from fastapi import Response

from ..courses.assignments import Assignment
from ..play.rules.game import Game
from ..results.exports import about, table_csv, workbook
from ..results.theory import problem_slide
from .pages import render

_MEDIA_TYPES = {
    "html": "text/html",
    "po": "text/x-gettext-translation",
    "pot": "text/x-gettext-translation-template",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "sqlite": "application/vnd.sqlite3",
}


def attachment(name: str, content: str | bytes) -> Response:
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=_MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)


def opening_page(game: Game, root: str, address: str, key: str = "") -> str:
    """`address` is handed back to the projector page. With a `key`, it is on a shared computer."""
    shown = {"game": game, "slides": [problem_slide()], "address": address}
    return render("slides.html", root=root, key=key, is_opening=True, **shown)


def debrief_page(played: Assignment, root: str, key: str = "") -> str:
    shown = {"game": played.game, "slides": played.slides()}
    return render("slides.html", root=root, key=key, is_opening=False, **shown)


def report(played: Assignment) -> str:
    """One page that needs nothing else."""
    game = played.game
    return render("report.html", game=game, slides=played.slides(), about=about(game))


DOWNLOADS: dict[str, Callable[[Assignment], str | bytes]] = {
    "report.html": report,
    "choices.csv": lambda played: table_csv(played.choices()),
    "markets.csv": lambda played: table_csv(played.markets()),
    "results.xlsx": lambda played: workbook(played.tables(), about(played.game)),
}
