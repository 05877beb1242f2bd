"""Traces: counts of active users, from a wide table (a row a tick) or from a long one."""

from .counts import MAX_USERS, Trace
from .reader import read_trace
from .source import Selection

__all__ = ["MAX_USERS", "Selection", "Trace", "read_trace"]
