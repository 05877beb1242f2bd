"""Queues for the explorer's work, each with a process of low priority behind it."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from ...analysis.workers import Worker, WorkerDied
from ...market.errors import InputError
from ..language.words import say, spoken
from ..refusals import Busy, Unavailable
from .knobs import ExplorerRequest
from .worker import answer


class Lane:
    """First come, first served. The process starts when it is needed, and again if it dies."""

    def __init__(self, niceness: int, places: int) -> None:
        self._worker, self._places = Worker(answer, niceness), places
        self._thread = ThreadPoolExecutor(1)

    async def ask(self, job: str, question: ExplorerRequest) -> bytes | InputError:
        """The answer as JSON, or why there is none."""
        if not self._places:
            raise Busy(say("The explorer is busy. Try again in a moment."))
        self._places -= 1
        try:
            call = self._thread.submit(self._worker.call, job, question, spoken())
            return await asyncio.wrap_future(call)
        except WorkerDied:
            raise Unavailable(say("The explorer could not finish that. Try again.")) from None
        finally:
            self._places += 1

    def close(self) -> None:
        self._worker.dismiss()
        self._thread.shutdown(cancel_futures=True)
        self._worker.reap()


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
