"""All the games of one data file.

A homework is a game that nobody joins, which holds the settings and the deadline. Each student
plays a game of their own beside it, stored under `CODE/KEY`.
"""

import asyncio
import contextlib
import logging
import secrets
import sqlite3
from collections import defaultdict
from collections.abc import AsyncIterator, Coroutine, Iterable, Mapping
from pathlib import Path

from ....scenarios.schema.scenario import Scenario
from ...language.words import say
from ...refusals import NotFound, Refusal
from ..data.events import Created, DeadlineSet
from ..data.settings import Settings
from ..rules import actions, deadlines, rehearsal
from ..rules.game import Game
from ..rules.solo import SoloGame
from ..storage.store import Store, unusable
from . import codes
from .catalogue import OWN_MARKET, OwnMarket, playable_scenarios
from .languages import Languages
from .live import LiveGame

_SWEEP_SECONDS = 1


class Host:
    """Opens the data file, and resumes its games while `running`."""

    def __init__(
        self,
        data: Path,
        kinds: Mapping[str, type[Game]],
        own_scenarios: Iterable[Scenario] = (),
        new_secret: bool = False,
    ) -> None:
        self.kinds = kinds
        self.scenarios = playable_scenarios(own_scenarios)
        self.store = Store(data)
        stored: dict[str, Game] = {}
        try:
            for code, event in self.store.events():
                if isinstance(event, Created):
                    stored[code] = kinds[event.settings.game](code, event)
                else:
                    stored[code].apply(event)
            if new_secret:
                self.store.replace_secret("instructor", codes.instructor_secret())
            self.secret = self.store.secret("instructor", codes.instructor_secret())
            self.token = self.store.secret("cookie", secrets.token_urlsafe(32))
            self.sessions = self.store.sessions()
            self.explorer_open = self.store.switch("explorer", default=True)
            self.languages = Languages(self.store)
        except (sqlite3.Error, LookupError, ValueError) as error:
            self.store.close()
            raise unusable(data, error) from None
        self.games: dict[str, LiveGame] = {}
        self.solos: defaultdict[str, dict[str, LiveGame]] = defaultdict(dict)  # by code, then key
        self._tasks: dict[str, asyncio.Task[None]] = {}
        for game in stored.values():
            self._hold(game)

    def find(self, code: str) -> LiveGame:
        if live := self.games.get(code.strip().upper()):
            return live
        raise NotFound(say("There is no game with that code. Check it against the screen."))

    def games_of(self, course: str) -> list[LiveGame]:
        return [live for live in self.games.values() if live.game.created.course == course]

    async def create(
        self,
        settings: Settings,
        course: str | None = None,
        due: DeadlineSet | None = None,
        market: OwnMarket | None = None,
    ) -> LiveGame:
        """With a deadline, it is homework. A `market` takes the place of the named scenario."""
        if not (kind := self.kinds.get(settings.game)):
            raise Refusal(f"Choose a game from {', '.join(self.kinds)}.")
        if market:
            scenario = market.to_scenario()
            settings = settings.model_copy(update={"scenario": OWN_MARKET})
        elif not (scenario := self.scenarios.get(settings.scenario)):
            raise Refusal(f"Choose a scenario from {', '.join(self.scenarios)}.")
        language = self.languages.find(settings.language)
        settings = settings.model_copy(update={"language": language.name})
        if due:
            if not issubclass(kind, SoloGame):
                raise Refusal(f"“{kind.title}” needs other students, so it cannot be homework.")
            unhurried = {"round_seconds": 0, "break_seconds": 0, "rehearsal_students": 0}
            settings = kind.for_homework(settings.model_copy(update=unhurried))
        created = actions.create(kind, settings, scenario, secrets.randbits(63))
        created = created.model_copy(update={"course": course, "alone": bool(due)})
        live = self.add(codes.public_code(codes.GAME_LENGTH, self.games), created)
        await live.do([due] if due else rehearsal.enrol(live.game))
        return live

    def add(self, code: str, created: Created) -> LiveGame:
        self.store.append(code, created)
        live = self._hold(self.kinds[created.settings.game](code, created))
        self._start(code, live.run())
        return live

    def discard(self, live: LiveGame) -> None:
        """Forget a game, and a homework's games with it. The store's `scrub` must follow."""
        code, _, key = live.game.code.partition("/")
        if key:
            del self.solos[code][key]
        else:
            for solo in list(self.solos[code].values()):
                self.discard(solo)
            del self.games[code], self.solos[code]
        live.discard()
        if task := self._tasks.get(live.game.code):
            task.cancel()
        self.store.delete_game(live.game.code)

    def keep_deadline(self, homework: Game, key: str) -> None:
        """Stop that student's game if their deadline has passed, or reopen it if that has moved."""
        if not (live := self.solos[homework.code].get(key)):
            return
        if deadlines.has_passed(homework.deadline_of(key)):
            live.record(actions.expire(live.game))
        elif live.game.expired:
            live.record(actions.reopen(live.game))
            if not (task := self._tasks.get(live.game.code)) or task.done():
                self._start(live.game.code, live.run())

    async def set_explorer(self, is_open: bool) -> None:
        """Open the explorer to students, or shut them out."""
        await self.store.set_switch("explorer", is_open)
        self.explorer_open = is_open

    def release(self) -> None:
        for live in self._every_game():
            live.release()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for live in self._every_game():
            self._start(live.game.code, live.run())
        self._start("", self._keep_deadlines())
        try:
            yield
        finally:
            for task in self._tasks.values():
                task.cancel()
            await asyncio.gather(*self._tasks.values(), return_exceptions=True)
            with contextlib.closing(self.store), contextlib.suppress(Refusal):
                await self.store.flush()

    async def _keep_deadlines(self) -> None:
        """One game at a time, so that a lesson goes on while a thousand are settled."""
        while True:
            for code, homework in list(self.games.items()):
                if not deadlines.has_passed(homework.game.deadline):
                    continue
                for key in [k for k, s in self.solos.get(code, {}).items() if not s.game.ended]:
                    try:
                        self.keep_deadline(homework.game, key)
                        await self.store.flush()
                    except Refusal as refusal:
                        logging.getLogger(__name__).warning("Homework %s: %s", code, refusal)
            await asyncio.sleep(_SWEEP_SECONDS)

    def _every_game(self) -> list[LiveGame]:
        solos = (live for each in self.solos.values() for live in each.values())
        return [*self.games.values(), *solos]

    def _hold(self, game: Game) -> LiveGame:
        code, _, key = game.code.partition("/")
        shelf = self.solos[code] if key else self.games
        live = shelf[key or code] = LiveGame(game, self.store)
        return live

    def _start(self, name: str, work: Coroutine[None, None, None]) -> None:
        def finish(task: asyncio.Task[None]) -> None:
            if self._tasks.get(name) is task:
                del self._tasks[name]
            if not task.cancelled():
                task.result()  # logs a crash

        self._tasks[name] = asyncio.create_task(work)
        self._tasks[name].add_done_callback(finish)
