"""Whatever a class does in the operator's game, its debrief is true, and agrees with itself."""

import math
import random
import re
from statistics import fmean

import pytest
from scipy.stats import poisson

from uavmarket.classroom.games.operator import charts
from uavmarket.classroom.games.operator.findings import conditions
from uavmarket.classroom.games.operator.model import Model
from uavmarket.classroom.results import charts as shared_charts
from uavmarket.classroom.results.theory import first_best, screening_slide
from uavmarket.market import optimal_menu, recommend_margin
from uavmarket.market.problem import Market

MOST_WORDS = 63  # on a slide, beside its chart
FIT, ADVICE, HABITS = "A model that describes you", "The best margin, by the model", "What you did"


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    for module in (charts, shared_charts):
        for name in dir(module):
            if name.endswith("_chart"):
                monkeypatch.setattr(module, name, lambda *_: None)


def nearest(turn, rng):
    options = range(1, len(turn["menu"]))
    return min(options, key=lambda j: (abs(turn["menu"][j][0] - turn["load"]), -j))


def biggest(turn, rng):
    """The highest profit shown, and of equals the last. With no table, the nearest size."""
    if not turn["profits"]:
        return nearest(turn, rng)
    return max(range(len(turn["menu"])), key=lambda j: (turn["profits"][j], j))


def at_random(turn, rng):
    return rng.randrange(len(turn["menu"]))


def logit(turn, rng):
    """With a precision of 10, on profits worked out afresh."""
    profits = [poisson.sf(range(w), turn["load"]).sum() - p / 100 for w, p in turn["menu"]]
    return rng.choices(range(len(profits)), [math.exp(10 * p) for p in profits])[0]


def played(tabletop, habits, students, rounds=4, **settings):
    table, rng = tabletop(students, rounds=rounds, **settings), random.Random(0)
    for _ in range(rounds):
        table.play(lambda p, *_: habits[p.number % len(habits)](table.game.turn(p), rng))
    return table.game


def number(text):
    return float(text.replace(",", ""))


def assert_consistent(game):
    """Reads only what is shown. Returns the slides by title."""
    slides = {slide.title: slide for slide in game.slides()}
    assert max(len(f"{s.title} {s.finding} {s.ask}".split()) for s in slides.values()) <= MOST_WORDS
    revenue = slides["The manager's revenue"]
    observed = {row[0]: row[2] for row in revenue.table.rows}
    fitted = slides[FIT].table.rows if FIT in slides else []
    assert all(observed[row[0]] == row[1] for row in fitted)
    modelled = {row[0]: number(row[2]) for row in fitted}
    for said in ("Profits hidden", "Profits shown"):
        zero, margin = f"Zero margin · {said}", f"With a margin · {said}"
        sentence = re.search(f"{said}: .*", revenue.finding)[0]
        if sentence.endswith("won."):
            margin_won = number(observed[margin]) > number(observed[zero])
            assert sentence.endswith("The margin won.") == margin_won
        if revenue.ask.startswith(f"{said}: lower prices earned more"):
            assert sentence.endswith("The margin won.")
        if revenue.ask.startswith(f"{said}: the margin did not pay"):
            assert sentence.endswith("Zero margin won.")
        advised = ADVICE in slides and re.search(f"{said}: [^.]*", slides[ADVICE].finding)
        assert bool(advised) == (zero in modelled)
        assert bool(advised) != (HABITS in slides and said in slides[HABITS].finding)
        if advised:
            for menu in (zero, margin):
                gap = abs(modelled[menu] - number(observed[menu]))
                assert gap <= 0.05 * game.created.optimum + 1
            assert f"{modelled[zero]:,.0f}" in advised[0]
            zero_won = number(observed[zero]) > number(observed[margin])
            assert ("zero margin" in advised[0]) == zero_won
        else:
            assert re.search(f"{said}: [^.]*gives no advice", slides[HABITS].note)
    return slides


CLASSES = {
    "nearest": [nearest],
    "biggest": [biggest],
    "random": [at_random],
    "logit": [logit],
    "mixture": [nearest, biggest, biggest, at_random, logit],
}


@pytest.mark.parametrize("students", [4, 13, 40])
@pytest.mark.parametrize("name", CLASSES)
def test_no_slide_contradicts_another(tabletop, name, students):
    slides = assert_consistent(played(tabletop, CLASSES[name], students))
    if students == 4 or name in ("nearest", "biggest"):
        assert ADVICE not in slides


def test_a_class_that_follows_rules_of_thumb_is_told_so_and_gets_no_advice(tabletop):
    slides = assert_consistent(played(tabletop, [biggest], 90, rounds=8))
    assert ADVICE not in slides
    assert slides[HABITS].finding == (
        "Profits hidden: 100% of your choices fit the rule “The size nearest the load”.\n"
        "Profits shown: 100% of your choices fit the rule “A best option”."
    )
    assert "Profits shown: in a tie, 100% took the larger option." in slides[HABITS].note
    revenue = slides["The manager's revenue"]
    assert revenue.finding.count("Zero margin won") == 2
    assert "earned more than theory says" in revenue.ask


def test_a_logit_class_gets_back_its_precision_and_its_best_margin(tabletop):
    game = played(tabletop, [logit], 300)
    assert "lower prices earned more" in assert_consistent(game)["The manager's revenue"].ask
    truth = recommend_margin(optimal_menu([3, 6, 9, 12], [1] * 4, 52, 24), 10)
    for model in map(Model, conditions(game)):
        assert model.verdict == "fits"
        assert model.precision.value == pytest.approx(10, rel=0.28)  # three standard errors
        assert model.best_margin == pytest.approx(100 * truth.margin, abs=5.1)


def test_the_error_of_a_revenue_is_the_one_that_its_choices_have(tabletop):
    """If channels cost nothing, revenue is a sum of mean prices, whose variance is well known."""
    roomy = {"mbs": {"channels": 60, "load": 0}, "types": [{"load": 3}, {"load": 9}]}
    (condition,) = conditions(
        played(tabletop, [at_random], 40, 1, source=roomy, menu="paper", table="hidden")
    )
    cell, variance = condition.cells["paper"], 0
    for t in (0, 1):
        prices = [m.offer.lots[m.trade.choice].price for m in cell.moves if m.trade.type_index == t]
        variance += fmean((p - fmean(prices)) ** 2 for p in prices) / (len(prices) - 1)
    assert math.hypot(*cell.influences().values()) == pytest.approx(variance**0.5)


def test_a_market_whose_channels_run_short_gets_no_advice(tabletop):
    scarce = {"mbs": {"channels": 12, "load": 1}, "types": [{"load": 3}, {"load": 9}]}
    game = played(tabletop, [at_random], 200, 2, source=scarce, menu="paper", table="hidden")
    assert Model(*conditions(game)).verdict == "scarce"


def test_a_rehearsal_is_a_mixture_that_the_model_does_not_describe(tabletop):
    table = tabletop(rehearsal_students=90, rounds=4)
    for _ in range(4):
        table.play()
    assert ADVICE not in assert_consistent(table.game)


@pytest.mark.parametrize("game", ["operator", "manager", "face_to_face"])
def test_slides_are_short_and_define_each_term_where_it_first_appears(tabletop, game):
    table = tabletop(game=game, rehearsal_students=10, rounds=2)
    for _ in range(2):
        table.play()
    shown = [f"{slide.title} {slide.finding} {slide.ask}" for slide in table.game.slides()]
    assert max(len(words.split()) for words in shown) <= MOST_WORDS
    text = " ".join(shown)
    for term, definition in {
        "screening": "That is screening",
        "load": "load: how many users",
        "first best": ": the first best",
        "information rent": "information rent: the profit",
        "distortion": "distortion: sizes",
    }.items():
        assert text.index(term) == text.index(definition) + definition.index(term)


def test_a_question_asks_for_no_comparison_that_the_class_did_not_make(tabletop):
    one_menu = played(tabletop, [at_random], 13, menu="paper").slides()[4]
    assert one_menu.ask.startswith("Which choices would cost the manager most?")
    assert played(tabletop, [at_random], 4).slides()[4].finding.count("Too few choices") == 2


@pytest.mark.parametrize("load", [0.6, 7.6, 18.2, 26])
def test_with_one_type_nothing_is_lost_to_distortion(tabletop, load):
    source = {"mbs": {"channels": 13, "load": 2.6}, "types": [{"load": load}]}
    assert "Less than a point is lost" in screening_slide(tabletop(source=source).game).finding


def test_the_first_best_is_the_best_of_all_allocations():
    market = Market.of([2, 5], [1, 1], 12, 6)
    served = [[poisson.sf(range(w), load).sum() for w in range(13)] for load in (2, 5, 6)]
    surplus, sizes = max(
        (served[0][a] + served[1][b] + served[2][12 - a - b] - served[2][12], [a, b])
        for a in range(13)
        for b in range(13 - a)
    )
    assert (first_best(market)[0].tolist(), first_best(market)[1]) == (
        sizes,
        pytest.approx(100 * surplus),
    )
