"""Sentences and numbers in the language of whoever is being answered.

Every word that a student reads goes through `say` or `say_count`, as a whole English sentence
with named gaps: `say("Round {round} is over", round=3)`. Templates have the same two functions,
and scripts have `say` and `sayCount`. After changing a sentence, run `update.py`.
"""

import re
from collections.abc import Sequence
from contextvars import ContextVar
from decimal import Decimal

from babel import lists, numbers

from .catalogue import ENGLISH, Catalogue

GAP = re.compile(r"\{(\w+)\}")
_spoken = ContextVar("spoken", default=ENGLISH)


def spoken() -> Catalogue:
    return _spoken.get()


def speak(catalogue: Catalogue) -> None:
    """Use this catalogue for the rest of the request."""
    _spoken.set(catalogue)


def say(english: str, /, **values: str | float) -> str:
    return _filled(spoken().translate(english), values)


def say_count(singular: str, plural: str, count: float, /, **values: str | float) -> str:
    """The form that suits `count`, which also fills the gap {count}."""
    return _filled(spoken().translate_count(singular, plural, count), values | {"count": count})


def phrase(english: str) -> str:
    """Put a constant in the catalogues. Whoever shows it passes it to `say`."""
    return english


def number(value: float, decimals: int | None = None) -> str:
    """With exactly so many decimals, or else with those that it has, up to three."""
    pattern = "#,##0.###" if decimals is None else "#,##0." + "0" * decimals
    rounded = Decimal(f"{value:z.{3 if decimals is None else decimals}f}")
    catalogue = spoken()
    text = numbers.format_decimal(
        rounded, pattern.rstrip("."), catalogue.locale, group_separator=catalogue.groups_digits
    )
    return text.replace("-", "−")


def percent(value: float, decimals: int = 0) -> str:
    """`value` is out of 100."""
    return say("{number}%", number=number(value, decimals))


def whole_percent(share: float) -> str:
    """`share` is out of 1."""
    return percent(100 * share)


def either(choices: Sequence[str]) -> str:
    return lists.format_list(choices, "or", spoken().locale)


def together(items: Sequence[str]) -> str:
    return lists.format_list(items, "standard", spoken().locale)


def sentences(*parts: str) -> str:
    """Those that are not empty, one after another."""
    return " ".join(filter(None, parts))


def _filled(text: str, values: dict[str, str | float]) -> str:
    """Not by `str.format`, which would let an instructor's catalogue reach into the values."""

    def fill(gap: re.Match[str]) -> str:
        value = values[gap[1]]
        return value if isinstance(value, str) else number(value)

    return GAP.sub(fill, text)
