"""A worker process that calls one function for its parent: for sweeps, and for the explorer.

Workers are fresh interpreters that talk through pipes. Those of `multiprocessing` would import the
user's script again, which breaks one with no `__main__` guard; one death would break their whole
pool; and they would outlive a parent that is killed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn

_READY = b"uavmarket-ready\n"  # whatever the interpreter printed before this is no answer
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class WorkerDied(Exception):
    """The process ended, or was dismissed, before it answered."""

    def __init__(self, status: int | None) -> None:
        super().__init__(f"exit status {status}")


class Worker:
    """Starts when it is first needed, and again if it dies. One thread at a time may `call` it."""

    def __init__(self, function: Callable[..., Any], niceness: int = 0) -> None:
        self._function, self._niceness = function, niceness
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()
        self._dismissed = False
        self.ever_started = False

    def call(self, *arguments: Any) -> Any:
        if self._process and self._process.poll() is not None:
            self.reap()
        with self._starting:
            if self._dismissed:
                raise WorkerDied(None)
            is_new = self._process is None
            process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            if is_new and not any(line.endswith(_READY) for line in process.stdout):
                raise EOFError
            self.ever_started = True
            pickle.dump(arguments, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        raise WorkerDied(self.reap())

    def dismiss(self) -> None:
        """From any thread: end the process for good, and with it any call under way."""
        with self._starting:
            self._dismissed = True
            if process := self._process:
                process.kill()

    def reap(self) -> int | None:
        """Once no call is under way: close the pipes, and return the exit status."""
        process, self._process = self._process, None
        if not process:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.returncode

    def _start(self) -> subprocess.Popen[bytes]:
        # The processes fill the cores already, so threads, ours or a library's, would only compete.
        environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
        environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
        module, name = self._function.__module__, self._function.__name__
        code = "import gc; gc.set_threshold(100_000); "  # or collecting slows the imports
        code += f"from {__name__} import serve; from {module} import {name}; serve({name})"
        flags = ["CREATE_NEW_PROCESS_GROUP"] + ["BELOW_NORMAL_PRIORITY_CLASS"] * (
            self._niceness > 0
        )
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Its own group leaves Ctrl-C to the parent. Its own session would undo a low priority,
            # since Linux shares the processor out among sessions first.
            process_group=0,
            creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),  # on Windows
        )
        if sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + self._niceness)
        return process


def serve(function: Callable[..., Any]) -> NoReturn:
    """The life of a worker: say that it is ready, then answer each call."""
    calls = queue.SimpleQueue[tuple[Any, ...]]()
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, a thread that waits on standard input itself would stall the loading of libraries.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a library prints is no answer
    threading.Thread(target=_listen, args=(questions, calls), daemon=True).start()
    answer = _READY
    try:
        while True:
            answers.write(answer)
            answers.flush()
            answer = pickle.dumps(function(*calls.get()))
    except BaseException as error:
        if not isinstance(error, BrokenPipeError):
            traceback.print_exc()
        os._exit(1)  # a tidy exit would wait for the listener


def _listen(pipe: BinaryIO, calls: queue.SimpleQueue[tuple[Any, ...]]) -> NoReturn:
    """The pipe closes when the parent ends, however it ends; so does the worker, even mid-call."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)
