"""The interface between the shared core and a game: subclass `Game`, and fill in what it lacks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...analysis.tables import Table
from ...market.problem import Market
from .events import Choice, Event, Outcome
from .points import Offer
from .settings import MenuName, Settings
from .state import GameState, Player, Round

View = dict[str, Any]


class Question(NamedTuple):
    """Of the comprehension check. Make its numbers up, so that it gives nothing away."""

    text: str
    answers: tuple[str, ...]
    right: int
    hint: str


class Merit(NamedTuple):
    """Players are ranked by `order`, lowest first, and are shown their `score`."""

    order: tuple[float, ...]
    score: float
    rounds: int


@dataclass(frozen=True)
class Slide:
    """The projector shows the figure in place of the table. Only the leaderboard has none."""

    title: str
    finding: str
    table: Table
    figure: Figure | None = None
    note: str = ""


class Game(GameState, ABC):
    """A game's state, with the rules that are its own. None of these methods changes the state."""

    title: ClassVar[str]
    pitch: ClassVar[str]  # for the instructor who is choosing a game
    suggested: ClassVar[dict[str, Any]]  # settings for the form to start from
    questions: ClassVar[Sequence[Question]]

    @classmethod
    @abstractmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        """The settings as they will apply, and any menus that it needs beside the paper's."""

    @property
    @abstractmethod
    def seats_a_market(self) -> int:
        """How many students share a market."""

    def deal(self) -> Iterator[Event]:
        """Whatever chance must still decide in the open round. It is asked after each arrival."""
        yield from ()

    @abstractmethod
    def check_choice(self, player: Player, choice: Choice) -> None:
        """Raise a `Refusal` unless this seated player may choose that in the open round."""

    @abstractmethod
    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        """What a rehearsal's student does in the open round."""

    @abstractmethod
    def settle(self) -> Iterator[Outcome]:
        """The closed round, a market at a time, so that requests are served in between."""

    def briefing(self) -> View | None:
        """What every student may know from the start."""
        return None

    def turn(self, player: Player) -> View:
        """What this player alone is shown in the open round."""
        return {}

    @abstractmethod
    def result(self, played: Round, player: Player, market: int) -> View:
        """What this player alone is shown of a round in which it sat in that market."""

    @abstractmethod
    def merits(self) -> dict[int, Merit]:
        """By player, for those who have played."""

    @abstractmethod
    def choices_table(self) -> pd.DataFrame: ...

    @abstractmethod
    def markets_table(self) -> pd.DataFrame: ...

    @abstractmethod
    def slides(self) -> list[Slide]:
        """The debrief; nothing, until a student's choice has been settled."""
