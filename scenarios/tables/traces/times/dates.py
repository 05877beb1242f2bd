"""Dates and times as they are written, in seconds. Where 01/02 has two readings, both are given."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from ...cells import is_gap

DAY = 86_400
WEEK = 7 * DAY
YEAR = 366 * DAY
ANY_YEAR = 2000  # for a date without one; it has a 29 February

# English, German, French, Spanish, Italian, Dutch and Portuguese. Three letters or more will do.
_MONTHS = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY_OF = {name[:length]: at for at, name in enumerate(_DAYS) for length in range(2, 10)}
_IDLE_WORD = re.compile(r"[a-z]{0,3}t|utc|msk|z|st|nd|rd|th|of|de|uhr|[年月日]")  # zones too
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_CLOCK = (
    r"(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))"  # 14:30:00, or the 2 of 2pm
    r"(?:\s*([ap])\.?m\b\.?)?"
)
# What follows a time is its offset from UTC, or else the end of an interval: 08:00-09:00.
_TIME = re.compile(
    rf"(?<!\d){_CLOCK}(?:\s*(?:gmt|utc)?([-+–])\s*(\d\d?):?(\d\d)?(?::\d\d)?(?:\s*([ap])m)?)?", re.I
)
_DOTTED_TIME = re.compile(r"(?<=\d{4} )(\d\d?)\.(?=\d\d$)")  # 24.07.2023 14.30
_DAYS_ON = re.compile(r"(\d+) days?,? (?=\d)")  # as Python and pandas write a duration
_ISO = re.compile(r"\d{4}-\d\d(?!.* \d\d:\d\d ?-)|\d{8}T")
_ORDERS = ("dmy", "mdy", "ymd", "dm", "md", "ym", "my", "m")
_DIRECTIVES = {"d": "d", "m": "m", "b": "m", "B": "m", "y": "y", "Y": "y"}


class Moments(NamedTuple):
    """One reading of some cells. A gap is NaN."""

    seconds: np.ndarray  # since 1970; or since midnight, or Monday, if there is no date
    period: int | None = None  # after which the same cells come again, if they name no year
    order: str = ""  # of the date's parts, such as "dmy"

    @property
    def format(self) -> str:
        return "/".join(f"%{part}" for part in self.order.replace("y", "Y"))


def read_stamps(cells: np.ndarray, order: str | None = None) -> list[Moments]:
    """Each reading that fits all the cells. With `order`, only dates whose parts are in it."""
    first = next((cell for cell in cells if not is_gap(cell)), "")
    if _ISO.match(first) and order in (None, "ymd"):
        with suppress(ValueError, OverflowError):
            return [Moments(_by_pandas(cells, "ISO8601"), order="ymd")]
    if not first or (len(cells) > 50 and not read_stamps(cells[:: len(cells) // 25], order)):
        return []  # without trying a million cells
    dates: dict[str, int] = {}
    codes, seconds = np.empty(len(cells), int), np.empty(len(cells))
    for at, cell in enumerate(cells):
        text, seconds[at] = _split(cell)
        codes[at] = dates.setdefault(text, len(dates))
    gaps = np.isnan(seconds)
    if not all(map(is_gap, cells[gaps])):
        return []
    found = []
    for each in _readings_of_dates([*dates], {*codes[~gaps].tolist()}):
        if not (order and each.order) or each.order == order:
            found.append(each._replace(seconds=each.seconds[codes] + seconds))
    return found


def read_by_format(cells: np.ndarray, time_format: str) -> Moments | None:
    """As `strptime` reads them; None unless all the cells fit."""
    used = set(re.findall("%(.)", time_format))
    if used & set("aAwu") and not used & set("djUWV"):  # it would ignore the weekday
        return None
    with suppress(ValueError, OverflowError, re.error):
        if used & set("YyGcx"):
            return Moments(_by_pandas(cells, time_format))
        dated = np.array([cell if is_gap(cell) else f"{ANY_YEAR} {cell}" for cell in cells], object)
        seconds = _by_pandas(dated, f"%Y {time_format}")
        return Moments(seconds, YEAR) if used & set("mbBjd") else Moments(seconds % DAY, DAY)
    return None


def order_of(time_format: str) -> str:
    """The order of the date's parts in a format: "dmy" for %d/%m/%Y."""
    return "".join(_DIRECTIVES.get(each, "") for each in re.findall("%(.)", time_format))


def read_numbered(values: np.ndarray) -> Moments | None:
    """Numbers that are dates: 20250324, seconds or finer since 1970, or a spreadsheet's days."""
    low, high = np.nanmin(values), np.nanmax(values)
    for time in ("", "%H", "%H%M", "%H%M%S"):
        if low / 10 ** len(time) > 1970e4 and high / 10 ** len(time) < 2100e4:
            cells = np.array([f"{value:.0f}" for value in values], object)
            if found := read_by_format(cells, f"%Y%m%d{time}"):
                return found
    for per_second in (1, 1e3, 1e6, 1e9):
        if low / per_second >= 1e8 and high / per_second < 1e10:
            return Moments(values / per_second)
    if low >= 36_526 and high <= 73_051:  # the years 2000 to 2099
        return Moments(((values - 25_569) * DAY).round())
    return None


def month_number(name: str) -> int | None:
    return _MONTH_OF.get(name.casefold().rstrip("."))


def calendar_seconds(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    months = (year - 1970) * 12 + month - 1
    starts = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[s]").astype(float)
    return np.where(np.isnan(months), np.nan, starts) + (day - 1) * DAY


def _by_pandas(cells: np.ndarray, time_format: str) -> np.ndarray:
    import pandas as pd

    def parsed(some: np.ndarray) -> np.ndarray:
        found = pd.to_datetime(some, format=time_format, utc=True, cache=False, errors="coerce")
        if not all(map(is_gap, some[found.isna()])):
            raise ValueError(time_format)
        micros = found.tz_localize(None).to_numpy("datetime64[us]").astype(float)
        return np.where(found.isna(), np.nan, micros / 1e6)

    parsed(cells[:: len(cells) // 50 + 1])  # fails fast
    return parsed(cells)


def _split(cell: str) -> tuple[str, float]:
    """The date's text, and the seconds since its midnight: NaN for a gap or an impossible time."""
    if days := _DAYS_ON.match(cell):
        text, seconds = _split(cell[days.end() :])
        return text, seconds + int(days[1]) * DAY
    if not (time := _TIME.search(_DOTTED_TIME.sub(r"\1:", cell) if "." in cell else cell)):
        return cell, np.nan if is_gap(cell) else 0
    hour, minute, second, half, sign, offset_hours, offset_minutes, later_half = time.groups()
    if later_half and not half:  # of 11:00-12:00 PM, only the end is plain
        hour, minute, half = offset_hours, offset_minutes, later_half
    text = cell[: time.start()] + " " + cell[time.end() :]
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    minutes = 60 * hours + int(minute or 0)
    if sign == "+" or (sign == "-" and second and text != " "):
        minutes -= int(f"{sign}1") * (60 * int(offset_hours) + int(offset_minutes or 0))
    seconds = 60 * minutes + float((second or "0").replace(",", "."))
    return text, seconds if int(minute or 0) < 60 and (hours <= 24 or text == " ") else np.nan


def _readings_of_dates(texts: list[str], used: set[int]) -> list[Moments]:
    """The midnight of each date, in each order of its parts that fits all those that are `used`."""
    parts = {at: _parts(texts[at]) for at in used}
    midnights = np.zeros(len(texts))
    if not any(parts.values()):
        for at in used:
            words = _TOKEN.findall(texts[at].casefold())
            midnights[at] = next((_WEEKDAY_OF[w] * DAY for w in words if w in _WEEKDAY_OF), np.nan)
        if np.isnan(midnights[[*used]]).all():
            return [Moments(np.zeros(len(texts)), DAY)]
        return [] if np.isnan(midnights).any() else [Moments(midnights, WEEK)]
    found = []
    for order in _ORDERS:
        with suppress(ValueError):
            for at in used:
                midnights[at] = _midnight(parts[at], order)
            found.append(Moments(midnights.copy(), None if "y" in order else YEAR, order))
    return found


def _parts(text: str) -> list[str]:
    """The numbers and words of a date, without its weekday or its zone."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", text.casefold())
    text = re.sub(r"\(\D*\)", "", text)  # the name of a zone
    return [
        token
        for token in _TOKEN.findall(text)
        if token in _MONTH_OF or not (token in _WEEKDAY_OF or _IDLE_WORD.fullmatch(token))
    ]


def _midnight(parts: list[str], order: str) -> float:
    """Raises ValueError if the parts are no date in this order."""
    found = dict(zip(order, parts, strict=True))
    year, day = found.get("y", str(ANY_YEAR)), found.get("d", "1")
    if len(year) not in (2, 4) or len(day) > 2 or (order == "m" and found["m"].isdecimal()):
        raise ValueError(order)
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    when = date(century + int(year), _MONTH_OF.get(found["m"]) or int(found["m"]), int(day))
    return (when - date(1970, 1, 1)).days * DAY
