"""What the linters cannot see of the layout."""

import ast
import re
import tomllib
from pathlib import Path

from uavmarket.classroom.games import GAMES

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


def test_every_source_file_goes_into_the_wheel():
    for folder in (ROOT / name for name in SETUP["package-dir"].values()):
        packed = {path for pattern in SETUP["package-data"]["*"] for path in folder.glob(pattern)}
        files = {path for path in folder.rglob("[!.]*") if path.is_file() and path.suffix != ".pyc"}
        assert files - packed == set()


def test_no_shared_code_of_the_classroom_names_a_game():
    for layer in ("play", "results", "web"):
        for path in (ROOT / "classroom" / layer).rglob("*.*"):
            text = "" if path.suffix == ".pyc" else path.read_text(encoding="utf-8")
            if path.suffix == ".py":
                nodes = ast.walk(ast.parse(text))
                words = {node.value for node in nodes if isinstance(node, ast.Constant)}
            else:
                words = set(re.findall(r"""["'](\w+)["']""", text))
            assert words & GAMES.keys() == set(), path


def test_every_file_that_the_manual_names_exists():
    folders = "|".join([*SETUP["package-dir"].values(), "benchmarks", "tests"])
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")):
        named = re.findall(rf"[` ]((?:{folders})/[\w/]+\.py)", page.read_text(encoding="utf-8"))
        assert [name for name in named if not (ROOT / name).exists()] == [], page
