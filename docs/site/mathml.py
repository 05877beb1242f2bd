"""A Sphinx extension that writes equations as MathML, which browsers draw with no script."""

from typing import Any

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger


def write_equation(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    try:
        writer.body.append(tex2mathml(node.astext().strip(), as_block=is_block))
    except MathError as error:
        getLogger(__name__).warning("cannot draw %r: %s", node.astext(), error, location=node)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_equation, None), (write_equation, None))
