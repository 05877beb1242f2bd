"""Settings given beside a scenario, such as `run.rounds=20` or `types.2.load=4.5`."""

import contextlib
import os
from collections.abc import Mapping
from typing import Any

from ...market.errors import InputError
from .frames import frame_rows, is_frame
from .toml_text import MAX_DEPTH, parse_toml


def parse_setting(text: str) -> tuple[str, Any]:
    """The key and value of "section.key=value"."""
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f'--set "{text}" must look like section.key=value, as in run.rounds=20')
    return key.strip(), parse_value(value)


def parse_value(text: str) -> Any:
    """A value as TOML reads it, except that text needs no quotes."""
    text = text.strip()
    with contextlib.suppress(ValueError):
        return parse_toml(f"value = {text}")["value"]
    with contextlib.suppress(ValueError):
        return float(text)
    return text


def plain(value: Any, key: object = None) -> Any:
    """A copy made of what TOML could hold, from NumPy numbers, tuples, paths and the like.

    A DataFrame becomes its rows, unless its `key` makes it a trace.
    """
    if is_frame(value):
        return value if key in ("file", "demand.file") else plain(frame_rows(value))
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item, key) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def assign(data: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key, or with None return it to its default. Rows count from 1."""
    *path, last = key.split(".")
    if len(path) >= MAX_DEPTH:
        raise InputError(f"cannot set {key[:40]}...: no key has more than {MAX_DEPTH} parts")
    table: Any = data
    for depth, part in enumerate(path):
        if isinstance(table, dict):
            table = table.setdefault(part, {})
        else:
            table = table[_row(table, part, key, ".".join(path[:depth]))]
    if not isinstance(table, dict):
        table[_row(table, last, key, ".".join(path))] = value
    elif value is None:
        table.pop(last, None)
    else:
        table[last] = value


def _row(rows: Any, part: str, key: str, parent: str) -> int:
    if not isinstance(rows, list):
        raise InputError(f"cannot set {key}: {parent} is one value, not a table")
    if not (part.isdecimal() and 1 <= int(part) <= len(rows)):
        raise InputError(
            f"cannot set {key}: {parent} is a list, so follow it with a row from 1 to {len(rows)}, "
            f"as in {parent}.1"
        )
    return int(part) - 1
