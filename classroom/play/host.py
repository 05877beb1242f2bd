"""All the games of one data file."""

import asyncio
import contextlib
import secrets
import sqlite3
from collections.abc import AsyncIterator, Iterable, Mapping
from pathlib import Path

from ...scenarios.schema import Scenario
from ..refusals import NotFound, Refusal
from . import rehearsal, rules
from .catalogue import playable_scenarios
from .events import Created
from .game import Game
from .live import LiveGame
from .settings import Settings
from .store import Store, unusable

CODE_LENGTH = 5
_SECRET_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ"  # no vowels, so no words; none that looks like a digit


class Host:
    """Opens the data file, and resumes its games while `running`."""

    def __init__(
        self, data: Path, kinds: Mapping[str, type[Game]], own_scenarios: Iterable[Scenario] = ()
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
            self.secret = self.store.secret("instructor", _readable_secret())
            self.token = self.store.secret("cookie", secrets.token_urlsafe(32))
            self.explorer_open = self.store.switch("explorer", default=True)
        except (sqlite3.Error, LookupError, ValueError) as error:
            self.store.close()
            raise unusable(data, error) from None
        self.games = {code: LiveGame(game, self.store) for code, game in stored.items()}
        self._tasks: list[asyncio.Task[None]] = []

    def find(self, code: str) -> LiveGame:
        if live := self.games.get(code.strip().upper()):
            return live
        raise NotFound("There is no game with that code. Check it against the screen.")

    async def create(self, settings: Settings) -> LiveGame:
        if not (kind := self.kinds.get(settings.game)):
            raise Refusal(f"Choose a game from {', '.join(self.kinds)}.")
        if settings.scenario not in self.scenarios:
            raise Refusal(f"Choose a scenario from {', '.join(self.scenarios)}.")
        created = rules.create(
            kind, settings, self.scenarios[settings.scenario], secrets.randbits(63)
        )
        code = ""
        while not code or code in self.games:
            code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(CODE_LENGTH))
        self.store.append(code, created)
        live = self.games[code] = LiveGame(kind(code, created), self.store)
        self._start(live)
        await live.do(rehearsal.enrol(live.game))
        return live

    async def set_explorer(self, is_open: bool) -> None:
        """Open the explorer to students, or shut them out."""
        await self.store.set_switch("explorer", is_open)
        self.explorer_open = is_open

    def release(self) -> None:
        for live in self.games.values():
            live.release()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for live in self.games.values():
            self._start(live)
        try:
            yield
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            with contextlib.closing(self.store), contextlib.suppress(Refusal):
                await self.store.flush()

    def _start(self, live: LiveGame) -> None:
        task = asyncio.create_task(live.run())
        task.add_done_callback(lambda done: done.cancelled() or done.result())  # logs a crash
        self._tasks.append(task)


def _readable_secret() -> str:
    return "-".join("".join(secrets.choice(_SECRET_LETTERS) for _ in range(4)) for _ in range(4))
