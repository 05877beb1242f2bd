"""The app's templates. A live page extends "app.html"; a saved one, the analysis's "base.html".

Every link in a live page starts with `root`, the path at which a proxy offers the app.
"""

import re
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from ...analysis.figures.style import styled
from ...analysis.reports import pages
from .. import games
from ..language import reading, words
from ..language.catalogue import Catalogue
from ..play.rules import deadlines
from .languages import keep_choice


def _bold(text: str) -> Markup:
    """Words between two pairs of stars. Nothing else in a catalogue's text is markup."""
    return Markup(re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", str(escape(text))))


def _chart(figure: Figure) -> str:
    """Its words stay text, which the browser draws. So the server needs no font for them."""
    with styled(), mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing from|Matplotlib currently does not support"
        )
        return pages.embedded(figure)


@lru_cache(maxsize=32)
def _words_for_scripts(catalogue: Catalogue) -> Markup:
    """What `static/words.js` reads: only the sentences that some script has."""
    messages = {
        english: forms
        for english, forms in catalogue.messages.items()
        if any(file.endswith(".js") for file, _ in reading.template()[english].locations)
    }
    words = {"messages": messages, "plurals": catalogue.plurals, "groups": catalogue.groups_digits}
    return htmlsafe_json_dumps(words, ensure_ascii=False, separators=(",", ":"))


_TEMPLATES = pages.environment(Path(__file__).parent / "templates", games.FOLDER)
_TEMPLATES.auto_reload = False
_TEMPLATES.globals.update(say=words.say, say_count=words.say_count, spoken=words.spoken)
_TEMPLATES.globals.update(words_for_scripts=_words_for_scripts)
_TEMPLATES.filters.update(bold=_bold, embedded=_chart, number=words.number)
_TEMPLATES.filters.update(in_words=deadlines.in_words, wall_clock=deadlines.wall_clock)
_TEMPLATES.tests.update(passed=deadlines.has_passed)


def render(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(template).render(context)


def page(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    """A student's page ends in links to itself in the other languages."""
    context["root"] = request.app.state.proxy.root
    context["languages"] = getattr(request.state, "languages", None)
    response = HTMLResponse(render(template, query=dict(request.query_params), **context), status)
    keep_choice(request, response)
    return response


def redirect(request: Request, path: str) -> RedirectResponse:
    return RedirectResponse(request.app.state.proxy.root + path, 303)
