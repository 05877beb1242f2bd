"""Keeps a spreadsheet from running users' text, by an apostrophe wherever a formula could start.

A spreadsheet that splits at semicolons or tabs starts a cell after each, and after a line end,
whatever our quotes say. It may then drop quotes and spaces from the front of that cell.
"""

import re
from typing import Any

_CELL = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""[" ]*=|"*[+\-@]"""
_RUNS = re.compile(rf"^(?=[\t\r])|{_CELL}(?={_FORMULA})")


def inert(cell: Any) -> Any:
    """The cell, safe to open. What is not text is left as it is."""
    return _RUNS.sub("'", cell) if isinstance(cell, str) else cell


def escaped(name: str) -> str:
    """A header that is safe to open and can be read back, so its own apostrophes get one too."""
    return re.sub(rf"{_CELL}(?='|{_FORMULA})", "'", name)


def unescaped(name: str) -> str:
    return re.sub(rf"{_CELL}'(?='|{_FORMULA})", "", name)
