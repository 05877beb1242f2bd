"""The sections that say how long a market is run, and how it is judged."""

from typing import Annotated, Self

from pydantic import model_validator

from ..market.problem import MAX_LOAD
from .fields import Section, number, whole

MAX_ROUNDS = 1_000_000
MAX_TICKS = 1_000_000_000
MAX_SEED = 2**63 - 1  # the largest integer that TOML can hold


class Run(Section):
    rounds: Annotated[int, whole(1, MAX_ROUNDS)] = 100
    ticks: Annotated[int, whole(1, MAX_TICKS)] = 10_000
    warmup_rounds: Annotated[int, whole(0, MAX_ROUNDS)] = 0
    seed: Annotated[int, whole(0, MAX_SEED)] = 1

    @model_validator(mode="after")
    def _something_follows_the_warmup(self) -> Self:
        if self.warmup_rounds >= self.rounds:
            raise ValueError(
                f"has {self.rounds} rounds and {self.warmup_rounds} warmup_rounds, "
                "which leaves none to validate"
            )
        return self


class Criteria(Section):
    alpha: Annotated[float, number(1e-12, 0.5)] = 0.01
    tolerance: Annotated[float, number(1e-9, MAX_LOAD)] = 0.02
    min_own_share: Annotated[float, number(0, 1)] = 0.99
