"""One run as a job that any process can do, and a stream of jobs through an executor."""

import itertools
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple, TypeVar

from ...agents.model import SpectrumMarket
from ...market.arrivals.parallel.threads import one_thread
from ..validation.verdict import validate
from .grid import RunKey, SweepGrid
from .own_code import OwnCode


class RunResult(NamedTuple):
    """What a run found. If it broke down, its verdict is "error" and it has no figures."""

    verdict: str
    own_option_share: float | None = None
    predicted_revenue: float | None = None
    realised_revenue: float | None = None
    predicted_welfare: float | None = None
    realised_welfare: float | None = None
    error: str | None = None


Jobs = Iterable[tuple[RunKey, bytes]]
T = TypeVar("T")


def job_for(grid: SweepGrid, run: RunKey, own: OwnCode) -> bytes:
    """All that a worker needs, tables and trace included: it reads no files."""
    return pickle.dumps((grid.scenarios[run.point], grid.seed(run.replication), own.pickled))


def perform(job: bytes) -> RunResult:
    try:
        scenario, seed, own_code = pickle.loads(job)
        model = SpectrumMarket(scenario, rng=seed, **pickle.loads(own_code))
        with one_thread():
            model.run_model()
        result = validate(model)
    except Exception as error:
        return RunResult("error", error=" ".join(f"{type(error).__name__}: {error}".split()))
    return RunResult(
        result.verdict,
        float(result.own_option_share),
        float(result.predicted.revenue),
        float(result.realised.revenue),
        float(result.predicted.welfare),
        float(result.realised.welfare),
    )


def as_finished(
    jobs: Jobs, submit: Callable[[bytes], Future[T]], width: Callable[[], int]
) -> Iterator[tuple[RunKey, Future[T]]]:
    """Hand jobs out as others finish, with no more than `width()` of them in flight."""
    waiting, in_flight = iter(jobs), dict[Future[T], RunKey]()
    while True:
        for run, job in itertools.islice(waiting, max(0, width() - len(in_flight))):
            in_flight[submit(job)] = run
        if not in_flight:
            return
        # Waking now and then lets a cluster grow, and lets Windows notice Ctrl-C.
        for future in wait(in_flight, timeout=1, return_when=FIRST_COMPLETED).done:
            yield in_flight.pop(future), future
