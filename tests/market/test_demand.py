import numpy as np
import pytest
from scipy import stats

from uavmarket.market import Calls, Overdispersed, Poisson
from uavmarket.market.arrivals.sampling import Inversion, Sampler

LOADS = [0.01, 0.3, 1, 7.5, 120, 243, 1000, 10_000]
CASES = [(Poisson(load), stats.poisson(load)) for load in LOADS]
CASES += [(Overdispersed(m, d), stats.nbinom(m / (d - 1), 1 / d)) for m, d in [(2, 3), (120, 30)]]
FALSE_ALARM = 1e-5  # a test


@pytest.mark.parametrize(
    ("channels", "erlangs"), [(5, 1.657), (9, 4.345), (15, 9.010), (21, 14.036), (31, 22.827)]
)
def test_calls_lose_two_percent_where_the_erlang_b_table_says(channels, erlangs):
    assert 1 - Calls(erlangs).utilities(channels)[-1] / erlangs == pytest.approx(0.02, abs=2e-5)


def test_overdispersed_demand_has_the_stated_mean_and_variance():
    tail = Overdispersed(4, 3).gains(400)
    second_moment = tail @ (2 * np.arange(400) + 1)
    assert (tail.sum(), second_moment - 16) == pytest.approx((4, 12))


@pytest.mark.parametrize(("law", "truth"), CASES, ids=[str(law) for law, _ in CASES])
class TestSampler:
    def test_the_table_and_its_refinement_invert_the_exact_distribution(self, law, truth):
        inversion = Inversion(law)
        (settled,) = np.nonzero(inversion.table != inversion.unsettled)
        users = inversion.table[settled].astype(int)
        at_least = truth.sf(np.arange(-1, users.max() + 1))
        for within in (1e-9, 1 - 1e-9):
            uniforms = (settled + within) / 65536
            assert (at_least[users + 1] <= uniforms).all() and (uniforms < at_least[users]).all()
        # Both tails, far beyond what any sample could reach.
        uniforms = (
            np.concatenate([np.logspace(-20, -1, 77), 1 - np.logspace(-13, -1, 49)]) * 0.999999
        )
        users = inversion.users(uniforms * 65536)
        assert (truth.sf(users) <= uniforms).all() and (uniforms < truth.sf(users - 1)).all()

    def test_draws_fit_the_distribution_and_its_tails(self, law, truth):
        n = 4_000_000
        users = Sampler(law, np.random.SeedSequence(1)).draw(n).astype(int)
        levels = [5e-6, 1e-4, 1e-3, *np.linspace(0.01, 0.99, 40), 1 - 1e-3, 1 - 1e-4, 1 - 1e-5]
        edges = np.unique(truth.ppf(levels))
        edges = edges[n * truth.sf(edges) > 5]
        expected = n * np.diff([0, *truth.cdf(edges), 1])
        histogram = np.bincount(users)
        observed = np.bincount(edges.searchsorted(range(len(histogram))), histogram, len(expected))
        assert stats.chisquare(observed, expected).pvalue > FALSE_ALARM
        centred = users - users.mean()
        variance = np.einsum("i,i", centred, centred) / n
        for lag in (1, 2, 3, 4):  # four draws share a random word
            assert abs(np.einsum("i,i", centred[lag:], centred[:-lag])) / variance / n**0.5 < 5


def test_draws_do_not_depend_on_how_they_are_cut_into_calls():
    whole = Sampler(Poisson(900), np.random.SeedSequence(2)).draw(5000)
    sampler = Sampler(Poisson(900), np.random.SeedSequence(2))
    pieces = [sampler.draw(n) for n in (1, 1, 1, 2, 3, 7, 985, 4000)]
    assert (np.concatenate(pieces) == whole).all()
