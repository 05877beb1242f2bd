import tracemalloc

import numpy as np
import pytest
from layouts import AWKWARD, layout, ring
from scipy import stats

from uavmarket.market.geography.coverage import cover
from uavmarket.market.geography.crowd import Crowd

FALSE_ALARM = 1e-5  # for each comparison; there are about fifty
SIGMAS = stats.norm.isf(FALSE_ALARM / 2)


def crowd(places, height, seed=0):
    return Crowd(places, height, np.random.SeedSequence(seed))


@pytest.mark.parametrize("name", AWKWARD)
def test_the_users_who_join_average_area_times_density(name):
    places, height, _ = AWKWARD[name]
    expected = 50_000 * np.array(cover(places, height).loads)
    joined = crowd(places, height).draw(50_000).sum(axis=0)
    assert (abs(joined - expected) < SIGMAS * np.sqrt(expected)).all()


def test_counts_are_poisson_at_each_uavs_own_density_and_independent():
    ticks = 50_000
    counts = crowd(ring(), 674).draw(ticks)
    for column, load in zip(counts.T, cover(ring(), 674).loads, strict=True):
        law = stats.poisson(load)
        cuts = np.arange(law.ppf(0.001), law.isf(0.001))
        seen = np.bincount(np.searchsorted(cuts, column))
        expected = ticks * np.diff([0, *law.cdf(cuts), 1])
        assert stats.chisquare(seen, expected).pvalue > FALSE_ALARM
    neighbours = np.diag(np.corrcoef(counts.T), 1)
    one_tick_later = np.corrcoef(counts[1:, 0], counts[:-1, 0])[0, 1]
    assert max(*abs(neighbours), abs(one_tick_later)) < SIGMAS / np.sqrt(ticks)


def test_one_seed_gives_the_same_counts_however_the_ticks_are_split():
    seed = np.random.SeedSequence(3)
    whole, split = Crowd(ring(), 400, seed).draw(9000), Crowd(ring(), 400, seed)
    assert (np.vstack([split.draw(ticks) for ticks in (1, 0, 2, 4000, 4997)]) == whole).all()
    assert (crowd(ring(), 400, seed=4).draw(9000) != whole).any()


def test_nobody_joins_a_uav_without_ground_or_without_users():
    places = layout((0, 0), (1000, 0), (-1000, 0), densities=[50, 0, 10])
    assert crowd(places, 400).draw(1000).any(axis=0).tolist() == [False, False, True]


def test_a_million_users_in_a_tick_need_little_memory():
    places = layout((1000, 0), densities=[2e6])
    dense, load = crowd(places, 400), cover(places, 400).loads[0]
    tracemalloc.start()
    joined = dense.draw(2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert joined.ravel() == pytest.approx([load, load], abs=SIGMAS * load**0.5)
    assert peak < 2e6
