"""What an instructor decides about a game."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from .points import Value

MAX_PLAYERS = 1_200
MAX_EXTRA_TIME = 300  # percent
MenuName = Literal["paper", "margin"]


class Settings(Value):
    """Seconds of 0 leave it to the instructor to close a round, or to start the next."""

    game: Annotated[str, Field(max_length=40)]
    scenario: Annotated[str, Field(max_length=200)] = "classroom"
    rounds: Annotated[int, Field(ge=1, le=30)] = 8
    round_seconds: Annotated[int, Field(ge=0, le=1800)] = 60
    break_seconds: Annotated[int, Field(ge=0, le=600)] = 0
    menu: Literal["paper", "margin", "by_round", "by_market"] = "by_round"
    margin: Annotated[int, Field(ge=2, le=100)] = 10
    table: Literal["shown", "hidden", "by_round", "by_market"] = "by_round"
    redeal: bool = True
    rehearsal_students: Annotated[int, Field(ge=0, le=300)] = 0
    rehearsal_precision: Annotated[float, Field(ge=0, le=1000)] = 10.0
    language: Annotated[str, Field(max_length=60)] = "en"  # the name of a catalogue


class Treatment(NamedTuple):
    menu: MenuName
    table: bool
