"""The sections that say who is in an open market, and what its manager knows."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...market.open_markets.populations import Continuous, Gamma, Uniform
from ...market.payoffs import Payoff
from ...market.problem import ABOVE_ZERO, MAX_LOAD, MAX_OPERATORS
from ..words import listed
from .fields import Section, any_case, number, whole
from .run_settings import MAX_ROUNDS

# Each law of loads, with the keys that it reads.
LAWS = {"uniform": (Uniform, ("low", "high")), "gamma": (Gamma, ("mean", "sd"))}


class Turnover(Section):
    """[population]"""

    operators: Annotated[int, whole(1, MAX_OPERATORS)] | None = None
    stay_rounds: Annotated[float, number(1, MAX_ROUNDS)] = 1.0
    loads: Annotated[Literal["types", "uniform", "gamma"], any_case()] = "types"
    low: Annotated[float, number(0, MAX_LOAD)] | None = None
    high: Annotated[float, number(ABOVE_ZERO, MAX_LOAD)] | None = None
    mean: Annotated[float, number(ABOVE_ZERO, MAX_LOAD)] | None = None
    sd: Annotated[float, number(ABOVE_ZERO, MAX_LOAD)] | None = None

    @property
    def is_continuous(self) -> bool:
        return self.loads in LAWS

    @property
    def span(self) -> float:
        """At most so many successive rounds tell as much of the draw as one independent round."""
        return 2 * self.stay_rounds - 1

    def continuous(self, family: Payoff) -> Continuous:
        law, keys = LAWS[self.loads]
        return law(*(getattr(self, key) for key in keys), family=family)

    @model_validator(mode="after")
    def _has_its_law(self) -> Self:
        keys = LAWS[self.loads][1] if self.is_continuous else ()
        if missing := [f"population.{key}" for key in keys if getattr(self, key) is None]:
            raise ValueError(f'has loads = "{self.loads}", which needs {listed(missing)}')
        return self


class Management(Section):
    """[manager]"""

    policy: Annotated[Literal["informed", "learning"], any_case()] = "informed"
    max_load: Annotated[float, number(0.001, MAX_LOAD)] = 30.0
