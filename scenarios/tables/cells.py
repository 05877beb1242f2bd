"""What one cell of a table says: a name, a gap or a number."""

import re
import unicodedata
from collections.abc import Iterable

BLANKS = frozenset({"", "-", "--", "–", "—", "−", ".", "na", "n/a", "n.a.", "<na>", "null", "none"})
# Signs that a value was expected but could not be had.
_FAILURES = frozenset(
    {"nan", "?", "missing", "undefined", "\\n", "#n/a", "#na", "#nv", "#n/d", "#н/д"}
)
# Follows the text of a workbook's formula that has no stored result.
UNCALCULATED = "\x02"
NEVER_CALCULATED = (
    "is a formula that was never calculated. Open the workbook in a spreadsheet, recalculate all "
    "cells (Ctrl+Shift+F9 in LibreOffice), and save it"
)

_DASHES = re.compile(r"[(\[]?[-–—−]+[)\]]?")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\xad"))
_SIGNS = str.maketrans("−–‐‑－．，’\xa0\u202f\u2009", "-----.,'   ", "$€£¥₹")
# Spreadsheets keep a number as text with ="5" or '5; accountants write (5) or 5- for −5.
_AS_TEXT = re.compile(r"""^="(.*)"$|^'(.*)""")
_OWED = re.compile(r"^\((.*)\)$|^(.*)-$")
# Only units that leave a number's meaning alone: not km, and not cents.
_UNIT = re.compile(
    r"((mean|active)?(users|operators)|channels|count|λ|erlangs?|m|met(re|er)s|(users|1)?(per)?km2"
    r"|(decimal)?deg(rees)?[ne]?|\W*°\W*|eur|usd|gbp|\W*[$€£¥]\W*)"
)
_LETTER = re.compile(r"[a-df-zA-DF-Z:/]")
_PLAIN = re.compile(r"\d+([.,])(?!\d{3}$)\d+")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '])\d{{3}}(\2\d{{3}})*)"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def tidy(cell: str) -> str:
    """The cell without padding or invisible characters."""
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def words(name: str) -> list[str]:
    """The words of a name, in lower case."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def name_key(name: str) -> str:
    """What is left of a name when case, spacing and punctuation are ignored."""
    return "".join(words(name)) or name.strip()


def column_key(name: str) -> str:
    """A name without its case and spacing. A+ and A-, 1.5 and 15, or 11-1 and 1-11 still differ."""
    name = unicodedata.normalize("NFKC", name).casefold()
    numbers_apart = re.sub(r"(?<=\d)[\s_-]+(?=\d)", "\0", name)
    return re.sub(r"[\s_]|(?<=\w)-(?=\w)", "", numbers_apart) or name.strip()


def name_parts(name: str) -> list[str]:
    """The words of a name, where a capital may start one too, as in SensorID."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def quoted(cell: str) -> str:
    """The cell as a message shows it."""
    cell = cell.removesuffix(UNCALCULATED)
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def is_gap(cell: str) -> bool:
    """Whether the cell says that there is no value."""
    folded = cell.casefold()
    return folded in BLANKS or folded in _FAILURES


def is_uncalculated(cell: str) -> bool:
    return cell.endswith(UNCALCULATED)


def is_units_row(cells: Iterable[str]) -> bool:
    """Whether a row only gives the units of the columns above it. A dash is for no unit."""
    units = [cell for cell in cells if _DASHES.fullmatch(cell) or not is_gap(cell.strip("()[]"))]
    return bool(units) and all(_DASHES.fullmatch(u) or _UNIT.fullmatch(name_key(u)) for u in units)


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if cell.isdecimal():
        return dict.fromkeys(".,", float(cell))
    if plain := _PLAIN.fullmatch(cell):  # a short cut for long columns
        return {plain[1]: float(cell.replace(",", "."))}
    if _LETTER.search(cell):
        return {}
    cell = _AS_TEXT.sub(r"\1\2", cell)
    cell = _OWED.sub(r"-\1\2", cell.translate(_SIGNS).strip())
    found = {}
    for mark, pattern in _NUMBER.items():
        if match := pattern.fullmatch(cell):
            found[mark] = float(cell.replace(match[2] or " ", "").replace(mark, "."))
    return found


def why_no_number(cell: str) -> str:
    """What is wrong with a cell that has no one finite value."""
    if is_uncalculated(cell):
        return NEVER_CALCULATED
    values = sorted(set(readings(cell).values()), key=abs)
    if len(values) > 1:
        return (
            f"could be {values[0]:g} or {values[1]:g}, and the file does not settle which. "
            f"Write it without a thousands separator, or as {cell}0 if those are decimals"
        )
    return "is too large" if values else "is not a number"
