"""Crowded and recorded markets, far from the paper's numbers."""

from types import SimpleNamespace

import numpy as np
import pytest
from baselines import recorded_market
from hypothesis import given, settings
from hypothesis import strategies as st
from markets import market_of
from oracles import best_by_search, cost, utility
from solver_checks import (
    assert_honest,
    assert_sells_as_planned,
    by_whole_table,
    limits,
    margins,
    objectives,
    small_markets,
    wide_market,
)

from uavmarket.analysis import compare
from uavmarket.market import InputError, Poisson, frontier, optimal_menu
from uavmarket.market.laws import Observed
from uavmarket.market.problem import Goal, Market
from uavmarket.market.schemes import compare_schemes
from uavmarket.market.solver import best_contract, solve
from uavmarket.market.solvers import any_demand, highs, ordered_types, programme, pruning
from uavmarket.market.solvers.methods import Solver

TEN = (list(range(1, 11)), [1] * 10, 200, 120)
CROWDED = ([40, 60, 80, 100], [25, 25, 25, 26], 100, 30)


@st.composite
def recordings(draw, most=2):
    """A few very short columns, which makes for many ties."""
    column = st.lists(st.integers(0, 7), min_size=2, max_size=5).filter(any)
    columns = sorted(draw(st.lists(column, min_size=2, max_size=4)), key=np.mean)
    laws = tuple(Observed.of(np.mean(users), np.array(users)) for users in columns)
    counts = tuple(draw(st.integers(1, most)) for _ in laws)
    channels = draw(st.integers(2, 9))
    worth = [[np.minimum(users, w).mean() for w in range(channels + 1)] for users in columns]
    return market_of(laws, counts, channels, Poisson(draw(st.integers(0, 8)))), worth


@pytest.mark.parametrize(
    ("market", "paper", "rationed"),
    [
        (([2, 4], [40, 37], 70, 21), 36.3097, 46.5108),
        (CROWDED, 69.8608, 70.0),
        (([5], [30], 20, 4), 0.0, 15.8652),
        (([3, 8], [6, 5], 30, 14), 15.4774, 15.4872),
    ],
)
def test_crowded_and_rationed_revenues_match_independent_values(market, paper, rationed):
    plain, split = optimal_menu(*market), optimal_menu(*market, rationing=True)
    assert (plain.revenue, split.revenue) == pytest.approx((paper, rationed), abs=5e-5)
    assert plain.optimal and split.optimal
    assert any(f"{rationed:.4f}" in note for note in plain.notes) == (rationed > 1.01 * paper)


@pytest.mark.parametrize(("most", "revenue"), [(1, 29.772784), (2, 34.641385), (3, 36.200249)])
def test_few_options_match_independent_values(most, revenue):
    best = optimal_menu(*TEN, max_options=most)
    assert best.optimal and len(best.menu) == most + 1
    assert (best.revenue, frontier(best).revenue.max()) == pytest.approx((revenue,) * 2, abs=1e-6)


def test_a_margin_in_a_crowd_sells_only_with_rationing_and_says_so():
    plain, split = (optimal_menu(*CROWDED, margin=0.05, rationing=r) for r in (False, True))
    assert plain.channels_sold == 0 and "contract.rationing" in plain.notes[0]
    assert split.optimal and 65 < split.revenue < 70
    assert_sells_as_planned(split)


@pytest.mark.parametrize(
    ("market", "margin", "advice"),
    [
        (([0.5, 1], [2, 2], 40, 200), 0, "lower mbs.load"),
        (([0.5, 1], [2, 2], 40, 2), 3, "contract.margin well below"),
        (([5], [30], 20, 4), 0, "contract.rationing = true"),
        (([1], [19], 20, 19), 0, "contract.rationing = true"),
    ],
)
def test_a_market_that_sells_nothing_says_what_to_try(market, margin, advice):
    best = optimal_menu(*market, margin=margin)
    assert best.channels_sold == 0 and advice in best.notes[0]


@settings(max_examples=150)
@given(small_markets(types=4), objectives, margins, limits)
def test_one_option_a_type_matches_exhaustive_search(market, objective, margin, most):
    loads, counts, channels, mbs_load = market
    best = best_contract(Market.of(*market), Goal(objective, margin, False, most))
    worth = [[utility(load, w) for w in range(channels + 1)] for load in loads]
    costs = [cost(w, channels, mbs_load) for w in range(channels + 1)]
    # Rounding hides that a swamped type values a channel more than a lower one; theory says so.
    must_rise = sum(load >= 45 for load in loads) > 1
    assert best.optimal
    assert_honest(best, best_by_search(worth, counts, costs, objective, margin, most, must_rise))
    assert_sells_as_planned(best)


@pytest.mark.parametrize("seed", range(48))
def test_in_any_market_sales_are_as_planned_and_no_special_case_earns_more(seed):
    solver = Solver(market := wide_market(seed))
    sales = compare_schemes(market, Goal(), solver)
    revenue = {name: sale.revenue for name, sale in sales.items()}
    assert revenue["rationed"] <= revenue["complete_information"] + 1e-6
    assert revenue["social"] <= revenue["optimal"] + 1e-6
    for special in ("optimal", "linear_price", "single_option", "auction"):
        assert revenue[special] <= revenue["rationed"] + 1e-6
    objective, margin = ["revenue", "welfare"][seed % 3 == 0], 0.05 * (seed % 5 == 0)
    plain, few, split = (
        solver.with_notes(Goal(objective, margin, *more)) for more in ([], [False, 2], [True])
    )
    assert plain.optimal and few.optimal and (split.optimal or objective == "welfare")
    assert few.value - 1e-6 <= plain.value <= split.value + 1e-6 and len(few.menu) <= 3
    assert any("rationing = true the" in n for n in plain.notes) == (
        split.value > 1.01 * plain.value + 1e-6
    )
    for contract in (plain, few, split):
        assert contract.channels_sold or "Try" in contract.notes[0]
        assert_sells_as_planned(contract, orders=1)


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_tighter_bound_and_the_method_by_channel_match_whole_tables(seed, monkeypatch):
    wide = wide_market(seed)
    market = Market(wide.types[::3], wide.counts[::3], min(wide.channels, 150), wide.mbs.at(60))
    goal = Goal(["revenue", "welfare"][seed % 3 == 0], 0.05 * (seed % 2), False, seed % 4 or None)
    monkeypatch.setattr(pruning, "_FEW_CELLS", -1)
    best = best_contract(market, goal)
    assert best.value == pytest.approx(getattr(frontier(best), goal.objective).max(), abs=1e-8)

    split = Goal(goal.objective, rationing=True)
    truth = by_whole_table(market, split)
    assert best_contract(market, split).bound == pytest.approx(truth, abs=2e-6)


def test_few_options_that_run_out_of_work_give_a_true_bound(monkeypatch):
    monkeypatch.setattr(pruning, "MOST_CELLS", 10)
    rough = optimal_menu(*TEN, max_options=2)
    assert not rough.optimal and len(rough.menu) <= 3
    assert_honest(rough, 34.641385)


@settings(max_examples=120)
@given(recordings(), objectives, margins, limits)
def test_any_demand_matches_exhaustive_search(recording, objective, margin, most):
    market, worth = recording
    best = best_contract(market, Goal(objective, margin, False, most))
    assert_honest(best, best_by_search(worth, market.counts, market.costs, objective, margin, most))
    assert_sells_as_planned(best)
    assert len(best.menu) <= (most or 9) + 1
    assert best.optimal or not margin  # with none, a tie may stand in the way


def test_a_gap_of_exactly_two_margins_parts_two_types_whatever_the_rounding():
    """At 2.7, three channels gain load 3 the margin of 0.3, and lose load 2.4 as much."""
    laws = Observed(0.5, (1, 1)), Observed(2.4, (1, 0, 0, 4)), Observed(3.0, (0, 0, 0, 2))
    best = best_contract(market_of(laws, (1, 1, 1), 3, Poisson(0)), Goal(margin=0.3))
    assert best.optimal and best.revenue == pytest.approx(2.7)


def test_the_integer_programmes_own_tolerance_spoils_no_proof():
    """Four steady sites take all eight channels, at their worth less the margin."""
    laws = Observed(4 / 3, (1, 1, 0, 1)), *[Observed(2.0, (0, 0, 2))] * 3
    market = market_of(laws, (1, 1, 1, 2), 8, Poisson(3))
    best = best_contract(market, Goal(margin=0.3, max_options=1))
    assert best.optimal and best.revenue == pytest.approx(4 * 1.7 - market.costs[8])


@settings(max_examples=40)
@given(recordings().filter(lambda each: sum(each[0].counts) <= 5), objectives)
def test_rationing_any_demand_matches_exhaustive_search(recording, objective):
    market, worth = recording
    best = solve(market, Goal(objective, rationing=True))
    singly = np.repeat(worth, market.counts, axis=0)
    assert_honest(best, best_by_search(singly, [1] * len(singly), market.costs, objective))
    assert_sells_as_planned(best)


def test_a_low_bursty_type_may_get_more_channels_than_a_high_steady_one():
    bursty, steady = Observed.of(3, np.array([0, 0, 0, 12])), Observed.of(4, np.array([4]))
    best = solve(market_of((bursty, steady), (1, 1), 30, Poisson(0)))
    # Each pays all that it gains but for the 1 that the steady type would gain from the other.
    assert [option.channels for option in best.options] == [12, 4]
    assert best.optimal and best.revenue == pytest.approx(6)


def test_a_tie_between_columns_is_settled_by_a_quota_that_loses_no_welfare():
    columns = [[1, 1, 0, 2], [1, 1, 1, 2], [2, 2, 2, 2]]  # two value a second channel alike
    laws = tuple(Observed.of(np.mean(users), np.array(users)) for users in columns)
    worth = [[np.minimum(users, w).mean() for w in range(9)] for users in columns]
    market = market_of(laws, (2, 1, 1), 6, Poisson(0))
    best = solve(market, Goal("welfare"))
    assert best.optimal and best.stock[0][0] == best.menu[1]
    assert_honest(best, best_by_search(worth, market.counts, market.costs, "welfare"))
    assert_sells_as_planned(best)


def test_comparing_solves_each_menu_once(monkeypatch):
    goals, best_rising = [], ordered_types.best_rising
    monkeypatch.setattr(
        ordered_types, "best_rising", lambda *a: goals.append(a[-1]) or best_rising(*a)
    )
    types = [{"load": 2, "count": 40}, {"load": 4, "count": 37}]
    notes = compare({"mbs": {"channels": 70, "load": 21}, "types": types}).notes
    assert goals == [Goal("revenue"), Goal("welfare")] and "46.5108" in " ".join(notes)


def test_recorded_columns_beyond_the_work_allowed_get_a_true_bound(monkeypatch):
    exact = solve(recorded_market(8, 80))
    monkeypatch.setattr(programme, "MOST_EXACT", 0)
    rough = solve(recorded_market(8, 80), Goal(max_options=80))  # a goal that is not remembered
    assert exact.optimal and not rough.optimal and "not proved" in rough.notes[-1]
    assert_honest(rough, exact.revenue)
    assert_sells_as_planned(rough)


@pytest.mark.parametrize("keys", [{"rationing": "yes"}, {"max_options": 0}, {"max_options": 1.5}])
def test_a_bad_keyword_is_named(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        optimal_menu(*TEN, **keys)


@pytest.mark.parametrize("is_always_wrong", [False, True])
def test_no_proof_rests_on_a_wrong_report_of_infeasibility(is_always_wrong, monkeypatch):
    market, goal = recorded_market(4, 30), Goal(margin=0.05)
    truth, milp = any_demand._best(market, goal).contract, highs.milp

    def wrong(*arguments, options, **more):
        if is_always_wrong or options["presolve"]:
            return SimpleNamespace(status=2)
        return milp(*arguments, options=options, **more)

    monkeypatch.setattr(highs, "milp", wrong)
    found = any_demand._best(market, goal).contract
    assert truth.optimal and found.optimal != is_always_wrong
    assert_honest(found, truth.revenue)


def test_notes_do_not_speak_of_alike_operators_where_each_type_has_one():
    notes = optimal_menu(*TEN, margin=5).notes
    assert "smaller contract.margin" in notes[0] and "one type" not in " ".join(notes)
