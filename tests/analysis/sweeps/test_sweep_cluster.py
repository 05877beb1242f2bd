"""Clusters that are not as they should be. They run in this process, with faked versions."""

import copy
import logging
from importlib import metadata

import pytest

from uavmarket.analysis import sweep
from uavmarket.analysis.sweeps import cluster
from uavmarket.analysis.sweeps.versions import checking_first
from uavmarket.market import InputError

distributed = pytest.importorskip("distributed", reason='Dask (the extra "cluster") is absent')
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")

MARKET = {"mbs": {"channels": 5, "load": 1}, "types": [{"load": 2}], "run": {"ticks": 10}}


class Cluster:
    def __init__(self, local, folder):
        self.local, self.scheduler, self.folder = local, local.scheduler, folder
        self.address, self.workers = local.scheduler_address, []

    def add_worker(self):
        async def start():
            return await distributed.Worker(
                self.address,
                nthreads=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                local_directory=str(self.folder),
            )

        self.workers.append(self.local.sync(start))
        return self.workers[-1]

    def lose_workers(self):
        while self.workers:
            self.local.sync(self.workers.pop().close)


@pytest.fixture
def dask(tmp_path):
    with distributed.LocalCluster(
        n_workers=0,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    ) as local:
        yield (ours := Cluster(local, tmp_path))
        ours.lose_workers()


def versions_with(**changes):
    def versions(packages=None):
        found = copy.deepcopy(distributed.versions.get_versions(packages))
        found["packages"] |= changes
        return found

    return versions


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"dask": "2020.1"}, f"dask 2020.1, not {metadata.version('dask')}"),
        ({"python": "3.2.1.final.0"}, "python 3.2, not 3."),
        ({"uavmarket": None, "scipy": "1.0"}, "no uavmarket; scipy 1.0"),
    ],
)
def test_a_different_worker_stops_the_sweep_before_any_run(dask, tmp_path, changes, difference):
    worker = dask.add_worker()
    worker.handlers["versions"] = versions_with(**changes)
    with pytest.raises(InputError, match=f"the worker at {worker.address} has {difference}"):
        sweep(MARKET, out=tmp_path / "out", scheduler=dask.address)
    assert not (tmp_path / "out").exists()


def test_a_scheduler_too_different_to_connect_to_is_named(dask):
    dask.scheduler.handlers["versions"] = versions_with(distributed="2020.1")
    dask.scheduler.handlers["identity"] = lambda of_another_version: None
    with pytest.raises(InputError, match=r"the scheduler has distributed 2020\.1"):
        sweep(MARKET, scheduler=dask.address)


def test_a_different_worker_that_joins_late_and_dies_at_once_is_named(dask, monkeypatch):
    def tell(message):
        assert "no workers yet" in message
        with monkeypatch.context() as patch:
            patch.setattr(distributed.worker, "get_versions", versions_with(dask="2020.1"))
            dask.add_worker()
        dask.lose_workers()

    with (
        pytest.raises(InputError, match=r"has dask 2020\.1"),
        cluster.connected(dask.address) as client,
    ):
        list(cluster.run_on_cluster([(1, b"")], client, tell))


def test_a_late_worker_checks_its_own_libraries_before_a_run(monkeypatch):
    run = checking_first(len)
    assert run(b"job") == 3
    monkeypatch.setattr(metadata, "version", lambda name: "0.0")
    with pytest.raises(RuntimeError, match=r"a worker has uavmarket 0\.0"):
        run(b"job")


def test_losing_every_worker_is_told_once_and_a_new_one_finishes_the_sweep(dask, monkeypatch):
    monkeypatch.setattr(cluster, "perform", len)
    told, done = [], []

    def tell(message):
        told.append(message)
        if "lost" in message:
            dask.add_worker()

    dask.add_worker()
    # By default, Dask tries for half a minute to fetch a result from a worker that has gone.
    brief = pytest.importorskip("dask.config").set({"distributed.comm.timeouts.connect": "3s"})
    with brief, cluster.connected(dask.address) as client:
        for run, _ in cluster.run_on_cluster([(n, b"") for n in range(12)], client, tell):
            if not done:
                dask.lose_workers()
            done.append(run)
    assert sorted(done) == list(range(12))
    assert [message for message in told if "waiting" in message] == [
        "All the workers were lost; waiting for a `dask worker` to join the scheduler."
    ]
