import math

import numpy as np
import pytest
from layouts import AWKWARD, FREE_SPACE, counted_areas_km2, layout, ring, scatter, winners
from matplotlib.path import Path

from uavmarket.analysis.figures.coverage import coverage_map
from uavmarket.market.errors import InputError
from uavmarket.market.geography.coverage import cover, outlines


@pytest.mark.parametrize(
    ("power", "height", "area"),
    [
        (0.05, 200, 0.2129),
        (0.05, 400, 0.3459),
        (0.05, 600, 0.1332),
        (0.05, 674, 0.0),
        (0.1, 200, 0.2892),
        (0.1, 400, 0.5219),
        (0.1, 674, 0.6347),
        (0.1, 1000, 0.2601),
    ],
)
def test_the_ring_has_the_independently_computed_areas(power, height, area):
    coverage = cover(ring(power), height)
    assert coverage.areas_km2 == pytest.approx([area] * 10, rel=1e-3, abs=0)
    assert coverage.loads == pytest.approx(area * np.linspace(10, 20, 10), rel=1e-3, abs=0)


@pytest.mark.parametrize("power", [0.01, 1, 9.9])
@pytest.mark.parametrize("share_of_ceiling", [0.001, 0.5, 0.99])
def test_in_free_space_a_region_is_a_circle_of_apollonius(power, share_of_ceiling):
    ratio = 10 / power
    widest = 1000 * math.sqrt(ratio) / (ratio - 1)
    height = min(share_of_ceiling * widest * math.sqrt(1 - 1 / ratio), 1e5)
    radius_squared = widest**2 - height**2 * ratio / (ratio - 1)
    coverage = cover(layout((600, -800), terrain=FREE_SPACE, power=power), height)
    assert coverage.areas_km2[0] == pytest.approx(math.pi * radius_squared / 1e6, rel=2e-4)


@pytest.mark.parametrize("name", AWKWARD)
def test_areas_agree_with_counting_points(name):
    places, height, half_side = AWKWARD[name]
    counted = counted_areas_km2(places, height, half_side)
    assert counted.min() > 0
    assert cover(places, height).areas_km2 == pytest.approx(counted, rel=2e-3)


@pytest.mark.parametrize("name", AWKWARD)
def test_outlines_hold_the_points_that_their_uav_wins(name):
    places, height, half_side = AWKWARD[name]
    x, y = scatter(half_side, 60).astype(float)
    # A polygon's sides cut a few millimetres off a curve, so skip points 2 cm from a border.
    nearby = [winners(places, height, x + i, y + j) for i in (-0.02, 0.02) for j in (-0.02, 0.02)]
    clear = np.ptp(nearby, axis=0) == 0
    x, y, best = x[clear], y[clear], nearby[0][clear]
    for uav, polygons in enumerate(outlines(cover(places, height))):
        assert all((polygon[0] == polygon[-1]).all() for polygon in polygons)
        around = sum(Path(polygon).contains_points(np.column_stack([x, y])) for polygon in polygons)
        assert ((around % 2 == 1) == (best == uav)).all()


def test_a_region_need_not_hold_the_point_below_its_uav():
    places, height, _ = AWKWARD["above the MBS, a ring that misses the UAV"]
    assert winners(places, height, 1.0, 0.0) == -1
    assert len(outlines(cover(places, height))[0]) == 2


def test_overwhelming_uavs_share_the_whole_cell():
    coverage = cover(layout((300, 0), (-300, 0), power=1e12, cell=1000), 100)
    assert coverage.areas_km2 == pytest.approx([math.pi / 2] * 2, rel=1e-4)


def test_a_uav_that_covers_nothing_has_exactly_no_load_and_no_outline():
    coverage = cover(layout((0, 0), (1000, 0), (9000, 0), cell=2000), 400)
    assert [load == 0 for load in coverage.loads] == [True, False, True]
    assert [not polygons for polygons in outlines(coverage)] == [True, False, True]


def test_a_uav_fenced_inside_the_mbss_ground_covers_exactly_nothing():
    fence = [(20, 0), (-13, 17), (-11, -19)]
    assert cover(layout((1, 1), *fence, power=2), 200).areas_km2[0] == 0


def test_areas_are_smooth_in_height_even_where_two_of_them_cross():
    pair = layout((1000, 0), (0, 1100), (-1500, 0), (-1500, 300))
    heights = np.linspace(100, 500, 201)
    areas = np.array([cover(pair, height).areas_km2 for height in heights])
    assert np.diff(areas[:, :2, None] > areas[:, None, 2:], axis=0).any()
    assert abs(np.diff(areas, 3, axis=0)).max() < 1e-5 * areas.max()


@pytest.mark.parametrize("decimals", [12, 3, 1, 0])
def test_a_ring_is_one_type_however_it_was_typed(decimals):
    assert len(set(cover(ring(decimals=decimals), 674).areas_km2)) == 1


def test_unlike_uavs_are_not_merged():
    slightly_farther = cover(layout((1000, 0), (-1001, 0)), 300).areas_km2
    assert slightly_farther[0] < slightly_farther[1]
    left, right, alone = cover(layout((800, 600), (600, 800), (-1000, 0)), 300).areas_km2
    assert left == right < alone


def test_an_unbounded_region_asks_for_a_cell_radius():
    with pytest.raises(InputError, match=r"unbounded.*radio\.cell_radius_m"):
        cover(layout((1000, 0), power=10), 300)


@pytest.mark.parametrize("height", [-5, 0, math.nan, 1e300])
def test_an_impossible_height_is_refused(height):
    with pytest.raises(InputError, match=r"radio\.height_m"):
        cover(ring(), height)


@pytest.mark.parametrize("power", [1e-300, 0.1, 1e300])
@pytest.mark.parametrize("height", [1e-300, 1e5])
def test_extreme_settings_still_fit_in_the_cell(power, height):
    areas = cover(layout((0, 0), (700, 0), power=power, cell=1000), height).areas_km2
    assert 0 <= sum(areas) <= math.pi


def test_the_map_shows_each_region_whole():
    coverage = cover(layout((0, 0), (1000, 0), (0, -1500)), 400)
    (axes,) = coverage_map(coverage).axes
    assert len(axes.patches) == 2
    points = np.vstack([polygon for region in outlines(coverage) for polygon in region]) / 1000
    assert axes.viewLim.count_contains(points) == len(points)
    assert "UAV covering nothing" in axes.get_legend_handles_labels()[1]
