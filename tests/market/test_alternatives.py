"""Logit operators, and the other ways to sell."""

import itertools

import numpy as np
import pytest
from oracles import cost, utility

from uavmarket.market import logit_outcome, optimal_menu, recommend_margin
from uavmarket.market.problem import Market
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
    revenues = {name: sale.revenue for name, sale in compare_schemes(Market.of(*TEN)).items()}
    assert revenues == pytest.approx(
        {
            "optimal": 37.52,
            "social": 23.83,
            "complete_information": 50.27,
            "linear_price": 30.02,
            "single_option": 29.77,
        },
        abs=0.005,
    )


@pytest.mark.parametrize(("channels", "mbs_load"), [(14, 9), (7, 0.5)])
def test_the_simple_schemes_match_a_plain_search(channels, mbs_load):
    loads, sizes = [2, 2, 5], range(channels + 1)
    sales = compare_schemes(Market.of(loads, [1, 1, 1], channels, mbs_load))

    def best(outcomes):
        return max(paid - cost(w, channels, mbs_load) for paid, w in outcomes if w <= channels)

    def at_price(price):
        sold = sum(max(sizes, key=lambda w: utility(load, w) - price * w) for load in loads)
        return price * sold, sold

    def on_offer(size, price):
        buyers = sum(utility(load, size) >= price for load in loads)
        return price * buyers, size * buyers

    anything = itertools.product(sizes, repeat=3)
    assert sales["complete_information"].revenue == pytest.approx(
        best((sum(map(utility, loads, ws)), sum(ws)) for ws in anything)
    )
    assert sales["linear_price"].revenue == pytest.approx(
        best(map(at_price, np.linspace(0, 1, 2001))), abs=channels / 2000
    )
    assert sales["single_option"].revenue == pytest.approx(
        best(on_offer(w, utility(load, w)) for w in sizes for load in loads)
    )
