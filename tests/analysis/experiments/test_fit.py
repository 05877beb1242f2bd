import numpy as np
import pytest
from scipy.stats import binom, power_divergence

from uavmarket.analysis.experiments.fit import goodness_of_fit

ERROR = 0.045  # four standard errors of a simulated p-value


def test_with_large_counts_the_p_value_is_the_chi_squared_one():
    counts, shares = np.array([520, 290, 190]), np.array([0.5, 0.3, 0.2])
    fit = goodness_of_fit(counts[None], shares[None])
    expected = power_divergence(counts, 1000 * shares, lambda_="log-likelihood").pvalue
    assert fit.p_value == pytest.approx(expected, abs=ERROR)
    assert fit.distance == pytest.approx(0.02)


def test_with_small_counts_it_is_the_binomial_tail():
    fit = goodness_of_fit(np.array([[3, 0], [0, 0]]), np.full((2, 2), 0.5))
    assert fit.p_value == pytest.approx(2 * binom.pmf(3, 3, 0.5), abs=ERROR)
    assert fit.distance == 0.5


def test_one_choice_that_the_model_rules_out_refutes_it():
    assert goodness_of_fit(np.array([[99, 1]]), np.array([[1.0, 0.0]])).p_value < 0.001
