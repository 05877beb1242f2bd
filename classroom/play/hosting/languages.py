"""The catalogues that a server has: those that are shipped, and the instructor's own."""

from functools import lru_cache
from pathlib import PureWindowsPath

from babel import Locale, UnknownLocaleError

from ....scenarios.tables.text import decode
from ...language.catalogue import Catalogue
from ...language.reading import Reading, read_catalogue, shipped
from ...refusals import Refusal
from ..storage.store import Store

_MAX_NAME = 60
_GUESSED = "It is not UTF-8, so it was read as {}. If letters look wrong, save it as UTF-8."


class Languages:
    """An instructor's catalogue is named after its file, so it never replaces a shipped one."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.own = {name: read_catalogue(text, name).catalogue for name, text in store.catalogues()}

    def all(self) -> dict[str, Catalogue]:
        return shipped() | self.own

    def find(self, name: str) -> Catalogue:
        """By name, or by a browser's tag for a shipped language, such as zh-CN."""
        found = self.own.get(name) or shipped().get(name) or closest(name, list(shipped().values()))
        if not found:
            raise Refusal(f"Choose a language from {', '.join(self.all())}.")
        return found

    def offered(self, first: Catalogue) -> dict[str, Catalogue]:
        """One for each language, by its tag. `first` is the game's, and may tell another story."""
        by_tag = {first.tag: first}
        for catalogue in self.all().values():
            by_tag.setdefault(catalogue.tag, catalogue)
        return by_tag

    def add(self, content: bytes, file_name: str) -> Reading:
        """A file of the same name is replaced, in the games that use it too."""
        name = PureWindowsPath(file_name).stem.strip() + ".po"
        if len(name) > _MAX_NAME or not name.isprintable():
            raise Refusal(f"Give the file a plain name of at most {_MAX_NAME} characters.")
        if file_name.lower().endswith(".mo"):
            raise Refusal(f"{file_name} is a compiled catalogue. Load the .po file beside it.")
        text, guess = decode(content, file_name)
        reading = read_catalogue(text, name)
        if not reading.catalogue.messages:
            problem = f"{file_name} has no sentence that the game can use. Fill in some msgstr."
            raise Refusal(" ".join([problem, *reading.notes[:3]]))
        self.own[name] = reading.catalogue
        self._store.put_catalogue(name, text)
        return (
            reading._replace(notes=[_GUESSED.format(guess), *reading.notes]) if guess else reading
        )

    def remove(self, name: str) -> None:
        self.own.pop(name, None)
        self._store.delete_catalogue(name)


def closest(tag: str, catalogues: list[Catalogue]) -> Catalogue | None:
    """The first in that language and script. The country does not count."""
    if not (wanted := _parsed(tag)):
        return None
    for catalogue in catalogues:
        scripts = {catalogue.locale.script, wanted.script} - {None}
        if catalogue.locale.language == wanted.language and len(scripts) <= 1:
            return catalogue
    return None


@lru_cache(maxsize=256)  # a class's phones send the same few tags with every request
def _parsed(tag: str) -> Locale | None:
    try:
        return Locale.parse(tag.replace("-", "_"))
    except (ValueError, TypeError, UnknownLocaleError):
        return None
