"""Queues for the explorer's work, each with a process of low priority behind it."""

import asyncio
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from ..refusal import Refusal
from .knobs import Question


class Lane:
    """First come, first served. The process starts when it is needed, and again if it dies."""

    def __init__(self, niceness: int, places: int) -> None:
        self._niceness, self._places = niceness, places
        self._thread = ThreadPoolExecutor(1)
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()
        self._closed = False

    async def ask(self, job: str, question: Question) -> tuple[int, bytes]:
        """The status and the JSON of the answer."""
        if not self._places:
            raise Refusal(429, "The explorer is busy. Try again in a moment.")
        self._places -= 1
        try:
            return await asyncio.wrap_future(self._thread.submit(self._exchange, job, question))
        finally:
            self._places += 1

    def close(self) -> None:
        with self._starting:
            self._closed = True
            if process := self._process:
                process.kill()
        self._thread.shutdown(cancel_futures=True)
        self._reap()

    def _exchange(self, job: str, question: Question) -> tuple[int, bytes]:
        if self._process and self._process.poll() is not None:
            self._reap()
        with self._starting:
            if self._closed:
                raise Refusal(503, "The server is stopping.")
            process = self._process = self._process or _start(self._niceness)
        assert process.stdin and process.stdout
        try:
            pickle.dump((job, question), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._reap()
            raise Refusal(503, "The explorer could not finish that. Try again.") from None

    def _reap(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()


class Lanes:
    """The instructor waits behind nobody, and no slider waits behind a student's report."""

    def __init__(self) -> None:
        self._instructor = Lane(niceness=2, places=20)
        self._students = Lane(niceness=10, places=300)
        self._reports = Lane(niceness=15, places=10)

    def for_job(self, job: str, instructor: bool) -> Lane:
        if instructor:
            return self._instructor
        return self._reports if job == "report.html" else self._students

    def close(self) -> None:
        for lane in (self._instructor, self._students, self._reports):
            lane.close()


def _start(niceness: int) -> subprocess.Popen[bytes]:
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    flags = ("CREATE_NEW_PROCESS_GROUP", "BELOW_NORMAL_PRIORITY_CLASS")  # on Windows
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__package__}.worker import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | settings,
        # Its own group leaves Ctrl-C to the server. Its own session would undo the low priority,
        # since Linux shares the processor out among sessions first.
        process_group=0,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
    )
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + niceness)
    return process
