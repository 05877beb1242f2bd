"""Collects the game's sentences into the template, and brings the shipped catalogues up to date.

Run `python -m uavmarket.classroom.language.update`, and then fill in each empty msgstr.
"""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from ...scenarios.catalogue import bundled_scenarios
from .reading import FOLDER, SHIPPED, TEMPLATE

_SOURCE = Path(__file__).parents[1]
_READERS = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract"), ("**.js", "javascript")]
_OPTIONS = {"**.html": {"silent": "false"}, "**.js": {"parse_template_string": True, "jsx": False}}
_FUNCTIONS = {"say": None, "phrase": None, "say_count": (1, 2), "sayCount": (1, 2)}
_ABOUT = """\
# The sentences that students read in uavmarket's games.
# Write your own after each msgstr, and keep each {gap} as it is. **Stars** make words bold.
# Put your language's code after "Language:" below, such as fr or pt_BR.
# A sentence that is left empty stays in English."""


def collected() -> Catalog:
    """Every sentence in the source, with the files that have it."""
    found = Catalog(project="uavmarket", version="1", header_comment=_ABOUT, fuzzy=False)
    for file, _, english, _, _ in extract_from_dir(_SOURCE, _READERS, _OPTIONS, _FUNCTIONS):
        found.add(english, locations=[(Path(file).as_posix(), 0)])
    for name, about in bundled_scenarios().items():  # which the explorer lists
        for english in (name, about):
            found.add(english, locations=[(f"../scenarios/bundled/{name}.toml", 0)])
    return found


def update() -> None:
    sentences = collected()
    _write(TEMPLATE, sentences)
    # Babel leaves this line out of a template, and it is the one that an instructor must fill in.
    text = TEMPLATE.read_bytes().replace(b'"Language-Team', b'"Language: \\n"\n"Language-Team', 1)
    TEMPLATE.write_bytes(text)
    for name in SHIPPED:
        with (FOLDER / f"{name}.po").open("rb") as file:
            catalogue = read_po(file)
        catalogue.update(sentences, no_fuzzy_matching=True)
        _write(FOLDER / f"{name}.po", catalogue)


def _write(path: Path, catalogue: Catalog) -> None:
    for entry in catalogue:
        entry.flags.discard("python-format")  # Babel takes "50% of" for a gap
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    update()
