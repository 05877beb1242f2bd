"""The interface between the shared core and a game: subclass `Game`, and fill in what it lacks."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....analysis.tables import Table
from ....market.problem import Market
from ..data.events import Choice, Event, MarketResult
from ..data.points import Offer
from ..data.settings import MenuName, Settings
from ..data.state import GameState, Player, Round

View = dict[str, Any]


class Question(NamedTuple):
    """Of the comprehension check. Make its numbers up, so that it gives nothing away.

    Its texts are marked with `phrase`, as are a game's title and the texts of a `Stage`.
    """

    text: str
    answers: tuple[str | int, ...]
    right: int
    hint: str


class Stage(NamedTuple):
    """A part of a round, with a clock of its own."""

    doing: str = ""  # for the projector's heading
    closing: str = ""  # on the instructor's button, unless this stage ends the round
    share: float = 1.0  # of the setting `round_seconds`


class Merit(NamedTuple):
    """Players are ranked by `order`, lowest first, and are shown their `score`."""

    order: tuple[float, ...]
    score: float
    rounds: int
    seconds: float | None = None  # the time that breaks a tie


class Interlude(NamedTuple):
    """A bar chart of the latest round. It must give away nothing that is still to be played."""

    title: str
    bars: Sequence[tuple[str, int]]
    ask: str


@dataclass(frozen=True)
class Slide:
    """The projector shows the figure, if there is one, in place of the table.

    The title, the finding and the question should come to about 60 words. The rest belongs in
    `note`, which is for the instructor.
    """

    title: str
    finding: str
    table: Table
    figure: Figure | None = None
    note: str = ""
    ask: str = ""  # a question for the class that suits what was found
    is_ranking: bool = False


class Game(GameState, ABC):
    """A game's state, with the rules that are its own. None of these methods changes the state."""

    title: ClassVar[str]
    pitch: ClassVar[str]  # for the instructor who is choosing a game
    suggested: ClassVar[dict[str, Any]]  # settings for the form to start from
    questions: ClassVar[Sequence[Question]]
    stages: ClassVar[Sequence[Stage]] = (Stage(),)
    hides_explorer: ClassVar[bool] = False  # which would show students the answer

    @property
    def heading(self) -> str:
        """The instructor's name for it, or else one that no other game has."""
        return self.name or f"{self.title} {self.code}"

    @classmethod
    @abstractmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        """The settings as they will apply, and any menus that it needs beside the paper's."""

    @property
    @abstractmethod
    def seats_a_market(self) -> int:
        """How many students share a market."""

    @property
    def least_markets(self) -> int:
        return 1

    def deal(self) -> Iterable[Event]:
        """Whatever the open stage still lacks. It is asked as it opens, and after each arrival."""
        return ()

    def is_due(self, player: Player) -> bool:
        """Whether this seated player is one of those who choose in the open stage."""
        return True

    def awaited(self) -> Iterator[Player]:
        """Those who are due, and have not chosen."""
        seated = (self.players[n] for n in self.seating.values() if n not in self.round.choices)
        return filter(self.is_due, seated)

    @property
    def all_have_chosen(self) -> bool:
        return bool(self.seating) and not any(self.awaited())

    @abstractmethod
    def check_choice(self, player: Player, choice: Choice) -> None:
        """Raise a `Refusal` unless this player, who is due, may choose that."""

    @abstractmethod
    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        """What a rehearsal's student does in the open round."""

    @abstractmethod
    def settle(self) -> Iterator[MarketResult]:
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

    def treatments(self) -> list[str]:
        """Those of the latest round, for the instructor."""
        return []

    @abstractmethod
    def interlude(self, played: Round) -> Interlude | None:
        """What the projector shows after that round."""

    @abstractmethod
    def merits(self) -> dict[int, Merit]:
        """By player, for those who have played."""

    @abstractmethod
    def grades(self) -> dict[int, float]:
        """From 0 to 100, for those who have played. No classmate's choice may move one."""

    @abstractmethod
    def choices_table(self) -> pd.DataFrame: ...

    @abstractmethod
    def markets_table(self) -> pd.DataFrame: ...

    @abstractmethod
    def slides(self) -> list[Slide]:
        """The debrief; nothing, until a student's choice has been settled."""
