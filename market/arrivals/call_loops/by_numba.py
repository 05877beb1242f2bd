"""The loops of `by_numpy.py`, compiled by Numba when this module is imported.

They only compare times and count, so no rounding can differ. They release the GIL.
"""

import numpy as np
from numba import njit


def lowest_free(starts: np.ndarray, ends: np.ndarray, busy_until: np.ndarray) -> np.ndarray:
    """The channel of each call, given in the order of their starts."""
    channels = np.empty(len(starts), dtype=np.int64)
    done = 0
    while done < len(starts):  # again with a wider row, whenever it is full
        width = 1 << len(busy_until).bit_length()
        tree = np.full(2 * width, -np.inf)
        tree[width : width + len(busy_until)] = busy_until
        done += _place_calls(starts[done:], ends[done:], tree, channels[done:])
        busy_until = tree[width:]
    return channels


@njit("int64(float64[::1], float64[::1], float64[::1], int64[::1])", nogil=True)
def _place_calls(
    starts: np.ndarray, ends: np.ndarray, tree: np.ndarray, channels: np.ndarray
) -> int:
    """Fills in `channels` until a call finds none free, and gives the number of calls placed.

    The tree's leaves say when each channel falls free. Node n holds the earlier of 2n and 2n + 1.
    """
    width = len(tree) // 2
    for node in range(width - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])
    for call in range(len(starts)):
        start = starts[call]
        if tree[1] >= start:
            return call
        node = 1
        while node < width:
            node = 2 * node + (tree[2 * node] >= start)
        channels[call] = node - width
        earliest = tree[node] = ends[call]
        while node > 1:
            earliest = min(earliest, tree[node ^ 1])
            node //= 2
            tree[node] = earliest
    return len(starts)


def count_calls(
    first: np.ndarray, last: np.ndarray, channels: np.ndarray, ticks: int, low: int, high: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The calls in each tick; those on channels from `low` to `high` - 1; each channel's ticks."""
    users = np.zeros(ticks + 1, dtype=np.int64)
    served = np.zeros(ticks + 1, dtype=np.int64)
    busy = np.zeros(channels.max(initial=-1) + 1, dtype=np.int64)
    _count(first, last, channels, low, high, users, served, busy)
    return users[:ticks], served[:ticks], busy


@njit(
    "void(int64[::1], int64[::1], int64[::1], int64, int64, int64[::1], int64[::1], int64[::1])",
    nogil=True,
)
def _count(
    first: np.ndarray,
    last: np.ndarray,
    channels: np.ndarray,
    low: int,
    high: int,
    users: np.ndarray,
    served: np.ndarray,
    busy: np.ndarray,
) -> None:
    for call in range(len(channels)):
        is_served = (channels[call] >= low) & (channels[call] < high)
        users[first[call]] += 1
        users[last[call]] -= 1
        served[first[call]] += is_served
        served[last[call]] -= is_served
        busy[channels[call]] += last[call] - first[call]
    for tick in range(1, len(users)):
        users[tick] += users[tick - 1]
        served[tick] += served[tick - 1]
