"""What must be kept from students, so that they learn no unfinished game's answer."""

from collections.abc import Collection, Iterator

from ..data.events import Event, ExplorerAllowed
from . import deadlines
from .game import Game

_NEAR = 0.15  # of a load


def shuts_explorer(game: Game) -> bool:
    """From the first student's joining to the end. A rehearsal has nobody to hide it from.

    Any homework shuts it until the last deadline, since a student could type in their own market.
    """
    if game.explorer_allowed:
        return False
    if game.deadline:
        return not deadlines.have_all_passed(game)
    return game.hides_explorer and bool(game.devices) and not game.ended


def allow_explorer(game: Game) -> Iterator[Event]:
    if shuts_explorer(game):
        yield ExplorerAllowed()


def withholds(game: Game, loads: Collection[float]) -> bool:
    """Whether a market with those loads would give away the answer of this unfinished game.

    It would if it has a load near each of the game's, and not many more. The base station's
    figures do not count: the prices hardly depend on them.
    """
    if game.ended or game.deadline or game.explorer_allowed or game.settings.rehearsal_students:
        return False
    secret = game.market.loads
    is_among = all(any(abs(load - own) <= _NEAR * own for load in loads) for own in secret)
    return is_among and len(set(loads)) <= 2 * len(secret)


def gives_away(game: Game, other: Game) -> bool:
    """Whether playing `game` would show its students the answer to `other`, which is yet to end."""
    is_for_students = not (game.settings.rehearsal_students or other.settings.rehearsal_students)
    is_at_stake = other.hides_explorer and not (other.ended or other.deadline)
    is_same = other is not game and other.market.loads == game.market.loads
    return is_for_students and is_at_stake and is_same
