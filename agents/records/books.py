"""The running sums of every operator and every group, since the warm-up.

They are kept in arrays, and read as plain records. For speed, rounds are added up many at a time.
They are always added in order, so the size of a batch changes no digit of a result.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .entries import Entry

_MOST_WAITING = 1 << 15  # operators' rounds
_MOST_ROUNDS_WAITING = 1 << 10
Sum = Any  # a number; or, on its way into the books, an array of what each choice adds


class Account(NamedTuple):
    """One operator's sums. A price is per tick, and is summed over the rounds."""

    rounds: Sum
    own_choices: Sum
    refused: Sum
    paid: Sum
    worth: Sum  # of the users that it served
    users: Sum
    served: Sum


class GroupSums(NamedTuple):
    """A group's sums. A choice is one operator's round, and squares are taken tick by tick."""

    choices: Sum
    own_choices: Sum
    refused: Sum
    paid: Sum
    worth: Sum
    squares: Sum
    squared_errors: Sum  # from the prediction on an own option; on another, from the round's mean
    excess_users: Sum  # of a round, beyond what the operator's actual load would bring
    excess_squared: Sum
    # Only the rounds in which an operator held its own option:
    own_held: Sum
    own_worth: Sum  # over the ticks of those rounds, this is the realised utility
    own_predicted: Sum
    own_squared_errors: Sum
    own_widest: Sum  # the most channels; this one is no sum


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
        """An account for each operator's number. It belongs to the latest to hold that number."""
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
        utilities, took_own, holds_own, refused, prices, channels, loads = trades
        users, served, worth, squares = meters.astype(float, copy=False)
        once = np.ones(len(numbers))

        account = Account(once, took_own, refused, prices, worth, users, served)
        if (self._owners[numbers] != ids).any():  # a newcomer's account starts afresh
            owners = self._owners.copy()
            np.maximum.at(self._owners, numbers, ids)
            self._accounts[:, owners != self._owners] = 0
            is_latest = self._owners[numbers] == ids
            account = Account._make(each * is_latest for each in account)
        for totals, values in zip(self._accounts, account, strict=True):
            np.add.at(totals, numbers, values)

        expected = np.where(holds_own, utilities, worth / self._ticks)
        errors = squares + expected * (self._ticks * expected - 2 * worth)
        excess = users - self._ticks * loads
        added = GroupSums(
            choices=once,
            own_choices=took_own,
            refused=refused,
            paid=prices,
            worth=worth,
            squares=squares,
            squared_errors=errors,
            excess_users=excess,
            excess_squared=excess**2,
            own_held=holds_own,
            own_worth=holds_own * worth,
            own_predicted=holds_own * self._ticks * expected,
            own_squared_errors=holds_own * errors,
            own_widest=holds_own * channels,
        )
        for totals, values in zip(self._groups[:-1], added[:-1], strict=True):
            np.add.at(totals, groups, values)
        np.maximum.at(self._groups[-1], groups, added.own_widest)


def sums_of(table: np.ndarray, groups: Sequence[int]) -> GroupSums:
    """Some groups of `Books.table`, taken together."""
    columns = table[:, groups]
    return GroupSums._make([*columns[:-1].sum(axis=1).tolist(), columns[-1].max().item()])
