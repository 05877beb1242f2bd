"""Writes results so that no file is ever half there, and no earlier one is lost by surprise."""

import contextlib
import itertools
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from ..market.errors import InputError


@contextlib.contextmanager
def output_folder(
    out: Path, names: Collection[str], overwrite: bool = False, inputs: Collection[Path] = ()
) -> Iterator[Path]:
    """A scratch folder to write the files `names` in; they move into `out` when all are complete.

    Enter it before the long work, since that is when an unwritable or used folder is refused.
    With `overwrite`, earlier files of those names go, even the ones that are not written again;
    but never one of the `inputs`, the files that the work was read from.
    """
    try:
        _refuse_to_replace(out, names, inputs)
        if not overwrite:
            _refuse_if_used(out, names)
        is_new = not out.exists()
        out.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=out))
    except OSError as error:
        raise unwritable(out, error) from None
    try:
        yield scratch
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new:
            with contextlib.suppress(OSError):
                out.rmdir()
        raise
    if not overwrite and any((out / name).exists() for name in names):
        raise InputError(f"{out}: other results arrived there meanwhile; these are in {scratch}")
    for name in names:
        if not (scratch / name).exists():
            (out / name).unlink(missing_ok=True)
    for path in sorted(scratch.iterdir()):
        path.replace(out / path.name)
    scratch.rmdir()


def unwritable(folder: Path, error: OSError) -> InputError:
    reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
    return InputError(f"{folder}: cannot write to this folder ({reason})")


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Text is UTF-8 with plain line ends, so that the bytes are the same on every system."""
    for name, content in files.items():
        is_text = isinstance(content, str)
        (folder / name).write_bytes(
            content.encode(errors="backslashreplace") if is_text else content
        )


def _refuse_to_replace(out: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    read = {path.resolve() for path in inputs}
    for path in (out / name for name in names):
        if path.is_dir() or path.resolve() in read:
            what = "is a folder" if path.is_dir() else "is one of this run's inputs"
            raise InputError(f"{path} {what}, and the results need its name; choose another folder")


def _refuse_if_used(out: Path, names: Collection[str]) -> None:
    if taken := [name for name in names if (out / name).exists()]:
        base = out if out.name not in ("", "..") else out / "results"
        free = next(p for n in itertools.count(2) if not os.path.lexists(p := f"{base}-{n}"))
        raise InputError(
            f"{out} already holds {taken[0]}; choose another folder, such as {free}, "
            "or add --overwrite"
        )
