"""Self-contained HTML pages: templates that escape all text, and figures carried inside them."""

import base64
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from ...scenarios.words import counted
from ..figures.style import render

TEMPLATES = Path(__file__).parent / "templates"


def embedded(figure: Figure, kind: str = "svg") -> str:
    """A data address for an <img>; templates have it as the filter `embedded`."""
    data = base64.b64encode(render(figure, kind, dpi=130)).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{data}"


def environment(*folders: Path) -> jinja2.Environment:
    """Templates from `folders`, which may extend "base.html"."""
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(embedded=embedded, counted=counted)
    return pages


def render_page(template: str, **context: Any) -> str:
    return environment().get_template(template).render(context)
