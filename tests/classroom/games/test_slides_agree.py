"""A figure that appears twice, on the slides or between rounds, is the same both times."""

import random
import re

import pytest

from uavmarket.classroom.games.operator import debrief
from uavmarket.classroom.play.hosting.catalogue import playable_scenarios
from uavmarket.classroom.results import charts, theory

SCENARIOS = [*playable_scenarios()]
SCENARIOS += [
    {"mbs": {"channels": 90, "load": 20}, "types": [{"load": x, "count": n} for x, n in types]}
    for types in ([(4.4, 1)], [(3, 7)], [(2, 3), (5.5, 2), (9, 2)], [(6, 2), (6.4, 3)])
]


def figure(text, pattern):
    found = re.search(pattern.replace("#", r"(\d[\d,]*\d|\d)"), text)
    return int(found[1].replace(",", "")) if found else 0


def column(slide, heading):
    return [row[list(slide.table.headers).index(heading)] for row in slide.table.rows]


def titled(game, title):
    return next(slide for slide in game.slides() if slide.title.startswith(title))


@pytest.mark.parametrize("source", SCENARIOS)
def test_the_theorys_figures_add_up_and_agree_between_text_chart_and_tables(
    tabletop, source, monkeypatch
):
    drawn = []
    monkeypatch.setattr(charts, "screening_chart", lambda *series: drawn.extend(series))
    game = tabletop(0, source).game
    costs, prices = theory.screening_slide(game), theory.price_list_slide(game)
    lists, rents = debrief._price_lists(game), column(costs, "Information rent")
    assert rents == [str(bar) for bar in drawn[3]] == column(prices, "Its profit")
    assert rents == column(lists, "Profit")
    assert column(lists, "Zero margin") == column(prices, "Channels and price")

    text = costs.finding
    rent, revenue = figure(text, "keep #"), figure(text, "menu earns #")
    assert rent == sum(n * bar for n, bar in zip(game.market.counts, drawn[3], strict=True))
    assert revenue == figure(prices.note, "this menu earns #")
    gap = figure(text, "could earn #") - revenue - rent - figure(text, "Another #")
    assert abs(gap) == figure(costs.note, "figures # apart") <= sum(game.market.counts) + 1
    assert figure(text, "could earn #") >= figure(prices.finding, "# points, the optimum")


@pytest.mark.parametrize("source", SCENARIOS)
@pytest.mark.parametrize("margin", [2, 10])
def test_the_margin_menu_is_said_to_charge_less_only_if_its_table_does(tabletop, source, margin):
    slide = debrief._price_lists(tabletop(0, source, margin=margin).game)
    pairs = zip(column(slide, "Zero margin"), column(slide, "With a margin"), strict=True)
    is_dearer = any(figure(b, "for #") >= figure(a, "for #") > 0 for a, b in pairs)
    assert not (is_dearer and "charges less" in slide.finding)
    if source == "classroom":
        assert "charges less" in slide.finding


def test_the_debrief_counts_the_refusals_that_the_rounds_showed(tabletop):
    table, rng = tabletop(16, "classroom-face-to-face", game="face_to_face"), random.Random(0)
    game, shown = table.game, []

    def strategy(player, *_):
        if not game.turn(player)["menu"]:
            return game.created.offers["paper"].lots[1:]
        return rng.randrange(3) if player.place[0] else 0  # one market refuses everything

    for _ in range(4):
        ask = game.interlude(table.play(strategy)).ask
        shown.append((figure(ask, "^# of"), figure(ask, "of # refused")))
    refused, offered = map(sum, zip(*shown, strict=True))
    slide = titled(game, "Who was turned down")
    assert f"You refused {refused} of {offered}." in slide.finding
    counts = list(map(int, column(slide, "Choices")))
    shares = [figure(cell, "#%") / 100 for cell in column(slide, "Refused the menu")]
    assert sum(counts) == offered
    assert sum(round(n * share) for n, share in zip(counts, shares, strict=True)) == refused
    assert game.markets_table().refusals.sum() > refused  # so some refused what was shown as 0


@pytest.mark.parametrize("source", ["classroom", "classroom-manager", "light-load"])
def test_the_optimal_menu_leaves_each_load_the_rent_that_the_other_slides_give(tabletop, source):
    table = tabletop(1, source, game="manager")
    table.play(lambda *_: table.game.created.offers["paper"].lots[1:])
    _, prices, _, scores, menus, board = table.game.slides()
    assert (
        column(menus, "Median profit") == column(menus, "Its rent") == column(prices, "Its profit")
    )
    assert figure(scores.finding, "earns # points") == figure(prices.finding, "# points")
    (score,) = column(board, "Score (%)")
    assert (column(scores, "Best score"), f"{score}%" in menus.finding) == ([f"{score}%"], True)


def test_the_operators_revenues_and_counts_are_the_same_on_every_slide(tabletop):
    table = tabletop(rehearsal_students=16, rounds=2, table="hidden")
    for _ in range(2):
        table.play()
    _, _, costs, choices, revenue, *_, board = table.game.slides()
    assert "The deal matters" in board.note  # since two rounds cannot give everyone four loads
    earned = column(revenue, "From your choices")
    assert earned == re.findall(r"([\d,]+) with", revenue.finding)
    assert f"menu earns {column(revenue, 'Theory')[0]} " in costs.finding
    assert sum(map(int, column(choices, "Choices"))) == figure(choices.note, "Choices: #") == 32
    assert sum(map(int, re.findall(r"(\d+)%", choices.finding))) == 100
