"""The sections that say how long a market is run, and how it is judged."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from .fields import Section, number, whole

MAX_ROUNDS = 1_000_000
MAX_TICKS = 1_000_000_000
MAX_SEED = 2**63 - 1  # the largest integer that TOML can hold


class Adaptive(Section):
    """A section in which some keys, unless they are stated, adapt to the market.

    Their attributes hold the usual value. A dump leaves them out, so they stay unstated in a copy.
    """

    adaptive: ClassVar[frozenset[str]]

    @property
    def is_stated(self) -> bool:
        return bool(self.adaptive & self.model_fields_set)

    @model_serializer(mode="wrap")
    def _without_unstated(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        left_out = self.adaptive - self.model_fields_set
        return {key: value for key, value in dump(self).items() if key not in left_out}


class Run(Adaptive):
    adaptive = frozenset({"rounds", "ticks"})

    rounds: Annotated[int, whole(1, MAX_ROUNDS)] = 100
    ticks: Annotated[int, whole(1, MAX_TICKS)] = 10_000
    warmup_rounds: Annotated[int, whole(0, MAX_ROUNDS)] = 0
    seed: Annotated[int, whole(0, MAX_SEED)] = 1

    @model_validator(mode="after")
    def _something_follows_the_warmup(self) -> Self:
        # Rounds that are not stated are sized to follow the warm-up.
        rounds = self.rounds if self.is_stated else MAX_ROUNDS
        if self.warmup_rounds >= rounds:
            raise ValueError(
                f"has {rounds} rounds and {self.warmup_rounds} warmup_rounds, which leaves none "
                "to validate; raise rounds, or lower warmup_rounds"
            )
        return self


class Criteria(Adaptive):
    adaptive = frozenset({"tolerance"})

    alpha: Annotated[float, number(1e-12, 0.5)] = 0.01
    tolerance: Annotated[float, number(1e-15, 1e15)] = 0.02
    min_own_share: Annotated[float, number(0, 1)] = 0.99

    def tolerances(self, users: np.ndarray) -> np.ndarray:
        """The tolerance for each of some figures, by its size in users per tick."""
        if self.is_stated:
            return np.full(np.shape(users), self.tolerance)
        return np.maximum(np.clip(0.05 * users, 0.002, self.tolerance), 0.002 * users)
