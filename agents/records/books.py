"""The running sums of every operator and every group, since the warm-up.

They are kept in arrays, and read as plain records. Rounds wait, and are added up many at a time.
Sums run in the order of the rounds, so when that happens changes no digit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .entries import Entry

_MOST_WAITING = 1 << 15  # operators' rounds
_MOST_ROUNDS_WAITING = 1 << 10


class Account(NamedTuple):
    """One operator's sums. A price is per tick, and is summed over the rounds."""

    rounds: float
    own_choices: float
    refused: float
    paid: float
    worth: float  # of the users that it served
    users: float
    served: float


class GroupSums(NamedTuple):
    """A group's sums. A choice is one operator's round, and squares are taken tick by tick."""

    choices: float
    own_choices: float
    refused: float
    paid: float
    worth: float
    squares: float
    squared_errors: float  # from the prediction on an own option; on another, from the round's mean
    excess_users: float  # of a round, beyond what the operator's actual load would bring
    excess_squared: float
    # Only the rounds in which an operator held its own option:
    own_held: float
    own_worth: float
    own_predicted: float
    own_squared_errors: float
    own_widest: float  # the most channels; this one is no sum


class Books:
    def __init__(self, operators: int, groups: int, ticks: int) -> None:
        self._ticks = ticks
        self._accounts = np.zeros((len(Account._fields), operators))
        self._owners = np.zeros(operators, dtype=np.int64)  # the unique id of each account's holder
        self._groups = np.zeros((len(GroupSums._fields), groups))
        self._waiting: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._most_waiting = min(_MOST_ROUNDS_WAITING, _MOST_WAITING // max(1, operators))

    def add(self, entry: Entry, meters: np.ndarray) -> None:
        self._waiting.append((entry.prediction.who, entry.table, meters))
        if len(self._waiting) >= self._most_waiting:
            self._add_up()

    def accounts(self) -> list[Account]:
        """By the operator's number. Of those who held a number in turn, it is the latest one's."""
        self._add_up()
        return list(map(Account._make, self._accounts.T.tolist()))

    def table(self) -> np.ndarray:
        """A copy of the groups' sums, with a column for each group."""
        self._add_up()
        return self._groups.copy()

    def _add_up(self) -> None:
        if not self._waiting:
            return
        who, trades, meters = (
            np.concatenate(each, axis=1) for each in zip(*self._waiting, strict=True)
        )
        self._waiting = []
        numbers, ids, groups = who
        utilities, took_own, refused, prices, channels, loads = trades
        users, served, worth, squares = meters.astype(float, copy=False)
        common = np.ones(len(numbers)), took_own, refused, prices, worth

        figures = *common, users, served
        if (self._owners[numbers] != ids).any():  # a newcomer's account starts afresh
            owners = self._owners.copy()
            np.maximum.at(self._owners, numbers, ids)
            self._accounts[:, owners != self._owners] = 0
            is_latest = self._owners[numbers] == ids
            figures = [each * is_latest for each in figures]
        for totals, values in zip(self._accounts, figures, strict=True):
            np.add.at(totals, numbers, values)

        own = ~np.isnan(utilities)
        expected = np.where(own, utilities, worth / self._ticks)
        predicted = self._ticks * expected
        errors = squares + expected * (predicted - 2 * worth)
        excess = users - self._ticks * loads
        own = own.astype(float)
        figures = *common, squares, errors, excess, excess**2, own, own * worth, own * predicted
        for totals, values in zip(self._groups, (*figures, own * errors), strict=False):
            np.add.at(totals, groups, values)
        np.maximum.at(self._groups[-1], groups, own * channels)


def sums_of(table: np.ndarray, groups: Sequence[int]) -> GroupSums:
    """Some groups of `Books.table`, taken together."""
    columns = table[:, groups]
    return GroupSums._make([*columns[:-1].sum(axis=1).tolist(), columns[-1].max().item()])
