"""What may be done, and when. Each rule yields the events that follow, or raises a `Refusal`.

Events are applied as they are yielded. Asking again for what is already so yields nothing, which
is what makes a double tap or a retry harmless.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime

from ..scenarios.plan import make_plan
from ..scenarios.schema import Scenario
from . import dealing, events
from .events import Choice, Event
from .game import Game, Player
from .points import POINTS, Lot, class_optimum, whole_point_offer
from .refusal import Refusal
from .settings import MAX_PLAYERS, Settings

MAX_NICKNAME = 20
MAX_PRICE = 99_999
_JOINERS = "\u200c\u200d"  # invisible, but Persian words and many emoji need them
_BLANKS = "\u115f\u1160\u2800\u3164\uffa0"  # letters and symbols that show as nothing


def create(settings: Settings, scenario: Scenario, seed: int) -> events.Created:
    market = make_plan(scenario).markets[0]
    offers = {"paper": whole_point_offer(market, 0)}
    if offers["paper"].revenue <= 0:
        raise Refusal(422, f"Nothing can be sold at a profit in {settings.scenario}.")
    if settings.game == "manager":
        settings = settings.model_copy(update={"menu": "paper", "table": "shown"})
    if settings.menu != "paper":
        offers["margin"] = whole_point_offer(market, settings.margin)
        if len(offers["margin"].lots) == 1:
            raise Refusal(
                422, f"Nothing sells at a margin of {settings.margin}. Try a smaller one."
            )
    if settings.rounds == 1 and "by_round" in (settings.menu, settings.table):
        raise Refusal(422, "A treatment by round needs two rounds or more. Add one, or fix it.")
    return events.Created.model_validate(
        {
            "at": datetime.now().astimezone().isoformat(timespec="seconds"),
            "settings": settings,
            "scenario": scenario.to_toml(),
            "seed": seed,
            "offers": offers,
            "optimum": class_optimum(market).revenue * POINTS,
        }
    )


def join(game: Game, nickname: str, device: str | None) -> Iterator[Event]:
    if device in game.devices:
        return
    _not_over(game)
    if not game.joining:
        raise Refusal(403, "Joining is closed. Ask your instructor to open it.")
    if len(game.players) >= MAX_PLAYERS:
        raise Refusal(403, f"This game is full: it takes {MAX_PLAYERS:,} players.")
    nickname = " ".join(unicodedata.normalize("NFC", nickname).split())
    visible = "".join(letter for letter in nickname if letter not in _JOINERS + _BLANKS)
    if not (visible.strip() and len(nickname) <= MAX_NICKNAME):
        raise Refusal(422, f"Choose a nickname of 1 to {MAX_NICKNAME} characters.")
    if any(unicodedata.category(letter) in ("Cc", "Cf", "Cs") for letter in visible):
        raise Refusal(422, "That nickname has a hidden character in it. Please type it again.")
    if any(other.nickname.casefold() == nickname.casefold() for other in game.present):
        raise Refusal(409, "Someone has that nickname already. Choose another.")
    yield events.Joined(player=len(game.players) + 1, nickname=nickname, device=device)


def pass_check(game: Game, player: Player, attempts: int) -> Iterator[Event]:
    """Only now does a late joiner take a bot's seat, so nobody waits while they read."""
    if player.attempts is not None:
        return
    _not_over(game)
    yield events.Checked(player=player.number, attempts=attempts)
    if game.rounds:
        yield from dealing.seat(game, [player])
        yield from _deal(game)


def choose(game: Game, player: Player, number: int, choice: Choice) -> Iterator[Event]:
    if not 1 <= number <= len(game.rounds):
        raise Refusal(409, f"Round {number} has not started.")
    if isinstance(choice, tuple):
        choice = tuple(sorted(set(choice)))
    earlier = game.rounds[number - 1].choices.get(player.number)
    if earlier == choice:
        return
    if earlier is not None:
        raise Refusal(409, f"You have already chosen in round {number}, and that choice stands.")
    if number != game.round.number or game.phase != "choosing":
        raise Refusal(409, f"Too late: round {number} has closed.")
    if game.paused:
        raise Refusal(409, "The game is paused. Choose again when it resumes.")
    if not player.place:
        raise Refusal(409, "Answer the check first; then you get a seat.")
    if game.settings.game == "manager":
        _check_menu(game, choice)
    else:
        lots = game.created.offers[game.round.deals[player.place[0]].treatment.menu].lots
        if not (isinstance(choice, int) and 0 <= choice < len(lots)):
            raise Refusal(422, f"Choose an option from 0 (stay out) to {len(lots) - 1}.")
    yield events.Chose(player=player.number, choice=choice)


def open_round(game: Game, number: int) -> Iterator[Event]:
    if number <= len(game.rounds):
        return
    _not_over(game)
    if number > game.settings.rounds:
        raise Refusal(409, f"This game has only {game.settings.rounds} rounds.")
    if number != len(game.rounds) + 1 or game.phase not in ("lobby", "results"):
        raise Refusal(409, f"Round {number - 1} has not finished.")
    if not game.rounds:
        ready = [player for player in game.present if player.attempts]
        if not ready:
            raise Refusal(409, "Nobody is ready yet. Students must join and answer the check.")
        yield from dealing.seat(game, ready)
    yield from set_pause(game, False)
    yield events.Opened(round=number)
    yield from _deal(game)


def close_round(game: Game, number: int) -> Iterator[Event]:
    if not 1 <= number <= len(game.rounds):
        raise Refusal(409, f"Round {number} has not started.")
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
        raise Refusal(404, f"There is no player {number} in this game.")
    if not game.players[number].removed:
        yield events.Removed(player=number)


def end(game: Game) -> Iterator[Event]:
    """An open round is settled first, so that no choice is thrown away."""
    if game.phase == "choosing":
        yield events.Closed()
    if not game.ended:
        yield events.Ended()


def _deal(game: Game) -> Iterator[Event]:
    if game.phase == "choosing" and game.settings.game == "operator":
        for market in range(game.markets):
            if market not in game.round.deals:
                yield dealing.deal(game, market)


def _check_menu(game: Game, lots: int | Sequence[Lot]) -> None:
    most, channels = len(game.market.laws), game.market.channels
    if isinstance(lots, int) or not 1 <= len(lots) <= most:
        raise Refusal(422, f"A menu needs from 1 to {most} options.")
    for lot in lots:
        if not 1 <= lot.channels <= channels:
            raise Refusal(422, f"An option needs 1 to {channels} channels, not {lot.channels}.")
        if not 0 <= lot.price <= MAX_PRICE:
            raise Refusal(422, f"A price must be from 0 to {MAX_PRICE:,} points, not {lot.price}.")


def _not_over(game: Game) -> None:
    if game.ended:
        raise Refusal(409, "This game is over.")
