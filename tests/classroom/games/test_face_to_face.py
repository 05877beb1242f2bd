import json
import math
import random

import pytest
from scipy.stats import poisson

from uavmarket.classroom.play.data.events import FIRST_RULES
from uavmarket.classroom.play.data.points import Lot
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.play.rules.leaderboard import leaderboard
from uavmarket.classroom.refusals import NotNow, Refusal

MENU = (Lot(2, 185), Lot(6, 500), Lot(10, 720))  # loads 4, 7 and 10 lead by 4, 26 and 66


@pytest.fixture
def seated(tabletop):
    return lambda students, **settings: tabletop(
        students, "classroom-face-to-face", game="face_to_face", **settings
    )


def fair(game, menu=MENU, least=0):
    """Managers post the menu. Operators take the biggest number, if it is at least `least`."""

    def strategy(player, *_):
        turn = game.turn(player)
        if turn["role"] == "manager":
            return menu
        best = max(turn["profits"])
        return max(j for j, p in enumerate(turn["profits"]) if p == best) if best >= least else 0

    return strategy


def result(game, player):
    return game.result(game.round, player, player.place[0])


def test_in_each_cycle_every_student_plays_every_part_once_and_so_scores_alike(seated):
    table = seated(8)
    parts = {student.number: [] for student in table.students}
    for _ in range(8):
        table.play(fair(table.game))
        for student in table.students:
            parts[student.number].append(result(table.game, student).get("load", 0))
    assert all(sorted(p[:4]) == sorted(p[4:]) == [0, 4, 7, 10] for p in parts.values())
    # Payments cancel, and leave the users served less those that the base station loses.
    served = sum(poisson.sf(range(w), load).sum() for w, load in ((2, 4), (6, 7), (10, 10)))
    welfare = 100 * (served - poisson.sf(range(36 - 18, 36), 17).sum())
    scores = [entry.score for entry in leaderboard(table.game).values()]
    assert scores == pytest.approx([2 * welfare] * 8, abs=0.4)


def test_each_chooses_only_in_its_own_stage_and_only_its_own_kind_of_choice(seated):
    table = seated(4)
    table.open()
    game = table.game
    (manager,) = game.awaited()
    operator = next(student for student in table.students if student is not manager)
    for rule in (actions.choose, actions.draft):
        with pytest.raises(NotNow, match="not your turn"):
            table.do(rule(game, operator, 1, 0))
    with pytest.raises(Refusal, match="menu needs"):
        table.do(actions.choose(game, manager, 1, 1))
    table.do(actions.choose(game, manager, 1, MENU))
    assert game.all_have_chosen
    assert game.turn(operator)["menu"] is None
    for _ in range(2):
        table.do(actions.close_stage(game, 1, stage=0))
    assert (game.phase, game.turn(operator)["menu"][1:]) == ("choosing", MENU)
    for choice in (MENU, 4):
        with pytest.raises(Refusal, match="Choose an option"):
            table.do(actions.choose(game, operator, 1, choice))


def test_bots_stand_in_for_idlers_who_score_nothing_and_are_marked_missing(seated):
    table = seated(3)
    (outcome,) = table.play(lambda *_: None).outcomes.values()
    game = table.game
    assert [trade.choice for trade in outcome.trades] == [1, 2, 3]
    optimal = game.created.offers["paper"]
    assert [lot.channels for lot in outcome.lots] != [lot.channels for lot in optimal.lots]
    assert {(result(game, s)["missing"], result(game, s)["points"]) for s in table.students} == {
        (True, 0)
    }
    choices, markets = game.choices_table(), game.markets_table()
    assert sorted(zip(choices.kind, choices.missing, strict=True)) == [
        ("bot", False),
        *[("student", True)] * 2,
    ]
    assert (markets.missing.tolist(), game.slides(), leaderboard(game)) == ([True], [], {})


def test_a_drafted_menu_is_posted_and_outlasts_its_writer(seated):
    table = seated(4)
    table.open()
    game = table.game
    (manager,) = game.awaited()
    table.do(actions.draft(game, manager, 1, MENU))
    table.do(actions.close_stage(game, 1))
    table.do(actions.remove(game, manager.number))
    heir, *newcomers = (table.join(f"Late {n}") for n in range(3))
    assert (game.turn(heir)["role"], game.turn(newcomers[1])["by_bot"]) == ("manager", True)
    table.play(fair(game))
    row = game.markets_table().iloc[0]
    assert (row.player, row.unconfirmed, row.payments) == (manager.number, True, 1405)
    assert (result(game, heir)["missing"], heir.number in leaderboard(game)) == (True, False)


def test_what_a_manager_is_told_does_not_depend_on_who_has_which_load(seated):
    told, dealt = set(), set()
    for seed in range(6):
        table = seated(4, seed=seed)
        table.open()
        game = table.game
        (manager,) = game.awaited()
        views = [game.turn(manager)]
        table.do(actions.choose(game, manager, 1, MENU))
        table.do(actions.close_stage(game, 1))
        views.append(game.turn(manager))
        played = table.play(fair(game))
        told.add(json.dumps([*views, result(game, manager), game.interlude(played)]))
        dealt.add(played.deals[0].operators)
    assert (len(told), len(dealt) > 1) == (1, True)


def test_the_optimal_menu_is_told_only_with_the_last_result(seated):
    table = seated(1, rounds=2)
    told = []
    for _ in range(2):
        table.play(fair(table.game))
        told.append(result(table.game, table.students[0])["optimal"])
    assert told == [None, table.game.created.offers["paper"].lots[1:]]


def test_the_debrief_shows_that_a_manager_who_leaves_little_is_turned_down(seated):
    table = seated(40)
    for _ in range(4):
        table.play(fair(table.game, least=10))
    slides = {slide.title: slide for slide in table.game.slides()}
    best = slides["Did operators take their best option?"]
    assert [(row[0], row[1], row[3].split()[0]) for row in best.table.rows] == [
        ("1 to 5", "40", "0%"),
        ("15 to 50", "40", "100%"),
        ("50 or more", "40", "100%"),
    ]
    assert "is the knife edge the best menu" in best.ask
    refusals = slides["Who was turned down?"].note
    assert "operator a profit of 4, and its manager a payment of 185" in refusals
    assert "earned less than theory" in slides["What your choices did to revenue"].ask
    assert table.game.markets_table().refusals.tolist() == [1] * 40


def test_ending_the_game_while_managers_write_settles_the_round(seated):
    table = seated(2)
    table.open()
    table.do(actions.end(table.game))
    assert (table.game.phase, len(list(table.game.settle()))) == ("settling", 1)


def test_a_pooled_share_is_the_share_of_its_bars_choices(seated):
    table, rng = seated(6), random.Random(0)
    for _ in range(4):
        table.play(lambda player, *_: rng.randrange(4) if table.game.turn(player)["menu"] else MENU)
    slide = next(s for s in table.game.slides() if s.title.startswith("Did operators"))
    rows = table.game.choices_table().query("kind == 'student' and not missing and lead >= 15")
    assert f"a lead of 15 or more, you did {(rows.match == 'best').mean():.0%}" in slide.finding


def test_refusing_what_was_shown_as_nothing_is_not_called_refusing_a_profit(seated):
    table = seated(4)
    game = table.game
    played = table.play(fair(game, game.created.offers["paper"].lots[1:2], least=1))
    slide = next(slide for slide in game.slides() if slide.title == "Who was turned down?")
    assert ("No student did" in slide.finding, "1 choice in which" in slide.note) == (True, True)
    assert game.interlude(played).ask.startswith("No student refused a menu that would have paid")


def test_one_absurd_sale_counts_at_its_worth_in_the_first_rules_grades_and_the_debrief(seated):
    table = seated(8, rules=FIRST_RULES)
    game, honest = table.game, fair(table.game)

    def strategy(player, *_):
        if player.place[0]:
            return honest(player)
        return 1 if game.turn(player)["menu"] else (Lot(1, 99_999),)

    joke, earnest = table.play(strategy).outcomes.values()
    # The joke sold one channel to each, which is worth the chance of a user: 1 - exp(-load).
    worth = 100 * sum(1 - math.exp(-game.market.loads[t.type_index]) for t in joke.trades)
    cost = joke.payments - joke.expected_revenue
    share = 100 * (worth - cost) / earnest.expected_revenue
    assert game.grades()[earnest.manager] == 100
    (revenue,) = (slide for slide in game.slides() if "did to revenue" in slide.title)
    assert int(revenue.table.rows[0][2].rstrip("%")) < 100
    assert game.grades()[joke.manager] == pytest.approx(share, abs=0.06)
