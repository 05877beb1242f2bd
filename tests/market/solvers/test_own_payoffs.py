"""Markets with payoffs of their own, against published values, theory and exhaustive search."""

from collections import Counter

import numpy as np
import pytest
from oracles import queue_up
from own_markets import Tables, random_scenario, times
from pytest import approx

from uavmarket.analysis import compare, solve
from uavmarket.market import Law, Poisson, optimal_menu
from uavmarket.market.solvers import any_payoff, budget, programme
from uavmarket.scenarios import load_scenario


def rows(names, *values):
    return [dict(zip(names.split(), row, strict=False)) for row in values]


def sells(channels, load, types, operator="value * served"):
    mbs = {"channels": channels, "load": load}
    return {"mbs": mbs, "types": types, "payoffs": {"operator": operator}}


def buys(counts, **keys):
    payoffs = {"operator": "-theta * quantity", "cost_each": "-sqrt(quantity)", "max_quantity": 30}
    types = rows("theta count", *zip((0.1, 0.2, 0.3), counts, strict=True))
    return {"types": types, "payoffs": payoffs | {"step": 0.01} | keys}


VALUES = sells(80, 45, rows("load value", (3, 1), (3, 2), (6, 1), (6, 2), (10, 1), (10, 2)))
FLYING = rows("load flight count", (3, 0.2), (6, 3.0), (9, 0.5), (12, 4.0, 2))
UNBLOCKED = rows("load value count", (2, 2.0, 2), (5, 1.0), (8, 1.5))
SHANNON = "users * log2(1 + snr * channels / max(users, 1)) / 4"


@pytest.mark.parametrize(
    ("scenario", "revenue", "channels"),
    [
        (VALUES, 30.739168, [1, 4, 4, 6, 4, 13]),
        (sells(70, 35, FLYING, "served - flight * (channels > 0)"), 18.256712, [2, 0, 8, 13]),
        (sells(60, 25, UNBLOCKED, "value * users * (users <= channels)"), 22.003662, [5, 7, 14]),
        (sells(60, 35, rows("load snr", (3, 8), (6, 3), (10, 5)), SHANNON), 9.2088, [4, 4, 13]),
        # The GAMS model library's ps3_s_mn gives 1.161458 and 1.203704 for each of ten suppliers.
        (buys((2, 5, 3)), 11.614583, [2500, 434, 88]),
        (buys((3, 1, 6)), 12.037037, [2500, 168, 168]),
        (buys((2, 5, 3), step=0.5, budget=4.0), 9.536547, [14, 3, 1]),
    ],
)
def test_values_worked_out_independently(scenario, revenue, channels):
    best = solve(scenario).contract
    assert best.revenue == approx(revenue, abs=1e-6) and best.optimal and best.feasible
    assert [each.channels for each in best.types] == channels
    assert best.method == ("dynamic programme" if best.market.buys else "integer programme")
    assert best.method in best.notes[0]


def assert_is_obeyed(contract, tables, factor):
    """Operators who choose freely, in either order, buy what was planned, within every limit."""
    worth = np.array(tables.worth)
    options = [each | {"price": each["price"] / factor} for each in contract.to_dict()["options"]]
    everyone = np.repeat(np.arange(len(worth)), tables.counts)
    for queue in (everyone, everyone[::-1]):
        taken = list(queue_up(options, worth, queue))
        planned = {option.channels: n for option, n in contract.planned.items()}
        assert Counter(w for w, _ in taken) == planned
        assert -sum(price for _, price in taken) <= tables.budget + 1e-7
    assert contract.feasible


def check_against_search(seed):
    scenario, factor = random_scenario(seed), [1, 1e3, 1e-3, 1e7, 1e-7][seed % 5]
    tables = Tables.of(scenario)
    truth, best = tables.best(**scenario["contract"]), solve(times(scenario, factor)).contract
    assert best.value / factor <= truth + 1e-6 <= best.bound / factor + 1e-5
    assert not best.optimal or best.value / factor == approx(truth, abs=1e-5)
    assert_is_obeyed(best, tables, factor)
    return best


def test_random_formulas_at_any_scale_match_exhaustive_search():
    found = [check_against_search(seed) for seed in range(80)]
    assert all(best.optimal for best in found)
    methods = Counter(best.method for best in found if best.channels_sold)
    assert min(methods["dynamic programme"], methods["integer programme"]) >= 8


def check_schemes(seed):
    scenario = random_scenario(seed) | {"contract": {"margin": 0}}
    tables, factor = Tables.of(scenario), [1, 1e3, 1e-7][seed % 3]
    found = compare(times(scenario, factor)).schemes
    revenue = {name: sale.revenue / factor for name, sale in found.items()}
    sizes = range(1, len(tables.each))
    single = max(tables.revenue_of([(w, row[w])]) for row in tables.worth for w in sizes)
    slopes = {(row[w] - row[k]) / (w - k) for row in tables.worth for w in sizes for k in range(w)}
    linear = max(tables.revenue_of([(w, slope * w) for w in sizes]) for slope in slopes)
    assert revenue["single_option"] == approx(max(0, single), abs=1e-6)
    assert revenue["linear_price"] == approx(max(0, linear), abs=1e-6)
    assert (
        max(single, linear) - 1e-6 <= revenue["optimal"] <= revenue["complete_information"] + 1e-6
    )
    if sum(tables.counts) <= 4:
        assert revenue["complete_information"] == approx(tables.with_complete_information())


@pytest.mark.parametrize("seed", range(15))
def test_each_simple_scheme_is_at_its_best(seed):
    check_schemes(seed)


@pytest.mark.parametrize("factor", [1e3, 1e-3, 1e9])
@pytest.mark.parametrize("rationing", [False, True])
def test_one_value_for_all_is_the_papers_market_in_other_units(factor, rationing):
    def scenario(value):
        types = [{"load": load, "count": n, "value": value} for load, n in ((2, 40), (4, 37))]
        mbs = {"channels": 70, "load": 21, "value": value}
        return {"mbs": mbs, "types": types, "contract": {"rationing": rationing}}

    paper, ours = solve(scenario(1)), solve(scenario(factor))
    assert ours.menu.prices == approx(factor * paper.menu.prices) and ours.contract.feasible
    assert ours.menu.quotas == paper.menu.quotas and ours.optimal
    for theirs, sale in zip(
        *(compare(scenario(v)).schemes.values() for v in (1, factor)), strict=True
    ):
        assert (sale.revenue, sale.welfare) == approx(
            (factor * theirs.revenue, factor * theirs.welfare)
        )


def test_mussa_and_rosens_schedule_comes_out_of_types_in_any_order():
    thetas = np.random.default_rng(0).permutation(np.arange(1, 21) / 20).tolist()
    payoffs = {"operator": "theta * quantity", "cost_each": "quantity**2 / 2", "step": 0.001}
    best = solve(
        {"types": [{"theta": t} for t in thetas], "payoffs": payoffs | {"max_quantity": 2}}
    )
    quantities = [each["quantity"] for each in best.to_dict()["types"]]
    assert quantities == approx([max(0, 2 * theta - 1) for theta in thetas])


def test_a_list_of_worths_equals_the_formula_that_gives_it():
    mbs, worths = {"channels": 9, "load": 3}, [a * np.sqrt(np.arange(1, 10)) for a in (2, 1)]
    listed = solve({"mbs": mbs, "types": [{"worth": worth} for worth in worths]})
    formula = solve(sells(9, 3, [{"a": 2}, {"a": 1}], "a * sqrt(channels)"))
    assert listed.revenue == approx(formula.revenue) and listed.revenue > 0


def test_a_formula_that_is_vast_far_beyond_any_trade_does_not_coarsen_the_answer():
    def revenue(most):
        return solve(buys((2, 5, 3), operator="-theta * exp(quantity)", max_quantity=most)).revenue

    assert revenue(60) == approx(revenue(3), abs=1e-9) and revenue(3) > 1


@pytest.mark.parametrize(
    ("module", "limit", "scenario", "keys"),
    [
        (budget, "WORK", buys((2, 5, 3), budget=4.003), {}),
        (any_payoff, "MOST_PATH_CELLS", buys((2, 5, 3)), {"contract.max_options": 2}),
        (programme, "MOST_RELAXED", sells(70, 35, FLYING, "served - flight * (channels > 0)"), {}),
    ],
)
def test_beyond_the_work_allowed_there_is_a_true_bound(module, limit, scenario, keys, monkeypatch):
    exact = solve(load_scenario(scenario, keys))
    monkeypatch.setattr(module, limit, 0)
    # Another goal, so that the answer is not remembered.
    rough = solve(load_scenario(scenario, {"contract.max_options": 9} | keys))
    assert exact.optimal and not rough.optimal and "not proved" in rough.notes[-1]
    assert 0 < rough.revenue <= exact.revenue + 1e-9 <= rough.bound + 2e-9
    assert rough.contract.feasible


def test_the_base_station_may_keep_its_own_law():
    class Doubled(Law):
        def gains(self, channels):
            return 2 * Poisson(self.load).gains(channels)

    market = [2, 5], [1, 1], 12, 6
    both, apart = (optimal_menu(*market, law=Doubled, mbs_law=law) for law in (None, Poisson))
    assert both.revenue == approx(2 * optimal_menu(*market).revenue)
    valued = solve(sells(12, 6, rows("load value", (2, 2), (5, 2))))
    assert apart.revenue == approx(valued.revenue) and apart.revenue > both.revenue
