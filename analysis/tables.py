"""A table of text that prints in a terminal and shows in a page or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Table:
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __repr__(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.headers, *self.rows, strict=True)]
        words = self.word_columns()
        lines = [
            "  ".join(
                cell.ljust(width) if left else cell.rjust(width)
                for cell, width, left in zip(row, widths, words, strict=True)
            ).rstrip()
            for row in (self.headers, ["-" * width for width in widths], *self.rows)
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def __html__(self) -> str:
        """Jinja calls this, and so takes the table for markup; the cells are escaped here."""
        styles = [' style="text-align:left"' * left for left in self.word_columns()]

        def line(tag: str, cells: Sequence[str]) -> str:
            pairs = zip(cells, styles, strict=True)
            return f"<tr>{''.join(f'<{tag}{s}>{escape(c)}</{tag}>' for c, s in pairs)}</tr>"

        caption = f"<caption>{escape(self.caption)}</caption>" if self.caption else ""
        head, body = line("th", self.headers), "".join(line("td", row) for row in self.rows)
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>"

    _repr_html_ = __html__

    def word_columns(self) -> list[bool]:
        """Words line up on the left, and numbers on the right."""
        return [any(row[i][:1].isalpha() for row in self.rows) for i in range(len(self.headers))]
