import io
import itertools

import openpyxl
import pandas as pd
import pytest

from uavmarket.classroom.courses.assignments import Assignment
from uavmarket.classroom.games.operator.findings import conditions, own_shares
from uavmarket.classroom.play.data.points import Lot
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.play.rules.leaderboard import leaderboard
from uavmarket.classroom.web.downloads import DOWNLOADS, debrief_page, report

NICKNAMES = ["=1+1", "<script>x</script>", "<r>a & b</r>", "007", 'Zoë, "K"', "';DROP TABLE events"]


def csv(game, name):
    return pd.read_csv(io.StringIO(DOWNLOADS[name](Assignment(game))), dtype={"nickname": str})


def test_bots_and_missing_choices_are_kept_out_of_the_estimates(tabletop):
    table = tabletop(2, menu="margin")
    for _ in range(3):
        table.play(lambda player, *_: 0 if player.number == 1 else None)
    (condition,) = conditions(table.game)
    own, _ = own_shares(condition.moves)
    assert (condition.cells["margin"].tally.sum(), own.value, own.people) == (3, 0, 1)
    assert list(leaderboard(table.game)) == [1]
    assert "3 missing choices" in table.game.slides()[3].note


def test_the_option_below_is_a_tie_in_the_papers_menu_and_a_mistake_with_a_margin(tabletop):
    table = tabletop(8, rounds=2, table="hidden")
    for _ in range(2):
        table.play(lambda player, t, offer: offer.own[t] - 1)
    (condition,) = conditions(table.game)
    shares = {m: [s.value for s in own_shares(c.moves)] for m, c in condition.cells.items()}
    assert shares == {"paper": [0, 1], "margin": [0, 0]}
    assert set(csv(table.game, "choices.csv").groupby(["menu", "match"]).groups) == {
        ("paper", "tie"),
        ("margin", "worse"),
    }


def test_students_revenue_is_the_mean_over_every_market_they_could_form(tabletop):
    table = tabletop(8, menu="paper")
    table.play(lambda player, t, offer: offer.own[t] - player.place[0])
    lots, costs = table.game.created.offers["paper"].lots, table.game.market.costs
    markets = list(itertools.product(*(lots[t : t + 2] for t in range(4))))
    revenues = [sum(p for _, p in m) - 100 * costs[sum(w for w, _ in m)] for m in markets]
    cell = conditions(table.game)[0].cells["paper"]
    assert cell.revenue == pytest.approx(sum(revenues) / len(revenues))
    assert cell.offer.revenue == pytest.approx(revenues[-1])


def test_neither_luck_nor_type_decides_the_leaderboard(tabletop):
    table = tabletop(8, redeal=False, menu="margin")

    def strategy(player, t, offer):
        if player.number == 1 and table.game.round.number > 1:
            return None
        return offer.own[t] - (player.number == 2)

    for _ in range(4):
        table.play(strategy)
    table.do(actions.remove(table.game, 3))
    board = leaderboard(table.game)
    assert {n: entry.rank for n, entry in board.items()} == dict.fromkeys(range(4, 9), 1) | {
        2: 6,
        1: 7,
    }
    assert 10 <= board[2].score <= 11


@pytest.fixture
def awkward(tabletop):
    table = tabletop()
    for nickname in NICKNAMES:
        table.join(nickname)
    table.play(lambda player, *_: None if player.number == 1 else 2)
    table.play()
    return table.game


def test_the_csv_has_a_row_a_seat_a_round_and_no_formulas(awkward):
    choices, markets = csv(awkward, "choices.csv"), csv(awkward, "markets.csv")
    assert choices.kind.value_counts().to_dict() == {"student": 12, "bot": 4}
    assert set(choices.nickname.dropna()) == {"'=1+1", *NICKNAMES[1:]}
    assert choices[choices.missing][["channels", "match", "profit"]].isna().to_numpy().all()
    assert choices.missing.sum() == markets.missing.sum() == 1
    assert choices.groupby(["round", "market"]).price.sum().tolist() == markets.payments.tolist()


def test_the_workbook_keeps_numbers_as_numbers_and_nicknames_as_text(awkward):
    book = openpyxl.load_workbook(io.BytesIO(DOWNLOADS["results.xlsx"](Assignment(awkward))))
    columns = {column[0].value: column[1:] for column in book["choices"].columns}
    named = {(cell.value, cell.data_type) for cell in columns["nickname"] if cell.value}
    assert named == {(nickname, "s") for nickname in NICKNAMES}
    assert {cell.data_type for cell in columns["expected_profit"]} == {"n"}
    assert dict(book["about"].values)["seed"] == "1"


def test_the_report_stands_alone_and_keeps_nicknames_as_text(awkward):
    page = report(Assignment(awkward))
    assert "&lt;script&gt;x" in page
    assert "<script" not in page
    assert page.count(" src=") == page.count(' src="data:') == 5


def test_the_managers_exports_have_every_option_and_every_missing_menu(tabletop, undrawn):
    table = tabletop(2, game="manager")
    table.play(lambda player, *_: (Lot(4, 300), Lot(9, 650)) if player.number == 1 else None)
    choices = csv(table.game, "choices.csv")
    assert choices.dropna()[["channels", "price", "buyers"]].to_numpy().tolist() == [
        [4, 300, 1],
        [9, 650, 2],
    ]
    assert csv(table.game, "markets.csv").missing.sum() == 1
    assert "1 missing menu" in report(Assignment(table.game))


@pytest.mark.parametrize("game", ["operator", "manager", "face_to_face"])
def test_a_game_with_no_choices_can_be_debriefed_and_exported(tabletop, game):
    table = tabletop(1, game=game)
    assert csv(table.game, "choices.csv").empty
    table.play(lambda *_: None)
    assert "choice has been settled yet" in debrief_page(Assignment(table.game), "")
    assert (
        openpyxl.load_workbook(io.BytesIO(DOWNLOADS["results.xlsx"](Assignment(table.game))))[
            "leaderboard"
        ].max_row
        == 1
    )


def test_one_flawless_student_gets_an_honest_debrief(tabletop, undrawn):
    table = tabletop(1, menu="margin")
    table.play()
    page = debrief_page(Assignment(table.game), "")
    assert "is ∞ (0.0 to ∞)" in page
    assert ">too few</td>" in page
