"""Open markets with the user's own payoffs, against brute force and the textbook."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

from uavmarket.market import InputError, Menu, Poisson
from uavmarket.market.formulas import Formula
from uavmarket.market.open_markets import exhaustive
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.linear_price import linear_price
from uavmarket.market.open_markets.mechanisms import allocation
from uavmarket.market.open_markets.mistakes import logit_outcome
from uavmarket.market.open_markets.populations import Gamma, Types, Uniform
from uavmarket.market.open_markets.schemes import compare_schemes
from uavmarket.market.open_markets.solver import solve
from uavmarket.market.open_markets.tables import finely
from uavmarket.market.own_payoffs import FormulaPayoff, ListedWorth, ValuedUsers
from uavmarket.market.problem import Goal
from uavmarket.market.supply import Supply, scale_of

# What an operator gains, and what one sale then costs the manager.
KINDS = [
    ("a * served", None),
    ("served - a * (channels > 0)", "0.1 * quantity"),
    ("a * users * (users <= channels)", None),
    ("a * quantity**2 / 3", "0.2 * (quantity > 0)"),
    ("a * quantity - quantity**2 / 4", None),
    ("-a * quantity", "-4 * sqrt(quantity)"),
    ("-a * quantity**2 - load / 4 * (channels > 0)", "-5 * quantity"),
    ("a list", None),
]
TOTALS = [None, None, "0.1 * sold**2", "sqrt(sold)", "-0.5 * log(1 + sold)"]


def on_its_scale(market):
    population = market.population
    kinds = population.payoffs_at(np.linspace(0.01, 0.99, 99))
    worths = market.one_of_each([*dict.fromkeys(kinds)]).worths()
    scale = scale_of(worths, market)
    if isinstance(population, Types):
        if isinstance(kinds[0], ValuedUsers):
            scale = max(payoff.value for payoff in population.payoffs)
        payoffs = tuple(payoff.on_scale(scale) for payoff in population.payoffs)
        population = replace(population, payoffs=payoffs)
    else:
        population = replace(population, family=population.family.on_scale(scale))
    supply = replace(market.supply, scale=scale, buys=bool(worths.max() <= 0), is_stated=True)
    return replace(market, population=population, supply=supply)


def random_market(seed, most=3, times=1.0, types=None):
    """Every payoff of one seed is multiplied by `times`."""
    rng = np.random.default_rng(seed)
    (gain, cost_each), cost_total = KINDS[seed % len(KINDS)], TOTALS[rng.integers(len(TOTALS))]

    def formula(text):
        return text and Formula(f"{times} * ({text})")

    payoffs = []
    for load in np.sort(rng.choice([1.0, 2.0, 4.0], types or rng.integers(2, 4))).tolist():
        a = rng.uniform(0.3, 2)
        if gain == "a list":
            payoffs.append(ListedWorth(Poisson(load), tuple(times * rng.uniform(-1, 3, most))))
        elif gain == "a * served":
            payoffs.append(ValuedUsers(Poisson(load), times * a))
        else:
            payoffs.append(FormulaPayoff(Poisson(load), formula(gain), (("a", a),)))
    counts = tuple(rng.integers(1, 5, len(payoffs)).tolist())
    population = Types(tuple(payoffs), tuple(n / sum(counts) for n in counts), counts=counts)
    operators, has_limit = int(rng.integers(1, 4)), bool(rng.random() < 0.7)
    channels = int(rng.integers(most, 2 * most + 1)) if has_limit else operators * most
    supply = Supply(has_limit, times * 1.5, formula(cost_each), formula(cost_total), most=most)
    if gain == "a * served" and has_limit and not cost_total:
        supply, channels = replace(supply, most=None), most
    market = OpenMarket(population, operators, channels, Poisson(0.5 * has_limit), supply)
    objective, margin = ("revenue", "welfare")[rng.integers(2)], times * rng.choice([0, 0, 0.05])
    goal = Goal(objective, float(margin), max_options=(None, None, 1, 2)[rng.integers(4)])
    return on_its_scale(market), goal


def over_every_queue(market, menu):
    """The mean revenue, welfare, cost and channels sold."""
    payoffs, shares = market.population.payoffs, market.population.shares
    worth = [payoff.utilities(market.largest) for payoff in payoffs]
    mean = np.zeros(4)
    for queue in itertools.product(range(len(payoffs)), repeat=market.operators):
        sold = paid = gained = cost = 0
        for t in queue:
            fitting = [option for option in menu if sold + option.channels <= market.channels]
            top = max(worth[t][size] - price for size, price in fitting) - 1e-11 * market.scale
            size, price = max(each for each in fitting if worth[t][each[0]] - each[1] >= top)
            sold, paid, gained = sold + size, paid + price, gained + worth[t][size]
            cost += market.costs_each[size]
        cost += market.costs[sold]
        chance = np.prod([shares[t] for t in queue])
        mean += chance * np.array([paid - cost, gained - cost, cost, sold])
    return mean


def best_by_brute_force(market, goal):
    """Every assignment, priced by a linear programme, with a hair to keep each type off a tie."""
    worth, best = market.one_of_each(market.population.payoffs).worths(), 0.0
    for sizes in itertools.product(range(market.largest + 1), repeat=len(worth)):
        offered = sorted({0, *sizes})
        if not 1 <= len(offered) - 1 <= (goal.max_options or 99):
            continue
        unit = dict(zip(offered, np.eye(len(offered)), strict=True))
        pairs = [(t, a, b) for t, a in enumerate(sizes) for b in offered if a != b]
        found = linprog(
            -np.ones(len(offered)),
            [unit[a] - unit[b] for _, a, b in pairs],
            [worth[t, a] - worth[t, b] - max(goal.margin, 1e-6) for t, a, b in pairs],
            bounds=[(0, 0)] + [(market.least_price, None)] * (len(offered) - 1),
        )
        if found.success:
            figures = over_every_queue(market, Menu(zip(offered, found.x, strict=True)))
            best = max(best, figures[int(goal.objective == "welfare")])
    return best


def figures(contract):
    return [contract.revenue, contract.welfare, contract.cost, contract.channels_sold]


@pytest.mark.parametrize("seed", range(16))
def test_small_markets_match_brute_force_and_no_bound_is_below_it(seed, monkeypatch):
    market, goal = random_market(seed)
    contract, best = solve(market, goal), best_by_brute_force(market, goal)
    assert figures(contract) == pytest.approx(over_every_queue(market, contract.menu), abs=1e-9)
    assert contract.value == pytest.approx(best, abs=1e-4)
    assert contract.optimal or not finely(market.for_solving()).is_rising
    monkeypatch.setattr(exhaustive, "MOST_WORK", 0)
    searched = solve(market, goal)
    assert searched.value - 1e-4 <= best <= searched.bound + 1e-6
    assert len(searched.menu) - 1 <= (goal.max_options or 99)


@pytest.mark.parametrize("seed", range(16))
def test_any_menu_earns_its_mean_over_every_queue(seed):
    (market, _), rng = random_market(seed, most=5), np.random.default_rng(seed)
    worth = market.population.draw(rng).utilities(5)
    menu = Menu((size, worth[size] - rng.uniform(0, 0.5)) for size in (1, 2, 4, 5))
    contract = OpenContract(market, menu)
    assert figures(contract) == pytest.approx(over_every_queue(market, menu), abs=1e-9)
    assert np.dot(*contract.sold_chances()) == pytest.approx(contract.channels_sold)
    assert logit_outcome(contract, 1e9).revenue == pytest.approx(contract.revenue)


@pytest.mark.parametrize(("seed", "times"), list(enumerate([1e-7, 1e-7, 1e9, 1e9] * 2)))
def test_multiplying_every_payoff_multiplies_every_figure(seed, times, monkeypatch):
    monkeypatch.setattr(exhaustive, "MOST_WORK", seed % 2 * exhaustive.MOST_WORK)
    plain, scaled = solve(*random_market(seed, 5)), solve(*random_market(seed, 5, times))
    assert scaled.menu.channels.tolist() == plain.menu.channels.tolist()
    assert (scaled.value / times, scaled.bound / times) == pytest.approx((plain.value, plain.bound))
    assert scaled.optimal == plain.optimal


@pytest.mark.parametrize("seed", range(8))
def test_the_schemes_keep_their_order_and_complete_information_is_the_best_of_each_round(seed):
    market, _ = random_market(seed)
    schemes, population = compare_schemes(market, Goal()), market.population
    net = market.one_of_each(population.payoffs).worths() - market.costs_each
    sizes = np.array(list(itertools.product(range(net.shape[1]), repeat=market.operators)))
    sizes = sizes[sizes.sum(axis=1) <= market.channels]
    best = sum(
        np.prod([population.shares[t] for t in queue])
        * (net[queue, sizes].sum(axis=1) - market.costs[sizes.sum(axis=1)]).max()
        for queue in itertools.product(range(len(net)), repeat=market.operators)
    )
    known = schemes["complete_information"]
    assert known.welfare >= best - 1e-9
    assert "bound" in known.terms or known.welfare == pytest.approx(best)
    menus = ("papers_menu", "optimal", "social", "linear_price", "single_option")
    assert max(schemes[name].revenue for name in menus) <= schemes["best_mechanism"].revenue + 1e-9
    assert ("auction" in schemes) == market.counts_users


def test_with_thousands_of_totals_the_best_of_each_round_is_still_close():
    payoffs = [
        FormulaPayoff(Poisson(0), Formula("-a * quantity"), (("a", a),), 0.02) for a in (0.1, 0.3)
    ]
    supply = Supply(False, cost_total=Formula("-4 * sqrt(sold)"), step=0.02, most=1500)
    market = OpenMarket(Types(tuple(payoffs), (0.25, 0.75)), 4, 6000, Poisson(0), supply)
    market = on_its_scale(market).for_solving()
    table, total, best = finely(market), np.arange(6001) * 0.02, np.zeros(2)
    for cheap in range(5):
        welfare = 4 * np.sqrt(total) - 0.3 * total + 0.2 * np.minimum(total, 30 * cheap)
        best += stats.binom.pmf(cheap, 4, 0.25) * np.array([welfare.max(), welfare.argmax()])
    found = allocation(market, *table, table.gains)
    assert (0.3 * found.welfare, found.channels_sold) == pytest.approx(best, rel=2e-3)


def continuous(gain, cost_each, population, operators=1, step=0.001, most=1000, channels=None):
    family = FormulaPayoff(Poisson(1.0), Formula(gain), step=step)
    supply = Supply(
        bool(channels), cost_each=cost_each and Formula(cost_each), step=step, most=most
    )
    population, channels = replace(population, family=family), channels or operators * most
    return on_its_scale(OpenMarket(population, operators, channels, Poisson(0), supply))


@pytest.mark.parametrize(("options", "operators"), [(None, 1), (1, 1), (3, 100_000)])
def test_mussa_and_rosens_market_earns_a_twelfth(options, operators):
    market = continuous("load * quantity", "quantity**2 / 2", Uniform(0, 1), operators)
    contract = solve(market, Goal(max_options=options))
    best = (1 - 1 / (2 * options + 1) ** 2) / 12 if options else 1 / 12
    assert contract.revenue / operators == pytest.approx(best, abs=2e-5)
    assert best - 1e-6 <= contract.bound / operators < 1.02 * best


def test_a_manager_who_buys_from_a_continuum_of_costs_pays_their_virtual_costs():
    """A cost of c is as if 2c - 1, so it buys (2 / (2c - 1))² and gains 4 / (2c - 1)."""
    market = continuous("-load * quantity", "-4 * sqrt(quantity)", Uniform(1, 2), 3, 0.04, 125)
    contract = solve(market)
    assert contract.revenue == pytest.approx(3 * 2 * np.log(3), rel=1e-4)
    assert contract.revenue <= contract.bound < 1.005 * contract.revenue
    assert contract.option_for(market.population.payoff(1.5)).channels == pytest.approx(25, abs=1)
    assert "reward" in contract.table()[0]
    # At a reward of r a unit, a share r - 1 supply all 5 units.
    gain = 4 / np.sqrt(5) - 1
    assert linear_price(market).revenue == pytest.approx(3 * 5 * gain**2 / 4, rel=1e-3)


@pytest.mark.parametrize(
    ("gain", "cost_each", "population"),
    [
        ("50 * served - 70 * (channels > 0)", "5 * quantity", Gamma(3, 2)),
        ("-load * quantity**2 / 10", "-1.5 * quantity", Uniform(0.5, 4)),
    ],
)
def test_continuous_loads_with_scarce_channels_earn_what_many_types_do(gain, cost_each, population):
    market = continuous(gain, cost_each, population, operators=3, step=1, most=8, channels=10)
    contract = solve(market)
    slices = market.population.payoffs_at(np.linspace(1, 0, 401)[1::2])
    sliced = replace(market, population=Types(tuple(slices), (1 / 200,) * 200))
    assert contract.refused > 0.01
    assert figures(contract) == pytest.approx(figures(OpenContract(sliced, contract.menu)), 5e-3)
    assert 0.99 * solve(sliced).revenue < contract.revenue <= contract.bound


def test_types_that_share_a_load_or_an_option_each_have_a_row():
    payoffs = [ValuedUsers(Poisson(load), value) for load in (3, 6) for value in (2.0, 1.0)]
    market = on_its_scale(OpenMarket(Types(tuple(payoffs), (0.25,) * 4), 4, 30, Poisson(9)))
    contract = OpenContract(market, Menu([(2, 1.9)]))
    rows = [(t["load"], t["value"], t["channels"]) for t in contract.to_dict()["types"]]
    assert rows == [(3, 2, 2), (3, 1, 0), (6, 2, 2), (6, 1, 2)]
    assert contract.table()[0][:2] == ["load", "value"]


def test_what_cannot_be_solved_is_refused_with_its_cause():
    crossing = continuous("users * (users <= channels)", None, Uniform(1, 9), step=1, most=12)
    with pytest.raises(InputError, match=r"rises with the load near .* falls near"):
        solve(crossing)
    with pytest.raises(InputError, match="budget needs a fixed population"):
        replace(crossing, supply=replace(crossing.supply, budget=4.0))
