"""A Sphinx extension that adds the site's directives, so that the pages can be plain Markdown.

The sidebar comes from the lists in docs/index.md. Each name in the tables of docs/python.md gets
its docstring, and a class also gets those of the methods that its row names.
"""

import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

SECTION = re.compile(r"^(?=## )", re.MULTILINE)
NAMED_FILE = re.compile(r"^(```\w+) (\S+)$", re.MULTILINE)


def sidebar(contents: str) -> str:
    trees = ["```{toctree}\n:hidden:\ndocs/index\n```"]
    for section in SECTION.split(contents)[1:]:
        caption = section.splitlines()[0].removeprefix("## ")
        links = re.findall(r"\[(.*?)\]\((.*?)\.md\)", section)
        entries = "".join(f"{title} <docs/{page}>\n" for title, page in links)
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}```")
    return "\n\n".join(trees)


def with_docstrings(section: str) -> str:
    """A section of the Python reference, whose heading is a module's name."""
    module = import_module(section.split("`")[1])
    directives = [f".. module:: {module.__name__}"]
    for names, purpose in re.findall(r"^\| (`.*?) \| (.*)", section, re.MULTILINE):
        linked = re.sub(r"`(\w+)`", rf"{{py:obj}}`~{module.__name__}.\1`", names)
        section = section.replace(f"| {names} |", f"| {linked} |")
        for name in re.findall(r"\w+", names):
            value = getattr(module, name)
            if inspect.isclass(value):
                methods = ", ".join(re.findall(r"`(\w+)\(\)`", purpose))
                members = f"\n   :members: {methods}" if methods else ""
                directives.append(f".. autoclass:: {name}{members}")
            elif callable(value):
                directives.append(f".. autofunction:: {name}")
            else:
                directives.append(f".. data:: {name}\n   :value: {value!r}")
    return section + "\n```{eval-rst}\n" + "\n\n".join(directives) + "\n```\n\n"


def add_directives(app: Sphinx, page: str, source: list[str]) -> None:
    text = NAMED_FILE.sub(r"\1", source[0])
    if page == app.config.root_doc:
        text += "\n" + sidebar(Path(app.srcdir, "docs/index.md").read_text(encoding="utf-8"))
    elif page == "docs/python":
        opening, *sections = SECTION.split(text)
        text = opening + "".join(map(with_docstrings, sections))
    source[0] = text


def hide_private_constructor(
    app: Sphinx, kind: str, name: str, value: object, options: object, signature: str, returns: str
) -> tuple[str, None] | None:
    """A class that is only ever handed to the user documents no arguments, and shows none."""
    if signature and inspect.isclass(value) and "Args:" not in (value.__doc__ or ""):
        return "", None
    return None


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_directives)
    app.connect("autodoc-process-signature", hide_private_constructor)
    app.connect("build-finished", add_front_page)
