"""The manual is true: its examples print what it shows, its links lead somewhere, and its
references are whole. `examples.py` says how to write an example."""

import importlib
import inspect
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import BLOCK, faults_of, shows

from uavmarket.market import Poisson, optimal_menu
from uavmarket.scenarios import Scenario
from uavmarket.scenarios.reading.error_messages import sections

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.fixture
def terminal(monkeypatch, tmp_path):
    """An empty folder, and a plain screen of 88 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "88")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    with pd.option_context("display.width", 88, "display.max_columns", 20):
        yield


@each_page
def test_the_examples_print_what_the_page_shows(page, terminal):
    if faults := faults_of(text_of(page)):
        pytest.fail("\n\n".join(faults), pytrace=False)


@pytest.mark.parametrize(
    ("shown", "printed", "is_true"),
    [
        ("a  b\nc", "a b c", True),
        ("a\n...\nd", "a b c d", True),
        ("a\n...", "a", True),
        ("a", "a b", False),
        ("b ...", "a b", False),
        ("gain 33.87,", "gain 33.88,", True),
        ("gain 33.87,", "gain 33.92,", False),
        ("0.00", "-0.00", True),
        ("0.30000000000000004", "0.3", True),
        ("0.1", "0.2", False),
        ("120 channels", "121 channels", False),
    ],
)
def test_shown_output_may_differ_only_in_spacing_and_rounding(shown, printed, is_true):
    assert shows(shown, printed) == is_true


@pytest.mark.parametrize(
    ("block", "real"),
    [
        ("console\n$ uavmarket --version\nuavmarket 0.0\n", "$ uavmarket --version\nuavmarket "),
        ("console\n$ uavmarket solve missing.toml\n...\n", "Error"),
        ("pycon\n>>> 20 + 22\n41\n", "42"),
    ],
)
def test_a_false_example_is_reported_with_its_real_output(block, real, terminal):
    (fault,) = faults_of(f"```{block}```")
    assert real in fault


@each_page
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", text_of(page))
    broken = []
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        if not path.exists() or (heading and heading not in anchors_of(path)):
            broken.append(f"{target}#{heading}".rstrip("#"))
    assert broken == []


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)).lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_reference_of_keys_is_the_schema():
    page = "docs/reference/scenarios.md"
    rows = re.findall(r"^\| `([\w.]+)` \| `?(.*?)`? ?\|", text_of(page), re.MULTILINE)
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


def public_callables():
    """Each function and class of the Python reference, and the methods that its row names."""
    _, *parts = re.split(r"^## `(.*)`$", text_of("docs/python.md"), flags=re.MULTILINE)
    for module, text in zip(parts[::2], parts[1::2], strict=True):
        for names, purpose in re.findall(r"^\| (`.*?) \| (.*)", text, re.MULTILINE):
            for name in re.findall(r"\w+", names):
                if callable(value := getattr(importlib.import_module(module), name)):
                    yield value
                    yield from (getattr(value, m) for m in re.findall(r"`(\w+)\(\)`", purpose))


def test_every_public_function_explains_its_arguments_and_result():
    unexplained = []
    for function in filter(inspect.isfunction, public_callables()):
        docstring = inspect.getdoc(function) or ""
        signature = inspect.signature(function)
        explained = " ".join(re.findall(r"^    ([\w, *]+): ", docstring, re.MULTILINE))
        missing = set(signature.parameters) - {"self", *re.findall(r"\w+", explained)}
        if signature.return_annotation is not None and not re.search(
            "(Returns|Yields):", docstring
        ):
            missing.add("its result")
        unexplained += [f"{function.__qualname__}: {each}" for each in sorted(missing)]
    assert unexplained == []


def test_the_contents_list_every_page():
    links = re.findall(r"\]\((.*?)\)", text_of("docs/index.md"))
    listed = {(ROOT / "docs" / link).resolve() for link in links}
    assert set(PAGES) - listed == {ROOT / "README.md", ROOT / "docs/index.md"}


def test_the_tutorial_shows_the_figures_that_its_examples_draw():
    text = text_of("docs/start/tutorial.md")
    drawn = re.findall(r'savefig\("(.*?)"\)', text)
    assert drawn
    assert drawn == re.findall(r"\]\(\.\./images/(.*?)\)", text)


def test_the_market_that_is_worked_by_hand_agrees_with_the_solver():
    text = text_of("docs/start/market.md")

    def row(title):
        return re.search(rf"^\| {title} \| (.*) \|$", text, re.MULTILINE)[1].split(" | ")

    def rounded(numbers):
        return [f"{number:.3f}" for number in numbers]

    small, large = Poisson(3).gains(6), Poisson(5).gains(6)
    assert row("To the small operator") == rounded(small)
    assert row("To the large operator") == rounded(large)
    sales = [(worth, "large") for worth in large] + [(net, "small") for net in 2 * small - large]
    earns, options = zip(*sorted(sales, reverse=True)[:8], strict=True)
    assert row("Option") == list(options)
    assert row("Earns") == rounded(earns)
    assert row("Costs") == rounded(Poisson(7).gains(14)[::-1][:8])

    best = optimal_menu([3, 5], [1, 1], channels=14, mbs_load=7)
    low, high = best.types
    in_bold = np.array(re.findall(r"\*\*([\d.]+)\*\*", text), dtype=float)
    assert in_bold == pytest.approx([low.price, high.profit, high.price, best.revenue], abs=1e-3)


def test_the_readme_repeats_only_results_that_the_guide_shows():
    results = text_of("README.md").partition("## Results")[2]
    figures = set(re.findall(r"\d+\.\d+", results))
    assert figures
    assert figures <= set(re.findall(r"\d+\.\d+", text_of("docs/guides/mistakes.md")))


def test_the_citation_is_of_this_version():
    version = tomllib.loads(text_of("pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text_of("CITATION.cff")
