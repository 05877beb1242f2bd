"""Runs jobs on the workers of a Dask scheduler.

The sweep stops if the scheduler or a worker has other versions than ours, or if the scheduler is
lost. With no workers, it waits for one. Only a few runs for each thread are in flight at a time.
"""

import asyncio
import logging
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ...market.errors import InputError
from .grid import RunKey
from .jobs import Jobs, RunResult, as_finished, perform
from .versions import (
    check_cluster,
    check_newcomers,
    check_scheduler_at,
    checking_first,
    record_newcomers,
)

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10
_JOBS_A_THREAD = 4
_REMEDY = "install the same versions on every machine"


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    """A client of a cluster that has our versions."""
    log = logging.getLogger("distributed.client")
    log.addFilter(_is_news)
    try:
        with _connect(address) as client:
            with _explained(client):
                check_cluster(client)
                record_newcomers(client)
            yield client
    finally:
        log.removeFilter(_is_news)


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            'a scheduler needs Dask, which is the extra "cluster": '
            'install it with pip install "dask[distributed]"'
        ) from None
    try:
        check_scheduler_at(address, _CONNECT_SECONDS)
        # We name the differences that matter ourselves.
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except InputError as difference:
        raise InputError(f"cannot use the cluster at {address} ({difference}; {_REMEDY})") from None
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({str(error) or 'no answer'}); "
            "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        ) from None


def _is_news(record: logging.LogRecord) -> bool:
    """Dask logs a traceback when it is closed while reconnecting, which would bury our message."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def run_on_cluster(
    jobs: Jobs, client: "Client", tell: Callable[[str], object]
) -> Generator[tuple[RunKey, RunResult]]:
    """Dask itself gives the jobs of a lost worker to the others."""
    from distributed import KilledWorker

    had_threads, perform_alike = None, checking_first(perform)

    @lru_cache(maxsize=1)
    def threads(_second: int) -> int:
        nonlocal had_threads
        count = sum(client.nthreads().values())  # pyright: ignore[reportAttributeAccessIssue]
        check_newcomers(client)
        if not count and had_threads is None:
            tell("The scheduler has no workers yet; waiting for a `dask worker` to join it.")
        elif not count and had_threads:
            tell("All the workers were lost; waiting for a `dask worker` to join the scheduler.")
        elif count and had_threads == 0:
            tell("A worker has joined, and the sweep goes on.")
        had_threads = count
        return count

    def width() -> int:
        return _JOBS_A_THREAD * max(1, threads(int(time.monotonic())))

    async def fetch(task: Any) -> RunResult:
        return await client.gather(task, asynchronous=True)  # pyright: ignore

    def submit(job: bytes) -> Future[RunResult]:
        # A job ends when its result is here: until then, losing its worker starts it again.
        task = client.submit(perform_alike, job, pure=False)
        return asyncio.run_coroutine_threadsafe(fetch(task), loop)

    loop = client.loop.asyncio_loop  # pyright: ignore
    with _explained(client):
        for run, ended in as_finished(jobs, submit, width):
            try:
                yield run, ended.result()
            except KilledWorker:
                yield run, RunResult("error", error="every worker that tried it died")


@contextmanager
def _explained(client: "Client") -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a run's own errors are outcomes, so this is the cluster's
        cause = f"{error}; {_REMEDY}"
        if isinstance(error, CancelledError | OSError) or client.status != "running":
            cause = "the scheduler was lost"
        raise InputError(
            f"the cluster cannot go on ({cause}). The same command resumes from its folder."
        ) from None
