"""Writes results so that no file is ever half there, and no earlier one is lost by surprise."""

import contextlib
import itertools
import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from ..market.errors import InputError
from .replacing import drafting, recover, refuse_if_input, refuse_if_open

# The kinds of results that each have a report, and so need a folder each, by two files of their
# own. A comparison shares no name with any of them, and may go anywhere.
_REPORT = "report.html"
_KINDS = {
    "a run": {"rounds.csv", "operators.csv"},
    "a sweep": {"sweep.json", "runs.jsonl"},
    "the paper's figures": {"claims.csv", "fig2.csv"},
}


@contextlib.contextmanager
def output_folder(
    out: Path, names: Collection[str], overwrite: bool = False, inputs: Collection[Path] = ()
) -> Iterator[Path]:
    """A scratch folder to write the files `names` in; they move into `out` when all are complete.

    Enter it before the long work, since that is when an unwritable or used folder is refused.
    With `overwrite`, earlier files of those names go, even the ones that are not written again;
    but never one of the `inputs`, the files that the work was read from.
    """
    is_new = False
    try:
        with contextlib.ExitStack() as stack:
            try:
                recover(out, inputs)
                _refuse_other_kinds(out, names)
                _refuse_to_replace(out, names, inputs)
                if not overwrite:
                    _refuse_if_used(out, names)
                for name in names:
                    refuse_if_open(out / name)
                is_new = not out.exists()
                out.mkdir(parents=True, exist_ok=True)
                draft = stack.enter_context(drafting(out))
            except OSError as error:
                raise unwritable(out, error) from None
            yield draft.new
            recover(out, inputs)
            is_taken = not overwrite and any((out / name).exists() for name in names)
            if is_taken or _other_kind(out, names) or any((out / name).is_dir() for name in names):
                raise draft.set_aside()
            draft.commit(names)
    except BaseException:
        if is_new:
            with contextlib.suppress(OSError):
                out.rmdir()
        raise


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


def _other_kind(out: Path, names: Collection[str]) -> str | None:
    """What else the folder holds, if that would share a report with the files `names`."""
    if _REPORT not in names:
        return None
    found = {kind: {n for n in marks if (out / n).exists()} for kind, marks in _KINDS.items()}
    # One such file may be the user's own, unless it alone explains a report that is there.
    is_unexplained = (out / _REPORT).exists() and not set(names) & set().union(*found.values())
    for kind, marks in _KINDS.items():
        if marks.isdisjoint(names) and (found[kind] == marks or (found[kind] and is_unexplained)):
            return kind
    return None


def _refuse_other_kinds(out: Path, names: Collection[str]) -> None:
    if kind := _other_kind(out, names):
        raise InputError(
            f"{out} already holds {kind}, and each kind of result needs its own folder; "
            f"choose another folder, such as {_free_name(out)}"
        )


def _refuse_to_replace(out: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    for path in (out / name for name in names):
        if path.is_dir():
            raise InputError(
                f"{path} is a folder, and the results need its name; choose another folder"
            )
        refuse_if_input(path, inputs)


def _refuse_if_used(out: Path, names: Collection[str]) -> None:
    if taken := [name for name in names if (out / name).exists()]:
        raise InputError(
            f"{out} already holds {taken[0]}; choose another folder, such as {_free_name(out)}, "
            "or add --overwrite"
        )


def _free_name(out: Path) -> str:
    base = out if out.name not in ("", "..") else out / "results"
    return next(p for n in itertools.count(2) if not os.path.lexists(p := f"{base}-{n}"))
