"""The manual is true: its examples run, its links lead somewhere, and its references are whole."""

import importlib
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

from uavmarket.scenarios import Scenario, load_scenario
from uavmarket.scenarios.reading.error_messages import sections

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# A fenced block: its language, the file to save it as (if any), and its text.
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@each_page
def test_the_examples_run(page, command, tmp_path):
    """`sh` and `python` blocks run; `console` is for commands that are slow or never end."""
    program = ""
    for language, name, text in BLOCK.findall(text_of(page)):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        if language == "toml" and "[mbs]" in text:
            (tmp_path / "example.toml").write_text(text, encoding="utf-8")
            assert load_scenario(tmp_path / "example.toml").mbs.channels
        if language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("uavmarket "):
                    arguments, _, target = line.partition("  #")[0].partition(" > ")
                    ran = command(*shlex.split(arguments)[1:])
                    assert ran.status == 0, f"{line}\n{ran.err}"
                    if target:
                        (tmp_path / target.strip()).write_text(ran.out, encoding="utf-8")
        program += text * (language == "python")
    if program:
        (tmp_path / "example.py").write_text(program, encoding="utf-8")
        runpy.run_path("example.py", run_name="__main__")


@each_page
def test_the_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", text_of(path).lower(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_reference_of_keys_is_the_schema():
    rows = re.findall(
        r"^\| `([\w.]+)` \| `?(.*?)`? ?\|", text_of("docs/scenarios.md"), re.MULTILINE
    )
    documented = {key: tomllib.loads(f"x = {text}")["x"] if text else None for key, text in rows}
    fields = {"format": Scenario.model_fields["format"]} | {
        f"{table}.{key}": field
        for table, section in sections().items()
        for key, field in section.model_fields.items()
    }
    assert documented == {key: None if f.is_required() else f.default for key, f in fields.items()}


def test_the_python_reference_lists_just_what_is_exported():
    _, *parts = re.split(r"^## `(.*)`$", text_of("docs/python.md"), flags=re.MULTILINE)
    assert len(parts) >= 8
    for module, text in zip(parts[::2], parts[1::2], strict=True):
        first_cells = " ".join(re.findall(r"^\| (`.*?) \|", text, re.MULTILINE))
        assert set(re.findall(r"\w+", first_cells)) == set(importlib.import_module(module).__all__)


def test_the_tutorial_is_stored_clean_and_shows_tables_and_figures(tmp_path):
    notebook = nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in code:
        (output,) = cell.outputs
        assert output.data.keys() & {"text/html", "image/png"}
