"""The codes that people type: a game's, a class's, a student's own and the instructor's secret."""

import hmac
import secrets
from collections.abc import Container
from functools import lru_cache

from ...language.words import phrase

GAME_LENGTH = 5
CLASS_LENGTH = 8  # it is good for a term, so it is too long to guess
NO_SUCH_PERSON = phrase("Nobody here has that personal code. Your instructor can look it up.")
_PUBLIC_LETTERS = "BCDFGHJKMNPQRSTVWXZ"  # no vowels, so no words; none that looks like a digit
_PRIVATE_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def public_code(length: int, taken: Container[str]) -> str:
    while True:
        code = "".join(secrets.choice(_PUBLIC_LETTERS) for _ in range(length))
        if code not in taken:
            return code


def instructor_secret() -> str:
    return _grouped(secrets.randbits(128), groups=4, size=4)


def personal_code() -> str:
    return _grouped(secrets.randbits(128), groups=2, size=5).upper()


@lru_cache(maxsize=16_384)
def seat_code(key: str, game: str, player: int) -> str:
    """The personal code of a player who is in no class. It follows from the server's `key`."""
    digest = hmac.digest(key.encode(), f"{game} {player}".encode(), "sha256")
    return _grouped(int.from_bytes(digest), groups=2, size=5).upper()


def projector_key(secret: str, game: str) -> str:
    """What opens a game's projector page without signing in. It changes with the `secret`."""
    return seat_code(secret, game, 0)


def plain(typed: str) -> str:
    """Equal for two codes that differ only in case, spaces or dashes."""
    return "".join(filter(str.isalnum, typed)).upper()


def _grouped(number: int, groups: int, size: int) -> str:
    letters = ""
    for _ in range(groups * size):
        number, place = divmod(number, len(_PRIVATE_LETTERS))
        letters += _PRIVATE_LETTERS[place]
    return "-".join(letters[start : start + size] for start in range(0, len(letters), size))
