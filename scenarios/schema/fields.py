"""What the sections of a scenario are made of."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

from ...market.problem import checked


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def number(low: float, high: float) -> BeforeValidator:
    return BeforeValidator(lambda value: checked("", value, low, high))


def whole(low: int, high: int) -> BeforeValidator:
    def check(value: Any) -> int:
        checked("", value, low, high, whole=True)
        return int(value)

    return BeforeValidator(check)


def any_case(tidy: Callable[[str], str] = str.lower) -> BeforeValidator:
    return BeforeValidator(lambda value: tidy(value.strip()) if isinstance(value, str) else value)
