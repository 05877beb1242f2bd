"""Parses TOML, once its shape shows that the parser will not take minutes or gigabytes over it."""

import re
import tomllib
from itertools import accumulate
from typing import Any

MAX_CHARACTERS = 20_000_000
MAX_DEPTH = 16  # parts of a key, or brackets within brackets
MAX_KEYS = 500  # different ones
MAX_VALUES = 1_000_000

_TEXT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_DOTTED = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_DEPTH}}}")
_KEY = re.compile(r"^[ \t]*+(\[[^\n,=]*+$|[^\n=]*+=)", re.MULTILINE)


class ShapeError(ValueError):
    """Says how a text is unlike any scenario."""


def parse_toml(text: str) -> dict[str, Any]:
    if len(text) > MAX_CHARACTERS:
        raise ShapeError(f"more than {MAX_CHARACTERS:,} characters")
    if sum(map(text.count, "=,[{#")) + text.count('"') // 2 + text.count("'") // 2 > 2 * MAX_VALUES:
        raise ShapeError(f"more than {MAX_VALUES:,} values")
    # A dot or a bracket means nothing in a comment or in quotes; but quoted keys must still differ.
    bare = _TEXT.sub(lambda found: "" if found[0][0] == "#" else f"s{hash(found[0])}", text)
    if _DOTTED.search(bare):
        raise ShapeError(f"a key of more than {MAX_DEPTH} parts")
    depths = accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", bare))
    if max(depths, default=0) > MAX_DEPTH:
        raise ShapeError(f"brackets more than {MAX_DEPTH} deep")
    if len(set(_KEY.findall(bare))) > MAX_KEYS:
        raise ShapeError(f"more than {MAX_KEYS} different keys")
    return tomllib.loads(text)
