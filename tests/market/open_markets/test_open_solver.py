"""The informed manager's menu, its bounds and its rivals, against slower methods."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from uavmarket.market import Calls, InputError, Menu, Overdispersed, Poisson
from uavmarket.market.laws import Observed
from uavmarket.market.open_markets import exhaustive
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.linear_price import linear_price
from uavmarket.market.open_markets.populations import Gamma, Types, Uniform
from uavmarket.market.open_markets.schemes import (
    best_mechanism,
    compare_schemes,
    papers_menu,
)
from uavmarket.market.open_markets.solver import solve
from uavmarket.market.open_markets.tables import finely
from uavmarket.market.payoffs import UsersServed
from uavmarket.market.problem import Goal, Market
from uavmarket.market.schemes import compare_schemes as compare_for_a_cast


def types(loads, weights):
    return Types.of([Poisson(load) for load in loads], weights)


TEN = types(range(1, 11), [1] * 10)


def small_market(seed, most_types, most_channels):
    """Odd seeds have recorded demand, seldom with increasing preference."""
    rng = np.random.default_rng(seed)
    laws = [Poisson(load) for load in rng.uniform(0.3, 8, rng.integers(2, most_types + 1))]
    if seed % 2:
        users = [rng.poisson(2 * law.load, 99) * (rng.random(99) < rng.random()) for law in laws]
        laws = [Observed.of(each.mean() + rng.random() / 1e6, each) for each in users]
    channels = int(rng.integers(2, most_channels + 1))
    population = Types.of(laws, rng.uniform(0.05, 1, len(laws)))
    operators, mbs = int(rng.choice([1, 2, 4, 9])), Poisson(channels * rng.random())
    objective, margin = ("revenue", "welfare")[seed // 2 % 2], float(rng.choice([0, 0, 0.05]))
    goal = Goal(objective, margin, max_options=(None, None, 1, 2)[rng.integers(4)])
    return OpenMarket(population, operators, channels, mbs), goal


def best_by_linear_programmes(market, goal):
    """Every assignment, priced by a linear programme, with a hair to keep each type off a tie."""
    utilities = np.array([law.utilities(market.channels) for law in market.population.payoffs])
    best = 0.0
    for sizes in itertools.product(range(market.channels + 1), repeat=len(utilities)):
        offered = sorted({0, *sizes})
        if not 1 <= len(offered) - 1 <= (goal.max_options or 99):
            continue
        unit = dict(zip(offered, np.eye(len(offered)), strict=True))
        pairs = [
            (t, own, other) for t, own in enumerate(sizes) for other in offered if other != own
        ]
        found = linprog(
            -np.ones(len(offered)),
            [unit[own] - unit[other] for _, own, other in pairs],
            [utilities[t, a] - utilities[t, b] - max(goal.margin, 1e-6) for t, a, b in pairs],
            bounds=[(0, 0)] + [(0, None)] * (len(offered) - 1),
        )
        if found.success:
            best = max(
                best, OpenContract(market, Menu(zip(offered, found.x, strict=True)), goal).value
            )
    return best


@pytest.mark.parametrize(
    ("population", "operators", "channels", "mbs_load", "revenue", "sizes"),
    [
        (types([2, 5, 9], [5, 3, 2]), 4, 20, 10, 7.200054, [1, 3, 6]),
        (types([3, 4, 10], [1, 1, 1]), 6, 24, 6, 15.208603, [2, 2, 7]),
        (types([1, 6], [7, 3]), 8, 12, 2, 7.157862, [0, 5]),
        (types([2, 6, 15], [1, 1, 1]), 2, 19, 1, 10.446605, [1, 5, 14]),
    ],
)
def test_small_markets_are_proved(population, operators, channels, mbs_load, revenue, sizes):
    contract = solve(OpenMarket(population, operators, channels, Poisson(mbs_load)))
    assert contract.optimal
    assert contract.revenue == contract.bound == pytest.approx(revenue, abs=1e-6)
    assert [contract.option_for(each).channels for each in population.payoffs] == sizes


@pytest.mark.parametrize(
    ("population", "mbs_load", "papers", "best_known"),
    [
        (TEN, 120, 36.0946, 36.7024),
        (TEN, 160, 27.355, 27.4125),
        (Uniform(0.5, 10.5), 120, 33.43, 33.809),
        (Uniform(0.5, 10.5), 160, 25.62, 25.873),
        (Gamma(5.5, 3), 120, None, 32.379),
        (Gamma(5.5, 3), 160, None, 25.217),
    ],
)
def test_the_best_known_menus_are_matched(population, mbs_load, papers, best_known):
    market = OpenMarket(population, 10, 200, Poisson(mbs_load))
    contract = solve(market)
    assert best_known - 0.001 < contract.revenue < contract.bound < 1.025 * best_known
    assert not contract.optimal
    assert "not proved optimal" in contract.notes[-1]
    if papers:
        assert papers_menu(market, Goal()).revenue == pytest.approx(papers, abs=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_called_optimal_is(seed):
    market, goal = small_market(seed, 3, 4)
    contract = solve(market, goal)
    assert contract.optimal
    assert contract.value == pytest.approx(best_by_linear_programmes(market, goal), abs=1e-4)


def test_the_search_comes_close_to_the_proved_best_and_no_bound_is_below_it(monkeypatch):
    problems = [small_market(seed, 4, 12) for seed in range(40)]
    proved = [solve(*problem) for problem in problems]
    monkeypatch.setattr(exhaustive, "MOST_WORK", 0)
    shares = []
    for (market, goal), best in zip(problems, proved, strict=True):
        found = solve(market, goal)
        assert best.optimal or not finely(market).is_rising
        assert found.value - 1e-8 <= best.value <= found.bound + 1e-6
        assert best.revenue <= best_mechanism(market).revenue + 1e-6
        assert len(found.menu) - 1 <= (goal.max_options or 99)
        for law in market.population.payoffs if len(found.menu) > 1 else ():
            assert np.diff(np.sort(found.menu.profits(law)))[-1] >= goal.margin - 1e-9
        shares.append((found.value + 1e-9) / (best.value + 1e-9))
    assert np.mean(shares) > 0.999


def test_an_option_for_second_choices_can_earn_more_and_a_note_says_so():
    market = OpenMarket(types([2, 6, 15], [1, 1, 1]), 3, 19, Poisson(1))
    contract = solve(market)
    (small, price), large = contract.menu[-2], market.population.payoffs[-1]
    worth = large.utilities(19)
    extras = [(size, price + worth[size] - worth[small]) for size in range(small + 1, 19)]
    menus = [Menu([*contract.menu, extra]) for extra in extras if extra[0] < contract.menu[-1][0]]
    best = max(OpenContract(market, menu).revenue for menu in menus)
    assert contract.optimal
    assert "every option is some type's first choice" in contract.notes[0]
    assert contract.revenue < best < best_mechanism(market).revenue


@pytest.mark.parametrize("seed", range(12))
def test_no_menu_beats_the_bound_whatever_sells_as_a_second_choice(seed, monkeypatch):
    market, goal = small_market(seed, 3, 6)
    goal, rng = replace(goal, margin=0.0), np.random.default_rng(seed)
    monkeypatch.setattr(exhaustive, "MOST_WORK", 0)
    bound, most = solve(market, goal).bound, min(goal.max_options or 99, market.channels)
    for _ in range(30):
        sizes = 1 + rng.choice(market.channels, most, replace=False)
        payoff = market.population.draw(rng)
        prices = payoff.utilities(market.channels)[sizes] * rng.uniform(0.9, 1, most)
        assert (
            OpenContract(market, Menu(zip(sizes, prices, strict=True)), goal).value <= bound + 1e-6
        )


def test_the_linear_price_is_the_best_when_the_last_buyer_takes_what_is_left():
    market = OpenMarket(types([2, 6, 15], [1, 1, 1]), 3, 19, Poisson(1))
    gains = np.array([payoff.gains(19) for payoff in market.population.payoffs])

    def revenue(price):
        wanted = (gains >= price).sum(axis=1)
        sold = [min(sum(queue), 19) for queue in itertools.product(wanted, repeat=3)]
        return np.mean(price * np.array(sold) - market.costs[sold])

    assert linear_price(market).revenue == pytest.approx(max(map(revenue, gains.ravel())))


@pytest.mark.parametrize(
    ("population", "objective"),
    [
        (Uniform(0, 9, family=UsersServed(Calls(1))), "revenue"),
        (Gamma(3, 4, family=UsersServed(Overdispersed(1, 2))), "welfare"),
    ],
)
def test_no_single_option_on_a_fine_grid_beats_the_one_found(population, objective):
    market, goal = OpenMarket(population, 5, 9, Poisson(3)), Goal(objective, max_options=1)
    contract = solve(market, goal)
    menus = (Menu([(size, size * p)]) for size in range(1, 6) for p in np.linspace(0.3, 0.95, 14))
    best = max(OpenContract(market, menu, goal).value for menu in menus)
    assert len(contract.menu) == 2
    assert best - 1e-4 <= contract.value <= contract.bound


def test_with_continuous_loads_a_margin_protects_against_cautious_operators():
    market = OpenMarket(Uniform(0.5, 10.5), 10, 200, Poisson(160))
    plain, safe = solve(market), solve(market, Goal(margin=0.05))

    def if_cautious(contract):
        """Each step seems 0.05 dearer than it is."""
        seems = Menu((w, p + 0.05 * j) for j, (w, p) in enumerate(contract.menu))
        chosen = OpenContract(market, seems)
        return chosen.revenue - sum(0.05 * seems.places[t.option] * t.count for t in chosen.types)

    assert if_cautious(plain) < if_cautious(safe) <= safe.revenue < plain.revenue
    assert "close to a tie" in safe.notes[0]


def test_a_crowd_earns_nearly_what_any_mechanism_could():
    contract = solve(OpenMarket(Gamma(5.5, 3), 2000, 4000, Poisson(2000)))
    assert 0.99 * contract.bound < contract.revenue <= contract.bound


@pytest.mark.parametrize("weights", [[5, 3, 2], [10, 1, 10], [30, 1, 3]])
def test_the_best_mechanism_is_that_of_a_linear_programme(weights):
    """For two operators, over all chances of a k-th channel that rise with one's own type."""
    market = OpenMarket(types([1, 2, 4], weights), 2, 5, Poisson(2))
    shares, gains = market.population.shares, [law.gains(5) for law in market.population.payoffs]
    above = np.append(np.cumsum(shares[::-1])[::-1], 0)
    virtual = -np.diff(above[:, None] * np.vstack((gains, np.zeros(5))), axis=0)
    held, given = np.eye(90).reshape(2, 3, 3, 5, 90)  # by own type, the other's, and channel
    pairs = list(itertools.product(range(3), repeat=2))
    gain = sum(
        2 * shares[s] * virtual[t] @ held[t, s]
        - shares[t] * shares[s] * np.diff(market.costs) @ given[t, s]
        for t, s in pairs
    )
    enough = [(held[t, s] + held[s, t] - given[t, s]).sum(axis=0) for t, s in pairs]
    limits = np.vstack((enough, (held[:-1] - held[1:]).reshape(-1, 90)))
    best = linprog(-gain, limits, np.zeros(len(limits)), bounds=(0, 1))
    assert best_mechanism(market).revenue == pytest.approx(-best.fun, abs=1e-7)


def test_the_auctions_earn_their_mean_over_every_cast():
    loads, shares = [2, 5, 9], [0.5, 0.3, 0.2]
    schemes = compare_schemes(OpenMarket(types(loads, shares), 3, 14, Poisson(6)), Goal())
    casts = [
        (
            np.prod([shares[t] for t in cast]),
            compare_for_a_cast(Market.of([loads[t] for t in cast], [1] * 3, 14, 6), Goal()),
        )
        for cast in itertools.product(range(3), repeat=3)
    ]
    for name, figure in itertools.product(
        ("auction", "complete_information"), ("revenue", "welfare", "channels_sold")
    ):
        mean = sum(chance * getattr(sales[name], figure) for chance, sales in casts)
        assert getattr(schemes[name], figure) == pytest.approx(mean, abs=1e-6)
    revenues = {name: sale.revenue for name, sale in schemes.items()}
    menus = ("papers_menu", "linear_price", "single_option", "social")
    assert max(revenues[name] for name in menus) <= revenues["optimal"] < revenues["best_mechanism"]


@pytest.mark.parametrize("population", [types([1, 2, 4], [10, 1, 10]), Uniform(1, 8)], ids=repr)
def test_for_one_operator_the_best_mechanism_is_a_menu(population):
    market = OpenMarket(population, 1, 12, Poisson(7))
    menu, best = solve(market), best_mechanism(market)
    assert (best.revenue, best.welfare, best.channels_sold) == pytest.approx(
        (menu.revenue, menu.welfare, menu.channels_sold), rel=2e-3
    )


def test_where_every_channel_is_always_busy_a_mechanism_leaves_its_buyers_nothing():
    best = best_mechanism(OpenMarket(Uniform(40, 100), 76, 100, Poisson(30)))
    assert (best.revenue, best.welfare) == pytest.approx((100 - 30, 100 - 30))


@pytest.mark.parametrize("population", [TEN, Uniform(1, 3)], ids=["types", "uniform"])
@pytest.mark.parametrize(
    ("mbs_load", "margin", "cause"), [(90, 0, "needs its channels more"), (5, 30, "margin of 30")]
)
def test_a_market_that_sells_nothing_says_why(population, mbs_load, margin, cause):
    contract = solve(OpenMarket(population, 10, 20, Poisson(mbs_load)), Goal(margin=margin))
    assert contract.revenue == contract.channels_sold == 0
    assert cause in contract.notes[0]


def test_rationing_is_refused():
    with pytest.raises(InputError, match="needs a fixed population"):
        solve(OpenMarket(TEN, 10, 200, Poisson(120)), Goal(rationing=True))
