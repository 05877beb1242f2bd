"""A number from a workbook or a DataFrame, as the text of a cell."""

import re
from functools import lru_cache

_LITERAL = r'"[^"]*"|\\.|[- /()A-DF-Z]'


def number_text(value: float) -> str:
    """Text that can be read in only one way, whereas 1.234 might have a mark of thousands."""
    if value % 1 == 0:
        return str(int(value))
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))


@lru_cache(maxsize=4096)
def shown_number(stored: str, number_format: str | int, counts_from_1904: bool) -> str:
    """A workbook's number: as a date or an ID if its format makes it one, and otherwise in full.

    The format is a code such as "000-000", or the number of a built-in one.
    """
    value = int(stored) if stored.isdecimal() else float(stored)
    kind, pieces = _meaning(number_format)
    if kind in ("date", "duration"):
        from openpyxl.utils import datetime as dates

        epoch = dates.MAC_EPOCH if counts_from_1904 else dates.WINDOWS_EPOCH
        try:
            return str(dates.from_excel(value, epoch, timedelta=kind == "duration"))
        except (OverflowError, ValueError):
            return "#VALUE!"
    if kind != "id" or value % 1 or value < 0:
        return number_text(value)
    places = pieces.count("0")
    digits = str(int(value)).zfill(places)
    spare = len(digits) - places  # which all go in the first place
    filling = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return "".join(next(filling) if each == "0" else each.strip('"\\') for each in pieces).strip()


@lru_cache(maxsize=256)
def _meaning(number_format: str | int) -> tuple[str, list[str]]:
    """What a format shows; and for an ID, such as "S"00000, its digits and its fixed text."""
    from openpyxl.styles import numbers

    code = numbers.BUILTIN_FORMATS.get(number_format, "") if isinstance(number_format, int) else ""
    code = number_format if isinstance(number_format, str) else code
    if numbers.is_date_format(code):
        return "duration" if numbers.is_timedelta_format(code) else "date", []
    positive = re.sub(r"\[[^]]*\]|_.", "", code.partition(";")[0])
    if re.fullmatch(f"00|(({_LITERAL})*0){{3,}}", positive):
        return "id", re.findall(f"0|{_LITERAL}", positive)
    return "number", []
