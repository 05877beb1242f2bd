"""The values of a varied key: lists such as `0,0.05,logit,[1,2]`, and ranges such as `0:1:0.1`."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from ...market.errors import InputError
from ...scenarios.reading.overrides import parse_value, plain

MAX_POINTS = 100_000
HOW_TO_VARY = (
    'vary must map keys to their values, as in {"mbs.load": [100, 120]}, '
    'or list the points, as in [{"mbs.load": 100}, {"mbs.load": 120}]'
)

Varied = Mapping[str, Any] | Sequence[Mapping[str, Any]] | pd.DataFrame

_NUMBER = r"\s*([+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_ALMOST_A_RANGE = re.compile(r"[\d\s.+-]*(:|\.\.)[\d\s.:+-]*")
# A quote opens a string only where a value starts, so that o'brien.csv is plain text.
_TOKEN = re.compile(r"""(?:^|(?<=[,\[=]))\s*(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)


def parse_varied(options: Iterable[str]) -> dict[str, str]:
    """The key and the values of each "section.key=a,b,c"."""
    varied: dict[str, str] = {}
    for option in options:
        key, _, values = (part.strip() for part in option.partition("="))
        if not (key and values):
            raise InputError(
                f'--vary "{option}" must look like mbs.load=100,120,160 or mbs.load=100:160:20'
            )
        if key in varied:
            raise InputError(f"{key} is varied twice; give all its values in one --vary")
        varied[key] = values
    return varied


def values_of(key: str, given: Any) -> tuple[Any, ...]:
    """The values to try, from a Python sequence or from text as `--vary` takes it."""
    values = _parse(key, given) if isinstance(given, str) else plain(given)
    if not (isinstance(values, list) and values):
        raise InputError(f"{key} needs a list of values to try, not {given!r:.60}")
    seen = set()
    for value in values:
        if cell(value) in seen:
            raise InputError(f"{key} has the value {cell(value)} twice; give each value once")
        seen.add(cell(value))
    return tuple(values)


def columns_of(points: Any) -> dict[str, tuple[Any, ...]]:
    """Each key's value at each of the listed points. None, or a blank, is the default."""
    rows = plain(points)
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows) and any(rows)):
        raise InputError(HOW_TO_VARY)
    keys = dict.fromkeys(key for row in rows for key in row)
    for number, point in enumerate(points if isinstance(points, Sequence) else (), 1):
        if lacking := [key for key in keys if key not in point]:
            raise InputError(f"point {number} of vary lacks {lacking[0]}; give each the same keys")
    return {key: tuple(row.get(key) for row in rows) for key in keys}


def cell(value: Any) -> float | str:
    """A value as a table shows it: a number, or text that `--set` reads back."""
    if value is None:
        return "default"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)  # 1 and 1.0 are one value, and so give one results.csv
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        return value
    return _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {_toml(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)


def _parse(key: str, text: str) -> list[Any]:
    values = []
    for item in map(str.strip, _items(text)):
        if not item:
            raise InputError(f'{key}: "{text}" has an empty value; remove the spare comma')
        if match := _RANGE.fullmatch(item):
            values += _range(f"{key}: the range {item}", *map(Decimal, match.groups("1")))
        elif _ALMOST_A_RANGE.fullmatch(item):
            raise InputError(
                f'{key}: "{item}" is not a range; write first:last:step, as in 0:1:0.25'
            )
        else:
            values.append(parse_value(item))
    return values


def _items(text: str) -> Iterator[str]:
    """Split at the commas that lie outside brackets and quotes."""
    item, depth = "", 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            yield item
            item = ""
        else:
            item += token
    yield item


def _range(what: str, first: Decimal, last: Decimal, step: Decimal) -> list[float]:
    """Decimal arithmetic, so that 0:0.3:0.1 ends on 0.3 and not just beside it."""
    if not step or (last - first) / step < 0:
        raise InputError(f"{what} never reaches {last} in steps of {step}; write first:last:step")
    steps = (last - first) / step
    if steps >= MAX_POINTS:
        raise InputError(f"{what} has more than {MAX_POINTS:,} values; use a larger step")
    kind = int if first == int(first) and step == int(step) else float
    return [kind(first + i * step) for i in range(int(steps) + 1)]
