import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from uavmarket.analysis import sweep
from uavmarket.analysis.sweeps import running
from uavmarket.analysis.sweeps.jobs import perform
from uavmarket.market.errors import InputError

SAMPLE = Path(__file__).parents[2] / "fixtures" / "sweep"
MARKET = {
    "mbs": {"channels": 30, "load": 15},
    "types": [{"load": 2}, {"load": 5}],
    "run": {"rounds": 4, "ticks": 100},
}
VARY = {"contract.margin": [0, 0.05], "mbs.load": [15, [10, 20]]}


@pytest.fixture
def performed(monkeypatch):
    """The runs that get done. They are done in this process, and undrawn, to save time."""
    runs = []

    def run_here(jobs, processes):
        for run, job in jobs:
            runs.append(run)
            yield run, perform(job)

    monkeypatch.setattr(running, "run_locally", run_here)
    monkeypatch.setattr("uavmarket.analysis.sweeps.report._figures", lambda summary: [])
    return runs


@pytest.fixture
def out(tmp_path, performed):
    sweep(MARKET, VARY, replications=2, out=tmp_path / "out")
    performed.clear()
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_folder_of_format_1_resumes_with_its_rows_kept(tmp_path, performed):
    out = shutil.copytree(SAMPLE, tmp_path / "sample")
    frame = sweep(MARKET, VARY, replications=2, out=out)
    assert performed == [(1, 2), (2, 2), (3, 2)]
    assert len(frame) == 8
    kept = (SAMPLE / "results.csv").read_text().splitlines()
    assert len(kept) == 6
    assert set(kept) < set((out / "results.csv").read_text().splitlines())


def test_a_finished_sweep_runs_nothing_again(out, performed):
    before = contents(out)
    sweep(MARKET, VARY, replications=2, out=out)
    assert (performed, contents(out)) == ([], before)


@pytest.mark.parametrize(
    ("name", "torn", "again"),
    [("runs.jsonl", 1, []), ("runs.jsonl", 40, [(3, 2)]), ("results.csv", 40, [])],
)
def test_a_torn_last_line_loses_and_doubles_no_row(out, performed, name, torn, again):
    before = contents(out)
    # A run reaches results.csv only once it is in runs.jsonl.
    (out / "results.csv").write_bytes(b"".join(before["results.csv"].splitlines(True)[:-1]))
    (out / name).write_bytes(before[name][:-torn])
    for _ in range(2):
        sweep(MARKET, VARY, replications=2, out=out)
    assert performed == again
    assert contents(out).keys() == before.keys()
    assert contents(out)["results.csv"] == before["results.csv"]


def test_more_replications_add_to_the_runs_already_done(out, performed, tmp_path):
    sweep(MARKET, VARY, replications=3, out=out)
    assert performed == [(point, 3) for point in range(4)]
    sweep(MARKET, VARY, replications=3, out=tmp_path / "at-once")
    assert contents(out) == contents(tmp_path / "at-once")


def test_results_saved_by_a_spreadsheet_are_kept_aside_and_not_trusted(out, performed, caplog):
    results = out / "results.csv"
    before = results.read_bytes()
    table = pd.read_csv(results).round(2).assign(remark="odd")
    table.to_csv(results, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n")
    edited = results.read_bytes()
    sweep(MARKET, VARY, replications=2, out=out)
    assert (performed, results.read_bytes()) == ([], before)
    assert (out / "results-edited-1.csv").read_bytes() == edited
    assert "results-edited-1.csv" in caplog.text


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"vary": {"contract.margin": [0, 0.05]}}, "it varies contract.margin, then mbs.load"),
        ({"vary": VARY | {"contract.margin": [0, 0.1]}}, "it has contract.margin=0,0.05"),
        (
            {"scenario": MARKET | {"types": [{"load": 2}, {"load": 6}]}},
            "types.2.load is 5.0, not 6",
        ),
        ({"scenario": MARKET | {"run": MARKET["run"] | {"seed": 2}}}, "run.seed"),
        ({"replications": 1}, "at least 2 replications"),
    ],
)
def test_a_different_sweep_is_refused_and_the_folder_is_untouched(out, change, complaint):
    before = contents(out)
    with pytest.raises(InputError, match=complaint):
        sweep(**{"scenario": MARKET, "vary": VARY, "replications": 2, "out": out} | change)
    assert contents(out) == before


def test_a_changed_trace_makes_a_different_sweep(tmp_path, performed):
    trace = tmp_path / "users.csv"
    scenario = MARKET | {"demand": {"kind": "trace", "file": str(trace)}}
    trace.write_text("a,b\n1,4\n3,6\n")
    assert sweep(scenario, out=tmp_path / "out").error.isna().all()
    trace.write_text("a,b\n3,4\n1,6\n")
    with pytest.raises(InputError, match="trace that it reads has changed"):
        sweep(scenario, out=tmp_path / "out")


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("results.csv", "mine", "already holds results.csv"),
        ("report.html", "a run's", "already holds report.html"),
        ("sweep.json", "{", "cannot be read"),
        ("sweep.json", '{"format": 2}', "format 2"),
    ],
)
def test_a_folder_of_other_results_is_refused(tmp_path, name, text, complaint):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=complaint):
        sweep(MARKET, out=tmp_path)
    assert contents(tmp_path) == {name: text.encode()}


def test_a_bad_last_point_stops_the_sweep_before_any_run_or_file(tmp_path, performed):
    with pytest.raises(InputError, match=r"mbs\.load=-1"):
        sweep(MARKET, {"mbs.load": [10, 20, -1]}, out=tmp_path / "out")
    assert (performed, contents(tmp_path)) == ([], {})


def test_resuming_with_another_numpy_says_so(out, caplog):
    manifest = json.loads((out / "sweep.json").read_text())
    manifest["versions"]["numpy"] = "1.0"
    (out / "sweep.json").write_text(json.dumps(manifest))
    sweep(MARKET, VARY, replications=2, out=out)
    assert "began with numpy 1.0" in caplog.text


def test_a_users_text_stays_text(tmp_path, performed, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("=1&2.csv", "b.csv"):
        Path(name).write_text("load\n3\n")
    sweep(MARKET, {"types": ["=1&2.csv", "b.csv"]}, out="out")
    for name in ("results.csv", "summary.csv"):
        assert pd.read_csv(f"out/{name}").types.tolist() == ["'=1&2.csv", "b.csv"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "=1&amp;2.csv" in page
    assert "=1&2.csv" not in page


@pytest.mark.parametrize("name", ["results.csv", "summary.csv", "report.html"])
def test_a_file_that_a_spreadsheet_holds_is_named_and_nothing_changes(out, monkeypatch, name):
    def rename(source, target, rename=os.rename):
        if Path(source) == out / name:
            raise PermissionError(13, "being used by another process")
        rename(source, target)

    before = contents(out)
    monkeypatch.setattr(os, "rename", rename)
    monkeypatch.setattr("uavmarket.analysis.replacing._PAUSES", ())
    with pytest.raises(InputError, match=f"{name}: .* open in another program"):
        sweep(MARKET, VARY, replications=3, out=out)
    assert contents(out) == before
