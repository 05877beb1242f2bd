"""The cheapest length at which a set of figures will probably all be decided.

The theory says how noisy each figure of the validation will be, and how far from the edge of its
tolerance. That gives the chance of an inconclusive verdict at any length, before a user is drawn,
so the verdict is still one look at a run of fixed length.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ...scenarios.schema.run_settings import MAX_ROUNDS

MOST_DRAWS = 800_000_000
_UNDECIDED = 0.01  # the chance of an inconclusive verdict that is aimed for
_HOPELESS = 0.75  # a figure that stays open this often, whatever is spent on it, is given up
_SETTLED = 1e-9
_WORTH_SHORTENING = 1.5  # rounds keep their usual ticks unless shorter ones save this factor
# Round numbers, about a tenth apart.
_ROUNDS = np.unique([int(float(f"{n:.2g}")) for n in np.geomspace(1, MAX_ROUNDS, 145)])


class Figure(NamedTuple):
    """A mean to be judged, or an array of them. Ticks average out the noise of the users, but only
    rounds that of choices, lotteries and the draw of operators.

    A variance is that of one tick or round. A reach is how far one unseen event would move it.
    """

    room: float | np.ndarray  # inside its tolerance; negative if it should fail
    z: float
    tick_variance: float | np.ndarray = 0.0
    tick_reach: float | np.ndarray = 0.0
    round_variance: float = 0.0
    round_reach: float = 0.0
    sides: int = 2


class Work(NamedTuple):
    """The work of a run, counted in draws. A station makes one draw per tick."""

    a_tick: float
    a_round: float

    def of(self, rounds: Any, ticks: Any) -> Any:
        return rounds * (ticks * self.a_tick + self.a_round)


class Needs(NamedTuple):
    """What a market's validation asks of a run."""

    figures: Sequence[Figure]
    work: Work
    ticks: Sequence[int]  # that a round may have, the usual number first
    warmup: int
    rounds: int = 1  # that it should have, whatever the figures say

    def length(self, rounds: int = 1, ticks_in_all: int = 1) -> tuple[int, int]:
        """The rounds and the ticks per round: at least those given, and more up to `MOST_DRAWS`."""
        least = max(rounds, self.rounds, self.warmup + 1)
        counts, ticks = (
            each.ravel() for each in np.meshgrid([least, *_ROUNDS[least < _ROUNDS]], self.ticks)
        )
        work, is_long_enough = self.work.of(counts, ticks), counts * ticks >= ticks_in_all
        allowed = is_long_enough & (work <= max(MOST_DRAWS, work[is_long_enough].min()))
        counts, ticks, work = counts[allowed], ticks[allowed], work[allowed]
        chances = _chances_undecided(self.figures, counts - self.warmup, ticks)
        enough = chances <= max(_UNDECIDED, 1.1 * chances.min())
        work = work * np.where(ticks == self.ticks[0], 1, _WORTH_SHORTENING)
        best = np.where(enough, work, np.inf).argmin()
        return int(counts[best]), int(ticks[best])

    def chance_undecided(self, rounds: int, ticks: int) -> float:
        """An upper bound on the chance that a run of that length is inconclusive."""
        table = _table(self.figures)
        open_still = _open_still(table, rounds - self.warmup, (rounds - self.warmup) * ticks)
        return float(_together(table, open_still)[0])


def _chances_undecided(
    figures: Sequence[Figure], rounds: np.ndarray, ticks: np.ndarray
) -> np.ndarray:
    """The chance of an inconclusive verdict, for each length."""
    table, in_all = _table(figures), rounds * ticks
    # Most gains are settled by any of them. A failure always matters, as it is a verdict.
    matters = (_open_still(table, rounds.min(), in_all.min()) > _SETTLED) | (table[0] < 0)
    table = table[:, matters[:, 0]]
    open_still = _open_still(table, rounds, in_all)
    hopeful = open_still.min(axis=1, initial=1) < _HOPELESS
    return _together(table[:, hopeful], open_still[hopeful])


def _table(figures: Sequence[Figure]) -> np.ndarray:
    """For each field of a figure, a column of all the means."""
    blocks = (np.array(np.broadcast_arrays(*map(np.atleast_1d, each))) for each in figures)
    return np.hstack([np.empty((len(Figure._fields), 0)), *blocks])[..., None]


def _open_still(table: np.ndarray, rounds: np.ndarray | int, ticks: np.ndarray | int) -> np.ndarray:
    """The chance that each interval still crosses an edge of its tolerance at that length."""
    room, z, tick_variance, tick_reach, round_variance, round_reach, _ = table
    error = np.sqrt(np.maximum(tick_variance / ticks + round_variance / rounds, 1e-80))
    unseen = z**2 * (tick_reach / ticks + round_reach / rounds) / 2
    return ndtr((unseen + np.hypot(unseen, z * error) - abs(room)) / error)


def _together(table: np.ndarray, open_still: np.ndarray) -> np.ndarray:
    room, *_, sides = table
    if (failing := room[:, 0] < 0).any():
        return open_still[failing].min(axis=0)
    return (sides * open_still).sum(axis=0)
