"""Known counts, written in many layouts, orders and forms of date."""

from datetime import datetime, timedelta
from typing import NamedTuple

# Each gives the time's headings, and a format for each.
DATED = [
    {"time": "%Y-%m-%d %H:%M"},
    {"when": "%Y-%m-%dT%H:%M:%S+02:00"},
    {"time": "%d/%m/%Y %H:%M"},
    {"time": "%m/%d/%Y %I:%M %p"},
    {"Zeit": "%d.%m.%y %H:%M"},
    {"time": "%y-%m-%d %H:%M"},
    {"time": "%d/%b/%Y:%H:%M:%S +0100"},
    {"stamp": "%A %d %B %Y %H:%M"},
    {"time": "%Y%m%d%H%M"},
    {"timestamp": "epoch"},
    {"date": "%d/%m/%Y", "time": "%H:%M"},
    {"time": "%I:%M %p", "date": "%Y%m%d"},
    {"Day": "%d", "Month": "%m", "Year": "%Y", "Hour": "%H", "Minute": "%M"},
    {"Year": "%Y", "Month": "%B", "Mdate": "%d", "Day": "%A", "Time": "%H:%M"},
    {"time": "%Y day %j %H:%M"},
]
YEARLESS = [
    {"time": "%a %b %d %H:%M:%S"},
    {"time": "%b %d %H:%M"},
    {"time": "%d/%m %H:%M"},
    {"month": "%m", "day": "%d", "time": "%H:%M"},
]
SITES = [("pier", "park", "mill"), ("11-1", "1-11", "7-2"), ("AP 1.12", "AP 11.2", "AP 112")]
ORDERS = ("forwards", "backwards", "shuffled", "as text")


class Written(NamedTuple):
    text: str
    counts: dict[str, list[int]]  # from first to last
    time_keys: dict  # that say where the time is, and how it is written


def written(rng, layout, order, form):
    """A table whose counts rise with time, so that a wrong order gives wrong loads."""
    start = datetime(2023, 1, 1) + timedelta(days=rng.choice([rng.randrange(730), 360, 420]))
    hours = rng.choice([3, 6] if layout == "across" else [0.25, 1, 6, 12, 24])
    ticks = 8 * rng.randint(2, 6)
    times = [start + timedelta(hours=hours * tick) for tick in range(ticks)]
    sites = rng.choice(SITES)[: rng.randint(2, 3)]
    counts = {
        site: [5 * n + tick // 3 + rng.randrange(6) for tick in range(ticks)]
        for n, site in enumerate(sites)
    }
    if layout == "across":  # the headings give the hour
        form = {name: code.split(" %H")[0] for name, code in form.items()}

    def when(time):
        epoch = f"{(time - datetime(1970, 1, 1)).total_seconds():.0f}"
        return [epoch if code == "epoch" else f"{time:{code}}" for code in form.values()]

    if layout == "wide":
        header = [*form, *sites]
        rows = [[*when(time), *(counts[s][at] for s in sites)] for at, time in enumerate(times)]
    elif layout == "across":
        each_day, heading = 24 // hours, rng.choice(["%H:%M", "%I %p"])
        header = [*form, "site", *(f"{time:{heading}}" for time in times[:each_day])]
        rows = [
            [*when(times[at]), site, *counts[site][at : at + each_day]]
            for at in range(0, ticks, each_day)
            for site in sites
        ]
    else:
        header = [*form, "site", "users"]
        rows = [[*when(time), s, counts[s][at]] for at, time in enumerate(times) for s in sites]
        if layout == "by site":
            rows.sort(key=lambda row: row[-2])
    if order == "backwards":
        rows.reverse()
    elif order == "shuffled":
        rng.shuffle(rows)
    elif order == "as text":
        rows.sort(key=lambda row: row[: len(form)])
    separator = rng.choice(",;\t")
    lines = ["Counted by the town", ""] * (rng.random() < 0.3)
    lines += [separator.join(map(str, row)) for row in (header, *rows)]
    keys = {"time_columns": list(form), "time_format": " ".join(form.values())}
    return Written("\n".join(lines), counts, keys)
