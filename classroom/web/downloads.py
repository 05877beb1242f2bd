"""What an instructor can take away: the debrief, tidy CSV files, and a workbook."""

from collections.abc import Callable

from ..play.game import Game
from ..results.exports import about, table_csv, workbook
from ..results.theory import problem_slide
from .pages import render


def opening_page(game: Game, root: str, address: str) -> str:
    """`address` is handed back to the projector page."""
    return render(
        "slides.html",
        root=root,
        game=game,
        slides=[problem_slide()],
        is_opening=True,
        address=address,
    )


def debrief_page(game: Game, root: str) -> str:
    return render("slides.html", root=root, game=game, slides=game.slides(), is_opening=False)


def report(game: Game) -> str:
    """One page that needs nothing else."""
    return render("report.html", game=game, slides=game.slides(), about=about(game))


DOWNLOADS: dict[str, tuple[str, Callable[[Game], str | bytes]]] = {
    "report.html": ("text/html", report),
    "choices.csv": ("text/csv", lambda game: table_csv(game.choices_table())),
    "markets.csv": ("text/csv", lambda game: table_csv(game.markets_table())),
    "results.xlsx": ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", workbook),
}
