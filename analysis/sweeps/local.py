"""Runs jobs in worker processes on this machine."""

import queue
import sys
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from ..workers import Worker, WorkerDied
from .grid import RunKey
from .jobs import Jobs, RunResult, as_finished, perform

_ATTEMPTS = 3


def run_locally(jobs: Jobs, processes: int) -> Generator[tuple[RunKey, RunResult]]:
    workers = [Worker(perform) for _ in range(processes)]
    idle = queue.SimpleQueue[Worker]()
    for worker in workers:
        idle.put(worker)

    def delegate(job: bytes) -> RunResult:
        worker = idle.get()
        try:
            return _with_retries(worker, job)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(processes)
    try:
        for run, future in as_finished(
            jobs, lambda job: threads.submit(delegate, job), lambda: 2 * processes
        ):
            yield run, future.result()
    finally:
        for worker in workers:
            worker.dismiss()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.reap()


def _with_retries(worker: Worker, job: bytes) -> RunResult:
    deaths = []
    for _ in range(_ATTEMPTS):
        try:
            return worker.call(job)
        except WorkerDied as death:
            deaths.append(death)
    if not worker.ever_started:
        raise OSError(f"cannot start a worker with {sys.executable} ({deaths[-1]})")
    return RunResult(
        "error", error=f"its process died {_ATTEMPTS} times ({deaths[-1]}); it may be out of memory"
    )
