"""Populations, and what any menu is expected to earn, against enumeration and plain simulation."""

import itertools
import json

import numpy as np
import pytest
from scipy import integrate, stats

from uavmarket.market import Calls, InputError, Menu, Option, Overdispersed, Poisson, optimal_menu
from uavmarket.market.menu import choice_shares
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.mistakes import logit_outcome
from uavmarket.market.open_markets.populations import Gamma, Types, Uniform
from uavmarket.market.open_markets.sales import sales
from uavmarket.market.payoffs import UsersServed

THREE = Types.of([Poisson(9), Poisson(2), Poisson(5)], [2, 5, 3])
# One option is dominated, two have one size, and one is larger than some markets.
ODD_MENU = Menu([(1, 0.6), (2, 1.9), (3, 1.8), (3, 2.5), (6, 3.5), (14, 5.5)])
SMOOTH = [
    Uniform(0, 12),
    Gamma(5.5, 3, family=UsersServed(Overdispersed(1, 3))),
    Gamma(3, 6, family=UsersServed(Calls(1))),
]


def one_round(market, menu, laws, options=None):
    """Payments, channels sold, users served and orders refused, for operators in this order."""
    paid = sold = served = refused = 0
    for law, (size, price) in zip(laws, options or map(menu.best, laws), strict=True):
        if sold + size > market.channels:
            refused += 1
        else:
            paid, sold, served = paid + price, sold + size, served + law.utilities(size)[-1]
    cost = market.costs[sold]
    return paid, cost, sold, paid - cost, served - cost, refused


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
    sold, met = np.eye(1, channels + 1)[0], np.zeros(len(sizes))
    for _ in range(operators):
        after = sold.copy()
        for j, (size, share) in enumerate(zip(sizes, shares, strict=True)):
            fits = sold[: channels + 1 - size]
            after[: len(fits)] -= share * fits
            after[size:] += share * fits
            met[j] += fits.sum() / operators
        sold = after
    found = sales(np.array(sizes), np.array(shares), operators, channels)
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


def test_logit_operators_earn_the_mean_over_every_queue_of_choices():
    market = OpenMarket(THREE, 3, 12, Poisson(5))
    rows = np.array([choice_shares(ODD_MENU, law, 3) for law in THREE.payoffs])
    shares = np.array(THREE.shares) @ rows
    revenue = sum(
        shares[list(queue)].prod()
        * one_round(market, ODD_MENU, THREE.payoffs, [ODD_MENU[j] for j in queue])[3]
        for queue in itertools.product(range(len(ODD_MENU)), repeat=3)
    )
    found = logit_outcome(OpenContract(market, ODD_MENU), 3)
    assert found[:2] == pytest.approx((revenue, THREE.shares @ rows.max(axis=1)))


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
        (lambda: OpenMarket(THREE, 0, 5, Poisson(1)), "number of operators"),
        (
            lambda: OpenContract(
                OpenMarket(THREE, 4, 9, Poisson(1)), Menu([(1, 0.5)], {Option(1, 0.5): 3})
            ),
            "takes no quotas",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
