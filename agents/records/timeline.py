"""Counts the choices of a fixed population as the rounds go by, for intervals and for plots."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...market.menu import Option
from ...market.quotas import Lottery
from .books import Books
from .entries import Entry

_MOST_BATCHES = 128
_MOST_WAITING = 1 << 15  # orders


class Snapshot(NamedTuple):
    """How things stood after a round, to plot. Each array has a column for each group."""

    round: int
    sums: np.ndarray  # as in `Books.table`
    choices: np.ndarray  # two rows: of an own option, and all; the warm-up's are among them


class Batch(NamedTuple):
    """Running counts at the end of a batch of rounds. Their steps show how much rounds differ."""

    own_held: np.ndarray  # by group
    missed_sales: Counter[Option]


class ChoiceTimeline:
    def __init__(self, operators: int, groups: int, warmup: int, books: Books) -> None:
        self._warmup = warmup
        self._books = books
        self._rounds = self._next_snapshot = 0
        self._counts = np.zeros((3, groups))  # own choices, all choices, and own options held
        self._orders: list[dict[Option, int]] = [{} for _ in range(operators)]
        # Rounds that share an entry are counted together: its `_counts`, and its rounds.
        self._waiting: dict[Entry, list] = {}
        self._snapshots: list[Snapshot] = []
        # For each option of a lottery, the sales that were planned, and those of them not made.
        self.planned_sales = Counter[Option]()
        self.missed_sales = Counter[Option]()
        # Equal batches since the warm-up, which double in length whenever there are too many.
        self.batches = [Batch(np.zeros(groups), Counter())]
        self.batch_rounds = 1

    def add(self, entry: Entry, lotteries: Sequence[Lottery]) -> None:
        if (waiting := self._waiting.get(entry)) is None:
            if len(self._waiting) * max(100, len(self._orders)) > _MOST_WAITING:
                self.orders()
            groups, size = entry.prediction.who[-1], self._counts.shape[1]
            weights = entry.took_own, None, entry.holds_own
            counts = np.array([np.bincount(groups, each, size) for each in weights])
            waiting = self._waiting[entry] = [counts, 0]
        self._counts += waiting[0]
        self._rounds += 1
        since_warmup = self._rounds - self._warmup
        if self._rounds >= self._next_snapshot or not since_warmup:
            self._snapshots = self.snapshots()
            # Ever more rarely, so that a million rounds leave a hundred or two.
            start = self._warmup if since_warmup >= 0 else 0
            self._next_snapshot = start + (self._rounds - start) * 1.12
        if since_warmup <= 0:
            self.batches = [Batch(self._counts[-1].copy(), Counter())]
            return
        waiting[1] += 1
        for lottery in lotteries:
            self.planned_sales += lottery.sales
            self.missed_sales += lottery.sales - Counter(entry.trades.held)
        if not since_warmup % self.batch_rounds:
            self.batches.append(Batch(self._counts[-1].copy(), self.missed_sales.copy()))
            if len(self.batches) > _MOST_BATCHES:
                self.batches = self.batches[::2]
                self.batch_rounds *= 2

    def orders(self) -> list[dict[Option, int]]:
        """For each operator, how often it has ordered each option since the warm-up."""
        for entry, (_, rounds) in self._waiting.items():
            numbers = entry.prediction.who[0].tolist() if rounds else ()
            for number, option in zip(numbers, entry.trades.orders, strict=False):
                orders = self._orders[number]
                orders[option] = orders.get(option, 0) + rounds
        self._waiting = {}
        return self._orders

    def snapshots(self) -> list[Snapshot]:
        """The snapshots so far, including one of the latest round."""
        if self._snapshots and self._snapshots[-1].round == self._rounds:
            return self._snapshots
        latest = Snapshot(self._rounds, self._books.table(), self._counts[:2].copy())
        return [*self._snapshots, latest]
