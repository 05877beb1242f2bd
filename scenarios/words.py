"""Numbers and lists as a sentence gives them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def round_figure(value: float) -> float:
    """To two significant digits, for a value that is only a suggestion."""
    return float(f"{value:.2g}")


def listed(names: Sequence[str], most: int = 20) -> str:
    """The names with commas between, cut short if there are very many."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The likeliest choice as a question, or else all of them."""
    choices = list(choices)
    close = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {listed(choices)}"
