"""All the games of one data file, each in its room."""

import asyncio
import contextlib
import secrets
import sqlite3
from collections.abc import AsyncIterator, Iterable
from pathlib import Path

from starlette.requests import Request

from ..market.errors import InputError
from ..scenarios.schema import Scenario
from . import rehearsal, rules
from .access import Gate
from .catalogue import playable_scenarios
from .events import Created
from .explorer.lanes import Lanes
from .game import Game
from .refusal import Refusal
from .room import Room
from .settings import Settings
from .store import Store

CODE_LENGTH = 5
_CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ"  # no vowels, so no words; none that looks like a digit


class Building:
    """Opens the data file, and resumes its games while `running`."""

    def __init__(self, data: Path, own_scenarios: Iterable[Scenario] = ()) -> None:
        self.scenarios = playable_scenarios(own_scenarios)
        self.store = Store(data)
        games: dict[str, Game] = {}
        try:
            for code, event in self.store.events():
                if isinstance(event, Created):
                    games[code] = Game(code, event)
                else:
                    games[code].apply(event)
            self.gate = Gate(self.store)
            self.explorer_open = self.store.switch("explorer", default=True)
        except (sqlite3.Error, LookupError, ValueError):
            self.store.close()
            raise InputError(f"{data} is damaged; give --data another file") from None
        self.rooms = {code: Room(game, self.store) for code, game in games.items()}
        self.lanes = Lanes()
        self._tasks: list[asyncio.Task[None]] = []

    def room(self, code: str) -> Room:
        if room := self.rooms.get(code.strip().upper()):
            return room
        raise Refusal(404, "There is no game with that code. Check it against the screen.")

    async def create(self, settings: Settings) -> Room:
        if settings.scenario not in self.scenarios:
            raise Refusal(422, f"Choose a scenario from {', '.join(self.scenarios)}.")
        created = rules.create(settings, self.scenarios[settings.scenario], secrets.randbits(63))
        code = ""
        while not code or code in self.rooms:
            code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(CODE_LENGTH))
        self.store.append(code, created)
        room = self.rooms[code] = Room(Game(code, created), self.store)
        self._start(room)
        await room.do(rehearsal.enrol(room.game))
        return room

    async def set_explorer(self, is_open: bool) -> None:
        """Open the explorer to students, or shut them out."""
        await self.store.set_switch("explorer", is_open)
        self.explorer_open = is_open

    def release(self) -> None:
        for room in self.rooms.values():
            room.release()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for room in self.rooms.values():
            self._start(room)
        try:
            yield
        finally:
            self.lanes.close()
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            with contextlib.closing(self.store), contextlib.suppress(Refusal):
                await self.store.flush()

    def _start(self, room: Room) -> None:
        task = asyncio.create_task(room.run())
        task.add_done_callback(lambda done: done.cancelled() or done.result())  # logs a crash
        self._tasks.append(task)


def room_of(request: Request) -> Room:
    """The room that the `{code}` in a request's path names."""
    return request.app.state.building.room(request.path_params["code"])
