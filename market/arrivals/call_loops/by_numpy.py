"""The two loops over every call, as far as Python and NumPy can make them fast."""

import numpy as np

_MARKS = 255  # the channels that one byte can tell apart


def lowest_free(starts: np.ndarray, ends: np.ndarray, busy_until: np.ndarray) -> np.ndarray:
    """The channel of each call, given in the order of their starts.

    Channel by channel, from the lowest: whenever it falls free, it takes the next call that no
    lower one has taken. That is one search for a zero byte a call, and no queue of events.
    """
    calls = len(starts)
    following = starts.searchsorted(ends, "right").data
    free_from = starts.searchsorted(busy_until, "right")
    (usable,) = np.nonzero(free_from < calls)
    row = np.concatenate((usable, len(busy_until) + np.arange(calls)))
    firsts = np.concatenate((free_from[usable], np.zeros(calls, dtype=np.int64)))

    channels, taken = np.full(calls, -1), bytearray(calls)
    find, waiting, done = taken.find, 0, 0
    while (waiting := find(0, waiting)) >= 0:
        for mark, call in enumerate(firsts[done : done + _MARKS].tolist(), 1):
            while (call := find(0, call)) >= 0:
                taken[call] = mark
                call = following[call]
            if done + mark > len(usable) and find(0, waiting) < 0:
                break
        marks = np.frombuffer(taken, dtype=np.uint8)
        (fresh,) = np.nonzero((marks > 0) & (channels < 0))
        channels[fresh] = row[done:][marks[fresh] - 1]
        done += _MARKS
    return channels


def count_calls(
    first: np.ndarray, last: np.ndarray, channels: np.ndarray, ticks: int, low: int, high: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The calls in each tick; those on channels from `low` to `high` - 1; each channel's ticks."""
    band = (channels >= low) & (channels < high)
    busy = np.bincount(channels, last - first).astype(np.int64)
    return in_progress(first, last, ticks), in_progress(first[band], last[band], ticks), busy


def in_progress(first: np.ndarray, last: np.ndarray, ticks: int) -> np.ndarray:
    """The calls in each tick, when each is there from its `first` tick and gone by its `last`."""
    changes = np.bincount(first, minlength=ticks + 1) - np.bincount(last, minlength=ticks + 1)
    return changes[:ticks].cumsum()
