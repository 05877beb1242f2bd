"""All that can happen in a game. A game is the sum of its events, and they are what is stored.

Events hold what was shown and what came of it, so that an old game never has to be drawn again.
Their class and field names are the stored format: changing one needs a step in `migrations`.
"""

from pydantic import AwareDatetime

from .points import Lot, Offer, Value
from .settings import MenuName, Settings, Treatment

# A choice is an index into a menu, or a menu.
Choice = int | tuple[Lot, ...]
# A game is dealt and graded for good by the edition of the rules that it was created under.
FIRST_RULES, RULES = 1, 2


class Event(Value):
    pass


class Created(Event):
    at: str
    settings: Settings
    scenario: str  # as TOML
    seed: int
    offers: dict[MenuName, Offer]
    optimum: float  # the best expected revenue, in points, at prices that are not rounded
    course: str | None = None  # the code of the class whose students alone may play
    alone: bool = False  # homework
    rules: int = FIRST_RULES
    par: float | None = None  # in a manager's homework, the revenue that earns half marks
    earlier_grade: float = 0.0  # from an unfinished try at this homework, in another market


class Named(Event):
    """What the instructor calls the game. It heads its column in a course system's gradebook."""

    name: str


class Joined(Event):
    player: int
    nickname: str
    device: str | None  # a hash of the browser's cookie, or in a class the student's key; no bot's


class Linked(Event):
    """Another browser has given a player's personal code, and is that player too."""

    player: int
    device: str


class Checked(Event):
    """A player has passed the comprehension check."""

    player: int
    attempts: int


class Seated(Event):
    player: int
    market: int
    seat: int


class Removed(Event):
    player: int


class JoiningSet(Event):
    open: bool


class PauseSet(Event):
    paused: bool


class DeadlineSet(Event):
    at: AwareDatetime
    zone: str  # in which it was typed, and is shown
    student: str | None = None  # the key of the one student whose deadline it is


class Expired(Event):
    """The deadline has stopped a student's homework, which a later deadline can reopen."""


class Explained(Event):
    """The student has seen the answer to a homework that had expired, so it cannot reopen."""


class Reopened(Event):
    """An expired homework goes on from where it stopped."""


class ExtraTimeSet(Event):
    """A player has so many percent more time in each stage."""

    player: int
    percent: int


class TimeAdded(Event):
    """To the open stage, for everyone."""

    seconds: float


class ExplorerAllowed(Event):
    """The instructor lets students use the explorer, although it shows this game's answer."""


class Opened(Event):
    round: int


class Advanced(Event):
    """The open round moves on to its next stage."""


class Dealt(Event):
    """A market's part in the open round.

    Seat i plays the scenario's operator `operators[i]`, or the manager where that is None.
    """

    market: int
    treatment: Treatment = Treatment("paper", table=True)
    operators: tuple[int | None, ...]


class Posted(Event):
    """A market's menu for the open round, staying out first. A bot's has no `manager`."""

    market: int
    manager: int | None
    lots: tuple[Lot, ...]


class Drafted(Event):
    """What a player has selected or typed so far. It becomes the choice if time runs out."""

    player: int
    choice: Choice | None


class Chose(Event):
    player: int
    choice: Choice
    confirmed: bool = True  # or else it was a draft when its stage closed
    seconds: float | None = None  # from the start of the stage to confirming, without pauses


class Closed(Event):
    """The round takes no more choices."""


class Trade(Value):
    """One operator's round. `player` is None for a bot, and `choice` if none was made."""

    player: int | None
    type_index: int
    choice: int | None
    held: Lot
    users: tuple[int, ...]  # in each tick
    served: int
    profit: int

    @property
    def refused(self) -> bool:
        """Whether its order came when too few channels were left."""
        return bool(self.choice) and not self.held.channels


class MarketResult(Value):
    """One market's round, in points. If a player wrote the menu `lots`, that is `manager`."""

    market: int
    manager: int | None = None
    lots: tuple[Lot, ...]
    trades: tuple[Trade, ...]
    revenue: int
    expected_revenue: float  # of these sales, with the MBS's cost at its mean

    @property
    def payments(self) -> int:
        return sum(trade.held.price for trade in self.trades)

    @property
    def channels_sold(self) -> int:
        return sum(trade.held.channels for trade in self.trades)


class Settled(Event):
    outcomes: tuple[MarketResult, ...]


class Ended(Event):
    pass


KINDS = {kind.__name__: kind for kind in Event.__subclasses__()}
