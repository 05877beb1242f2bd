"""Runs jobs in worker processes on this machine.

The workers are fresh interpreters that talk through pipes. Those of `multiprocessing` would import
the user's script again, which breaks one with no `__main__` guard; one death would break their
whole pool; and they would outlive a parent that is killed.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import BinaryIO, NoReturn

from .grid import Run
from .jobs import Jobs, Outcome, as_finished, perform

_ATTEMPTS = 3
_REPLY = b"uavmarket-reply "  # sets replies apart from whatever a library may print
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))  # a batch system may grant only some of the machine's
    return os.cpu_count() or 1


def run_locally(jobs: Jobs, processes: int) -> Generator[tuple[Run, Outcome]]:
    workers = [_Worker() for _ in range(processes)]
    idle = queue.SimpleQueue[_Worker]()
    for worker in workers:
        idle.put(worker)

    def delegate(job: bytes) -> Outcome:
        worker = idle.get()
        try:
            return worker.perform(job)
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


class _Worker:
    """A process that starts when it is first needed, and again if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()
        self._dismissed = False

    def perform(self, job: bytes) -> Outcome:
        status, was_ready = None, False
        for _ in range(_ATTEMPTS):
            with self._starting:
                if self._dismissed:
                    break
                is_new = self._process is None
                process = self._process = self._process or _start()
            assert process.stdin
            with suppress(EOFError, OSError):
                if is_new:
                    _next_reply(process)
                was_ready = True
                pickle.dump(job, process.stdin)
                process.stdin.flush()
                return Outcome(*json.loads(_next_reply(process)))
            status = self.reap()
        if not was_ready:
            raise OSError(f"cannot start a worker with {sys.executable} (exit status {status})")
        return Outcome(
            "error",
            error=f"its process died {_ATTEMPTS} times (exit status {status}); is memory short?",
        )

    def dismiss(self) -> None:
        with self._starting:
            self._dismissed = True
            if process := self._process:
                process.kill()

    def reap(self) -> int | None:
        process, self._process = self._process, None
        if not process:
            return None
        with suppress(OSError), process:  # closes the pipes, and waits for the end
            pass
        return process.returncode


def _start() -> subprocess.Popen[bytes]:
    # The processes fill the cores already, so threads in the linear algebra would only compete.
    environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
    environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        # In a group of its own, a worker leaves Ctrl-C to the parent.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _next_reply(process: subprocess.Popen[bytes]) -> bytes:
    for line in process.stdout or ():
        if _REPLY in line and line.endswith(b"\n"):
            return line.partition(_REPLY)[2]
    raise EOFError


def serve() -> NoReturn:
    """The life of a worker: say that it is ready, then answer each job with a line."""
    jobs = queue.SimpleQueue[bytes]()
    # On Windows, a thread that waits on standard input itself would stall the loading of libraries.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(pipe, jobs), daemon=True).start()
    reply = None
    with suppress(OSError):
        while True:
            os.write(1, _REPLY + json.dumps(reply).encode() + b"\n")
            reply = perform(jobs.get())
    os._exit(0)


def _listen(pipe: BinaryIO, jobs: queue.SimpleQueue[bytes]) -> NoReturn:
    """The pipe closes when the parent ends, however it ends; so does the worker, even mid-run."""
    try:
        while True:
            jobs.put(pickle.load(pipe))
    finally:
        os._exit(0)
