import math

import numpy as np
import pytest
from layouts import layout, ring

from uavmarket.market.errors import InputError
from uavmarket.market.geography.coverage import cover
from uavmarket.market.geography.height import best_height
from uavmarket.market.geography.radio import TERRAINS


def users(coverage):
    return sum(coverage.loads)


@pytest.mark.parametrize(("power", "height"), [(0.05, 396.9), (0.1, 674.7)])
def test_the_ring_peaks_at_the_independently_computed_height(power, height):
    assert best_height(ring(power), users).height_m == pytest.approx(height, abs=1)


@pytest.mark.parametrize(("near_density", "low_peak_wins"), [(1500, False), (1900, True)])
def test_the_higher_of_two_peaks_is_found(near_density, low_peak_wins):
    pair = layout((150, 0), (-2000, 0), densities=[near_density, 10])
    heights = np.arange(20, 1800, 4.0)
    values = np.array([users(cover(pair, height)) for height in heights])
    assert ((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:])).sum() == 2
    best = best_height(pair, users)
    assert (best.height_m < 500) == low_peak_wins
    assert users(best) >= values.max() * (1 - 1e-6)
    assert users(best) > max(users(cover(pair, best.height_m + step)) for step in (-1, 1))


def test_a_sharp_peak_between_scanned_heights_beats_a_broad_one():
    def value(coverage):
        height = coverage.height_m
        return max(0, 1 - abs(height - 200) / 150, 1.02 - abs(height - 811.3) / 60)

    assert best_height(layout((1000, 0)), value).height_m == pytest.approx(811.3, abs=1)


def test_trade_that_pays_only_in_a_narrow_window_is_found():
    pair = layout((1000, 0), (-2000, 0), densities=[10, 2])
    heights = np.arange(600, 760)
    loads = np.array([cover(pair, height).loads[0] for height in heights])
    best = best_height(pair, lambda coverage: max(0, max(coverage.loads) - 0.99999 * loads.max()))
    assert best.height_m == pytest.approx(heights[loads.argmax()], abs=1)


@pytest.fixture(scope="module")
def lone_height():
    return best_height(layout((1000, 0)), users).height_m


def test_the_search_range_grows_with_the_map(lone_height):
    assert best_height(layout((20_000, 0)), users).height_m / lone_height == pytest.approx(
        20, rel=1e-3
    )


@pytest.mark.parametrize("density", [10, 0])
def test_when_nothing_pays_the_height_covers_the_most(density, lone_height):
    found = best_height(layout((1000, 0), densities=[density]), lambda coverage: 0)
    assert found.height_m == pytest.approx(lone_height, abs=1)


def test_no_coverage_at_any_height_is_an_error():
    with pytest.raises(InputError, match="no UAV covers any ground at any height"):
        best_height(layout((0, 0)), users)


def test_regions_that_grow_for_ever_need_a_cell():
    options = {"terrain": TERRAINS["suburban"], "power": 0.3}
    with pytest.raises(InputError, match=r"grow without bound.*radio\.cell_radius_m"):
        best_height(layout((1000, 0), **options), users)
    assert 0 < best_height(layout((1000, 0), cell=1000, **options), users).areas_km2[0] < math.pi
