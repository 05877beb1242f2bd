"""What may be done, and when. Each rule yields the events that follow, or raises a `Refusal`.

Events are applied as they are yielded. Asking again for what is already so yields nothing, which
is what makes a double tap or a retry harmless.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime

from ....scenarios.planning.plan import make_plan
from ....scenarios.schema.scenario import Scenario
from ...language.words import say
from ...refusals import Busy, NotAllowed, NotFound, NotNow, Refusal
from ..data import events
from ..data.events import Choice, Event
from ..data.points import POINTS, class_optimum, whole_point_offer
from ..data.settings import MAX_PLAYERS, Settings
from ..data.state import Player, Round
from . import nicknames, seating
from .game import Game

MAX_DRAFTS = 2_000  # by one player in one round: more than fingers can type, less than fills a disk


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
            "optimum": class_optimum(market, 0.0).revenue * POINTS,
            "rules": events.RULES,
        }
    )


def join(game: Game, nickname: str, device: str | None) -> Iterator[Event]:
    if device in game.devices:
        return
    _not_over(game)
    if not game.joining:
        raise NotAllowed(say("Joining is closed. Ask your instructor to open it."))
    if len(game.present) >= MAX_PLAYERS:
        raise NotAllowed(say("This game is full: it takes {most} players.", most=MAX_PLAYERS))
    nickname = nicknames.cleaned(nickname)
    taken = {nicknames.look(other.nickname) for other in game.present}
    if nicknames.look(nickname) in taken:
        if not game.created.course:
            raise NotNow(say("Someone has that nickname already. Choose another."))
        # A class's student cannot choose another here. A seat with a new code still bears this one.
        numbered = [f"{nickname} {number}" for number in range(2, len(taken) + 2)]
        nickname = next(name for name in numbered if nicknames.look(name) not in taken)
    yield events.Joined(player=len(game.players) + 1, nickname=nickname, device=device)


def link(game: Game, player: Player, device: str) -> Iterator[Event]:
    if game.devices.get(device) is not player:
        yield events.Linked(player=player.number, device=device)


def hints(game: Game, answers: Sequence[int]) -> list[str | None]:
    """For each question of the check, a hint if its answer is wrong."""
    if len(answers) != len(game.questions):
        raise Refusal(say("Answer all {questions} questions.", questions=len(game.questions)))
    return [
        None if a == q.right else say(q.hint) for q, a in zip(game.questions, answers, strict=True)
    ]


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
    elif game.created.alone:
        yield from open_round(game, 1)


def choose(
    game: Game, player: Player, number: int, choice: Choice, seconds: float | None = None
) -> Iterator[Event]:
    choice = _in_order(choice)
    if _round(game, number).choices.get(player.number) == choice:
        return
    _may_choose(game, player, number)
    if game.paused:
        raise NotNow(say("The game is paused. Choose again when it resumes."))
    game.check_choice(player, choice)
    yield events.Chose(player=player.number, choice=choice, seconds=seconds)


def draft(game: Game, player: Player, number: int, choice: Choice | None) -> Iterator[Event]:
    """None withdraws a draft. A pause does not stop drafts, since it does not stop fingers."""
    _may_choose(game, player, number)
    if choice is not None:
        game.check_choice(player, choice := _in_order(choice))
    if choice == game.round.drafts.get(player.number):
        return
    if game.round.redrafts[player.number] >= MAX_DRAFTS:
        raise Busy(say("That is too many changes for one round. Confirm your choice."))
    yield events.Drafted(player=player.number, choice=choice)


def open_round(game: Game, number: int) -> Iterator[Event]:
    if number <= len(game.rounds):
        return
    _not_over(game)
    if number > game.settings.rounds:
        raise NotNow(say("This game ends after round {round}.", round=game.settings.rounds))
    if number != len(game.rounds) + 1 or game.phase not in ("lobby", "results"):
        raise NotNow(say("Round {round} has not finished.", round=number - 1))
    if not game.rounds:
        ready = [player for player in game.present if player.attempts]
        if not ready:
            raise NotNow(say("Nobody is ready yet. Students must join and answer the check."))
        yield from seating.seat(game, ready)
    yield from set_pause(game, False)
    yield events.Opened(round=number)
    yield from game.deal()


def close_stage(game: Game, number: int, stage: int | None = None) -> Iterator[Event]:
    """Close that stage of a round, or whichever is open. Drafts count, and the round moves on."""
    if not _is_open(game, number, stage):
        return
    yield from _drafts(game)
    if game.round.stage + 1 == len(game.stages):
        yield events.Closed()
    else:
        yield events.Advanced()
        yield from game.deal()


def set_extra_time(game: Game, number: int, percent: int) -> Iterator[Event]:
    """Give player `number` so many percent more time in every stage, the open one included."""
    _player(game, number)
    if percent != game.extra_time.get(number, 0):
        yield events.ExtraTimeSet(player=number, percent=percent)


def add_time(game: Game, number: int, stage: int | None, seconds: float) -> Iterator[Event]:
    """Lengthen that stage of round `number`, or whichever is open, for everyone."""
    if not game.settings.round_seconds:
        raise NotNow(say("This game has no clock: its rounds close when you say."))
    if not _is_open(game, number, stage):
        raise NotNow(say("Too late: that has closed."))
    yield events.TimeAdded(seconds=seconds)


def set_pause(game: Game, paused: bool) -> Iterator[Event]:
    if paused != game.paused:
        _not_over(game)
        yield events.PauseSet(paused=paused)


def set_joining(game: Game, is_open: bool) -> Iterator[Event]:
    if is_open != game.joining:
        yield events.JoiningSet(open=is_open)


def remove(game: Game, number: int) -> Iterator[Event]:
    if not _player(game, number).removed:
        yield events.Removed(player=number)


def remove_unready(game: Game) -> Iterator[Event]:
    for player in game.present:
        if not player.attempts:
            yield events.Removed(player=player.number)


def end(game: Game) -> Iterator[Event]:
    """An open round is settled first, so that no choice is thrown away."""
    while game.phase == "choosing":
        yield from close_stage(game, game.round.number)
    if not game.ended:
        yield events.Ended()


def expire(game: Game) -> Iterator[Event]:
    """Stop a student's homework at its deadline. A draft counts; a round with none stays open."""
    if game.ended:
        return
    if game.phase == "choosing" and (game.all_have_chosen or any(_drafts(game))):
        yield from close_stage(game, game.round.number)
    is_complete = len(game.rounds) == game.settings.rounds and game.phase != "choosing"
    yield events.Ended() if is_complete else events.Expired()


def reopen(game: Game) -> Iterator[Event]:
    if game.expired:
        yield events.Reopened()


def explain(game: Game) -> Iterator[Event]:
    if not game.ended:
        raise NotNow(say("The explanation opens when you have finished, or at your deadline."))
    if game.expired:
        yield events.Explained()


def _drafts(game: Game) -> Iterator[events.Chose]:
    """The choices that closing the open stage would make for those who have not confirmed."""
    for player in list(game.awaited()):
        if (choice := game.round.drafts.get(player.number)) is not None:
            yield events.Chose(player=player.number, choice=choice, confirmed=False)


def _player(game: Game, number: int) -> Player:
    if number not in game.players:
        raise NotFound(f"There is no player {number} in this game.")
    return game.players[number]


def _is_open(game: Game, number: int, stage: int | None) -> bool:
    played = _round(game, number)
    return played is game.round and game.phase == "choosing" and stage in (None, played.stage)


def _round(game: Game, number: int) -> Round:
    if not 1 <= number <= len(game.rounds):
        raise NotNow(say("Round {round} has not started.", round=str(number)))
    return game.rounds[number - 1]


def _may_choose(game: Game, player: Player, number: int) -> None:
    played = _round(game, number)
    if player.number in played.unconfirmed:
        raise NotNow(say("Too late: your time ran out, and what you had entered by then counts."))
    if player.number in played.choices:
        raise NotNow(
            say("You have already chosen in round {round}, and that choice stands.", round=number)
        )
    if played is not game.round or game.phase != "choosing":
        raise NotNow(say("Too late: round {round} has closed.", round=number))
    if not player.place:
        raise NotNow(say("Answer the check first; then you get a seat."))
    if not game.is_due(player):
        raise NotNow(say("It is not your turn."))


def _in_order(choice: Choice) -> Choice:
    return tuple(sorted(set(choice))) if isinstance(choice, tuple) else choice


def _not_over(game: Game) -> None:
    if game.ended:
        raise NotNow(say("This game is over."))
