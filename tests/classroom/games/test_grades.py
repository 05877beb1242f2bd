"""A live game's grade depends on the student's own decisions. Scripted classes play to show it."""

import random

import pytest
from homework_markets import nearest
from scipy.stats import poisson

from uavmarket.classroom.games.operator.grades import deal_note
from uavmarket.classroom.play.data.events import FIRST_RULES, MarketResult, Settled, Trade
from uavmarket.classroom.play.data.points import Lot
from uavmarket.classroom.play.rules.leaderboard import leaderboard


def best(turn):
    return turn["profits"].index(max(turn["profits"]))


def by_size(turn):
    return nearest(turn, turn["load"])


RULES = {
    "nearest": by_size,
    "nearest, until there is a table": lambda turn: (best if turn["profits"] else by_size)(turn),
    "smallest": lambda turn: 1,
    "out": lambda turn: 0,
}


def play_operators(table, rule):
    """No grade depends on the users, so none are drawn, and many more classes fit in the time."""
    game = table.game

    def outcome(market, dealt):
        lots, trades = game.created.offers[dealt.treatment.menu].lots, []
        for seat, operator in enumerate(dealt.operators):
            player = game.players.get(game.seating.get((market, seat)))
            choice = rule(game.turn(player)) if player else 0
            who = {"player": player and player.number, "type_index": game.types[operator]}
            trades.append(
                Trade(**who, choice=choice, held=lots[choice], users=(), served=0, profit=0)
            )
        return MarketResult(market=market, lots=lots, trades=trades, revenue=0, expected_revenue=0)

    for _ in range(game.settings.rounds):
        table.open()
        table.do([Settled(outcomes=[outcome(*deal) for deal in game.round.deals.items()])])
    return set(game.grades().values()), {entry.score for entry in leaderboard(game).values()}


@pytest.mark.parametrize("rule", RULES)
def test_students_who_follow_one_rule_get_one_grade_in_any_class(tabletop, rule):
    grades, scores = set(), set()
    for seed, size in enumerate((1, 2, 3, 5, 7, 12, 12, 30, 61)):
        found = play_operators(tabletop(size, seed=seed), RULES[rule])
        grades, scores = grades | found[0], scores | found[1]
    assert len(grades) == 1
    # Those who use the table err only once, on either menu: a margin's worth in eight rounds.
    assert max(scores) - min(scores) <= (10 / 8 + 0.1 if "table" in rule else 0)


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        *(("classroom", {"menu": "margin", "table": "hidden", "rounds": n}) for n in (4, 5, 7)),
        ("classroom", {"table": "hidden", "rounds": 11}),
        ("classroom", {"menu": "paper", "rounds": 9}),
        ("classroom", {"rounds": 16}),
        ("classroom-manager", {"table": "hidden", "rounds": 6}),
        ("classroom-manager", {"rounds": 12}),
    ],
)
def test_a_load_that_comes_again_counts_no_more(tabletop, source, settings):
    for rule in RULES.values():
        grades, scores = play_operators(tabletop(9, source, **settings), rule)
        assert (len(grades), len(scores)) == (1, 1)


@pytest.mark.parametrize("rounds", range(4, 12))
def test_from_four_rounds_everyone_has_every_load_and_ignoring_prices_earns_alike(tabletop, rounds):
    # The size nearest the load is a best option but for load 3, where it beats half of the others.
    grades, _ = play_operators(tabletop(9, seed=rounds, rounds=rounds), by_size)
    assert grades == {(3 * 100 + 50) / 4}


@pytest.mark.parametrize(
    ("settings", "claim"),
    [
        ({"rounds": 4, "menu": "paper", "table": "hidden"}, "same loads, on the same menus"),
        ({"rounds": 8}, "same loads, though on different menus"),
        ({"rounds": 4}, "The deal matters"),
        ({"rounds": 8, "redeal": False}, "The deal matters"),
        ({"rounds": 8, "rules": FIRST_RULES}, "The deal matters"),
    ],
)
def test_the_leaderboard_claims_only_what_is_true_of_the_deal(tabletop, settings, claim):
    table = tabletop(4, **settings)
    play_operators(table, RULES["nearest, until there is a table"])
    assert claim in deal_note(table.game)


def play_face_to_face(table, errs):
    """Everyone plays perfectly, unless `errs` has another choice for them."""
    game = table.game

    def strategy(player, *_):
        turn = game.turn(player)
        perfect = best(turn) if turn["menu"] else game.created.offers["paper"].lots[1:]
        return errs(player, turn, perfect)

    for _ in range(game.settings.rounds):
        table.play(strategy)
    return game.grades()


@pytest.mark.parametrize(("size", "rounds"), [(1, 4), (2, 3), (5, 4), (12, 4), (13, 2), (22, 1)])
def test_perfect_students_get_100_face_to_face_whatever_their_classmates_do(tabletop, size, rounds):
    rng = random.Random(size)

    def errs(player, turn, perfect):
        if player.number % 2:
            return perfect
        if turn["menu"]:
            return rng.choice([None, *range(len(turn["menu"]))])
        mistyped = (*perfect[:-1], Lot(perfect[-1].channels, perfect[-1].price // 10))
        return rng.choice([None, mistyped, (Lot(30, 0),), (Lot(1, 99_999),)])

    table = tabletop(size, "classroom-face-to-face", size, game="face_to_face", rounds=rounds)
    grades = play_face_to_face(table, errs)
    assert {grades[number] for number in range(1, size + 1, 2)} == {100}


def test_a_mistake_face_to_face_costs_its_maker_what_it_gave_up(tabletop):
    def errs(player, turn, perfect):
        if player.number == 1 and not turn["menu"]:
            return (Lot(4, 300),)
        if player.number == 2 and turn["menu"] and len(turn["menu"]) == 2:
            loads.append(turn["load"])
            return 0
        return perfect

    loads, table = [], tabletop(4, "classroom-face-to-face", game="face_to_face", rounds=4)
    grades = play_face_to_face(table, errs)
    revenue = 900 - 100 * poisson.sf(range(36 - 12, 36), 17).sum()
    menu_mark = 100 * revenue / table.game.created.offers["paper"].revenue
    option_mark = max(0, 100 - 2 * (100 * poisson.sf(range(4), loads[0]).sum() - 300))
    wanted = {1: 75 + menu_mark / 4, 2: 75 + option_mark / 4, 3: 100, 4: 100}
    assert grades == pytest.approx(wanted, abs=0.051)


def test_the_luck_of_the_queue_moves_no_managers_grade(tabletop):
    grades, scores = set(), set()
    for seed in range(8):
        table = tabletop(2, "classroom-manager", seed, game="manager", rounds=1)
        menus = {1: (Lot(12, 480), Lot(21, 600)), 2: table.game.created.offers["paper"].lots[1:]}
        table.play(lambda player, *_, menus=menus: menus[player.number])
        grades.add(tuple(sorted(table.game.grades().values())))
        scores.add(table.game.merits()[1].score)
    assert (len(scores) > 1, len(grades), max(*grades)) == (True, 1, 100)
