"""What a game needs beyond `Game` to be set as homework, which each student plays alone.

Such a game has `created.alone`, and one player. Until it ends, no result may tell its answer.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from ..data.events import Created
from ..data.settings import Settings
from .game import Game, Slide


class SoloGame(Game):
    diagnosed: ClassVar[str]  # a sentence that says what `diagnoses` counts
    homework_rounds: ClassVar[int]  # for the form to start from

    @classmethod
    def for_homework(cls, settings: Settings) -> Settings:
        return settings

    def as_homework(self) -> Created:
        """Its `created`, with whatever must be worked out once for a student's own market."""
        return self.created

    @property
    def grade(self) -> float:
        """Of the one who plays alone."""
        return max([self.created.earlier_grade, *self.grades().values()])

    @abstractmethod
    def yardsticks(self) -> tuple[float, ...]:
        """The marks that rules of thumb earn here. Markets in which they agree are equally hard.

        It reads `market`, and no stored menu, so that a draw is judged before it is made a game.
        """

    @abstractmethod
    def marks(self) -> dict[int, float]:
        """From 0 to 100, for each settled round in which the student chose."""

    @abstractmethod
    def diagnoses(self) -> Iterator[tuple[int, str]]:
        """How the student's choices stand to the optimum: a type, and words that fit any market."""

    @abstractmethod
    def explanation(self) -> list[Slide]:
        """The market's optimum, beside what the student did."""
