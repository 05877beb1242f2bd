"""A catalogue: the game's sentences in one language, or retold as another story."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from babel import Locale

# Languages choose a plural by a count's last two digits, once the count is over 100.
COUNTS = range(200)
_ENGLISH_PLURALS = tuple(int(count != 1) for count in COUNTS)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """`messages` maps an English sentence to its forms: one, or one for each kind of plural.

    `plurals[n]` is the form to use for a count of n. `name` is what a game's settings call it.
    """

    name: str
    locale: Locale
    messages: Mapping[str, Sequence[str]] = field(default_factory=dict)
    plurals: Sequence[int] = _ENGLISH_PLURALS

    @cached_property
    def tag(self) -> str:
        """The language, as a browser names it: "es", or "zh-Hans"."""
        parts = (self.locale.language, self.locale.script, self.locale.territory)
        return "-".join(filter(None, parts))

    @cached_property
    def own_name(self) -> str:
        """What the language calls itself."""
        name = self.locale.display_name or self.tag
        return name[0].upper() + name[1:]

    @cached_property
    def groups_digits(self) -> bool:
        """Not with a point, which many who speak the same language would take for a decimal."""
        return self.locale.number_symbols["latn"]["group"] != "."

    def translate(self, english: str) -> str:
        return self.messages.get(english, [english])[0]

    def translate_count(self, singular: str, plural: str, count: float) -> str:
        if singular not in self.messages:
            return singular if count == 1 else plural
        count = abs(count)
        if count % 1:
            count = 2  # gettext has no rule for fractions, and most languages treat them like 2
        elif count >= len(COUNTS):
            count = 100 + count % 100
        return self.messages[singular][self.plurals[int(count)]]


ENGLISH = Catalogue("en", Locale("en"))
