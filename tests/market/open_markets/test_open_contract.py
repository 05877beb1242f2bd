"""Populations, and what any menu is expected to earn, against enumeration and plain simulation."""

import functools
import itertools
import json

import numpy as np
import pytest
from scipy import integrate, stats

from uavmarket.market import Calls, InputError, Menu, Option, Overdispersed, Poisson, optimal_menu
from uavmarket.market.menu import choice_shares
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.mistakes import logit_outcome, outcome
from uavmarket.market.open_markets.populations import Gamma, Types, Uniform
from uavmarket.market.open_markets.sales import sales, sold_in_turn
from uavmarket.market.open_markets.second_choices import largest_that_fits
from uavmarket.market.payoffs import UsersServed

THREE = Types.of([Poisson(9), Poisson(2), Poisson(5)], [2, 5, 3])
# One option is dominated, two have one size, and one is larger than some markets.
ODD_MENU = Menu([(1, 0.6), (2, 1.9), (3, 1.8), (3, 2.5), (6, 3.5), (14, 5.5)])
SCARCE = OpenMarket(THREE, 4, 9, Poisson(1))
SMOOTH = [
    Uniform(0, 12),
    Gamma(5.5, 3, family=UsersServed(Overdispersed(1, 3))),
    Gamma(3, 6, family=UsersServed(Calls(1))),
]


def one_round(market, menu, payoffs, options=None):
    """Payments, cost, channels sold, revenue, welfare and first orders refused, for this queue."""
    paid = sold = served = refused = 0
    for payoff, (size, price) in zip(payoffs, options or map(menu.best, payoffs), strict=True):
        if sold + size > market.channels:
            refused += 1
            size, price = fitting(menu, market.channels - sold).best(payoff)
        paid, sold, served = paid + price, sold + size, served + payoff.utilities(size)[-1]
    cost = market.costs[sold]
    return paid, cost, sold, paid - cost, served - cost, refused


def fitting(menu, left):
    return Menu(option for option in menu if option.channels <= left)


def totals(contract):
    names = "payments", "cost", "channels_sold", "revenue", "welfare", "refused"
    return [getattr(contract, name) for name in names]


@pytest.mark.parametrize("channels", [1, 5, 13, 20, 80])
@pytest.mark.parametrize("operators", [1, 4])
def test_the_totals_are_the_mean_over_every_queue(operators, channels):
    market = OpenMarket(THREE, operators, channels, Poisson(channels / 2))
    mean = sum(
        np.prod([THREE.shares[t] for t in queue])
        * np.array(one_round(market, ODD_MENU, [THREE.payoffs[t] for t in queue]))
        for queue in itertools.product(range(3), repeat=operators)
    )
    assert totals(OpenContract(market, ODD_MENU)) == pytest.approx(mean, abs=1e-12)


@pytest.mark.parametrize("seed", range(24))
def test_any_menu_earns_its_mean_over_every_queue_of_any_types(seed):
    """Bursty and steady types cross. On odd seeds, each first orders an option drawn for it."""
    rng = np.random.default_rng(seed)
    laws = [Overdispersed(rng.uniform(1, 9), rng.choice([1.1, 12])) for _ in range(3)]
    population, channels = Types.of(laws, rng.uniform(0.1, 1, 3)), int(rng.integers(3, 18))
    sizes = rng.integers(1, 12, 5)
    menu = Menu(zip(sizes, sizes**0.7 * rng.uniform(0.4, 0.9, 5), strict=True))
    labelled = tuple(menu[j] for j in rng.integers(len(menu), size=3 * (seed % 2)))
    market = OpenMarket(population, 3, channels, Poisson(2))
    contract = OpenContract(market, menu, labelled=labelled)
    mean, sold = np.zeros(6), np.zeros(channels + 1)
    for queue in itertools.product(range(3), repeat=3):
        payoffs = [population.payoffs[t] for t in queue]
        figures = one_round(market, menu, payoffs, labelled and [labelled[t] for t in queue])
        chance = np.prod([population.shares[t] for t in queue])
        mean += chance * np.array(figures)
        sold[figures[2]] += chance
        orders = [(p, o := contract.option_for(p), p.utilities(o.channels)[-1]) for p in payoffs]
        assert sold_in_turn(menu, orders, market.costs)[:2] == pytest.approx(figures[3:5])
        assert contract.earnings_from(payoffs).revenue == pytest.approx(figures[3])
    assert totals(contract) == pytest.approx(mean, abs=1e-12)
    assert contract.sales.sold == pytest.approx(sold, abs=1e-12)


def test_an_option_that_no_load_takes_first_still_sells_to_those_who_are_refused():
    menu, population = Menu([(2, 1.5), (5, 3.9), (8, 4.1)]), Uniform(1, 9)
    contract = OpenContract(OpenMarket(population, 3, 14, Poisson(3)), menu)
    slices = Types.of([Poisson(load) for load in np.linspace(1, 9, 2001)[1::2]], [1] * 1000)
    sliced = OpenContract(OpenMarket(slices, 3, 14, Poisson(3)), menu)
    assert Option(5, 3.9) not in contract.options
    assert contract.sales.sold[13] > 0.05
    assert totals(contract) == pytest.approx(totals(sliced), rel=2e-3)


@pytest.mark.parametrize(
    ("operators", "channels", "sizes", "shares"),
    [
        (300, 2000, [1, 4, 9], [0.3, 0.3, 0.2]),  # none is refused
        (300, 990, [1, 4, 9], [0.3, 0.3, 0.2]),
        (900, 100, [1, 7], [0.001, 0.999]),  # the last channels wait for a rare small order
        (5000, 60, [2, 5, 61], [0.002, 0.001, 0.5]),
        (40, 3000, [30, 250, 700], [0.5, 0.1, 0.05]),  # by Fourier transforms
        (100, 50, [3], [1.0]),
    ],
)
def test_the_shortcuts_for_crowds_change_nothing(operators, channels, sizes, shares):
    """Whoever is refused takes the largest size that fits."""
    sold, met = np.eye(1, channels + 1)[0], np.zeros(len(sizes))
    so_far, offered = np.arange(channels + 1), np.array([0, *sizes])
    largest = offered[offered.searchsorted(channels - so_far, "right") - 1]
    for _ in range(operators):
        after = (1 - sum(shares)) * sold
        for j, (size, share) in enumerate(zip(sizes, shares, strict=True)):
            after += np.bincount(so_far + np.minimum(size, largest), share * sold)
            met[j] += sold[: channels + 1 - size].sum() / operators
        sold = after
    above = np.cumsum(shares[:0:-1])[::-1]
    again = largest_that_fits(np.array(sizes), above, 0 * above, 0 * above)
    found = sales(np.array(sizes), np.array(shares), again, operators, np.zeros(channels + 1))
    assert found.sold == pytest.approx(sold, abs=1e-11)
    assert found.chance_of(np.array(sizes)) == pytest.approx(met, abs=1e-11)


@pytest.mark.parametrize("population", [THREE, *SMOOTH], ids=repr)
def test_drawn_operators_do_what_is_expected(population):
    market, rng = OpenMarket(population, 4, 18, Poisson(8)), np.random.default_rng(0)
    contract = OpenContract(market, ODD_MENU)
    casts = [[population.draw(rng) for _ in range(4)] for _ in range(1000)]
    assert all(contract.option_for(law) == ODD_MENU.best(law) for c in casts for law in c)
    rounds = np.array([one_round(market, ODD_MENU, cast) for cast in casts])
    # 24 comparisons at four standard errors: a false alarm has a chance of 0.2%.
    assert (abs(rounds.mean(axis=0) - totals(contract)) < 4 * stats.sem(rounds)).all()


def test_a_range_has_the_share_load_and_utilities_of_its_integral():
    law = stats.gamma(a=(3 / 4) ** 2, scale=4**2 / 3)
    contract = OpenContract(OpenMarket(Gamma(3, 4), 10, 200, Poisson(120)), ODD_MENU)
    assert len(contract.types) >= 4
    for i, each in enumerate(contract.types):
        share = law.cdf(each.high) - law.cdf(each.low)
        sums, _ = integrate.quad_vec(
            lambda x: law.pdf(x) * np.append(x, Poisson(x).utilities(14)[ODD_MENU.channels]),
            each.low,
            each.high,
        )
        assert each.count == pytest.approx(10 * share)
        assert [each.load, *contract.mean_utilities(i, 14)[ODD_MENU.channels]] == pytest.approx(
            sums / share, rel=1e-6
        )
        assert each.utility == pytest.approx(
            contract.mean_utilities(i, 14)[ODD_MENU.channels][ODD_MENU.places[each.option]]
        )


def test_types_that_share_an_option_are_one_range():
    paper = optimal_menu([2, 5], [1, 1], 50, 0)
    contract = OpenContract(OpenMarket(THREE, 10, 200, Poisson(0)), paper.menu)
    shown = json.loads(json.dumps(contract.to_dict()))
    assert [(t["low"], t["high"], t["count"]) for t in shown["types"]] == [(2, 2, 5), (5, 9, 5)]
    assert shown["types"][1]["load"] == pytest.approx((3 * 5 + 2 * 9) / 5)
    assert shown.keys() > paper.to_dict().keys()


@pytest.mark.parametrize("precision", [0, 3, 1e6])
def test_logit_operators_who_are_refused_choose_by_logit_among_what_fits(precision):
    market = OpenMarket(THREE, 3, 10, Poisson(5))

    @functools.cache
    def ahead(operators, sold):
        if not operators:
            return -market.costs[sold]
        rest, mean = fitting(ODD_MENU, 10 - sold), 0
        then = [price + ahead(operators - 1, sold + size) for size, price in rest]
        for share, payoff in zip(THREE.shares, THREE.payoffs, strict=True):
            first = choice_shares(ODD_MENU, payoff, precision)
            second = first[len(rest) :].sum() * choice_shares(rest, payoff, precision)
            mean += share * (first[: len(rest)] + second) @ then
        return mean

    own = [
        choice_shares(ODD_MENU, each, precision)[ODD_MENU.places[ODD_MENU.best(each)]]
        for each in THREE.payoffs
    ]
    found = logit_outcome(OpenContract(market, ODD_MENU), precision)
    assert found[:2] == pytest.approx((ahead(3, 0), np.dot(THREE.shares, own)))


def test_operators_who_make_no_mistakes_earn_what_the_contract_expects():
    contract = OpenContract(OpenMarket(Uniform(0, 12), 3, 10, Poisson(5)), ODD_MENU)
    is_option = np.eye(len(ODD_MENU))
    found = outcome(contract, lambda payoff: is_option[ODD_MENU.places[ODD_MENU.best(payoff)]])
    assert found.revenue == pytest.approx(contract.revenue)


def test_with_continuous_loads_the_papers_menu_has_no_knife_edge():
    menu = optimal_menu(range(1, 11), [1] * 10, 200, 120).menu
    ten = Types.of([Poisson(load) for load in range(1, 11)], [1] * 10)
    types, smooth = (
        OpenContract(OpenMarket(each, 10, 200, Poisson(120)), menu)
        for each in (ten, Uniform(0.5, 10.5))
    )
    # Nine types of ten are tied, and toss a coin however precise they are.
    assert logit_outcome(types, 1e4).own_option_share == pytest.approx(0.55)
    assert logit_outcome(smooth, 1e4)[:2] == pytest.approx((smooth.revenue, 1), rel=2e-3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Uniform(3, 3), "low must be below high"),
        (lambda: Uniform(-1, 3), "low must be a number from 0"),
        (lambda: Gamma(5, 0), "sd must be"),
        (lambda: Gamma(5, 500), "ten times"),
        (lambda: Gamma(50_000, 30_000), "loads above 100,000"),
        (lambda: Types.of([], []), "number of types"),
        (lambda: Types.of([Poisson(1)], [0]), "each weight"),
        (lambda: OpenContract(SCARCE, ODD_MENU, labelled=(ODD_MENU[1],)), "one option for each"),
        (lambda: OpenContract(SCARCE, ODD_MENU, labelled=(Option(4, 1),) * 3), "not on the menu"),
        (lambda: OpenMarket(THREE, 0, 5, Poisson(1)), "number of operators"),
        (
            lambda: OpenContract(SCARCE, Menu([(1, 0.5)], {Option(1, 0.5): 3})),
            "takes no quotas",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
