"""What each column of a trace is for."""

from dataclasses import dataclass, field
from typing import Literal

from ...words import listed
from ..sheets import Sheet

_LAYOUTS = {
    "wide": "wide: a row for each time, and a column for each site",
    "long": "long: a row for each time and site",
    "across": "times across the top: a row for each site, or for each site and day",
    "sessions": "a log: a row for each session",
}


@dataclass(frozen=True)
class Description:
    """Columns are given by their places in the sheet."""

    layout: Literal["wide", "long", "across", "sessions"]
    times: list[int]
    counts: list[int]  # in a log, the start and the end
    time_format: str | None  # None leaves it to the cells
    site: int | None = None
    parts: list[int] = field(default_factory=list)  # by which one site's count is broken down
    headings: list[str] = field(default_factory=list)  # across the top, the time of each count
    optional: dict[int, str] = field(default_factory=dict)  # counts that may be set aside, and why

    def in_words(self, sheet: Sheet) -> dict[str, str]:
        def named(*columns: int) -> str:
            return listed([*map(sheet.label, columns)], 12)

        used = {*self.times, *self.counts, *self.parts, self.site}
        unused = [at for at, name in enumerate(sheet.header) if name and at not in used]
        time = [named(*self.times), "the headings" * bool(self.headings)]
        found = {
            "layout": _LAYOUTS[self.layout],
            "header": f"row {sheet.header_line}",
            "time": " and ".join(filter(None, time)),
            "site": "" if self.site is None else named(self.site),
            "start, end" if self.layout == "sessions" else "counts": named(*self.counts),
            "parts": named(*self.parts),
            "not used": named(*unused),
        }
        return {part: text for part, text in found.items() if text}
