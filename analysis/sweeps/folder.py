"""A sweep's folder, which survives being stopped at any moment.

sweep.json says which sweep it is. runs.jsonl gains a line as each run ends, and is the only record
that resuming trusts. results.csv is a copy for people, who may well save it from a spreadsheet.
"""

import itertools
import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...market.errors import InputError
from ..folders import unwritable, write_files
from ..replacing import drafting, lock, recover, refuse_if_open
from ..reports.formats import json_text
from ..reports.print_files import print_names
from .grid import RunKey, SweepGrid
from .jobs import RunResult
from .manifest import manifest_of, verify_manifest
from .own_code import OwnCode, in_words
from .rows import csv_line, csv_lines, row

MANIFEST, JOURNAL, RESULTS = "sweep.json", "runs.jsonl", "results.csv"
SUMMARY, REPORT = "summary.csv", "report.html"
MOST_SLICES = 6  # sets of heat maps
_FOR_PRINT = print_names((f"sweep-{n + 1}" for n in range(MOST_SLICES)), ("points", "best"))
_OWN_CODE = "given_in_python"  # a key of the manifest


class Folder:
    """`done` holds the runs that earlier commands finished; those that broke down are left out."""

    def __init__(self, path: Path, grid: SweepGrid, own: OwnCode, journal: BinaryIO) -> None:
        self._path, self._grid, self._journal = path, grid, journal
        self.notes = _examine(path, grid, own)
        if not (path / MANIFEST).exists():
            given = {_OWN_CODE: own.marks} if own.marks else {}
            self._replace({MANIFEST: json_text(manifest_of(grid) | given)})
        stored = self._read_journal()
        most = max((run.replication for run, _ in stored), default=0)
        if most > grid.replications:
            raise InputError(
                f"{path} already holds runs of replication {most}; "
                f"ask for at least {most} replications, or choose another folder"
            )
        self.done = {run: outcome for run, outcome in stored if not outcome.error}
        # They would describe an earlier state of the results.
        stale = (SUMMARY, REPORT, *_FOR_PRINT) if len(self.done) < grid.size else ()
        for name in (RESULTS, SUMMARY, REPORT):
            refuse_if_open(path / name)
        self._keep_edits(stored)
        self._replace({RESULTS: self._results(self.done)}, stale)

    def record(self, run: RunKey, outcome: RunResult) -> None:
        self._journal.write(json.dumps(run._asdict() | outcome._asdict()).encode() + b"\n")
        self._journal.flush()
        # A spreadsheet may have locked the copy; that need not stop the work.
        with suppress(PermissionError), (self._path / RESULTS).open("ab") as results:
            results.write(csv_line(row(self._grid, run, outcome)))

    def finish(
        self,
        outcomes: dict[RunKey, RunResult],
        summary: str,
        report: str,
        for_print: Mapping[str, str | bytes],
    ) -> None:
        files = {RESULTS: self._results(outcomes), SUMMARY: summary, REPORT: report, **for_print}
        self._replace(files)

    def _results(self, outcomes: dict[RunKey, RunResult]) -> bytes:
        return b"".join(csv_lines(self._grid, outcomes))

    def _replace(self, files: Mapping[str, str | bytes], stale: Collection[str] = ()) -> None:
        try:
            with drafting(self._path) as draft:
                write_files(draft.new, files)
                draft.commit(stale)
        except (OSError, InputError) as error:
            problem = unwritable(self._path, error) if isinstance(error, OSError) else error
            raise InputError(
                f"{problem}. The finished runs are safe, and the same command resumes."
            ) from None

    def _read_journal(self) -> list[tuple[RunKey, RunResult]]:
        """A line that a crash tore or garbled is passed over, and so its run is done again."""
        stored, line = [], b"\n"
        self._journal.seek(0)
        for line in self._journal:
            with suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                run = RunKey(*(int(entry[name]) for name in RunKey._fields))
                if 0 <= run.point < len(self._grid.scenarios) and run.replication > 0:
                    stored.append((run, RunResult(*(entry[name] for name in RunResult._fields))))
        if not line.endswith(b"\n"):
            self._journal.write(b"\n")
        return stored

    def _keep_edits(self, stored: list[tuple[RunKey, RunResult]]) -> None:
        """Move results.csv aside if it holds anything that writing it afresh would lose."""
        results = self._path / RESULTS
        if not results.exists():
            return
        ours = {*csv_lines(self._grid, {}), *(csv_line(row(self._grid, *each)) for each in stored)}
        if any(
            line not in ours and (line.endswith(b"\n") or not any(o.startswith(line) for o in ours))
            for line in results.read_bytes().splitlines(keepends=True)
        ):
            names = (self._path / f"results-edited-{n}.csv" for n in itertools.count(1))
            kept = results.rename(next(name for name in names if not name.exists()))
            self.notes.append(f"{RESULTS} had been changed; that version is kept as {kept.name}.")


@contextmanager
def open_folder(path: Path, grid: SweepGrid, own: OwnCode) -> Iterator[Folder]:
    """The folder of this sweep, new or half done, for this process alone."""
    try:
        recover(path, {file for each in grid.scenarios for file in each.origin.files})
        _examine(path, grid, own)  # before anything is written in someone else's folder
        path.mkdir(parents=True, exist_ok=True)
        journal = (path / JOURNAL).open("a+b")
    except OSError as error:
        raise unwritable(path, error) from None
    with journal:
        if lock(journal) is False:
            raise InputError(f"{path}: another sweep is at work there; wait for it, or stop it")
        yield Folder(path, grid, own, journal)


def _examine(path: Path, grid: SweepGrid, own: OwnCode) -> list[str]:
    """Refuse a folder that holds other results; return what the user should know of this one."""
    files = [path / name for name in (JOURNAL, RESULTS, SUMMARY, REPORT)]
    taken = [file.name for file in files if file.exists() and file.stat().st_size]
    if (path / MANIFEST).exists():
        notes = verify_manifest(path / MANIFEST, grid)
        stored = json.loads((path / MANIFEST).read_bytes()).get(_OWN_CODE, {})
        if stored != own.marks:
            raise InputError(
                f"{path} holds a different sweep: it has {in_words(stored)}, and this one has "
                f"{in_words(own.marks)}; choose another folder"
            )
        return notes
    if taken:
        raise InputError(
            f"{path} already holds {taken[0]} but no {MANIFEST}; choose another folder"
        )
    return []
