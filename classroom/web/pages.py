"""The app's templates. A live page extends "app.html"; a saved one, the analysis's "base.html"."""

from pathlib import Path
from typing import Any

from fastapi.responses import HTMLResponse

from ...analysis.reports.pages import environment
from .. import games

_TEMPLATES = environment(Path(__file__).parent / "templates", games.FOLDER)
_TEMPLATES.auto_reload = False


def render(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(template).render(context)


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
    return HTMLResponse(render(template, **context), status)
