"""The command as real processes, stopped in the ways that real ones are."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec

import pandas as pd
import psutil
import pytest
from typer.testing import CliRunner

from uavmarket.analysis import sweep
from uavmarket.analysis.sweeps import cluster, running
from uavmarket.cli.main import app
from uavmarket.market.errors import InputError

# A test run that a shell put in the background would pass on its deafness to Ctrl-C.
HEARING = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
UAVMARKET = [sys.executable, "-c", f"{HEARING}; from uavmarket.cli.main import main; main()"]
SHORT = ["logit", "--set=run.rounds=20", "--set=run.ticks=100"]
ARGUMENTS = ["sweep", *SHORT, "--vary=contract.margin=0:0.1:0.05", "--replications=25"]
SWEEP = [*UAVMARKET, *ARGUMENTS]
RUNS = 75

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
needs_dask = pytest.mark.skipif(
    not find_spec("distributed"), reason='Dask (the extra "cluster") is not installed'
)


def finish(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=240)


@contextmanager
def started(*command, output=subprocess.PIPE):
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=output, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextmanager
def meanwhile(mishap):
    """Brings about a mishap from another thread, so that the sweep can run in this process."""
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(mishap)
        yield
        outcome.result()


def lines(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def serial(tmp_path_factory, run_in_shared_worker):
    out = tmp_path_factory.mktemp("serial")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "run_locally", run_in_shared_worker)
        ran = CliRunner().invoke(app, [*ARGUMENTS, f"--out={out}", "--json"])
    assert ran.exit_code == 0, ran.output
    return out / "results.csv", json.loads(ran.stdout)


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("uavmarket.analysis.sweeps.report._figures", lambda summary: [])


def test_json_has_a_summary_of_each_point(serial):
    results, printed = serial
    means = pd.read_csv(results).groupby("contract.margin").realised_revenue.mean()
    assert (printed["runs"], printed["errors"]) == (RUNS, 0)
    found = {point["contract.margin"]: point["realised_revenue"] for point in printed["points"]}
    assert found == pytest.approx(means.to_dict())


def test_a_row_repeats_alone_with_its_seed(serial, command):
    row = pd.read_csv(serial[0], dtype=str).iloc[57]
    margin = f"--set=contract.margin={row['contract.margin']}"
    run = json.loads(command("run", *SHORT, margin, "--seed", row.seed, "--json").out)
    assert (row.verdict, float(row.own_option_share)) == (run["verdict"], run["own_option_share"])
    totals = "revenue", "welfare"
    for kind in ("predicted", "realised"):
        assert [float(row[f"{kind}_{name}"]) for name in totals] == [
            run[kind][name] for name in totals
        ]


@posix
@pytest.mark.usefixtures("undrawn")
@pytest.mark.slow
def test_ctrl_c_then_kill_9_then_a_killed_worker_lose_and_double_no_row(serial, command, tmp_path):
    out, journal = f"--out={tmp_path}", tmp_path / "runs.jsonl"
    with started(*SWEEP, out, "--jobs=2") as process:
        wait_until(lambda: lines(tmp_path / "results.csv") > 5)
        os.killpg(process.pid, signal.SIGINT)
        (message,) = process.communicate()[1].splitlines()
    assert process.returncode == 130
    assert "the same command resumes" in message

    stored = lines(journal)
    with started(*SWEEP, out, "--jobs=1"):
        wait_until(lambda: lines(journal) > stored + 5)
    assert lines(journal) < RUNS

    stored, earlier_children = lines(journal), set(psutil.Process().children())

    def kill_the_worker():
        wait_until(lambda: lines(journal) > stored + 5)
        (worker,) = set(psutil.Process().children()) - earlier_children
        worker.kill()

    with meanwhile(kill_the_worker):
        ran = command(*ARGUMENTS, out, "--jobs=1")
    assert f"already holds {stored} of the {RUNS} runs" in ran.err
    assert (ran.status, lines(journal)) == (0, RUNS)
    assert (tmp_path / "results.csv").read_bytes() == serial[0].read_bytes()


@posix
def test_a_second_copy_is_refused_and_killing_the_first_leaves_no_worker_mid_run(command, tmp_path):
    endless = ["sweep", "--vary=run.ticks=1,1000000000", "--jobs=1", f"--out={tmp_path}"]
    with started(*UAVMARKET, *endless) as first:
        wait_until(lambda: lines(tmp_path / "runs.jsonl"))
        (worker,) = psutil.Process(first.pid).children()
        second = command(*endless)
    assert second.status == 2
    assert "another sweep is at work there" in second.err
    try:
        wait_until(lambda: has_ended(worker))
    finally:
        if not has_ended(worker):
            worker.kill()


@needs_dask
@pytest.mark.usefixtures("undrawn")
@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_rows(serial, command, tmp_path):
    dask, contact = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    # Dask serves a few pages even with no dashboard, so that address is pinned to loopback too.
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    local.append(f"--scheduler-file={contact}")
    worker = ["worker", *local, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}"]
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "dask.log").open("a"))
        stack.enter_context(started(*dask, "scheduler", *local, "--port=0", output=log))
        workers = [stack.enter_context(started(*dask, *worker, output=log)) for _ in range(2)]
        wait_until(lambda: (tmp_path / "dask.log").read_text().count("Registered to") == 2)
        address, out = json.loads(contact.read_text())["address"], tmp_path / "out"

        def kill_a_worker():
            wait_until(lambda: lines(out / "runs.jsonl") > 15)
            workers[0].kill()
            assert lines(out / "runs.jsonl") < RUNS

        with meanwhile(kill_a_worker):
            ran = command(*ARGUMENTS, f"--out={out}", f"--scheduler={address}")
    assert ran.status == 0, ran.err
    assert lines(out / "runs.jsonl") == RUNS
    assert (out / "results.csv").read_bytes() == serial[0].read_bytes()


@needs_dask
def test_an_unreachable_scheduler_is_named_and_no_folder_is_made(tmp_path):
    impatient = (
        f"import {cluster.__name__} as cluster; cluster._CONNECT_SECONDS = 0.3; {UAVMARKET[-1]}"
    )
    with socket.socket() as reserved:  # bound, so that it is ours, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        arguments = ["sweep", f"--scheduler={address}", f"--out={tmp_path / 'out'}"]
        ran = finish(sys.executable, "-c", impatient, *arguments)
    assert ran.returncode == 2
    assert ran.stderr.startswith(f"Error: cannot reach a Dask scheduler at {address}")
    assert not (tmp_path / "out").exists()


def test_a_scheduler_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='the extra "cluster"'):
        sweep(scheduler="inproc://unused")
