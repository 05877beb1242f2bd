"""What a student is told of a round, and how students are ranked."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from uavmarket.classroom.play.data.points import NOTHING, Lot, as_shown
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.play.rules.leaderboard import leaderboard
from uavmarket.classroom.results.phones import best_change


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=5))
def test_options_look_equally_best_exactly_when_they_are_within_a_point(others):
    profits = [0.0, *others]
    shown = as_shown(profits)
    assert [s == max(shown) for s in shown] == [max(profits) - p < 1 for p in profits]
    assert shown[0] == 0
    assert shown == pytest.approx(profits, abs=1.5)


def test_a_result_names_both_sides_of_a_tie_and_what_was_given_up(tabletop):
    table = tabletop(4, menu="paper", table="shown")
    played = table.play(lambda *_: 1)
    (student,) = (s for s in table.students if table.game.turn(s)["load"] == 9)
    assert table.game.turn(student)["profits"] == [0, 5, 27, 27, -137]
    result = table.game.result(played, student, 0)
    assert result["best"] == [(4, 371), (8, 700)]
    lost = 100 * poisson.sf(range(1, 8), 9).sum() - (700 - 95)
    assert result["shortfall"] == pytest.approx(lost, abs=0.05)


@pytest.mark.parametrize("menu", [[(3, 270), (7, 580), (11, 880)], [(5, 9999)], [(4, 0), (4, 9)]])
def test_a_managers_best_change_is_the_best_of_every_change_to_one_price(tabletop, menu):
    game = tabletop(0, "classroom-manager", game="manager").game
    worth = {(t, w): 100 * poisson.sf(range(w), t).sum() for t in (5, 8, 13) for w in range(12)}

    def revenue(lots):
        taken = [
            max([(0, 0), *lots], key=lambda lot: worth[t, lot[0]] - lot[1]) for t in (5, 8, 13)
        ]
        return sum(p for _, p in taken) - 100 * game.market.costs[sum(w for w, _ in taken)]

    best = max(
        revenue([*menu[:j], (menu[j][0], price), *menu[j + 1 :]])
        for j, price in itertools.product(range(len(menu)), range(1200))
    )
    change = best_change(game, [NOTHING, *map(Lot._make, menu)], revenue(menu))
    assert (change["revenue"] if change else round(revenue(menu))) == round(best)


@pytest.mark.parametrize("game", ["operator", "manager"])
def test_of_equal_scores_the_quicker_comes_first_and_the_unconfirmed_last(tabletop, game):
    table = tabletop(22, game=game)
    table.open()
    for student in table.students:
        choice = (Lot(4, 300),)
        if game == "operator":
            t, offer = table.seat(student)
            choice = offer.own[t]
        table.do(actions.draft(table.game, student, 1, choice))
        if student.number < 22:
            table.do(actions.choose(table.game, student, 1, choice, seconds=30 - student.number))
    table.play(lambda *_: None)
    board = leaderboard(table.game)
    assert list(board) == [*range(21, 0, -1), 22]
    assert [entry.rank for entry in board.values()] == list(range(1, 23))
    assert len({entry.score for entry in board.values()}) == 1


def test_a_class_that_saw_the_profits_is_not_asked_how_it_found_the_best(tabletop):
    table = tabletop(4, rounds=2, menu="margin")
    rounds = [table.play(lambda player, t, offer: offer.own[t] * (player.number > 1)) for _ in "12"]
    blind, told = (table.game.interlude(played).ask for played in rounds)
    assert ("how did you decide" in blind, "second best" in told) == (True, True)


def test_the_interlude_counts_the_latest_round_and_names_no_option(tabletop):
    table = tabletop(8, menu="margin", table="hidden")
    table.play(lambda *_: 0)
    played = table.play(lambda player, t, offer: offer.own[t] - (player.number <= 3))
    interlude = table.game.interlude(played)
    assert [count for _, count in interlude.bars] == [5, 0, 3, 0, 0]
    assert not any(str(lot.price) in str(interlude) for lot in played.outcomes[0].lots[1:])
