"""The terminal: results on standard output; progress, warnings and errors on standard error."""

import os
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_COLOURS = {"pass": "green", "fail": "red", "inconclusive": "yellow"}
_CHECK_LABELS = ("PASS ", "FAIL ", "INCONCLUSIVE ", "NOT APPLICABLE ")


def show(result: object) -> None:
    """Print for a person. In a terminal, verdicts get their colours and sentences are wrapped."""
    if not (sys.stdout.isatty() or os.environ.get("FORCE_COLOR")):
        print(result, flush=True)
        return
    from rich.console import Console  # a tenth of the time that `solve` takes
    from rich.text import Text

    console = Console()
    for line in str(result).split("\n"):
        is_table_row = "  " in line
        is_wrapped = console.is_terminal and not is_table_row
        text = Text(_wrapped(line, console.width) if is_wrapped else line)
        for word, colour in _COLOURS.items():
            text.highlight_regex(rf"\b{word.upper()}\b|(?<=  ){word}$", f"bold {colour}")
        console.print(text, soft_wrap=True)


def _wrapped(line: str, width: int) -> str:
    """A check's later lines are indented, so that the verdicts stand out down the left."""
    indent = "    " if line.startswith(_CHECK_LABELS) else ""
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def show_result(result: Any, as_json: bool) -> None:
    """Print a result that has `to_dict`, for a person or for a program."""
    from ..analysis.reports.formats import json_text

    if as_json:
        sys.stdout.write(json_text(result.to_dict()))
    else:
        show(result)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def progress_bar(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields a function that advances the bar. It shows only in a terminal, and leaves no trace."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(description, total=total)
        yield lambda amount: progress.advance(task, amount)
