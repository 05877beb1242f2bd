"""A sound data file that cannot be used is never called damaged."""

import asyncio
import contextlib
import sqlite3

import pytest

from uavmarket.classroom.games import GAMES
from uavmarket.classroom.play.data.events import Joined
from uavmarket.classroom.play.hosting.host import Host
from uavmarket.classroom.play.storage.store import Store
from uavmarket.classroom.refusals import Unavailable
from uavmarket.market import InputError

CONNECT = sqlite3.connect


@pytest.fixture
def data(tmp_path):
    Host(tmp_path / "class.sqlite", GAMES).store.close()
    return tmp_path / "class.sqlite"


def assert_refused(path, cause):
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"cannot keep games in this file .*{cause}"):
        Host(path, GAMES)
    assert path.read_bytes() == before


def test_a_read_only_file(data, monkeypatch):
    def read_only(path, **options):  # as SQLite opens a file that it may not write
        return CONNECT(f"{path.as_uri()}?mode=ro", uri=True, **options)

    monkeypatch.setattr(sqlite3, "connect", read_only)
    assert_refused(data, "read-only")


def test_a_file_that_another_program_is_reading(data):
    with contextlib.closing(CONNECT(data)) as viewer:
        viewer.executescript("BEGIN; SELECT * FROM secrets;")
        assert_refused(data, "another program")


def test_a_full_disk_at_the_start(tmp_path, monkeypatch):
    def cramped(path, **options):
        db = CONNECT(path, **options)
        db.execute("PRAGMA max_page_count = 1")
        return db

    monkeypatch.setattr(sqlite3, "connect", cramped)
    with pytest.raises(InputError, match="the disk is full"):
        Host(tmp_path / "new.sqlite", GAMES)
    monkeypatch.undo()
    Host(tmp_path / "new.sqlite", GAMES).store.close()


def test_a_disk_that_fills_in_class_is_named_and_loses_nothing(data):
    event = Joined(player=1, nickname="x" * 10_000, device=None)
    with contextlib.closing(Store(data)) as store:
        store._db.execute("PRAGMA max_page_count = 1")
        store.append("BCDFG", event)
        with pytest.raises(Unavailable, match="the disk is full; free some space"):
            asyncio.run(store.flush())
        store._db.execute("PRAGMA max_page_count = 100")
        asyncio.run(store.flush())
        assert list(store.events()) == [("BCDFG", event)]


def test_a_file_cut_short_is_damaged(data):
    data.write_bytes(data.read_bytes()[:5000])
    with pytest.raises(InputError, match="is damaged"):
        Host(data, GAMES)


def test_each_write_goes_past_the_drives_cache(data):
    with contextlib.closing(Store(data)) as store:
        assert store._db.execute("PRAGMA fullfsync").fetchone() == (1,)
        assert store._db.execute("PRAGMA synchronous").fetchone() == (2,)


def test_a_kill_before_the_scrub_finds_nothing_of_a_deleted_class(data):
    store = Store(data)

    def stored():
        asyncio.run(store.flush())
        return b"".join(file.read_bytes() for file in data.parent.iterdir())

    store.put_class("CODE", "{}")
    for number in range(200):
        store.put_student("CODE", str(number), f"Wren {number}")
    assert b"Wren" in stored()
    store.delete_class("CODE")
    assert b"Wren" not in stored()
    store.close()
