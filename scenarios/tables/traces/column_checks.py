"""Signs that a column of numbers does not count users, or that its sensor stopped counting."""

from collections.abc import Collection

import numpy as np

from ...words import listed
from ..cells import name_key, name_parts, quoted
from ..sheets import TOTALS
from .counts import Trace
from .times.clocks import calendar_part

_BY_NAME = {
    "a flag": "is has flag holiday workingday workday status ok valid online",
    "a calendar number": "year yr month mnth weekday hour hr dow",
    "an ID or a position": "id code zip postcode lat latitude lon lng longitude altitude elevation",
    "a measurement": "pct percent percentage battery temp atemp temperature hum humidity windspeed "
    "rain rainfall precip precipitation snow snowfall weather weathersit clouds pressure speed "
    "voltage volts mv rssi rsrp snr sinr signal db dbm bytes kb mb mbps kbps latency ms co2 lux "
    "uptime duration price",
}
COUNT_WORDS = frozenset(
    {"users", "count", "counts", "cnt", "people", "persons", "clients", "devices", "visitors"}
    | {"pedestrians", "vehicles", "connections", "occupancy", "ues", "anzahl", "value"}
)
_NO_COUNT = (999, 9_999, 32_767, 65_535, 99_999, 999_999)
_SAMPLE = 2_000  # ticks


def doubt_of_name(name: str) -> str | None:
    if calendar_part(name) is not None:
        return "a calendar number"
    if name_key(name) in ("basestation", "enodeb", "accesspoint"):
        return "an ID or a position"
    parts = {*name_parts(name), *["pct"] * ("%" in name), *["temp"] * ("°" in name)}
    if parts & COUNT_WORDS and "pct" not in parts:  # users_per_hour
        return None
    return next((what for what, words in _BY_NAME.items() if parts & set(words.split())), None)


def doubts_of(trace: Trace, of_sites: bool) -> dict[str, str]:
    """What each doubtful column looks like. Those that are sites can only be sums."""
    # Among sites that seldom have a user, only 0 and 1 is no sign of a flag.
    doubts, quiet = {}, all(counts.mean() < 1 for counts in trace.columns.values())
    for name, counts in trace.columns.items():
        if name == trace.find("mbs"):
            continue
        if not of_sites and (doubt := doubt_of_name(name) or _doubt_of_values(counts, quiet)):
            doubts[name] = doubt
    doubts |= _sums(trace, doubts)
    for name in trace.columns:
        if len(trace.columns) > 2 and {"all", "overall", *TOTALS} & set(name_parts(name)):
            doubts.setdefault(name, "a sum")
    return {name: doubts[name] for name in trace.columns if name in doubts}


def _doubt_of_values(counts: np.ndarray, quiet: bool) -> str | None:
    low, high, steps = counts.min(), counts.max(), np.diff(counts[:_SAMPLE])
    if len(steps) < 3 or not high:
        return None
    if high == 1 and not quiet and np.isin(counts[:_SAMPLE], (0, 1)).all():
        return "a flag (it is only ever 0 or 1)"
    if low == high:
        return f"an ID or a setting (it is always {low:g})"
    moves = steps[steps != 0]
    cycles = high <= 366 and len(moves) >= 8 and np.isin(moves, (1, low - high)).all()
    years = low >= 1990 and high <= 2100 and np.isin(steps, (0, 1)).all()
    return "a calendar number" if years or (cycles and high - low > 2) else None


def _sums(trace: Trace, doubtful: Collection[str]) -> dict[str, str]:
    """Columns that are the sum of two others, of some that stand together, or of all the rest."""
    names = [name for name in trace.columns if name not in doubtful and trace.columns[name].any()]
    if not 3 <= len(names) <= 1_001 or trace.ticks < 3:
        return {}
    step = trace.ticks // _SAMPLE + 1
    table = np.array([trace.series(name)[::step].copy() for name in names])
    complete = ~np.isnan(table).any(axis=0)
    table = table[:, complete] if complete.sum() >= 3 else np.nan_to_num(table)
    # A random mixture of the ticks stands for a column, so that sums are compared as one number.
    mixed = np.minimum(table, 1e100) @ np.random.default_rng(0).random(table.shape[1])
    running = np.append(0, mixed.cumsum())
    first, second = np.triu_indices(len(names), 1)
    pairs, runs = mixed[first] + mixed[second], running[second + 1] - running[first]
    candidates = np.concatenate([pairs, runs])
    order = candidates.argsort()
    ranked, sums = candidates[order], {}
    for at, name in enumerate(names):
        near = order[slice(*ranked.searchsorted(mixed[at] * np.array([1 - 1e-9, 1 + 1e-9])))][:5]
        groups = [[other for other in range(len(names)) if other != at]]
        for found in near:
            a, b = first.item(found % len(pairs)), second.item(found % len(pairs))
            groups.append([a, b] if found < len(pairs) else list(range(a, b + 1)))
        for group in groups:
            close = np.isclose(mixed[group].sum(), mixed[at]) and at not in group and mixed[at]
            if close and np.allclose(table[group].sum(axis=0), table[at]):
                sums[name] = f"the sum of {listed([quoted(names[i]) for i in group], 4)}"
    sums.pop(trace.find("mbs"), None)
    return sums


def dead_spell(name: str, values: np.ndarray, lines: np.ndarray) -> str | None:
    """A note on a run of zeros that neither chance nor a daily or weekly closing explains."""
    if np.count_nonzero(values == 0) < 8:
        return None
    present = ~np.isnan(values)
    counts = values[present]
    zeros = counts == 0
    edges = np.flatnonzero(np.diff(zeros, prepend=False, append=False))
    starts, lengths = edges[::2], np.diff(edges)[::2]
    if zeros.all():
        return None
    start, length = starts[lengths.argmax()], lengths.max()
    alike = lengths > length / 2.5
    spacing = np.diff(starts[alike][starts[alike] > 0])
    recurs = alike.sum() > 5 or (alike.sum() > 2 and np.ptp(spacing) <= spacing.mean() / 5)
    otherwise = counts.sum() / (len(counts) - lengths[alike].sum())
    if length < 8 or length * otherwise < 30 or recurs:
        return None
    first, last = lines[present][[start, start + length - 1]]
    more = f", and {alike.sum() - 1} more of a similar length" * bool(alike.sum() > 1)
    return (
        f"Column {quoted(name)} has a run of {length:,} zeros, from row {first} to row "
        f"{last}{more}. Its mean is {counts.mean():.4g}, and would be {otherwise:.4g} without "
        "them. If the sensor was dead, empty those cells, and they will be skipped."
    )


def stray_code(name: str, values: np.ndarray, lines: np.ndarray) -> str | None:
    """A note on 999, 9999 or the like far above all other counts: loggers write it for no count."""
    top = np.nanmax(values)
    if top not in _NO_COUNT or not (others := values[values < top]).size or others.max() > top / 5:
        return None
    return (
        f"Warning: column {quoted(name)} has {top:.0f} in row {lines[np.nanargmax(values)]}, and "
        f"no other count above {others.max():g}. If that stands for no count, set "
        f"demand.missing = [{top:.0f}]: the mean is {np.nanmean(values):.4g}, "
        f"and would be {others.mean():.4g}."
    )
