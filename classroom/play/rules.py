"""What may be done, and when. Each rule yields the events that follow, or raises a `Refusal`.

Events are applied as they are yielded. Asking again for what is already so yields nothing, which
is what makes a double tap or a retry harmless.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime

from ...scenarios.plan import make_plan
from ...scenarios.schema import Scenario
from ..refusals import NotAllowed, NotFound, NotNow, Refusal
from . import events, seating
from .events import Choice, Event
from .game import Game
from .points import POINTS, class_optimum, whole_point_offer
from .settings import MAX_PLAYERS, Settings
from .state import Player

MAX_NICKNAME = 20
_JOINERS = "\u200c\u200d"  # invisible, but Persian words and many emoji need them
_BLANKS = "\u115f\u1160\u2800\u3164\uffa0"  # letters and symbols that show as nothing


def create(kind: type[Game], settings: Settings, scenario: Scenario, seed: int) -> events.Created:
    market = make_plan(scenario).markets[0]
    paper = whole_point_offer(market, 0)
    if paper.revenue <= 0:
        raise Refusal(f"Nothing can be sold at a profit in {settings.scenario}.")
    settings, offers = kind.prepare(settings, market)
    return events.Created.model_validate(
        {
            "at": datetime.now().astimezone().isoformat(timespec="seconds"),
            "settings": settings,
            "scenario": scenario.to_toml(),
            "seed": seed,
            "offers": {"paper": paper} | offers,
            "optimum": class_optimum(market).revenue * POINTS,
        }
    )


def join(game: Game, nickname: str, device: str | None) -> Iterator[Event]:
    if device in game.devices:
        return
    _not_over(game)
    if not game.joining:
        raise NotAllowed("Joining is closed. Ask your instructor to open it.")
    if len(game.players) >= MAX_PLAYERS:
        raise NotAllowed(f"This game is full: it takes {MAX_PLAYERS:,} players.")
    nickname = " ".join(unicodedata.normalize("NFC", nickname).split())
    visible = "".join(letter for letter in nickname if letter not in _JOINERS + _BLANKS)
    if not (visible.strip() and len(nickname) <= MAX_NICKNAME):
        raise Refusal(f"Choose a nickname of 1 to {MAX_NICKNAME} characters.")
    if any(unicodedata.category(letter) in ("Cc", "Cf", "Cs") for letter in visible):
        raise Refusal("That nickname has a hidden character in it. Please type it again.")
    if any(other.nickname.casefold() == nickname.casefold() for other in game.present):
        raise NotNow("Someone has that nickname already. Choose another.")
    yield events.Joined(player=len(game.players) + 1, nickname=nickname, device=device)


def hints(game: Game, answers: Sequence[int]) -> list[str | None]:
    """For each question of the check, a hint if its answer is wrong."""
    if len(answers) != len(game.questions):
        raise Refusal(f"Answer all {len(game.questions)} questions.")
    return [None if a == q.right else q.hint for q, a in zip(game.questions, answers, strict=True)]


def pass_check(game: Game, player: Player, attempts: int) -> Iterator[Event]:
    """Only now does a late joiner take a bot's seat, so nobody waits while they read."""
    if player.attempts is not None:
        return
    _not_over(game)
    yield events.Checked(player=player.number, attempts=attempts)
    if game.rounds:
        yield from seating.seat(game, [player])
    if game.phase == "choosing":
        yield from game.deal()


def choose(game: Game, player: Player, number: int, choice: Choice) -> Iterator[Event]:
    if not 1 <= number <= len(game.rounds):
        raise NotNow(f"Round {number} has not started.")
    if isinstance(choice, tuple):
        choice = tuple(sorted(set(choice)))
    earlier = game.rounds[number - 1].choices.get(player.number)
    if earlier == choice:
        return
    if earlier is not None:
        raise NotNow(f"You have already chosen in round {number}, and that choice stands.")
    if number != game.round.number or game.phase != "choosing":
        raise NotNow(f"Too late: round {number} has closed.")
    if game.paused:
        raise NotNow("The game is paused. Choose again when it resumes.")
    if not player.place:
        raise NotNow("Answer the check first; then you get a seat.")
    game.check_choice(player, choice)
    yield events.Chose(player=player.number, choice=choice)


def open_round(game: Game, number: int) -> Iterator[Event]:
    if number <= len(game.rounds):
        return
    _not_over(game)
    if number > game.settings.rounds:
        raise NotNow(f"This game has only {game.settings.rounds} rounds.")
    if number != len(game.rounds) + 1 or game.phase not in ("lobby", "results"):
        raise NotNow(f"Round {number - 1} has not finished.")
    if not game.rounds:
        ready = [player for player in game.present if player.attempts]
        if not ready:
            raise NotNow("Nobody is ready yet. Students must join and answer the check.")
        yield from seating.seat(game, ready)
    yield from set_pause(game, False)
    yield events.Opened(round=number)
    yield from game.deal()


def close_round(game: Game, number: int) -> Iterator[Event]:
    if not 1 <= number <= len(game.rounds):
        raise NotNow(f"Round {number} has not started.")
    if number == game.round.number and game.phase == "choosing":
        yield events.Closed()


def set_pause(game: Game, paused: bool) -> Iterator[Event]:
    if paused != game.paused:
        _not_over(game)
        yield events.PauseSet(paused=paused)


def set_joining(game: Game, is_open: bool) -> Iterator[Event]:
    if is_open != game.joining:
        yield events.JoiningSet(open=is_open)


def remove(game: Game, number: int) -> Iterator[Event]:
    if number not in game.players:
        raise NotFound(f"There is no player {number} in this game.")
    if not game.players[number].removed:
        yield events.Removed(player=number)


def end(game: Game) -> Iterator[Event]:
    """An open round is settled first, so that no choice is thrown away."""
    if game.phase == "choosing":
        yield events.Closed()
    if not game.ended:
        yield events.Ended()


def _not_over(game: Game) -> None:
    if game.ended:
        raise NotNow("This game is over.")
