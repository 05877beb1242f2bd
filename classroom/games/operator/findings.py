"""What a class's choices in the operator's game show. Bots and missing choices are left out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ....analysis.experiments.precision import Decision, fit_precision
from ....analysis.experiments.shares import Estimate, share_over_people
from ....market.logit import MAX_PRECISION, MarginAdvice, recommend_margin, total_orders
from ....market.menu import Menu
from ...play.game import Game
from ...play.points import POINTS, class_optimum
from ...play.settings import MENU_LABELS, MenuName
from .tables import Move, moves

_MARGINS = (0, 1, 2, 3, 5, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100)  # points


class Group(NamedTuple):
    """The choices made under one treatment."""

    label: str
    own: Estimate
    own_or_tied: Estimate
    precision: Estimate | None

    @classmethod
    def of(cls, label: str, made: Sequence[Move]) -> "Group":
        own = share_over_people((m.trade.player, m.match == "own") for m in made)
        good = share_over_people((m.trade.player, m.match != "worse") for m in made)
        assert own and good
        return cls(label, own, good, fit_precision([_decision(move) for move in made]))


class Revenue(NamedTuple):
    """Of one market in one round. `students` is None until every type has a student's choice."""

    menu: MenuName
    predicted: float
    students: float | None
    as_played: float


@dataclass(frozen=True)
class Findings:
    game: Game

    @cached_property
    def _seated(self) -> list[Move]:
        return [move for move in moves(self.game) if move.trade.player]

    @cached_property
    def made(self) -> list[Move]:
        return [move for move in self._seated if move.trade.choice is not None]

    @property
    def missing(self) -> int:
        return len(self._seated) - len(self.made)

    @cached_property
    def whole_class(self) -> Group:
        return Group.of("All choices", self.made)

    @cached_property
    def treatments(self) -> list[Group]:
        """Each menu and, if the table varied, each menu with and without it."""
        varied = len({move.treatment.table for move in self.made}) > 1
        groups = []
        for menu in self.tallies:
            made = [move for move in self.made if move.treatment.menu == menu]
            groups.append(Group.of(MENU_LABELS[menu], made))
            for treatment in sorted({move.treatment for move in made}) * varied:
                under = [move for move in made if move.treatment == treatment]
                groups.append(Group.of(str(treatment), under))
        return groups

    @cached_property
    def tallies(self) -> dict[MenuName, np.ndarray]:
        """For each menu that was played, how often each type (row) took each option (column)."""
        offers = self.game.created.offers
        tallies: dict[MenuName, np.ndarray] = {
            name: np.zeros_like(offer.profits, dtype=int) for name, offer in offers.items()
        }
        for move in self.made:
            tallies[move.treatment.menu][move.trade.type_index, move.trade.choice] += 1
        return {name: tally for name, tally in tallies.items() if tally.any()}

    @cached_property
    def revenues(self) -> list[Revenue]:
        realised = defaultdict(list)
        for played in self.game.settled_rounds:
            for market, outcome in played.outcomes.items():
                realised[played.deals[market].treatment.menu].append(outcome.revenue)
        offers = self.game.created.offers
        return [
            Revenue(menu, offers[menu].revenue, self._students_revenue(menu), fmean(realised[menu]))
            for menu in self.tallies
        ]

    @cached_property
    def advice(self) -> MarginAdvice | None:
        """The best margin against operators as precise as this class."""
        if not (fit := self.whole_class.precision):
            return None
        margins = [points / POINTS for points in {*_MARGINS, self.game.settings.margin}]
        return recommend_margin(
            class_optimum(self.game.market), min(fit.value, MAX_PRECISION), margins
        )

    def _students_revenue(self, menu: MenuName) -> float | None:
        """To be expected if every operator chooses as the students of its type did."""
        tally, market = self.tallies[menu], self.game.market
        if not tally.any(axis=1).all():
            return None
        menu_shown = Menu(lot.option for lot in self.game.created.offers[menu].lots)
        shares = tally / tally.sum(axis=1, keepdims=True)
        chances, payments = total_orders(market, menu_shown, shares)
        costs = market.costs.take(np.arange(len(chances)), mode="clip")
        return float(payments.sum() - chances @ costs) * POINTS


def _decision(move: Move) -> Decision:
    """In the paper's unit, so that the precision is a scenario's `operators.precision`."""
    assert move.trade.choice is not None
    profits = [-lost / POINTS for lost in move.offer.shortfalls(move.trade.type_index)]
    return Decision(move.trade.player, profits, move.trade.choice)
