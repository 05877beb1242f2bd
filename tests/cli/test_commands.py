import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.scenarios import bundled_scenarios, load_scenario

SHORT = ("--set", "run.rounds=2", "--set", "run.ticks=25")
SAMPLE = Path(__file__).parents[1] / "fixtures/run-format-1"


def in_a_new_process(*arguments, before="", **environment):
    code = f"{before}\nfrom uavmarket.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, env=os.environ | environment
    )


@pytest.fixture
def undrawn(monkeypatch):
    """For a test of a run's folder that never looks at the report's figures."""
    monkeypatch.setattr("uavmarket.analysis.reports.run_page._figures", lambda model: [])


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_run_prints_the_menu_the_utilities_and_the_verdict(command):
    ran = command("run", "--check")
    assert ran.status == 0 and "Verdict: PASS" in ran.out
    assert re.search(r"10 +1 +16 +7\.377 +\*100\.0% +9\.945 +9\.9\d\d", ran.out)


def test_json_is_what_python_gets(command):
    model = SpectrumMarket(load_scenario("heavy-load", {"run.rounds": 2, "run.ticks": 25}), rng=7)
    model.run_model()
    assert (
        json.loads(command("run", "heavy-load", *SHORT, "--seed", 7, "--json").out)
        == validate(model).to_dict()
    )


@pytest.mark.parametrize(("scenario", "status"), [("light-load", 3), ("mistaken-manager", 1)])
def test_only_check_turns_the_verdict_into_the_exit_status(command, scenario, status):
    assert command("run", scenario, *SHORT).status == 0
    assert command("run", scenario, *SHORT, "--check").status == status


def test_the_menu_that_solve_writes_is_read_back_to_the_last_digit(command):
    Path("menu.csv").write_text(command("solve", "--csv").out)
    given, solved = (
        json.loads(command("run", *SHORT, "--json", *more).out)
        for more in (["--menu", "menu.csv"], [])
    )
    assert given.pop("optimal_revenue") == solved["predicted"]["revenue"]
    assert given["notes"].pop(0).startswith("The best menu should earn")
    assert given == solved


def test_solve_gives_the_papers_totals_and_the_maps_areas(command):
    assert json.loads(command("solve", "heavy-load", "--json").out)["channels_sold"] == 39
    ring = json.loads(command("solve", "uav-ring", "--set", "radio.height_m=400", "--json").out)
    assert ring["height_m"] == 400
    assert [uav["area_km2"] for uav in ring["uavs"]] == pytest.approx([0.5219] * 10, rel=0.002)


@pytest.mark.parametrize("name", ["run", "solve", "compare"])
def test_a_map_that_nobody_covers_is_an_empty_market_with_a_note(command, name):
    settings = ("--set", "radio.height_m=674", "--set", "radio.uav_power_w=0.05")
    ran = command(name, "uav-ring", *settings, *SHORT, *(["--out", "out"] * (name != "solve")))
    assert ran.status == 0 and "Out of the market" in ran.out


def test_compare_prints_and_draws_the_schemes(command):
    schemes = json.loads(command("compare", "--json", "--out", "out").out)["schemes"]
    assert schemes["linear_price"]["revenue"] == pytest.approx(30.02, abs=0.005)
    assert contents("out")["comparison.png"].startswith(b"\x89PNG")


def test_every_listed_scenario_prints_as_a_file_that_loads(command):
    listed = command("scenarios").out
    for name in bundled_scenarios():
        Path("copy.toml").write_text(command("scenarios", name).out, encoding="utf-8")
        assert name in listed and load_scenario("copy.toml") == load_scenario(name)


def test_a_saved_run_repeats_with_its_menu_and_trace(command, request):
    users = np.random.default_rng(1).poisson([3, 8], (40, 2))
    np.savetxt("users.csv", users, "%d", ",", header="=cmd(),<b>south</b>", comments="")
    Path("menu.csv").write_text("channels,price\n3,1.5\n9,4\n")
    Path("mine.toml").write_text(
        '[mbs]\nchannels=40\nload=20\n[demand]\nkind="trace"\nfile="users.csv"'
    )
    command("run", "mine.toml", *SHORT, "--seed", 9, "--menu", "menu.csv", "--out", "first")
    for name in ("users.csv", "menu.csv", "mine.toml"):
        Path(name).unlink()
    request.getfixturevalue("undrawn")
    assert command("run", "first/scenario.toml", "--out", "again").status == 0
    first, again = contents("first"), contents("again")
    assert first["rounds.csv"] == again["rounds.csv"]
    assert json.loads(first["summary.json"])["types"] == json.loads(again["summary.json"])["types"]
    assert b"<b>south" not in first["report.html"] and b"&lt;b&gt;south" in first["report.html"]
    assert pd.read_csv("first/operators.csv")["column"][0] == "'=cmd()"


def test_a_folder_holds_tidy_tables_and_a_self_contained_report(command):
    for out in ("a", "b"):
        command(
            "run",
            "pooling",
            *SHORT,
            "--set",
            "types.1.behaviour=bandit",
            "--out",
            out,
            "--save-arrivals",
        )
    assert contents("a") == contents("b")
    users, operators = pd.read_csv("a/arrivals.csv"), pd.read_csv("a/operators.csv")
    assert users["tick"].tolist() == list(range(1, 51)) and len(pd.read_csv("a/rounds.csv")) == 2
    assert operators["users"].tolist() == pytest.approx(users.iloc[:, 2:].mean().tolist())
    assert json.loads(Path("a/summary.json").read_text())["versions"]["numpy"] == np.__version__
    page = Path("a/report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert page.count("<img") == 7 and "Learning curves" in page


def test_a_run_saved_in_format_1_still_repeats(command):
    saved = json.loads((SAMPLE / "summary.json").read_text())
    again = json.loads(command("run", SAMPLE / "scenario.toml", "--json").out)
    assert saved.keys() - {"versions"} <= again.keys()
    assert {key: again["realised"][key] for key in saved["realised"]} == pytest.approx(
        saved["realised"]
    )
    assert command("run", SAMPLE / "scenario.toml", "--menu", SAMPLE / "menu.csv").status == 0


@pytest.mark.usefixtures("undrawn")
def test_earlier_results_are_replaced_only_on_request(command):
    command("run", "pooling", *SHORT, "--out", "out", "--save-arrivals")
    Path("out/notes.txt").write_text("mine")
    before = contents("out")
    refused = command("run", *SHORT, "--out", "out")
    assert refused.status == 2 and "out-2" in refused.err and contents("out") == before
    assert command("run", "exclusion", *SHORT, "--out", "out", "--overwrite").status == 0
    assert contents("out").keys() == before.keys() - {"arrivals.csv"}


def test_overwrite_never_replaces_a_file_that_the_run_reads(command):
    Path("menu.csv").write_bytes(b"channels,price,remark\n3,1.5,mine\n")
    ran = command("run", *SHORT, "--menu", "menu.csv", "--out", ".", "--overwrite")
    assert ran.status == 2 and "inputs" in ran.err
    assert contents(".") == {"menu.csv": b"channels,price,remark\n3,1.5,mine\n"}


@pytest.mark.usefixtures("undrawn")
def test_the_saved_menu_keeps_options_that_nobody_took(command):
    Path("mine.csv").write_text("channels,price\n3,1.5\n50,99\n")
    first = command("run", "pooling", *SHORT, "--menu", "mine.csv", "--out", "out", "--json").out
    assert pd.read_csv("out/menu.csv")["channels"].tolist() == [3, 50]
    assert command("run", "pooling", *SHORT, "--menu", "out/menu.csv", "--json").out == first


@pytest.mark.usefixtures("undrawn")
def test_a_run_that_breaks_while_saving_leaves_earlier_results_whole(command, monkeypatch):
    def full_disk(path, content):
        with path.open("wb") as file:
            file.write(content[:5])
        raise OSError(28, "No space left on device")

    command("run", "pooling", *SHORT, "--out", "out")
    before = contents("out")
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    ran = command("run", "pooling", *SHORT, "--seed", 2, "--out", "out", "--overwrite")
    assert ran.status == 2 and "No space left" in ran.err and contents("out") == before


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["missing.toml"], "missing.toml"),
        (["--set", "run.round=3"], "did you mean rounds"),
        (["--set", "rounds"], "section.key=value"),
        (["--seed", -1], "run.seed"),
        (["--menu", "missing.csv"], "missing.csv"),
        (["--out", "file/out"], "cannot write"),
        (["--out", "file"], "it is a file"),
        (["--save-arrivals"], "needs --out"),
    ],
)
def test_bad_input_exits_with_2_before_any_round(command, monkeypatch, arguments, complaint):
    Path("file").touch()
    monkeypatch.setattr(SpectrumMarket, "run_model", None)
    ran = command("run", *arguments, "--json")
    assert (ran.status, ran.out) == (2, "") and complaint in ran.err


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["run", "--help"]])
def test_help_needs_none_of_the_scientific_stack(arguments):
    heavy = ("numpy", "scipy", "pandas", "matplotlib", "mesa", "fastapi")
    ran = in_a_new_process(
        *arguments, before=f"import sys; sys.modules.update(dict.fromkeys({heavy}))"
    )
    assert ran.returncode == 0 and b"uavmarket" in ran.stdout


def test_a_console_without_unicode_gets_its_output(tmp_path):
    path = tmp_path / "λ.toml"
    path.write_text(load_scenario("pooling").to_toml())
    for arguments in (["--help"], ["run", str(path), *SHORT]):
        ran = in_a_new_process(*arguments, PYTHONIOENCODING="ascii")
        assert (ran.returncode, ran.stderr) == (0, b"") and ran.stdout.isascii()


def test_solving_a_menu_imports_no_library_that_it_does_not_need():
    program = (
        "import atexit, sys; from uavmarket.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    ran = subprocess.run([sys.executable, "-c", program, "solve"], capture_output=True, text=True)
    assert "37.5228" in ran.stdout
    assert {"mesa", "pandas", "matplotlib", "scipy.optimize"}.isdisjoint(ran.stdout.split())
