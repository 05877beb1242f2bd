"""Every operator's and group's totals. They are kept in arrays, and read as plain records."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...market.menu import Option
from .sales import Sales

_MOST_WAITING = 1 << 16  # operators' rounds that are not yet added up
_MOST_ROUNDS_WAITING = 1 << 10


@dataclass
class Comparison:
    """Users served beside the number predicted, summed over ticks."""

    ticks: int = 0
    served: int = 0
    predicted: float = 0.0
    squared_errors: float = 0.0
    widest: int = 0  # the most channels, and so the most that one tick can serve

    def add(self, meter: tuple[int, int, int, int], predicted: float, channels: int) -> None:
        ticks, _, served, squares = meter
        self.ticks += ticks
        self.served += served
        self.predicted += ticks * predicted
        self.squared_errors += squares + predicted * (ticks * predicted - 2 * served)
        if channels > self.widest:
            self.widest = channels

    def __add__(self, other: "Comparison") -> "Comparison":
        return Comparison(
            self.ticks + other.ticks,
            self.served + other.served,
            self.predicted + other.predicted,
            self.squared_errors + other.squared_errors,
            max(self.widest, other.widest),
        )


@dataclass(frozen=True)
class Account:
    """One operator's totals after the warm-up."""

    type_index: int
    choices: Counter[Option]
    rounds: int  # in which it was present
    own_choices: int
    refused: int
    users: int
    served: int
    served_squared: int  # tick by tick
    users_squared: int  # each round's total, squared
    paid: float  # a tick, summed over the rounds


class Books:
    """Rounds wait, and are added up many at a time. Sums run in the order of the rounds, so when
    that happens changes no digit."""

    def __init__(self, types: list[int], groups: int, ticks: int) -> None:
        self._types, self._ticks = types, ticks
        self._choices: defaultdict[int, dict[Option, int]] = defaultdict(dict)
        self._counts = np.zeros((6, len(types)), dtype=np.int64)  # as in `Account`, from `rounds`
        self._users_squared = np.zeros(len(types), dtype=object)  # it may outgrow 64 bits
        self._paid = np.zeros(len(types))
        self._own_rounds, self._own_served, self._widest = (
            np.zeros(groups, dtype=np.int64) for _ in range(3)
        )
        self._predicted, self._squared_errors = np.zeros(groups), np.zeros(groups)
        self._sales: list[Sales] = []
        self._meters: list[np.ndarray] = []
        self._marks: list[tuple[int, list[Comparison]]] = []  # among the rounds that wait
        self._most_waiting = min(_MOST_ROUNDS_WAITING, _MOST_WAITING // max(1, len(types)))

    def post(self, sales: Sales, meters: np.ndarray) -> None:
        self._sales.append(sales)
        self._meters.append(meters)
        if len(self._sales) >= self._most_waiting:
            self.add_up()

    def accounts(self) -> list[Account]:
        self.add_up()
        figures = *self._counts.tolist(), self._users_squared.tolist(), self._paid.tolist()
        choices = (Counter(self._choices.get(number)) for number in range(len(self._types)))
        return list(map(Account, self._types, choices, *figures))

    def on_own_option(self) -> list[Comparison]:
        """By group."""
        self.add_up()
        return self._comparisons()

    def mark(self) -> list[Comparison]:
        """A list that the next `add_up` fills with `on_own_option` as it stands now."""
        if not self._sales:
            return self._comparisons()
        self._marks.append((len(self._sales), []))
        return self._marks[-1][1]

    def _comparisons(self) -> list[Comparison]:
        ticks = self._own_rounds * self._ticks
        figures = ticks, self._own_served, self._predicted, self._squared_errors, self._widest
        return list(map(Comparison, *(each.tolist() for each in figures)))

    def add_up(self) -> None:
        if not self._sales:
            return
        runs = [(sales, len(list(alike))) for sales, alike in groupby(self._sales)]
        users, served, squares = np.concatenate(self._meters, axis=1)
        ends = np.cumsum([len(sales.held) for sales in self._sales]).tolist()
        marks, self._marks, self._sales, self._meters = self._marks, [], [], []
        for sales, rounds in runs:
            for number, option in zip(sales.cast.numbers.tolist(), sales.orders, strict=True):
                choices = self._choices[number]
                choices[option] = choices.get(option, 0) + rounds

        numbers, groups, took_own, refused, prices, own, utilities, channels = (
            np.concatenate(
                [a if n == 1 else np.tile(a, n) for a, (_, n) in zip(column, runs, strict=True)]
            )
            for column in zip(*(_columns(sales) for sales, _ in runs), strict=True)
        )
        added = np.ones_like(users), took_own, refused, users, served, squares
        for totals, values in zip(self._counts, added, strict=True):
            np.add.at(totals, numbers, values.astype(np.int64, copy=False))
        np.add.at(self._paid, numbers, prices)
        exact = np.int64 if users.max(initial=0) < 1 << 26 else object
        squared = np.zeros(len(self._types), dtype=exact)
        np.add.at(squared, numbers, users.astype(exact) ** 2)
        self._users_squared += squared.astype(object)

        start = 0
        for rounds, record in [*marks, (len(ends), None)]:
            rows = start + np.flatnonzero(own[start : ends[rounds - 1]])
            start = ends[rounds - 1]
            self._add_own(
                groups[rows], utilities[rows], channels[rows], served[rows], squares[rows]
            )
            if record is not None:
                record += self._comparisons()

    def _add_own(self, *columns: np.ndarray) -> None:
        groups, utilities, channels, served, squares = columns
        predicted = self._ticks * utilities
        self._own_rounds += np.bincount(groups, minlength=len(self._own_rounds))
        np.add.at(self._own_served, groups, served)
        np.add.at(self._predicted, groups, predicted)
        np.add.at(self._squared_errors, groups, squares + utilities * (predicted - 2 * served))
        np.maximum.at(self._widest, groups, channels)


def _columns(sales: Sales) -> tuple[np.ndarray, ...]:
    who = sales.cast.numbers, sales.cast.groups
    own = sales.holds_own, sales.utilities, sales.band.high
    return *who, sales.took_own, sales.refused, sales.prices, *own
