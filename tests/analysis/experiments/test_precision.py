import itertools
import math

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import binomtest

from uavmarket.analysis.experiments.precision import Decision, fit_precision
from uavmarket.analysis.experiments.shares import share_over_people

MENUS = [(0, 0.1, -0.8), (0, 0.15, 0.26, -1.0), (0, 0.15, 0.46, 0.57, -0.97), (0, 0)]


def a_class(rng, precisions, rounds):
    decisions = []
    for person, precision in enumerate(precisions):
        for menu in rng.integers(len(MENUS), size=rounds):
            chances = softmax(precision * np.array(MENUS[menu]))
            decisions.append(Decision(person, MENUS[menu], rng.choice(len(chances), p=chances)))
    return decisions


def test_with_two_options_the_precision_is_the_log_odds_over_the_gap():
    fit = fit_precision([Decision(n, (0, 0.1), int(n < 30)) for n in range(40)])
    assert fit.value == pytest.approx(math.log(30 / 10) / 0.1)


@pytest.mark.parametrize("precision", [2, 10, 25])
def test_a_known_precision_is_recovered(precision):
    fit = fit_precision(a_class(np.random.default_rng(1), [precision] * 500, rounds=10))
    assert fit.value == pytest.approx(precision, rel=0.1)  # over three standard errors
    assert fit.low < fit.value < fit.high < 1.3 * fit.low


def test_the_interval_covers_the_truth_at_its_level():
    rng = np.random.default_rng(2)
    fits = [fit_precision(a_class(rng, [10] * 25, rounds=6)) for _ in range(150)]
    covered = sum(fit.low <= 10 <= fit.high for fit in fits)
    assert binomtest(covered, len(fits), 0.95, alternative="less").pvalue > 0.001


def test_people_who_repeat_themselves_add_no_evidence():
    once = [Decision(n, (0, 0.1), int(n < 30)) for n in range(40)]
    single, repeated = fit_precision(once), fit_precision(once * 10)
    assert (repeated.low, repeated.high) == pytest.approx((single.low, single.high))


def test_flawless_choices_bound_the_precision_only_from_below():
    fit = fit_precision([Decision(n, (0, 0.1), 1) for n in range(20)])
    assert 0 < fit.low < fit.value == fit.high == math.inf


def test_choices_worse_than_chance_have_no_precision():
    fit = fit_precision([Decision(n, (0, 0.1), int(n < 5)) for n in range(20)])
    assert fit.low == fit.value == 0 < fit.high < math.inf


def test_one_person_gives_no_interval_and_ties_alone_give_no_fit():
    fit = fit_precision([Decision("a", (0, 0.1), chosen) for chosen in (0, 1, 1)])
    assert (fit.low, fit.high) == (0, math.inf)
    assert fit_precision([Decision("a", (0, 0), 1)]) is None


def test_a_share_has_wilsons_interval_over_people_not_choices():
    share = share_over_people([(n, n < 7) for n in range(10) for _ in range(50)])
    wilson = binomtest(7, 10).proportion_ci(method="wilson")
    assert (share.value, share.low, share.high) == pytest.approx((0.7, wilson.low, wilson.high))


def test_a_share_is_of_the_choices_and_one_who_makes_most_of_them_is_little_evidence():
    share = share_over_people([("a", 1)] * 9 + [("b", 0)])
    alone = share_over_people([("a", 0.9)])
    assert (share.value, share.people) == (0.9, 2)
    assert alone.low < share.low < share_over_people([("a", 0.9), ("b", 0.9)]).low
    assert share_over_people([]) is None


def test_a_shares_interval_holds_for_people_who_never_vary_and_choose_unequally_often():
    counts, truth, covered = [8, 8, 4, 2, 1, 1, 1], 0.3, 0
    for habits in itertools.product((0, 1), repeat=len(counts)):
        share = share_over_people(
            (n, did) for n, did in enumerate(habits) for _ in range(counts[n])
        )
        chance = math.prod(truth if did else 1 - truth for did in habits)
        covered += chance * (share.low <= truth <= share.high)
    assert covered >= 0.95
