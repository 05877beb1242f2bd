"""A game being played: its clock, who is connected, and the task that moves it along."""

import asyncio
import contextlib
import logging
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from ...language.words import say
from ...refusals import NotFound, NotNow, Refusal
from ..data import events
from ..data.events import Event
from ..data.settings import MAX_PLAYERS
from ..data.state import Player
from ..rules import actions, rehearsal
from ..rules.game import Game
from ..rules.leaderboard import Standing, leaderboard
from ..rules.review import Review
from ..storage.store import Store

POLL_SECONDS = 20  # phones and proxies drop a connection that is silent for much longer
_GRACE_SECONDS = 4  # between one poll and the next, a player still counts as connected
_ECHO_SECONDS = 1.0
_BEAT_SECONDS = 0.1
_REHEARSAL_BEATS = 15  # for all the bots to choose
_SLICE_SECONDS = 0.01


class Clock:
    """A countdown that can be held. It is not stored: after a restart, it starts afresh."""

    def __init__(self, seconds: float, running: bool) -> None:
        self._seconds, self._spent = seconds or math.inf, 0.0
        self._since = time.monotonic() if running else None

    @property
    def spent(self) -> float:
        return self._spent + (0 if self._since is None else time.monotonic() - self._since)

    def left(self, stretch: float = 1.0) -> float:
        """Of `stretch` times its length. It is negative once that has run out."""
        return self._seconds * stretch - self.spent

    def set_running(self, running: bool) -> None:
        self._spent, self._since = self.spent, time.monotonic() if running else None


class LiveGame:
    def __init__(self, game: Game, store: Store) -> None:
        self.game, self._store = game, store
        self.clock = self._fresh_clock()
        self._spent_before = _longest_choice(game)  # so that a restart makes nobody look quicker
        self.wrong_checks: Counter[int] = Counter()
        self._polls: defaultdict[int, dict[asyncio.Future[None], int]] = defaultdict(dict)
        self._last_seen: dict[int, float] = {}
        self._stirred = asyncio.Event()
        self._is_closing = self._is_discarded = False
        self._review: Review | None = None

    async def do(self, consequences: Iterable[Event]) -> None:
        """Apply a rule's events, and return when they are on the disk."""
        self.record(consequences)
        await self._store.flush()

    def record(self, consequences: Iterable[Event]) -> None:
        if self._is_discarded:  # an event with no game before it would damage the file
            raise NotFound(say("This game has been deleted."))
        game, announced = self.game, self.game.announced
        for event in consequences:
            game.apply(event)
            self._store.append(game.code, event)
            if isinstance(event, events.Drafted):
                continue
            self._stirred.set()
            if isinstance(event, events.Opened | events.Advanced | events.Settled):
                self.clock, self._spent_before = self._fresh_clock(), 0.0
            elif isinstance(event, events.PauseSet):
                self.clock.set_running(not event.paused)
            elif isinstance(event, events.Chose):
                # The tab that chose has its answer. Any other can wait until the rush is over.
                asyncio.get_running_loop().call_later(_ECHO_SECONDS, self._wake, event.player)
            elif isinstance(event, events.Checked | events.Removed | events.ExtraTimeSet):
                self._wake(event.player)
        if game.announced != announced:
            self._wake(*self._polls)

    def elapsed(self, player: Player) -> float:
        """The seconds for which the open stage has run. Extra time slows a player's clock."""
        return round((self._spent_before + self.clock.spent) / self._stretch(player), 3)

    def seconds_left(self, player: Player | None = None) -> float:
        """For that player, or for one with no extra time. Without a clock, it is infinite."""
        if self.game.phase != "choosing":
            return max(0, self.clock.left())
        return max(0, self.clock.left(self._stretch(player)) + self.game.round.added_seconds)

    def require_time(self, player: Player, number: int) -> None:
        """Round `number` may stay open for others after this player's time is up."""
        game = self.game
        is_open = game.phase == "choosing" and game.round.number == number
        if is_open and player.number not in game.round.choices and not self.seconds_left(player):
            raise NotNow(
                say("Too late: your time ran out, and what you had entered by then counts.")
            )

    def add_time(self, number: int, stage: int | None, seconds: int) -> None:
        """Everyone gets all of it, even if the stage was open only for those with extra time."""
        overrun = 0.0
        if self.game.phase == "choosing":
            overrun = max(0.0, -self.clock.left() - self.game.round.added_seconds)
        self.record(actions.add_time(self.game, number, stage, round(seconds + overrun, 1)))

    @property
    def review(self) -> Review:
        if not (self._review and self._review.is_current):
            self._review = Review(self.game)
        return self._review

    @cached_property
    def standings(self) -> dict[int, Standing]:
        """By player. Ask only once the game has finished."""
        return leaderboard(self.game)

    def version_for(self, player: Player) -> int:
        return max(self.game.announced, player.version)

    async def news_for(self, player: Player, after: str | None, gone: asyncio.Future) -> None:
        """Wait until the player has seen less than there is, has `gone`, or has waited long."""
        version = self.version_for(player)
        if str(version) == after and not self._is_closing:
            news = asyncio.get_running_loop().create_future()
            self._polls[player.number][news] = version
            try:
                await asyncio.wait(
                    (news, gone), timeout=POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED
                )
            finally:
                del self._polls[player.number][news]
        self._last_seen[player.number] = time.monotonic()

    def is_connected(self, player: Player) -> bool:
        silence = time.monotonic() - self._last_seen.get(player.number, -math.inf)
        return player.simulated or bool(self._polls.get(player.number)) or silence < _GRACE_SECONDS

    def release(self) -> None:
        """Answer every poll, so that the server can stop without cutting anyone off."""
        self._is_closing = True
        self._wake(*self._polls)

    def discard(self) -> None:
        self._is_discarded = True
        self.release()

    def make_room(self) -> None:
        """In a full game, a joiner who has left without passing the check gives way."""
        game = self.game
        if len(game.players) >= MAX_PLAYERS and game.joining and not game.ended:
            present = game.present
            idle = (p for p in present if not (p.attempts or self.is_connected(p)))
            if len(present) >= MAX_PLAYERS and (player := next(idle, None)):
                self.record(actions.remove(game, player.number))

    async def run(self) -> None:
        while self.game.phase != "finished":
            self._stirred.clear()
            try:
                await self._advance()
            except Refusal as refusal:  # the disk is full, say; the events wait for the next write
                logging.getLogger(__name__).warning("Game %s: %s", self.game.code, refusal)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(self._patience()):
                    await self._stirred.wait()

    async def _advance(self) -> None:
        game, number = self.game, len(self.game.rounds)
        is_last = number == game.settings.rounds
        if game.phase == "settling":
            self.record([await self._settle()])
            # A homework's last result comes with its grade.
            await self.do(actions.end(game) if is_last and game.created.alone else ())
        elif game.paused:
            return
        elif game.phase == "results" and not self.seconds_left():
            await self.do(actions.end(game) if is_last else actions.open_round(game, number + 1))
        elif game.phase == "choosing" and (game.all_have_chosen or not self._longest_left()):
            await self.do(actions.close_stage(game, number))  # the last choices are answered first
        elif game.phase == "choosing" and game.settings.rehearsal_students:
            share = math.ceil(game.settings.rehearsal_students / _REHEARSAL_BEATS)
            for bot in rehearsal.undecided(game)[:share]:
                self.record(rehearsal.play(game, bot, self.elapsed(bot)))
            await asyncio.sleep(_BEAT_SECONDS)

    async def _settle(self) -> events.Settled:
        """In slices, between which requests are served. A thread would fight them for the GIL."""
        outcomes, since = [], time.monotonic()
        for outcome in self.game.settle():
            outcomes.append(outcome)
            if time.monotonic() - since > _SLICE_SECONDS:
                await asyncio.sleep(0)
                since = time.monotonic()
        return events.Settled(outcomes=tuple(outcomes))

    def _patience(self) -> float | None:
        left = self._longest_left()
        return None if self.game.paused or math.isinf(left) else left

    def _longest_left(self) -> float:
        """An open stage waits for those with extra time, until they have chosen."""
        game, left = self.game, [self.seconds_left()]
        if game.phase == "choosing":
            for player in (game.players[n] for n in game.extra_time if n not in game.round.choices):
                if player.place and game.is_due(player):
                    left.append(self.seconds_left(player))
        return max(left)

    def _stretch(self, player: Player | None) -> float:
        return 1 + self.game.extra_time.get(player.number, 0) / 100 if player else 1.0

    def _fresh_clock(self) -> Clock:
        game, seconds = self.game, 0.0
        if game.phase == "choosing":
            seconds = game.settings.round_seconds * game.stages[game.round.stage].share
        elif game.phase == "results":
            seconds = game.settings.break_seconds
        return Clock(seconds, running=not game.paused)

    def _wake(self, *players: int) -> None:
        """Answer those of their polls that are behind."""
        for number in players:
            version = self.version_for(self.game.players[number])
            for news, seen in self._polls.get(number, {}).items():
                if (seen != version or self._is_closing) and not news.done():
                    news.set_result(None)


def _longest_choice(game: Game) -> float:
    """The most seconds that anyone has taken in the open stage."""
    if game.phase != "choosing":
        return 0.0
    due = (number for number in game.seating.values() if game.is_due(game.players[number]))
    return max((game.round.seconds.get(number, 0.0) for number in due), default=0.0)
