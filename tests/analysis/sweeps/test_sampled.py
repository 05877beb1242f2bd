import pandas as pd
import pytest

from uavmarket.analysis import sweep
from uavmarket.market import InputError, optimal_menu

MARKET = {
    "mbs": {"channels": 60, "load": 9},
    "types": [{"load": 3}],
    "run": {"rounds": 1, "ticks": 5},
}
POINTS = [{"mbs.load": a, "mbs.channels": b} for a, b in [(50, 55), (40, 42), (50, 52)]]


@pytest.mark.usefixtures("shared_worker")
def test_listed_points_are_run_as_they_are_and_resumed_from_a_data_frame(tmp_path):
    runs = sweep(MARKET, POINTS, out=tmp_path, jobs=1)
    assert runs[list(POINTS[0])].to_dict("records") == POINTS
    expected = [optimal_menu([3], [1], p["mbs.channels"], p["mbs.load"]).revenue for p in POINTS]
    assert runs["predicted_revenue"].tolist() == pytest.approx(expected)
    assert sweep(MARKET, pd.DataFrame(POINTS), out=tmp_path, jobs=1).equals(runs)
    with pytest.raises(InputError, match="a different sweep"):
        sweep(MARKET, POINTS[:2], out=tmp_path)


@pytest.mark.parametrize(
    ("points", "message"), [([], "list the points"), ([*POINTS, {"mbs.load": 3}], "point 4")]
)
def test_bad_points_are_refused(points, message):
    with pytest.raises(InputError, match=message):
        sweep(MARKET, points)
