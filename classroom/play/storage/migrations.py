"""Brings a data file of an earlier version up to date: wholly, or not at all."""

import sqlite3
from pathlib import Path

from ....market.errors import InputError
from ..data.events import KINDS, Created
from ..data.state import GameState

# The statements that take a file from each version to the next.
STEPS: dict[int, tuple[str, ...]] = {
    # Version 2 also adds kinds of event, and fields whose defaults are true of every older event.
    1: (
        "CREATE TABLE classes (code TEXT PRIMARY KEY, data TEXT NOT NULL)",
        "CREATE TABLE students (id INTEGER PRIMARY KEY, class TEXT NOT NULL, key TEXT NOT NULL, "
        "data TEXT NOT NULL, UNIQUE (class, key))",
        "CREATE INDEX events_by_game ON events (game)",
    ),
    # So does version 3. Until now all of the instructor's browsers shared one cookie.
    2: (
        "CREATE TABLE sessions (token TEXT PRIMARY KEY, until REAL NOT NULL)",
        "INSERT INTO sessions SELECT value, strftime('%s', 'now', '+30 days') FROM secrets "
        "WHERE name = 'cookie'",
    ),
    # Version 4 also adds a game's `language`, which is English for every older game.
    3: ("CREATE TABLE catalogues (name TEXT PRIMARY KEY, data TEXT NOT NULL)",),
}
VERSION = len(STEPS) + 1


def upgrade(db: sqlite3.Connection, path: Path, version: int) -> None:
    """In one transaction, which is committed only if every game can then be replayed."""
    if version == VERSION:
        return
    if version not in STEPS:
        raise InputError(
            f"{path} has schema version {version}, but this uavmarket reads up to version "
            f"{VERSION}; upgrade uavmarket, or give --data another file"
        )
    try:
        with db:
            db.execute("BEGIN")
            for step in range(version, VERSION):
                for statement in STEPS[step]:
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {VERSION}")
            _replay(db)
    except (LookupError, ValueError):
        raise InputError(f"{path} is damaged; give --data another file") from None
    except sqlite3.Error as error:
        raise InputError(f"{path} could not be upgraded, and is unchanged ({error})") from None


def _replay(db: sqlite3.Connection) -> None:
    games: dict[str, GameState] = {}
    for code, kind, data in db.execute("SELECT game, kind, data FROM events ORDER BY id"):
        event = KINDS[kind].model_validate_json(data)
        if isinstance(event, Created):
            games[code] = GameState(code, event)
        else:
            games[code].apply(event)
