import os
import pickle
import subprocess
import sys
from concurrent.futures import Future

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import sweep, validate
from uavmarket.analysis.sweeps import local, running
from uavmarket.analysis.sweeps.jobs import as_finished, job_for
from uavmarket.market import optimal_menu
from uavmarket.market.errors import InputError
from uavmarket.market.logit import logit_outcome
from uavmarket.scenarios import load_scenario

SHORT = load_scenario("logit", {"run.rounds": 20, "run.ticks": 50})
VARY = {"contract.margin": [0, 0.05], "operators.precision": [10, 50]}


class Trap:
    """A job that calls a function as its worker unpacks it."""

    def __init__(self, function, *arguments):
        self.call = function, arguments

    def __reduce__(self):
        return self.call


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    return out, sweep(SHORT, VARY, replications=6, out=out, jobs=2)


def test_the_frame_is_results_csv_in_the_grids_order(done):
    out, frame = done
    saved = pd.read_csv(out / "results.csv")
    pd.testing.assert_frame_equal(frame.drop(columns="error"), saved.drop(columns="error"))
    places = frame[[*VARY, "replication"]].to_numpy().tolist()
    assert places == [[m, p, r] for m in (0, 0.05) for p in (10, 50) for r in range(1, 7)]


def test_replications_differ_and_points_share_their_seeds(done):
    _, frame = done
    assert frame.groupby("replication")["seed"].nunique().eq(1).all()
    assert frame.groupby(list(VARY))["realised_revenue"].nunique().eq(6).all()


def test_the_summary_has_students_intervals_around_the_exact_logit_revenue(done):
    out, frame = done
    for _, point in pd.read_csv(out / "summary.csv").iterrows():
        margin, precision = point[list(VARY)]
        sample = frame.set_index(list(VARY)).loc[(margin, precision), "realised_revenue"]
        low, high = stats.t.interval(0.95, 5, sample.mean(), stats.sem(sample))
        assert [point.realised_revenue_low, point.realised_revenue_high] == pytest.approx(
            [low, high]
        )
        assert point.passed + point.inconclusive + point.failed == point.runs == 6
        menu = optimal_menu(range(1, 11), [1] * 10, 200, 120, margin=margin)
        assert stats.ttest_1samp(sample, logit_outcome(menu, precision).revenue).pvalue > 0.001


@pytest.mark.usefixtures("shared_worker")
def test_a_row_with_the_best_height_repeats_alone():
    scenario = load_scenario(
        {
            "mbs": {"channels": 40, "load": 20},
            "uavs": [{"x_m": 1000, "y_m": 0, "density_per_km2": 10}],
            "run": {"rounds": 2, "ticks": 50},
        }
    )
    (row,) = sweep(scenario).itertuples()
    model = SpectrumMarket(scenario, rng=row.seed)
    model.run_model()
    assert row.realised_welfare == validate(model).realised.welfare > 0


def test_a_run_that_raises_or_kills_its_worker_is_recorded_and_is_retried_on_resuming(
    done, tmp_path, monkeypatch, caplog, run_in_shared_worker
):
    monkeypatch.setattr("uavmarket.analysis.sweeps.report._figures", lambda summary: [])
    traps = {0: Trap(int, "=no number"), 2: Trap(os._exit, 9)}

    def trapped(grid, run, own):
        is_trapped = run.point in traps and run.replication == 2
        return pickle.dumps(traps[run.point]) if is_trapped else job_for(grid, run, own)

    with monkeypatch.context() as patch:
        patch.setattr(running, "job_for", trapped)
        patch.setattr(local, "_ATTEMPTS", 2)  # each one starts a process
        frame = sweep(SHORT, VARY, replications=6, out=tmp_path, jobs=1)
    broken = frame[frame.verdict == "error"]
    assert list(broken.index) == [1, 13]
    assert broken.error[1].startswith("ValueError")
    assert "exit status 9" in broken.error[13]
    assert broken.realised_revenue.isna().all()
    assert frame.drop(broken.index).realised_revenue.equals(
        done[1].drop(broken.index).realised_revenue
    )
    assert pd.read_csv(tmp_path / "summary.csv").errors.tolist() == [1, 0, 1, 0]
    assert "2 of 24 runs broke down" in caplog.text

    monkeypatch.setattr(running, "run_locally", run_in_shared_worker)
    sweep(SHORT, VARY, replications=6, out=tmp_path, jobs=1)
    for name in ("results.csv", "summary.csv"):
        assert (tmp_path / name).read_bytes() == (done[0] / name).read_bytes()


def test_a_script_needs_no_main_guard_and_loads_neither_matplotlib_nor_dask(tmp_path):
    (tmp_path / "study.py").write_text(
        "import multiprocessing, sys\n"
        "multiprocessing.set_start_method('spawn')\n"
        "from uavmarket.analysis import sweep\n"
        "frame = sweep('pooling', vary={'run.ticks': [10, 20]}, jobs=2)\n"
        "print(frame.realised_revenue.count(), {'matplotlib', 'dask'} & set(sys.modules))\n"
    )
    ran = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("2 set()\n", "")


def test_workers_use_one_thread_for_linear_algebra(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "64")
    probe = Trap(exec, "import os; raise ValueError(os.environ['OPENBLAS_NUM_THREADS'])")
    monkeypatch.setattr(running, "job_for", lambda *_: pickle.dumps(probe))
    assert sweep(SHORT).error.tolist() == ["ValueError: 1"]


def test_a_hundred_thousand_runs_are_never_all_in_flight():
    made = 0

    def jobs():
        nonlocal made
        while made < 100_000:
            made += 1
            yield made, b""

    def submit(job):
        future = Future()
        future.set_result(None)
        return future

    in_flight = [made - taken for taken, _ in enumerate(as_finished(jobs(), submit, lambda: 8))]
    assert (len(in_flight), max(in_flight)) == (100_000, 8)


@pytest.mark.parametrize(
    "arguments", [{"replications": 0}, {"replications": np.nan}, {"jobs": 1.5}, {"scheduler": ""}]
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        sweep(SHORT, **arguments)
