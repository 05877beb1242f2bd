"""Traces: counts of active users. `reader.py` is the way in.

source, headers, sections       the table: where it starts and ends
describing, description         what each column is for, as the keys say
clocks, guesses, layout_checks  or else as the columns suggest
wide, long, sessions, repeats   the counts, by that description alone
dates, time_columns, time_order the `timeline`: when each row is, if that can be known
counts, column_checks           the `Trace`, and warnings about it
"""

from .counts import MAX_USERS, Trace
from .reader import read_trace
from .source import DESCRIBING_KEYS, Selection

__all__ = ["DESCRIBING_KEYS", "MAX_USERS", "Selection", "Trace", "read_trace"]
