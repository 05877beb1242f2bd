"""Logit operators, and the other ways to sell."""

import itertools

import numpy as np
import pytest
from oracles import cost, utility
from scipy import stats

from uavmarket.market import logit_outcome, optimal_menu, recommend_margin
from uavmarket.market.problem import Goal, Market
from uavmarket.market.schemes import compare_schemes

TEN = (list(range(1, 11)), [1] * 10, 200, 120)


def test_at_precision_50_the_best_margin_is_five_hundredths():
    advice = recommend_margin(optimal_menu(*TEN), precision=50)
    assert advice.margin == 0.05
    assert (advice.revenue, advice.outcomes[0].revenue) == pytest.approx((35.38, 33.95), abs=0.005)


@pytest.mark.parametrize(("channels", "mbs_load"), [(40, 30), (9, 1)], ids=["roomy", "rationed"])
def test_expected_logit_revenue_matches_listing_every_choice_and_queue(channels, mbs_load):
    contract = optimal_menu([3, 6], [2, 1], channels, mbs_load)
    menu, expected = contract.menu.options, 0.0
    weights = np.exp([[2 * (utility(load, w) - p) for w, p in menu] for load in (3, 3, 6)])
    shares = weights / weights.sum(axis=1, keepdims=True)
    for picks in itertools.product(range(len(menu)), repeat=3):
        for queue in itertools.permutations(picks):
            sold = paid = 0
            for size, price in (menu[pick] for pick in queue):
                if sold + size <= channels:
                    sold, paid = sold + size, paid + price
            expected += shares[range(3), picks].prod() / 6 * (paid - cost(sold, channels, mbs_load))
    outcome = logit_outcome(contract, 2)
    assert (3 * menu[-1].channels > channels) == (channels == 9)
    assert outcome.exact and outcome.revenue == pytest.approx(expected)
    assert outcome.shares == pytest.approx(shares[1:])


def test_a_large_oversubscribed_market_is_flagged_as_approximate():
    assert not logit_outcome(optimal_menu([4, 8, 12], [20, 20, 20], 200, 5), 1).exact


def test_the_schemes_earn_the_independently_computed_revenues():
    sales = compare_schemes(Market.of(*TEN), Goal())
    revenues = {name: sale.revenue for name, sale in sales.items()}
    assert revenues == pytest.approx(
        {
            "optimal": 37.52,
            "social": 23.83,
            "complete_information": 50.27,
            "linear_price": 30.02,
            "single_option": 29.77,
            "rationed": 37.52,
            "auction": 11.73,
        },
        abs=0.005,
    )


@pytest.mark.parametrize(("channels", "mbs_load"), [(14, 9), (7, 0.5)])
def test_the_simple_schemes_match_a_plain_search(channels, mbs_load):
    loads, sizes = [2, 2, 5], range(channels + 1)
    sales = compare_schemes(Market.of(loads, [1, 1, 1], channels, mbs_load), Goal())

    def best(outcomes):
        return max(paid - cost(w, channels, mbs_load) for paid, w in outcomes if w <= channels)

    def at_price(price):
        sold = sum(max(sizes, key=lambda w: utility(load, w) - price * w) for load in loads)
        return [(price * cap, cap) for cap in range(sold + 1)]

    def on_offer(size, price):
        buyers = sum(utility(load, size) >= price for load in loads)
        return [(price * cap, size * cap) for cap in range(buyers + 1)]

    anything = itertools.product(sizes, repeat=3)
    assert sales["complete_information"].revenue == pytest.approx(
        best((sum(map(utility, loads, ws)), sum(ws)) for ws in anything)
    )
    assert sales["linear_price"].revenue == pytest.approx(
        best(sale for price in np.linspace(0, 1, 2001) for sale in at_price(price)),
        abs=channels / 2000,
    )
    assert sales["single_option"].revenue == pytest.approx(
        best(sale for w in sizes for load in loads for sale in on_offer(w, utility(load, w)))
    )


@pytest.mark.parametrize(
    ("loads", "counts", "channels", "mbs_load"),
    [([2, 5], [2, 1], 12, 8), ([3], [4], 6, 1), ([1, 4, 9], [1, 2, 1], 7, 0), ([50], [3], 4, 2)],
)
def test_each_winner_of_the_auction_pays_what_the_others_lose(loads, counts, channels, mbs_load):
    everyone = np.repeat(loads, counts).tolist()

    def efficient(bidders):
        plans = itertools.product(range(channels + 1), repeat=len(bidders))
        return max(
            (sum(map(utility, bidders, plan)) - cost(sum(plan), channels, mbs_load), plan)
            for plan in plans
            if sum(plan) <= channels
        )

    welfare, plan = efficient(everyone)
    paid = sum(
        efficient(everyone[:i] + everyone[i + 1 :])[0] - welfare + utility(everyone[i], size)
        for i, size in enumerate(plan)
    )
    sale = compare_schemes(Market.of(loads, counts, channels, mbs_load), Goal())["auction"]
    assert sale.welfare == pytest.approx(welfare)
    assert sale.revenue == pytest.approx(paid - cost(sum(plan), channels, mbs_load), abs=1e-8)


def test_the_auction_of_figure_4c_matches_the_independent_value():
    sale = compare_schemes(Market.of(*TEN[:3], 160), Goal())["auction"]
    assert (sale.revenue, sale.welfare) == pytest.approx((19.209, 32.628), abs=5e-4)


def test_logit_operators_who_toss_a_coin_fill_a_quota_as_a_binomial_does():
    contract = optimal_menu([50], [6], 4, 0, rationing=True)
    ((option, quota),) = contract.stock
    sold = np.minimum(np.arange(7), quota) @ stats.binom.pmf(np.arange(7), 6, 0.5)
    outcome = logit_outcome(contract, 0)
    assert not outcome.exact
    assert outcome.revenue == pytest.approx(sold * option.price, abs=0.025)  # five standard errors
