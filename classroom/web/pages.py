"""The app's templates. A live page extends "app.html"; a saved one, the analysis's "base.html".

Every link in a live page starts with `root`, the path at which a proxy offers the app.
"""

from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from ...analysis.reports.pages import environment
from .. import games
from ..play.rules import deadlines

_TEMPLATES = environment(Path(__file__).parent / "templates", games.FOLDER)
_TEMPLATES.auto_reload = False
_TEMPLATES.filters.update(in_words=deadlines.in_words, wall_clock=deadlines.wall_clock)
_TEMPLATES.tests.update(passed=deadlines.has_passed)


def render(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(template).render(context)


def page(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    return HTMLResponse(render(template, root=request.app.state.proxy.root, **context), status)


def redirect(request: Request, path: str) -> RedirectResponse:
    return RedirectResponse(request.app.state.proxy.root + path, 303)
