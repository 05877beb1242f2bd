"""Runs jobs on the workers of a Dask scheduler."""

import asyncio
import logging
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from ...market.errors import InputError
from .grid import Run
from .jobs import Jobs, Outcome, as_finished, perform

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10
_JOBS_A_THREAD = 4


@cache
def engine_versions() -> dict[str, str]:
    """The libraries on whose versions a run's numbers may depend."""
    return {name: version(name) for name in ("uavmarket", "numpy", "scipy")}


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask, which is the extra "cluster": '
            'install it with pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); "
            "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        ) from None
    log = logging.getLogger("distributed.client")
    log.addFilter(_is_news)
    try:
        with client:
            yield client
    finally:
        log.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """Dask logs a traceback when it is closed while reconnecting, which would bury our message."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def run_on_cluster(
    jobs: Jobs, client: "Client", tell: Callable[[str], object]
) -> Generator[tuple[Run, Outcome]]:
    """Dask itself gives the jobs of a lost worker to the others."""
    from distributed import KilledWorker

    @lru_cache(maxsize=1)
    def threads(_second: int) -> int:
        return sum(client.nthreads().values())  # pyright: ignore[reportAttributeAccessIssue]

    def width() -> int:
        return _JOBS_A_THREAD * max(1, threads(int(time.monotonic())))

    def submit(job: bytes) -> Future[Any]:
        # Dask's own executor leaves its future pending for ever if fetching the result fails.
        ended = Future[Any]()
        task = client.submit(_perform_alike, job, engine_versions(), pure=False)
        task.add_done_callback(ended.set_result)
        return ended

    if not client.nthreads():
        tell("The scheduler has no workers yet; waiting for a `dask worker` to join it.")
    try:
        for run, ended in as_finished(jobs, submit, width):
            try:
                yield run, ended.result().result()
            except KilledWorker:
                yield run, Outcome("error", error="every worker that tried it died")
    except Exception as error:  # a run's own errors are outcomes, so this is the cluster's
        cause = f"{error}; its scheduler and workers all need this uavmarket"
        if isinstance(error, CancelledError | OSError) or client.status != "running":
            cause = "the scheduler was lost"
        raise InputError(
            f"the cluster cannot go on ({cause}). The same command resumes from its folder."
        ) from None


def _perform_alike(job: bytes, versions: dict[str, str]) -> Outcome:
    for name, here in engine_versions().items():
        if here != versions[name]:
            raise InputError(f"a worker has {name} {here}, not {versions[name]}")
    return perform(job)
