import math

import numpy as np
import pytest
from layouts import layout, ring

from uavmarket.market.errors import InputError
from uavmarket.market.geography.radio import TERRAINS, Terrain


@pytest.mark.parametrize(
    ("name", "published"),
    [("suburban", 20.34), ("urban", 42.44), ("dense-urban", 54.62), ("high-rise", 75.52)],
)
def test_the_elevation_of_widest_coverage_is_the_published_one(name, published):
    # Loss grows as 20 log d at every angle, so the least loss at 1 km is the widest reach.
    degrees = np.arange(1, 89, 0.001)
    loss = TERRAINS[name].uav_loss_db(1000, 1000 * np.tan(np.radians(degrees)))
    assert degrees[loss.argmin()] == pytest.approx(published, abs=0.006)


def test_path_losses_are_equations_1_and_2():
    free_space = 20 * math.log10(4 * math.pi * 3e9 * 500 / 299_792_458)
    clear = 1 / (1 + 11.95 * math.exp(-0.136 * (math.degrees(math.asin(300 / 500)) - 11.95)))
    mean = clear * (free_space + 2) + (1 - clear) * (free_space + 20)
    assert TERRAINS["paper"].uav_loss_db(400, 300) == pytest.approx(mean)
    assert TERRAINS["paper"].mbs_loss_db(500) == pytest.approx(free_space + 20)


def test_ten_times_the_power_is_ten_decibels():
    assert ring(1).uav_snr_db(400, 300) - ring(0.1).uav_snr_db(400, 300) == pytest.approx(10)


@pytest.mark.parametrize("terrain", TERRAINS.values())
def test_a_uavs_snr_falls_with_distance(terrain):
    snr = layout((1, 0), terrain=terrain).uav_snr_db(np.linspace(0, 5000, 999), 300)
    assert (np.diff(snr) < 0).all()


def test_a_cliff_like_terrain_does_not_overflow():
    assert Terrain(45, 1e4, 0, 20).line_of_sight([0, 90]).tolist() == [0, 1]


def test_equal_layouts_are_one_key():
    assert len({ring(), ring(), ring(0.05)}) == 2


@pytest.mark.parametrize(
    ("positions", "options", "message"),
    [
        ([(5, 0), (9, 9), (5, 0.001)], {}, "UAVs 1 and 3 are on the same spot"),
        ([(5, 0), (430_000, 5_400_000)], {}, "UAV 2 .* metres from the base station"),
        ([(math.nan, 0)], {}, "UAV 1 is at"),
        ([], {}, "at least one UAV"),
        ([(5, 0)], {"densities": [1, 2]}, "one density for each"),
        ([(5, 0)], {"cell": -1}, "radio.cell_radius_m: found -1"),
    ],
)
def test_bad_geometry_is_named(positions, options, message):
    with pytest.raises(InputError, match=message):
        layout(*positions, **options)
