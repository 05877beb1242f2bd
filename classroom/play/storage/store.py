"""The data file: one SQLite database with the secret, the classes and every game's events."""

import asyncio
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar

from ....market.errors import InputError
from ...language.words import say
from ...refusals import Unavailable
from ..data.events import KINDS, Event
from .migrations import STEPS, VERSION, upgrade

T = TypeVar("T")
Change = tuple[str, tuple[object, ...]]  # a statement, and its parameters

_APPLICATION = int.from_bytes(b"UAVm")
_SCHEMA = f"""
CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE switches (name TEXT PRIMARY KEY, is_on INTEGER NOT NULL);
CREATE TABLE events (id INTEGER PRIMARY KEY, game TEXT NOT NULL, kind TEXT NOT NULL,
                     data TEXT NOT NULL);
{"".join(f"{statement};" for step in STEPS.values() for statement in step)}
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
"""
# Without fullfsync, macOS calls a write done while it is still in the drive's cache.
_DURABLE = "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
_FORGETFUL = "PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;"
_UPDATE = "DO UPDATE SET data = excluded.data"
_LOCKED = "another program, perhaps `uavmarket serve`, is using it"
# What can keep SQLite from a file that is itself sound.
_OBSTACLES = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_READONLY: "the file or its folder is read-only; allow writing, or use a copy",
    sqlite3.SQLITE_PERM: "the system denies access to the file",
    sqlite3.SQLITE_CANTOPEN: "the file cannot be opened, or its folder cannot be written to",
    sqlite3.SQLITE_FULL: "the disk is full; free some space",
    sqlite3.SQLITE_IOERR: "the disk failed to read or write; it may be full or unplugged",
    sqlite3.SQLITE_NOMEM: "the computer is out of memory",
}


class Store:
    """Changes are written in order, on a thread, as many to a transaction as have piled up.

    So a whole class that chooses at once waits for the disk a few times, not once a student.
    """

    def __init__(self, path: Path) -> None:
        self._db = _connect(path)
        self._writer = ThreadPoolExecutor(1)
        self._unsaved: list[Change] = []
        self._saved = 0
        self._writing: asyncio.Task[None] | None = None

    def secret(self, name: str, fresh: str) -> str:
        """The secret of that name, which is `fresh` if there was none."""
        with self._db:
            self._db.execute("INSERT OR IGNORE INTO secrets VALUES (?, ?)", (name, fresh))
        return self._db.execute("SELECT value FROM secrets WHERE name = ?", (name,)).fetchone()[0]

    def replace_secret(self, name: str, fresh: str) -> None:
        """Every session ends with it."""
        replace = "INSERT OR REPLACE INTO secrets VALUES (?, ?)", (name, fresh)
        self._commit([replace, ("DELETE FROM sessions", ())])

    def sessions(self) -> dict[str, float]:
        """The token of each browser that is signed in, with the Unix time at which it lapses."""
        query = "SELECT token, until FROM sessions WHERE until > ?"
        return dict(self._db.execute(query, (time.time(),)))

    def put_session(self, token: str, until: float) -> None:
        self._queue("INSERT INTO sessions VALUES (?, ?)", token, until)

    def delete_session(self, token: str) -> None:
        self._queue("DELETE FROM sessions WHERE token = ? OR until < ?", token, time.time())

    def switch(self, name: str, default: bool) -> bool:
        row = self._db.execute("SELECT is_on FROM switches WHERE name = ?", (name,)).fetchone()
        return bool(row[0]) if row else default

    async def set_switch(self, name: str, is_on: bool) -> None:
        change = "INSERT OR REPLACE INTO switches VALUES (?, ?)", (name, is_on)
        await self._aside(self._commit, [change])

    def events(self) -> Iterator[tuple[str, Event]]:
        rows = self._db.execute("SELECT game, kind, data FROM events ORDER BY id").fetchall()
        return ((code, KINDS[kind].model_validate_json(data)) for code, kind, data in rows)

    def append(self, code: str, event: Event) -> None:
        row = code, type(event).__name__, event.model_dump_json()
        self._queue("INSERT INTO events (game, kind, data) VALUES (?, ?, ?)", *row)

    def classes(self) -> Iterator[tuple[str, str, list[str]]]:
        """Each class's code and record, and its students' records."""
        query = "SELECT data FROM students WHERE class = ? ORDER BY id"
        for code, data in self._db.execute("SELECT code, data FROM classes ORDER BY rowid"):
            yield code, data, [student for (student,) in self._db.execute(query, (code,))]

    def put_class(self, code: str, data: str) -> None:
        self._queue(f"INSERT INTO classes VALUES (?, ?) ON CONFLICT (code) {_UPDATE}", code, data)

    def put_student(self, code: str, key: str, data: str) -> None:
        insert = "INSERT INTO students VALUES (NULL, ?, ?, ?)"
        self._queue(f"{insert} ON CONFLICT (class, key) {_UPDATE}", code, key, data)

    def catalogues(self) -> list[tuple[str, str]]:
        """The name and the text of each of the instructor's own."""
        return self._db.execute("SELECT name, data FROM catalogues ORDER BY rowid").fetchall()

    def put_catalogue(self, name: str, text: str) -> None:
        self._queue(
            f"INSERT INTO catalogues VALUES (?, ?) ON CONFLICT (name) {_UPDATE}", name, text
        )

    def delete_catalogue(self, name: str) -> None:
        self._queue("DELETE FROM catalogues WHERE name = ?", name)

    def delete_game(self, code: str) -> None:
        self._queue("DELETE FROM events WHERE game = ?", code)

    def delete_student(self, code: str, key: str) -> None:
        self._queue("DELETE FROM students WHERE class = ? AND key = ?", code, key)

    def delete_class(self, code: str) -> None:
        self._queue("DELETE FROM students WHERE class = ?", code)
        self._queue("DELETE FROM classes WHERE code = ?", code)

    async def scrub(self) -> None:
        """Return once nothing that was deleted is left in the file's bytes, or its journal's."""
        await self.flush()
        await self._aside(self._rewrite)

    async def backup(self) -> bytes:
        """The whole file, as it is between two transactions."""
        await self.flush()
        return await self._aside(self._copy)

    async def flush(self) -> None:
        """Return once all that has been queued is on the disk. Tell nobody of it before."""
        wanted = self._saved + len(self._unsaved)
        while self._saved < wanted:
            self._writing = self._writing or asyncio.create_task(self._save())
            await asyncio.shield(self._writing)

    def close(self) -> None:
        self._writer.shutdown()
        self._db.close()

    async def _save(self) -> None:
        """If the write fails, the changes stay in line for the next attempt."""
        batch = list(self._unsaved)
        try:
            await self._aside(self._commit, batch)
        finally:
            self._writing = None
        del self._unsaved[: len(batch)]
        self._saved += len(batch)

    def _queue(self, statement: str, *parameters: object) -> None:
        self._unsaved.append((statement, parameters))

    async def _aside(self, work: Callable[..., T], *arguments: object) -> T:
        try:
            return await asyncio.wrap_future(self._writer.submit(work, *arguments))
        except (OSError, sqlite3.Error) as error:
            reason = _obstacle(error) or error
            raise Unavailable(
                say("The instructor's computer cannot save ({reason}).", reason=str(reason))
            ) from None

    def _commit(self, changes: Sequence[Change]) -> None:
        deletes = any(statement.startswith("DELETE") for statement, _ in changes)
        with self._emptying_the_journal() if deletes else nullcontext(), self._db:
            for change in changes:
                self._db.execute(*change)

    def _copy(self) -> bytes:
        """By way of a private folder, since some builds of Python lack `Connection.serialize`."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "backup.sqlite"
            with closing(sqlite3.connect(path)) as copy:
                self._db.backup(copy)
            return path.read_bytes()

    def _rewrite(self) -> None:
        with self._emptying_the_journal():
            self._db.executescript("VACUUM;")

    @contextmanager
    def _emptying_the_journal(self) -> Iterator[None]:
        """A locked file keeps its journal, old pages and all, unless its size is limited."""
        self._db.executescript("PRAGMA journal_size_limit = 0;")
        try:
            yield
        finally:
            self._db.executescript("PRAGMA journal_size_limit = -1;")


def unusable(path: Path, error: Exception) -> InputError:
    """Why the file cannot be used. Nobody should delete a sound one on being told it is damaged."""
    if reason := _obstacle(error):
        return InputError(f"{path}: cannot keep games in this file ({reason})")
    if _code(error) == sqlite3.SQLITE_NOTADB:
        return InputError(f"{path} is not a database; give --data another file")
    return InputError(f"{path} is damaged; give --data another file")


def _obstacle(error: Exception) -> str | None:
    if isinstance(error, OSError):
        return error.strerror or str(error)
    return _OBSTACLES.get(_code(error))


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # the higher bits only add detail


def _connect(path: Path) -> sqlite3.Connection:
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(mode=0o600)  # it will hold the secret
        db = sqlite3.connect(path, timeout=0.5, check_same_thread=False)
    except (OSError, sqlite3.Error) as error:
        raise unusable(path, error) from None
    try:
        _claim(db, path)
    except InputError:
        db.close()
        raise
    return db


def _claim(db: sqlite3.Connection, path: Path) -> None:
    """Lock the file for good, since two servers would each write half of a game's story."""
    try:
        db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        db.executescript(_DURABLE + _FORGETFUL)
        if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
            db.executescript(f"BEGIN; {_SCHEMA} COMMIT;")
        (application,) = db.execute("PRAGMA application_id").fetchone()
        (version,) = db.execute("PRAGMA user_version").fetchone()
    except sqlite3.Error as error:
        raise unusable(path, error) from None
    if application != _APPLICATION:
        raise InputError(f"{path} is another program's database; give --data another file")
    upgrade(db, path, version)
