"""Whether the rows of a table that is read as wide may be for several sites after all.

Read as successive ticks, such rows would blend the sites into one operator. So a table that
evidently mixes sites is refused, and one that only may gets a warning.
"""

from contextlib import suppress

import numpy as np

from .....market.errors import InputError
from ...cells import column_key, name_parts
from ...sheets import Sheet
from ..column_checks import COUNT_WORDS, doubt_of_name
from ..source import Source, setting
from ..times.order import read_timeline
from .long_tables import choices, find_site, is_site_name


def check_for_mixed_sites(
    table: Source, likely_times: list[int], counts: list[int], times: list[int]
) -> None:
    """`counts` and `times` are the columns that the wide reading would use."""
    sheet = table.sheet
    sites = _possible_site_columns(table, likely_times)
    if not sites:
        return
    names = [sheet.header[at] for at in counts if at not in sites]
    if not table.names and _evidently_mixes(sheet, sites[0], counts, names, times):
        raise table.error(
            f"the rows seem to be for several sites. {choices(sheet, sites)}"
            f"; or, if all rows are successive ticks of one place, {setting('columns', names)}"
        )
    table.notes.append(
        f"Warning: all rows were taken as successive ticks. If {sheet.label(sites[0])} says which "
        f"site a row is for, set {setting('site_column', sheet.header[sites[0]])}."
    )


def _possible_site_columns(table: Source, times: list[int]) -> list[int]:
    """The columns that may say which site each row is for, with the likeliest first."""
    sheet, names = table.sheet, table.names
    rows, columns = len(sheet.lines), sheet.columns
    labels = [
        at
        for at, (name, column) in enumerate(zip(sheet.header, columns, strict=True))
        if at not in times and 1 < len(column.cells) <= rows / 2 and column_key(name) not in names
    ]
    sites = [at for at in labels if is_site_name(sheet.header[at])]
    if names:  # which have it read as wide, whatever its shape
        with suppress(InputError):
            sites += [at for at in [find_site(sheet, times, ())] if at in labels]
    texts = [at for at in labels if not columns[at].numeric.any()]
    if rows >= 10 and texts:
        moments, order = _moments_and_order(sheet, times)
        steps = np.diff(moments[order])
        # Sites with clocks of their own report in bursts, and take turns within each.
        if 0 < np.quantile(steps, 0.4) < steps.mean() / 2:
            sites += [at for at in texts if _takes_turns(columns[at].codes[order])]
    return list(dict.fromkeys(sites))


def _evidently_mixes(
    sheet: Sheet, site: int, counts: list[int], other_counts: list[str], times: list[int]
) -> bool:
    """Whether the labels in column `site` share the rows, and one other column is their count."""
    moments, order = _moments_and_order(sheet, times)
    labels = sheet.columns[site].codes[order]
    times_repeat = len(np.unique(moments)) <= len(moments) / 2
    if not (times_repeat or _takes_turns(labels)):
        return False
    if any(COUNT_WORDS.intersection(name_parts(name)) for name in other_counts):
        return True
    if len(other_counts) != 1:
        return False
    if times_repeat or site not in counts:
        return True
    # Numbers under "uav" may count that UAV's users, unless they come round in a fixed order.
    return _comes_round(labels) or bool(doubt_of_name(sheet.header[site]))


def _moments_and_order(sheet: Sheet, times: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's time, and the rows from first to last."""
    clocks = [(sheet.header[at], sheet.columns[at]) for at in times]
    moments = read_timeline(clocks, None, np.zeros(len(sheet.lines), int)).times
    return moments, moments.argsort(kind="stable")


def _takes_turns(labels: np.ndarray) -> bool:
    return int(np.count_nonzero(np.diff(labels))) > 0.4 * len(labels)


def _comes_round(labels: np.ndarray) -> bool:
    period = len(np.unique(labels))
    return bool(np.mean(labels[period:] == labels[:-period]) > 0.9)
