import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

from uavmarket.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Tests that start browsers and processes go first, so that no worker is left with one at the end.
SLOWEST = ("browser", "test_manual", "tests/cli/", "test_hosting", "test_paper", "test_storage")


@pytest.hookimpl(tryfirst=True)  # before -m picks tests by their marks
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: not any(part in item.nodeid.split("::")[0] for part in SLOWEST))


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `uavmarket ...` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["uavmarket", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def run_in_shared_worker():
    """Stands in for `run_locally`, with one worker process for all tests. Starting one is slow."""
    from uavmarket.analysis.sweeps.jobs import perform
    from uavmarket.analysis.workers import Worker

    worker = Worker(perform)
    yield lambda jobs, processes: ((run, worker.call(job)) for run, job in jobs)
    worker.reap()


@pytest.fixture
def shared_worker(monkeypatch, run_in_shared_worker):
    """For a test that sweeps, but is not about how workers start and end."""
    monkeypatch.setattr("uavmarket.analysis.sweeps.running.run_locally", run_in_shared_worker)
