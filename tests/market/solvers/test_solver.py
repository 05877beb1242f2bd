import json
from pathlib import Path

import numpy as np
import pytest
from baselines import algorithm_1, integer_programme
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import lp_prices, searched, searched_with_lp, utility
from solver_checks import by_whole_table, objectives

from uavmarket.market import InputError, Poisson, frontier, optimal_menu
from uavmarket.market.laws import running_total
from uavmarket.market.problem import Goal, Market
from uavmarket.market.solver import best_contract
from uavmarket.market.solvers.by_channel import shortcut
from uavmarket.market.solvers.ordered_types import Rows, highest_prices

REFERENCE = json.loads((Path(__file__).parents[2] / "fixtures/contracts.json").read_text())
TEN = (list(range(1, 11)), [1] * 10, 200, 120)


@st.composite
def markets(draw, types=4, channels=14, most=3):
    tenths = draw(st.sets(st.integers(1, 120), min_size=1, max_size=types))
    loads = sorted(n / 10 for n in tenths)
    counts = [draw(st.integers(1, most)) for _ in loads]
    size = draw(st.integers(1, channels))
    return loads, counts, size, draw(st.integers(0, 12)) * size / 10


def sizes_of(contract):
    return [terms.channels for terms in contract.types]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_contracts_match_independently_computed_ones(case):
    expected = case["expected"]
    best = optimal_menu(**{key: case[key] for key in case.keys() - {"name", "expected"}})
    assert sizes_of(best) == expected["channels"]
    assert best.channels_sold == expected["channels_sold"]
    assert [t.price for t in best.types] == pytest.approx(expected["prices"], abs=1e-8)
    assert [t.utility for t in best.types] == pytest.approx(expected["utilities"], abs=1e-8)
    assert best.revenue == pytest.approx(expected["revenue"], abs=1e-8)
    assert best.welfare == pytest.approx(expected["welfare"], abs=1e-8)
    assert best.optimal and best.feasible and best.bound == getattr(best, case["objective"])
    assert not best.stock and len(best.notes) == (best.channels_sold == 0)


@given(markets(), objectives)
def test_no_rising_assignment_beats_the_solver(market, objective):
    best = optimal_menu(*market, objective)
    assert getattr(best, objective) == pytest.approx(searched(*market, objective), abs=1e-9)


@settings(max_examples=40)
@given(markets(types=3, channels=8, most=2), objectives, st.sampled_from([0, 0.01, 0.05, 0.2, 0.6]))
def test_with_a_margin_it_matches_exhaustive_search_with_lp_pricing(market, objective, margin):
    best = optimal_menu(*market, objective, margin)
    expected = searched_with_lp(*market, objective, margin)
    assert getattr(best, objective) == pytest.approx(expected, abs=1e-6)  # the LP's own accuracy


@given(markets(types=6, channels=40, most=4), objectives)
def test_the_value_of_every_total_matches_algorithm_1_as_printed(market, objective):
    expected = algorithm_1(*market, objective)
    best = optimal_menu(*market, objective)
    assert getattr(frontier(best), objective) == pytest.approx(expected, abs=1e-9)
    assert getattr(best, objective) == pytest.approx(expected.max(), abs=1e-9)


@settings(max_examples=200)
@given(
    markets(types=12, channels=250, most=6), objectives, st.sampled_from([0, 0, 0.001, 0.05, 0.4])
)
def test_ruling_sizes_out_keeps_the_optimum_the_margin_and_proposition_3(
    numbers, objective, margin
):
    market, goal = Market.of(*numbers), Goal(objective, margin)
    best, truth = best_contract(market, goal), by_whole_table(market, goal)
    assert best.value == pytest.approx(truth, abs=1e-9)

    # Channels rise with the type, and prices with channels.
    steps = np.diff(best.options, axis=0, prepend=[(0, 0)])
    assert (steps >= 0).all() and ((steps[:, 0] > 0) == (steps[:, 1] > 0)).all()
    for load, own in zip(market.loads, best.options, strict=True):
        profits = {option: utility(load, option.channels) - option.price for option in best.menu}
        assert all(profits[own] - p >= margin - 1e-10 for o, p in profits.items() if o != own)

    rows = Rows.of_types(market, running_total(market.gains()))
    if not margin and (quick := shortcut(rows.knapsack(goal, by_price=True))):
        assert rows.priced(quick.sizes, goal).value == pytest.approx(truth, abs=1e-9)
        assert quick.ceiling >= best_contract(market, Goal(objective, 0, True)).bound - 1e-9


def test_a_large_uneven_market_matches_an_integer_programme():
    market = (list(np.linspace(0.5, 20, 40)), [1 + t % 4 for t in range(40)], 900, 500)
    assert optimal_menu(*market).revenue == pytest.approx(integer_programme(*market), abs=1e-6)


@given(st.floats(0.05, 30), st.floats(0.01, 5))
def test_propositions_1_and_2_utility_rises_concavely_and_faster_for_higher_types(load, more):
    low, high = Poisson(load).utilities(60), Poisson(load + more).utilities(60)
    assert low == pytest.approx([utility(load, w) for w in range(61)], abs=1e-11)
    assert (high[1:] > low[1:]).all()
    assert (np.diff(low) >= 0).all() and (np.diff(low, 2) <= 1e-13).all()
    assert (np.diff(high - low) >= -1e-13).all() and (high - low)[-1] > (high - low)[1]


@given(markets(), st.lists(st.integers(0, 12), min_size=4, max_size=4))
def test_proposition_4_no_feasible_prices_beat_those_of_equation_17(market, sizes):
    loads, counts, *_ = market
    sizes = sorted(sizes)[: len(loads)]
    prices = [option.price for option in highest_prices(Market.of(*market), sizes).options]
    assert prices == pytest.approx(lp_prices(loads, counts, sizes), abs=1e-6)


@given(markets(types=6, channels=100), st.lists(st.floats(0, 2), min_size=6, max_size=6))
def test_proposition_6_higher_types_never_lower_the_revenue(market, raises):
    loads, *rest = market
    higher = (loads + np.cumsum(raises)[: len(loads)]).tolist()  # in the same order as before
    assert optimal_menu(higher, *rest).revenue >= optimal_menu(*market).revenue - 1e-9


@settings(max_examples=400)
@given(
    st.floats(-4, 2.7),
    st.lists(st.floats(-15, 0.5), max_size=7),
    st.integers(1, 1500),
    st.sampled_from([0, 0.01, 0.5, 1]),
    objectives,
    st.integers(1, 5),
)
def test_the_tie_rule_leads_every_type_to_its_own_option(start, gaps, channels, busy, goal, count):
    loads = 10**start * np.cumprod([1, *(1 + 10**gap for gap in gaps)])
    loads = loads[loads < 1e4]
    market = Market.of(loads, [count] * len(loads), channels, busy * channels)
    best = best_contract(market, Goal(goal))
    assert best.feasible
    if not best.stock:
        assert [best.menu.best(Poisson(t.load)) for t in best.types] == list(best.options)


def test_every_buyer_in_the_papers_market_sits_on_a_tie():
    best = optimal_menu(*TEN)
    ties = [len(best.menu.favourites(Poisson(load))) for load in TEN[0]]
    assert ties == [1] + [2] * 9


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
def test_an_idle_base_station_sells_no_worthless_channels(objective):
    (only,) = optimal_menu([3], [1], 500, 0, objective).types
    assert 1e-11 < Poisson(3).gains(only.channels)[-1] < 1e-8


def test_equal_loads_are_one_type_and_order_does_not_matter():
    assert optimal_menu([10, 4, 4], [1, 1, 1], 200, 120) == optimal_menu([4, 10], [2, 1], 200, 120)


def test_more_alike_operators_than_channels_is_named_as_the_cause_of_no_trade():
    best = optimal_menu([5], [11], 10, 0)
    assert best.channels_sold == 0 and "more operators than there are channels" in best.notes[0]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (([-1], [1], 10, 5), "load must be a number above 0"),
        (([float("nan")], [1], 10, 5), "not nan"),
        (([1], [1.5], 10, 5), "count must be a whole number"),
        (([1, 2], [1], 10, 5), "2 loads but 1 counts"),
        (([], [], 10, 5), "number of types"),
        (([1], [1], 10**9, 5), "channels must be a whole number from 1 to 10,000"),
        (([1], [1], 10, float("inf")), "mbs_load"),
        (([1], [1], 10, 5, "profit"), "objective"),
        (([1], [1], 10, 5, "revenue", -0.1), "margin"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        optimal_menu(*arguments)
