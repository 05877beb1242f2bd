"""What a check finds of one figure, and how its findings become one message."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...market.words import Words
from ...scenarios.words import counted
from .intervals import Interval, Verdict, worst

_MOST_NAMED = 3


@dataclass(frozen=True)
class Finding:
    """`text` is a clause that names the figure. Its tolerance and errors are per tick."""

    verdict: Verdict
    text: str = ""
    more_ticks: float = 0.0  # the factor by which a longer run should settle it
    in_rounds: bool = False  # whether that takes more rounds, and longer ones would not do
    value: float | None = None
    interval: Interval | None = None
    tolerance: float | None = None
    precision: float = 0.0  # the half-width of its interval
    largest_error: float = 0.0  # that the interval allows
    passes_at: float = 0.0  # the least validation.tolerance that it would meet
    is_vacuous: bool = False  # its interval rules out next to nothing


def gravest(findings: Sequence[Finding]) -> Finding:
    verdict = worst(finding.verdict for finding in findings)
    alike = (finding for finding in findings if finding.verdict == verdict)
    # One with no tolerance had nothing to measure, such as the profit from staying out.
    return max(alike, key=lambda f: (f.more_ticks, f.tolerance is not None, f.value or 0.0))


def clauses(findings: Sequence[Finding]) -> str:
    """The findings with the worst verdict, as a sentence each."""
    first = gravest(findings)
    texts = [finding.text for finding in findings if finding.verdict == first.verdict]
    named = texts[:_MOST_NAMED] if first.verdict == "fail" else [first.text]
    sentences = [f"{text[0].upper()}{text[1:]}." for text in named]
    if more := len(texts) - len(named):
        sentences.append(f"There {'is' if more == 1 else 'are'} {counted(more, 'more such case')}.")
    return " ".join(sentences)


def with_spread(value: float, width: float, spec: str, is_vacuous: bool) -> str:
    return f"{value:{spec}}" + f" +/- {width:{spec}}" * (not is_vacuous)


def digits_for(size: float) -> str:
    """A format with three decimals, or as many as it takes to show something of that size."""
    return f"z.{min(15, max(3, math.ceil(-math.log10(size)))) if 0 < size < 1 else 3}f"


def per_tick(words: Words) -> str:
    return "per tick" if words.in_money else "users per tick"


def tolerance_in_words(findings: Sequence[Finding], words: Words) -> str:
    """The widest tolerance that they were judged at, which all of them meet if they pass."""
    widest = max((finding.tolerance or 0.0 for finding in findings), default=0.0)
    return f"{float(f'{widest:.3g}'):g} {per_tick(words)}"
