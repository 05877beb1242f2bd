"""What a class's choices in the operator's game show. Bots and missing choices are left out.

People choose differently with the table of expected profits and without it, so revenue is never
pooled over the two, and neither is any model.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ....analysis.experiments.shares import ALPHA, Estimate, share_over_people
from ....market.logit import total_orders
from ....market.menu import Menu
from ....market.problem import Market
from ...language.words import say
from ...play.data.points import POINTS, Offer
from ...play.data.settings import MenuName, Treatment
from ...play.rules.choices import best_options, nearest_options
from ...play.rules.game import Game
from .tables import Move, made
from .treatments import table_label

_LEAST_TO_COMPARE = 3  # choices at each load; fewer show too little of their spread


class ExpectedSales(NamedTuple):
    """The revenue if every order is filled, and the chance that they would not all fit."""

    revenue: float
    overflow: float


def expected_sales(market: Market, offer: Offer, shares: np.ndarray) -> ExpectedSales:
    """If each operator of type t takes option j with the chance `shares[t, j]`."""
    chances, payments = total_orders(market, Menu(lot.option for lot in offer.lots), shares)
    costs = market.costs.take(np.arange(len(chances)), mode="clip")
    revenue = float(payments.sum() - chances @ costs) * POINTS
    return ExpectedSales(revenue, float(chances[market.channels + 1 :].sum()))


def own_shares(moves: Sequence[Move]) -> tuple[Estimate, Estimate]:
    """Of the own option, and of that or one that ties with it."""
    own = share_over_people((m.trade.player, m.match == "own") for m in moves)
    good = share_over_people((m.trade.player, m.match != "worse") for m in moves)
    assert own and good
    return own, good


@dataclass(frozen=True)
class Cell:
    """The choices made under one treatment."""

    game: Game
    treatment: Treatment
    moves: Sequence[Move]

    @property
    def offer(self) -> Offer:
        return self.game.created.offers[self.treatment.menu]

    @cached_property
    def tally(self) -> np.ndarray:
        """How often each type (row) took each option (column)."""
        tally = np.zeros_like(self.offer.profits, dtype=int)
        for move in self.moves:
            tally[move.trade.type_index, move.trade.choice] += 1
        return tally

    @property
    def fewest(self) -> int:
        """Choices at any one load."""
        return int(self.tally.sum(axis=1).min())

    @property
    def shares(self) -> np.ndarray:
        return self.tally / np.maximum(self.tally.sum(axis=1, keepdims=True), 1)

    @cached_property
    def revenue(self) -> float | None:
        """To be expected if every operator chooses as the students of its type did."""
        return self._revenue_at(self.shares) if self.fewest else None

    @property
    def as_played(self) -> float:
        return fmean(
            outcome.revenue
            for played in self.game.settled_rounds
            for market, outcome in played.outcomes.items()
            if played.deals[market].treatment == self.treatment
        )

    def influences(self) -> dict[int | None, float]:
        """How far each student's choices moved the revenue, to first order."""
        base, slopes, step = self._revenue_at(self.shares), {}, 1e-4
        for t, j in zip(*np.nonzero(self.tally), strict=True):
            shares = self.shares
            shares[t] *= 1 - step
            shares[t, j] += step
            count = self.tally[t].sum()
            slopes[t, j] = (self._revenue_at(shares) - base) / step / math.sqrt(count * (count - 1))
        moved: dict[int | None, float] = defaultdict(float)
        for move in self.moves:
            moved[move.trade.player] += slopes[move.trade.type_index, move.trade.choice]
        return moved

    def _revenue_at(self, shares: np.ndarray) -> float:
        return expected_sales(self.game.market, self.offer, shares).revenue


class Habit(NamedTuple):
    """The share of choices that agree with a rule of thumb, and that would by chance."""

    name: str
    share: float
    by_chance: float


@dataclass(frozen=True)
class Condition:
    """All the choices made with the table, or without it: a cell for each menu played so."""

    game: Game
    table: bool
    cells: dict[MenuName, Cell]

    @property
    def label(self) -> str:
        return table_label(self.table)

    def saying(self, finding: str) -> str:
        return say("{condition}: {finding}", condition=self.label, finding=finding)

    @cached_property
    def moves(self) -> list[Move]:
        return [move for cell in self.cells.values() for move in cell.moves]

    @property
    def people(self) -> int:
        return len({move.trade.player for move in self.moves})

    @cached_property
    def margins_gain(self) -> float | None:
        """The margin menu's revenue less the zero-margin menu's, if both are known."""
        revenues = {menu: cell.revenue for menu, cell in self.cells.items()}
        paper, margin = revenues.get("paper"), revenues.get("margin")
        return None if paper is None or margin is None else margin - paper

    @property
    def has_enough(self) -> bool:
        """Choices and people, to compare the menus."""
        fewest = min(cell.fewest for cell in self.cells.values())
        return fewest >= _LEAST_TO_COMPARE and self.people > 1

    @cached_property
    def winner(self) -> MenuName | None:
        """The menu that earned more, if the 95% interval over students leaves no doubt.

        The interval is by the delta method: see `Cell.influences`.
        """
        gain = self.margins_gain
        if gain is None or not self.has_enough:
            return None
        paper, margin = self.cells["paper"].influences(), self.cells["margin"].influences()
        error = math.hypot(*(margin.get(p, 0) - paper.get(p, 0) for p in paper | margin))
        if abs(gain) <= max(1, stdtrit(self.people - 1, 1 - ALPHA / 2) * error):
            return None
        return "margin" if gain > 0 else "paper"

    @cached_property
    def habits(self) -> list[Habit]:
        loads, habits = self.game.market.loads, []
        for name, options in {
            say("A best option"): lambda m: best_options(m.profits),
            say("The size nearest the load"): lambda m: nearest_options(
                m.offer.lots, loads[m.trade.type_index]
            ),
            say("The largest option"): lambda m: [len(m.profits) - 1],
            say("The smallest option, or none"): lambda m: [0, 1],
        }.items():
            agreed = fmean(move.trade.choice in options(move) for move in self.moves)
            chance = fmean(len(options(move)) / len(move.profits) for move in self.moves)
            habits.append(Habit(name, agreed, chance))
        return habits

    @property
    def larger_in_ties(self) -> float | None:
        """Of the choices among options that tied for best, the share that took the largest."""
        ties = [(m.trade.choice, best_options(m.profits)) for m in self.moves if not m.shortfall]
        larger = [choice == best[-1] for choice, best in ties if len(best) > 1]
        return fmean(larger) if larger else None


def conditions(game: Game) -> list[Condition]:
    """Without the table first, and the zero-margin menu first."""
    grouped, found = defaultdict(list), []
    for move in made(game):
        grouped[move.treatment].append(move)
    for table in (False, True):
        treatments = (Treatment("paper", table), Treatment("margin", table))
        cells: dict[MenuName, Cell] = {
            each.menu: Cell(game, each, grouped[each]) for each in treatments if each in grouped
        }
        if cells:
            found.append(Condition(game, table, cells))
    return found
