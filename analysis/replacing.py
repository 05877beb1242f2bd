"""Replaces some of a folder's files together, or not at all.

No system does that in one step while the folder's other files stay. So the new files are written in
a hidden folder; then all the old ones move aside, and only then do the new ones move in. Old and
new never stand side by side, and every move can be undone: at once after an error, and by the next
save after a kill.
"""

import os
import secrets
import shutil
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..market.errors import InputError

_PREFIX = ".unfinished-"
_PAUSES = (0.02, 0.1, 0.3)  # seconds; a virus scanner holds each new file for a moment


class Draft:
    """A hidden folder in `out`. The files to move in are written in its `new`."""

    def __init__(self, path: Path) -> None:
        self.path, self.out = path, path.parent
        self.new, self.old = path / "new", path / "old"
        self.owner = path / "owner"  # locked while its process lives
        self.moving = path / "moving"  # names the new files, for as long as files are on the move

    def commit(self, names: Collection[str]) -> None:
        """Move the new files in. Earlier files of these `names` go, even with no successor."""
        arriving = _json_last(path.name for path in self.new.iterdir())
        leaving = _json_last(n for n in {*names, *arriving} if os.path.lexists(self.out / n))
        for name in arriving:
            with (self.new / name).open("rb+") as file:
                os.fsync(file.fileno())
        self.old.mkdir()
        try:
            self.moving.write_text("\n".join(arriving), encoding="utf-8")
            if len([draft for draft in _drafts(self.out) if draft.moving.exists()]) > 1:
                raise self.set_aside()
            for name in reversed(leaving):
                _move(self.out / name, self.old / name, self.out / name)
            for name in arriving:
                _move(self.new / name, self.out / name, self.out / name)
            self.moving.unlink()
        except BaseException:
            self.undo()
            raise

    def undo(self, inputs: Collection[Path] = ()) -> None:
        """Put the earlier files back. If this is itself cut short, it can be done again."""
        if not self.moving.exists():
            return
        try:
            for name in reversed(self.moving.read_text(encoding="utf-8").splitlines()):
                if not (self.new / name).exists() and (path := self.out / name).exists():
                    refuse_if_input(path, inputs)
                    _move(path, self.new / name, path)
            for name in _json_last(path.name for path in self.old.iterdir()):
                if os.path.lexists(path := self.out / name):
                    raise InputError(f"{path} is in the way; move it")
                _move(self.old / name, path, path)
        except InputError as error:
            raise InputError(
                f"{error}. A save in {self.out} was cut short, and the earlier results that are "
                f"missing there are in {self.old}; the next save puts them back"
            ) from None
        self.moving.unlink()

    def set_aside(self) -> InputError:
        """Keep the new files for the user, and return the error that says where they are."""
        self.moving.unlink(missing_ok=True)
        kept = self.new.rename(self.out / self.path.name.replace(_PREFIX, "unsaved-"))
        return InputError(f"{self.out}: other results arrived there meanwhile; these are in {kept}")

    def discard(self) -> None:
        if not self.moving.exists():
            shutil.rmtree(self.path, ignore_errors=True)


@contextmanager
def drafting(out: Path) -> Iterator[Draft]:
    # On Windows, files from a folder of `tempfile` would stay closed to everyone but their owner.
    draft = Draft(out / f"{_PREFIX}{secrets.token_hex(4)}")
    draft.path.mkdir()
    try:
        draft.new.mkdir()
        with draft.owner.open("wb", buffering=0) as owner:
            if lock(owner):
                owner.write(b"locked")
            yield draft
    finally:
        draft.discard()


def recover(out: Path, inputs: Collection[Path] = ()) -> None:
    """Undo and clear away whatever killed processes left in the folder."""
    for draft in _drafts(out):
        try:
            owner = draft.owner.open("rb+")
        except OSError:  # it has just ended, or is another user's
            continue
        with owner:
            # Where there are no locks, only a draft in mid-move is taken for dead: moves are brief.
            was_locked = os.fstat(owner.fileno()).st_size > 0
            if not (lock(owner) if was_locked else draft.moving.exists()):
                continue
            draft.undo(inputs)
        draft.discard()


def lock(file: BinaryIO) -> bool | None:
    """Whether we got the lock; None on a file system without locks, as some clusters have.

    The system frees it when the process ends, so a kill leaves none behind.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if isinstance(error, BlockingIOError | PermissionError) else None
    return True


def refuse_if_open(path: Path) -> None:
    """Windows does not rename a file that a spreadsheet has open, even to the name that it has."""
    if path.exists():
        _move(path, path, path)


def refuse_if_input(path: Path, inputs: Collection[Path]) -> None:
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):  # on macOS, Menu.csv is menu.csv and does not resolve to it
                raise InputError(
                    f"{path} is one of this run's inputs, and the results need its name; "
                    "choose another folder"
                )


def _drafts(out: Path) -> list[Draft]:
    return [Draft(owner.parent) for owner in out.glob(f"{_PREFIX}*/owner")]


def _json_last(names: Iterable[str]) -> list[str]:
    """The JSON file leaves first and arrives last, so a folder that has it has all the rest."""
    return sorted(names, key=lambda name: (name.endswith(".json"), name))


def _move(source: Path, target: Path, known_as: Path) -> None:
    try:
        for pause in _PAUSES:
            with suppress(PermissionError):
                source.rename(target)
                return
            time.sleep(pause)
        source.rename(target)
    except OSError as error:
        advice = "; if it is open in another program, close it and try again"
        raise InputError(
            f"{known_as}: cannot replace this file ({error.strerror})"
            + advice * isinstance(error, PermissionError)
        ) from None
