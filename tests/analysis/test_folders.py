"""A folder is replaced whole or not at all, whatever stops the replacing."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest

from uavmarket.analysis import compare, replacing
from uavmarket.analysis.folders import output_folder, write_files
from uavmarket.analysis.paper.reproduction import _FILES as PAPER
from uavmarket.analysis.reports.comparison_files import FILES as COMPARISON
from uavmarket.analysis.reports.run_files import FILES as RUN
from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario

SWEEP = ("sweep.json", "runs.jsonl", "results.csv", "summary.csv", "report.html")
KINDS = {"run": RUN, "comparison": COMPARISON, "paper": PAPER}
each_kind = pytest.mark.parametrize("names", KINDS.values(), ids=KINDS)
RENAME = os.rename


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(replacing, "_PAUSES", (0,))
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


def save(out, names, text, written=None, **options):
    with output_folder(out, names, **options) as folder:
        write_files(folder, dict.fromkeys(written or names, text))


def used(out, names):
    """Earlier results that lack one of the files, beside a file of the user's."""
    out.mkdir()
    write_files(out, dict.fromkeys(names[:-1], "old") | {"notes.txt": "mine"})
    return contents(out)


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def before_each_move(monkeypatch, action):
    def rename(source, target):
        action(Path(source), Path(target))
        RENAME(source, target)

    monkeypatch.setattr(os, "rename", rename)


def open_in_excel(monkeypatch, path):
    def refuse(source, target):
        if path in (source, target) and path.exists():
            raise PermissionError(errno.EACCES, "being used by another process")

    before_each_move(monkeypatch, refuse)


@each_kind
def test_a_file_that_is_opened_meanwhile_is_named_and_nothing_changes(tmp_path, monkeypatch, names):
    before = used(out := tmp_path / "out", names)
    for name in names[:-1]:
        monkeypatch.setattr(os, "rename", RENAME)
        with (
            pytest.raises(InputError, match=f"{name}: .* open in another program"),
            output_folder(out, names, overwrite=True) as folder,
        ):
            write_files(folder, dict.fromkeys(names, "new"))
            open_in_excel(monkeypatch, out / name)
        assert contents(out) == before


def test_a_file_that_is_open_already_is_named_before_the_work(tmp_path, monkeypatch):
    used(out := tmp_path / "out", RUN)
    open_in_excel(monkeypatch, out / "rounds.csv")
    with pytest.raises(InputError, match=r"rounds\.csv"), output_folder(out, RUN, overwrite=True):
        pytest.fail("the work began")


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    used(out := tmp_path / "out", RUN)
    is_held = itertools.cycle([True, False])

    def scan(source, target):
        if next(is_held):
            raise PermissionError(errno.EACCES, "being used by another process")

    before_each_move(monkeypatch, scan)
    save(out, RUN, "new", overwrite=True)
    assert contents(out) == dict.fromkeys(RUN, "new") | {"notes.txt": "mine"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.EIO, "Input/output error")])
def test_an_error_at_any_move_changes_nothing(tmp_path, monkeypatch, error):
    before = used(out := tmp_path / "out", RUN)
    for last in range(2 * len(RUN) - 1):
        left = [last]

        def stop(source, target, left=left):
            left[0] -= source != target
            if left[0] == -1:
                raise error

        before_each_move(monkeypatch, stop)
        with pytest.raises((KeyboardInterrupt, InputError)):
            save(out, RUN, "new", overwrite=True)
        assert contents(out) == before


def as_kills_would_leave_it(out, monkeypatch, work):
    """Copies of the folder from before each move. As after a kill, nobody holds their locks."""
    copies = []

    def copy(source, target):
        if source != target:
            copies.append(shutil.copytree(out, f"{out}-{len(copies)}"))

    with monkeypatch.context() as patch:
        before_each_move(patch, copy)
        work()
    return list(map(Path, copies))


posix = pytest.mark.skipif(os.name != "posix", reason="Windows cannot copy a locked file")


@posix
@each_kind
def test_a_kill_at_any_move_mixes_nothing_and_the_next_save_undoes_it(tmp_path, monkeypatch, names):
    before = used(out := tmp_path / "out", names)
    killed = as_kills_would_leave_it(
        out, monkeypatch, lambda: save(out, names, "new", overwrite=True)
    )
    assert len(killed) == 2 * len(names) - 1
    for folder in killed:
        left = {name: text for name, text in contents(folder).items() if name in names}
        assert len(set(left.values())) <= 1
        assert not any(name.endswith(".json") for name in left) or left.keys() == set(names[:-1])
        with pytest.raises(InputError, match="already holds"):
            save(folder, names, "newer")
        assert contents(folder) == before


@posix
def test_a_kill_while_undoing_loses_nothing_and_undoing_takes_no_input(tmp_path, monkeypatch):
    before = used(out := tmp_path / "out", COMPARISON)
    *_, folder = as_kills_would_leave_it(
        out, monkeypatch, lambda: save(out, COMPARISON, "new", overwrite=True)
    )
    with pytest.raises(InputError, match=r"inputs.* cut short"):
        save(folder, RUN, "run", inputs=[folder / "comparison.csv"])
    assert (folder / "comparison.csv").read_text() == "new"
    twice = as_kills_would_leave_it(folder, monkeypatch, lambda: replacing.recover(folder))
    assert twice
    for again in twice:
        replacing.recover(again)
        assert contents(again) == before


def test_a_save_under_way_is_left_alone_and_keeps_its_results_if_it_is_overtaken(tmp_path):
    with (
        pytest.raises(InputError, match="arrived there meanwhile") as refusal,
        output_folder(tmp_path, RUN) as folder,
    ):
        write_files(folder, {"rounds.csv": "slow"})
        save(tmp_path, RUN, "quick")
    save(tmp_path, RUN, "later", overwrite=True)
    assert contents(Path(str(refusal.value).partition("are in ")[2])) == {"rounds.csv": "slow"}


def test_two_saves_never_move_files_at_once(tmp_path, monkeypatch):
    used(out := tmp_path / "out", RUN)

    def intrude(source, target):
        if target == out / "rounds.csv" != source:
            monkeypatch.setattr(os, "rename", RENAME)
            with pytest.raises(InputError, match="arrived there meanwhile"):
                save(out, RUN, "second", overwrite=True)

    before_each_move(monkeypatch, intrude)
    save(out, RUN, "first", overwrite=True)
    assert {(out / name).read_text() for name in RUN} == {"first"}


@pytest.mark.parametrize(
    ("there", "names", "kind"),
    [
        (SWEEP, RUN, "a sweep"),
        (SWEEP[:4], RUN, "a sweep"),
        (SWEEP, PAPER, "a sweep"),
        (PAPER, RUN, "the paper's"),
        ([name for name in PAPER if name != "claims.csv"], RUN, "the paper's"),
        (RUN, PAPER, "a run"),
    ],
)
def test_no_kind_of_results_overwrites_another(tmp_path, there, names, kind):
    before = used(out := tmp_path / "out", there)
    with pytest.raises(InputError, match=f"already holds {kind}"):
        save(out, names, "new", overwrite=True)
    assert contents(out) == before


def test_a_run_shares_its_folder_with_a_comparison_and_with_the_users_files(tmp_path):
    mine = {"sweep.json": "mine", "claims.csv": "mine"}
    write_files(tmp_path, mine)
    for text in ("old", "new"):
        for names in (RUN, COMPARISON):
            save(tmp_path, names, text, overwrite=text == "new")
    assert contents(tmp_path) == dict.fromkeys(RUN + COMPARISON, "new") | mine


def test_an_input_is_known_under_another_name(tmp_path):
    (tmp_path / "menu.csv").write_text("mine")
    (tmp_path / "other").hardlink_to(tmp_path / "menu.csv")  # as Menu.csv is, on macOS
    with pytest.raises(InputError, match="inputs"):
        save(tmp_path, RUN, "new", overwrite=True, inputs=[tmp_path / "other"])


def test_a_comparison_never_replaces_its_input(tmp_path):
    (table := tmp_path / "comparison.csv").write_text("load\n3\n")
    with pytest.raises(InputError, match="inputs"):
        compare(load_scenario("pooling", {"types": str(table)})).save(tmp_path, overwrite=True)
    assert table.read_text() == "load\n3\n"


def test_files_are_written_in_a_folder_as_open_as_any_other(tmp_path):
    """On Windows, they would keep the access list of a private one."""
    (tmp_path / "ordinary").mkdir()
    with output_folder(tmp_path, RUN) as folder:
        assert len({p.stat().st_mode for p in (folder, folder.parent, tmp_path / "ordinary")}) == 1
