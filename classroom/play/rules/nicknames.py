"""Which nicknames are accepted, and when two look the same."""

import re
import unicodedata
from functools import lru_cache

from ...language.words import say
from ...refusals import Refusal

MAX_LENGTH = 20
_MAX_CODE_POINTS = 160
# Invisible, but needed: the joiners of Persian words and of emoji, and the marks of direction.
_MARKS = re.compile("[\u200c-\u200f\u061c]")
# Phones wrap pasted text in these. Left unclosed, one would turn the text after it around.
_WRAPPERS = re.compile("[\u202a-\u202c\u2066-\u2069]")
_BLANKS = re.compile("[\u115f\u1160\u2800\u3164\uffa0]")  # letters and symbols that show as nothing
# A country's flag is two letters. Scotland's, say, is a black flag and a code in invisible tags.
_FLAGS = re.compile("[\U0001f1e6-\U0001f1ff]{2}|\U0001f3f4[\U000e0030-\U000e007a]{3,6}\U000e007f")


def cleaned(typed: str) -> str:
    """The nickname as it is kept, or a `Refusal`."""
    nickname = " ".join(_WRAPPERS.sub("", unicodedata.normalize("NFC", typed)).split())
    shown = _FLAGS.sub("F", _MARKS.sub("", nickname))
    if not look(nickname) or len(shown) > MAX_LENGTH or len(nickname) > _MAX_CODE_POINTS:
        raise Refusal(say("Choose a nickname of 1 to {most} characters.", most=MAX_LENGTH))
    if any(unicodedata.category(letter) in ("Cc", "Cf", "Cs") for letter in shown):
        raise Refusal(say("That nickname has a hidden character in it. Please type it again."))
    return nickname


@lru_cache(maxsize=4096)  # each joiner is compared with everyone
def look(nickname: str) -> str:
    """Equal for two nicknames that differ only in case, or in what cannot be seen."""
    return " ".join(_BLANKS.sub(" ", _MARKS.sub("", nickname)).casefold().split())
