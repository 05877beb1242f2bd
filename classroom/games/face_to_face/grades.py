"""Grades face to face. Each decision is marked against the best one open to that student."""

from collections import defaultdict

from ...play.data.points import shortfalls
from ...play.rules.game import Game
from ...results.marks import graded_revenue, revenue_mark
from . import parts

_MARKS_A_POINT = 2


def mean_marks(game: Game) -> dict[int, float]:
    """By player. A round with no choice counts as 0."""
    totals = defaultdict(float)
    for played in game.settled_rounds:
        for outcome in parts.student_menus(played):
            totals[outcome.manager] += revenue_mark(game, graded_revenue(game, outcome.lots))
        for bought in parts.purchases(game, played):
            if bought.choice is not None:
                given_up = shortfalls(bought.profits)[bought.choice]
                totals[bought.player] += max(0, 100 - _MARKS_A_POINT * given_up)
    return {player: round(total / game.graded_rounds, 1) for player, total in totals.items()}


def shares_of_the_highest(game: Game) -> dict[int, float]:
    """By player, under the first rules, in which a grade is a share of the class's highest score.

    A sale at a loss counts at its worth to the buyer, and a menu for at most the optimum.
    """
    scores = {player: merit.score for player, merit in game.merits().items()}
    for played in game.settled_rounds:
        for outcome in parts.student_menus(played):
            assert outcome.manager
            counted = min(parts.fair_revenue(game, outcome), game.created.optimum)
            scores[outcome.manager] += counted - outcome.expected_revenue
        for bought in parts.purchases(game, played):
            if bought.player and bought.points < 0:
                scores[bought.player] -= round(bought.points, 1)
    top = max([1, *scores.values()])
    return {player: round(100 * max(0, each) / top, 1) for player, each in scores.items()}
