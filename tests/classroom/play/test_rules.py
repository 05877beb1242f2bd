from collections import Counter
from statistics import fmean, stdev

import pytest

from uavmarket.classroom.play.data.points import NOTHING, Lot
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.refusals import Refusal
from uavmarket.classroom.results.tables import score

SCARCE = {"mbs": {"channels": 12, "load": 1}, "types": [{"load": 3}, {"load": 9}]}


def trades(played):
    return [trade for outcome in played.outcomes.values() for trade in outcome.trades]


@pytest.mark.parametrize(("students", "markets"), [(1, 1), (4, 1), (5, 2), (31, 8)])
def test_a_class_splits_evenly_into_markets_and_bots_fill_the_rest(tabletop, students, markets):
    played = tabletop(students).play()
    people = [sum(bool(t.player) for t in each.trades) for each in played.outcomes.values()]
    assert (len(people), sum(people), len(trades(played))) == (markets, students, 4 * markets)
    assert max(people) - min(people) <= 1
    assert all(trade.choice == trade.type_index + 1 for trade in trades(played))


def test_a_late_joiner_takes_a_bots_seat_and_a_full_class_opens_a_market(tabletop):
    table = tabletop(3)
    table.open()
    fourth, fifth = table.join("Fourth"), table.join("Fifth")
    assert (fourth.place[0], fifth.place[0]) == (0, 1)
    assert {trade.player for trade in trades(table.play())} == {1, 2, 3, 4, 5, None}


def test_a_removed_players_seat_goes_back_to_a_bot(tabletop):
    table = tabletop(4)
    table.open()
    for student in table.students[:3]:
        table.do(actions.choose(table.game, student, 1, 0))
    table.do(actions.remove(table.game, 1))
    assert not table.game.all_have_chosen
    table.do(actions.remove(table.game, 4))
    assert table.game.all_have_chosen
    assert {trade.player for trade in trades(table.play(lambda *_: None))} == {2, 3, None}


@pytest.mark.parametrize("redeal", [True, False])
def test_loads_change_between_rounds_only_if_they_are_dealt_anew(tabletop, redeal):
    table = tabletop(4, redeal=redeal)
    seen = {(t.player, t.type_index) for _ in range(6) for t in trades(table.play())}
    assert (len(seen) > 4) == redeal


def test_treatments_by_round_cross_the_menus_with_the_table(tabletop):
    table = tabletop(1, rounds=4)
    assert [table.play().deals[0].treatment for _ in range(4)] == [
        ("paper", False),
        ("margin", False),
        ("paper", True),
        ("margin", True),
    ]


def test_treatments_by_market_are_balanced_lasting_and_random(tabletop):
    def assignment(seed):
        table = tabletop(32, seed=seed, menu="by_market", table="by_market")
        first, second = ([d.treatment for d in table.play().deals.values()] for _ in range(2))
        assert first == second
        assert list(Counter(first).values()) == [2, 2, 2, 2]
        return first

    assert assignment(1) != assignment(2)


def test_a_tiny_class_still_meets_both_treatments(tabletop):
    played = tabletop(2, menu="by_market").play()
    assert {dealt.treatment.menu for dealt in played.deals.values()} == {"paper", "margin"}


def test_a_round_settles_at_the_prices_shown_on_the_users_who_came(tabletop):
    table = tabletop(20)
    played = table.play(lambda player, t, offer: player.number % 5)
    for trade in trades(played):
        channels, price = table.game.created.offers["paper"].lots[trade.player % 5]
        assert (trade.held, len(trade.users)) == ((channels, price), 10)
        assert trade.profit == 10 * sum(min(users, channels) for users in trade.users) - price


def test_realised_profit_and_revenue_average_out_to_the_prediction(tabletop):
    table = tabletop(800, menu="margin")
    played, offer = table.play(), table.game.created.offers["margin"]
    errors = [t.profit - offer.profits[t.type_index][t.choice] for t in trades(played)]
    gaps = [outcome.revenue - offer.revenue for outcome in played.outcomes.values()]
    for sample in (errors, gaps):
        assert abs(fmean(sample)) < 4 * stdev(sample) / len(sample) ** 0.5


def test_users_depend_on_the_seed_market_and_round_but_not_on_choices(tabletop):
    def users(strategy, seed=1):
        table = tabletop(8, seed=seed)
        return [trade.users for _ in range(2) for trade in trades(table.play(strategy))]

    assert users(lambda *_: 0) == users(lambda *_: 4) != users(lambda *_: 4, seed=2)
    assert len(set(users(lambda *_: 0))) == 16


def test_a_missing_choice_is_missing_and_not_a_choice_to_stay_out(tabletop):
    played = tabletop(2).play(lambda player, *_: 0 if player.number == 1 else None)
    assert {t.player: t.choice for t in trades(played) if t.player} == {1: 0, 2: None}


def test_an_order_that_does_not_fit_pays_nothing(tabletop):
    played = tabletop(2, SCARCE).play(lambda player, t, offer: len(offer.lots) - 1)
    (refused,) = [trade for trade in trades(played) if trade.refused]
    assert (refused.held, refused.profit) == (NOTHING, 0)


def test_a_manager_is_scored_against_the_optimum(tabletop):
    table = tabletop(4, game="manager")
    optimal = table.game.created.offers["paper"].lots[1:]
    greedy = (*optimal[:-1], Lot(optimal[-1].channels, optimal[-1].price + 2))
    menus = {1: optimal, 2: greedy, 3: (Lot(5, 9_999),), 4: None}
    played = table.play(lambda player, *_: menus[player.number])
    outcomes = {outcome.manager: outcome for outcome in played.outcomes.values()}
    assert {n: [t.choice for t in o.trades] for n, o in outcomes.items()} == {
        1: [1, 2, 3, 4],
        2: [1, 2, 3, 3],
        3: [0, 0, 0, 0],
    }
    scores = [score(table.game, outcomes[n]) for n in (1, 2, 3)]
    assert 100 >= scores[0] > 99.5 > 95 > scores[1] > scores[2] == 0


@pytest.mark.parametrize(
    "nickname",
    [
        "",
        "  ",
        "x" * 21,
        "a\u202eb",
        "a\x00",
        "\u200d",
        "STUDENT  1",
        "Student 1\u200f",
        "\u200f",
        "a\U000e0067",
        "a" + "\u200f" * 200,
    ],
)
def test_an_empty_long_hidden_or_taken_nickname_is_refused(tabletop, nickname):
    with pytest.raises(Refusal, match="nickname"):
        tabletop(1).join(nickname)


SCOTLAND = "\U0001f3f4\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f"


@pytest.mark.parametrize("nickname", ["שלום\u200f", "\u061cنور", f"Wren {SCOTLAND * 3}", "🇮🇳" * 20])
def test_a_nickname_may_have_marks_of_direction_and_flags(tabletop, nickname):
    assert tabletop().join(f"\u202a{nickname}\u202c").nickname == nickname


def test_the_number_of_players_is_limited(tabletop, monkeypatch):
    monkeypatch.setattr(actions, "MAX_PLAYERS", 3)
    with pytest.raises(Refusal, match="full"):
        tabletop(3).join("One too many")
