"""Runs that are part-way through, kept only to save playing them again from the start."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ...agents.model import SpectrumMarket
from ..language.words import say
from ..refusals import Busy
from .knobs import ExplorerRequest, Knobs, resolve
from .views import view

MAX_RUNS = 400
IDLE_SECONDS = 300
_TURN_SECONDS = 0.05
_TICKS_SHOWN = 8


class ExplorerRun:
    def __init__(self, knobs: Knobs) -> None:
        scenario, self._optimal = resolve(knobs)
        self.knobs, self.model = knobs, SpectrumMarket(scenario, on_users=self._keep)
        self._users = np.empty((0, len(self.model.operators) + 1), dtype=np.int64)

    def advance(self, played: int) -> dict[str, Any]:
        """Play towards that round for one turn. The page asks again if it is not there yet."""
        end = time.monotonic() + _TURN_SECONDS
        while self.model.running and self.model.ledger.rounds < played:
            self.model.step()
            if time.monotonic() > end:
                break
        return view(self.model, self._optimal, self._users)

    def _keep(self, users: np.ndarray) -> None:
        self._users = users[-_TICKS_SHOWN:].copy()


class Runs:
    """One run a tab. A run that has been forgotten is played again, to the same result."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._held: dict[str, tuple[ExplorerRun, float]] = {}

    def answer(self, question: ExplorerRequest) -> dict[str, Any]:
        now = self._clock()
        self._held = {tab: h for tab, h in self._held.items() if now - h[1] < IDLE_SECONDS}
        run, _ = self._held.pop(question.tab, (None, now))
        if question.played and len(self._held) >= MAX_RUNS:
            raise Busy(say("Too many simulations are under way. Try again in a few minutes."))
        if not run or run.knobs != question.knobs or run.model.ledger.rounds > question.played:
            run = ExplorerRun(question.knobs)
        answer = run.advance(question.played)
        if question.played and run.model.running:
            self._held[question.tab] = run, now
        return answer
