import json
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import stats

from uavmarket.analysis.reports.formats import json_text
from uavmarket.analysis.sweeps.grid import make_grid
from uavmarket.analysis.sweeps.jobs import RunResult
from uavmarket.analysis.sweeps.report import _figures, report_html
from uavmarket.analysis.sweeps.rows import results_frame
from uavmarket.analysis.sweeps.summary import Summary


def summary_of(vary, revenue):
    """A summary of made-up runs: `revenue[point][replication]`, with NaN for a breakdown."""
    grid = make_grid("logit", {}, vary, len(revenue[0]), lambda *_: nullcontext(abs))
    outcomes = {}
    for run in grid.runs():
        earned = revenue[run.point][run.replication - 1]
        fine = RunResult("pass", 1.0, 1.0, earned, 1.0, earned)
        outcomes[run] = RunResult("error", error="broken") if np.isnan(earned) else fine
    return Summary(grid, results_frame(grid, outcomes), ())


def test_a_gain_is_paired_by_seed_and_allows_for_picking_the_best():
    base, gain = np.array([10.0, 20, 30, 40]), np.array([1.0, 1.1, 0.9, 1.2])
    summary = summary_of({"contract.margin": [0, 0.1, 0.2]}, [base, base + gain, base - 1])
    high = stats.ttest_rel(base + gain, base).confidence_interval(1 - 0.05 / 2).high
    assert summary.best_table(9).rows == [["0.1", "26.050", "+1.050", f"{high - 1.05:.3f}", "yes"]]


def test_one_key_gets_curves_in_rising_order():
    ((*_, figure),) = _figures(summary_of({"mbs.load": [120, 90]}, [[1, 3], [4, 6]]))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[90, 5], [120, 2]]


def test_two_keys_get_heat_maps_with_each_columns_best_framed():
    vary = {"contract.margin": [0, 0.1], "run.ticks": [5], "mbs.load": [90, 100, 110]}
    ((*_, figure),) = _figures(summary_of(vary, [[1], [5], [3], [4], [2], [6]]))
    assert figure.axes[0].images[0].get_array().tolist() == [[1, 5, 3], [4, 2, 6]]
    assert [tuple(frame.get_center()) for frame in figure.axes[0].patches] == [
        (0, 1),
        (1, 0),
        (2, 1),
    ]


def test_a_third_key_gets_heat_maps_at_each_of_its_values():
    vary = {"contract.margin": [0, 0.1], "mbs.load": [90, 100], "run.ticks": [5, 6]}
    _, (title, _, figure) = _figures(summary_of(vary, [[i] for i in range(8)]))
    assert title == "With run.ticks = 6"
    assert figure.axes[0].images[0].get_array().tolist() == [[1, 3], [5, 7]]


@pytest.mark.parametrize("more", [{}, {"mbs.load": [90, [90, 100]]}])
def test_a_sweep_whose_runs_all_broke_down_still_reports(more):
    vary = {"operators.behaviour": ["logit", "bandit"]} | more
    summary = summary_of(vary, [[np.nan]] * 4)
    assert "runs broke down" in report_html(summary)
    assert json.loads(json_text(summary.to_dict()))["points"][0]["realised_revenue"] is None
