"""Traces: counts of active users. `reader.py` is the way in.

1. `source` finds the table: its header (`headers`), and where it ends (`sections`).
2. `describing/` says what each column is for, as a `Description`. Nothing else guesses at that.
3. `layouts/` reads the counts by that description, and `times/` puts them in order.
4. The result is a `Trace` (`counts`), with the warnings of `column_checks`.
"""

from .counts import MAX_USERS, Trace
from .reader import read_trace
from .source import DESCRIBING_KEYS, Selection

__all__ = ["DESCRIBING_KEYS", "MAX_USERS", "Selection", "Trace", "read_trace"]
