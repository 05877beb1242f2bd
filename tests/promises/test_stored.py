"""What users stored with release 0.1.0 opens whole, and the same seed gives the same figures.

Later changes may add to these tests, but not alter them. The samples were written by that release,
and are never written again.
"""

import contextlib
import io
import json
import shutil
import sqlite3
import tomllib

import openpyxl
import pandas as pd
import pytest
from promises import released
from promises.client import Game, serving
from promises.released import FIXTURES, assert_holds, read_json, strict_json
from pytest import approx

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import sweep, validate
from uavmarket.scenarios import load_scenario

SCENARIOS = FIXTURES / "scenario-format-1"
CLASS = FIXTURES / "classroom-format-1"
CODES = {"operator": "QBRKV", "manager": "CGFSH"}
SEEDED = read_json(FIXTURES / "seeded-runs.json")
SWEPT = {
    "mbs": {"channels": 30, "load": 15},
    "types": [{"load": 2}, {"load": 5}],
    "run": {"rounds": 4, "ticks": 100},
}
# A later release may judge a run differently, but must find the same in it.
JUDGEMENTS = {"verdict", "checks", "notes", "utility_interval", "versions"}


def assert_same_in_stored_columns(found, stored):
    pd.testing.assert_frame_equal(found[stored.columns], stored, check_dtype=False, rtol=1e-9)


@pytest.mark.parametrize("name", ["types", "menu", "map", "trace"])
def test_every_key_of_a_scenario_is_read_and_written_back(name):
    path = SCENARIOS / f"{name}.toml"
    stored, scenario = tomllib.loads(path.read_text(encoding="utf-8")), load_scenario(path)
    # A trace's path is resolved, and a later release may write a later format.
    assert_holds(scenario, stored, apart_from={"file", "format"})
    assert_holds(tomllib.loads(scenario.to_toml()), stored, apart_from={"file", "format"})


@pytest.mark.parametrize(
    ("name", "key", "tabled"),
    [("types", "types", "types.csv"), ("menu", "menu", "menu.csv"), ("map", "uavs", "uavs.csv")],
)
def test_a_list_may_be_a_csv_file_beside_the_scenario(name, key, tabled, tmp_path):
    listed = load_scenario(SCENARIOS / f"{name}.toml")
    shutil.copy(SCENARIOS / tabled, tmp_path)
    sections = (SCENARIOS / f"{name}.toml").read_text(encoding="utf-8").split("\n\n")
    kept = [section for section in sections if not section.startswith(f"[[{key}]]")]
    (tmp_path / "tabled.toml").write_text("\n\n".join([f'{key} = "{tabled}"', *kept]))
    assert getattr(load_scenario(tmp_path / "tabled.toml"), key) == getattr(listed, key)


def test_the_keys_that_a_scenario_leaves_out_describe_the_same_market():
    defaults = {
        "contract": {"objective": "revenue", "margin": 0},
        "operators": {"behaviour": "rational", "precision": 20, "memory_rounds": None},
        "demand": {"kind": "poisson", "dispersion": 3, "holding_ticks": 5, "known": False},
        "run": {"seed": 1, "warmup_rounds": 0},
        "types": [{"count": 1}, {"count": 1}],
    }
    assert_holds(load_scenario(SWEPT), defaults)
    uav = {"x_m": 900, "y_m": 0, "density_per_km2": 10}
    radio = load_scenario({"mbs": SWEPT["mbs"], "uavs": [uav], "radio": {"a": 10}}).radio
    assert_holds(radio, {"terrain": "paper", "mbs_power_w": 10, "uav_power_w": 0.1})
    assert (radio.height_m, radio.cell_radius_m) == ("best", None)


@pytest.mark.parametrize("name", SEEDED)
def test_the_same_seed_gives_the_same_figures(name):
    recorded = SEEDED[name]
    source = name if name in released.BUNDLED else SCENARIOS / name
    model = SpectrumMarket(load_scenario(source, recorded["overrides"]))
    model.run_model()
    rounds = model.datacollector.get_model_vars_dataframe()
    assert rounds.channels_sold.tolist() == recorded["channels_sold"]
    assert_holds(validate(model).realised, recorded["realised"])


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("name", ["run-format-1", "run-format-1-trace"])
def test_a_runs_folder_repeats_with_the_same_figures_and_tables(command, name):
    stored = FIXTURES / name
    ran = command("run", stored / "scenario.toml", "--json", "--out", "again")
    assert ran.status == 0, ran.err
    assert_holds(strict_json(ran.out), read_json(stored / "summary.json"), apart_from=JUDGEMENTS)
    for table in stored.glob("*.csv"):
        assert_same_in_stored_columns(pd.read_csv(f"again/{table.name}"), pd.read_csv(table))


def test_the_menu_in_a_runs_folder_can_be_posted_again(command):
    stored = FIXTURES / "run-format-1"
    ran = command("run", stored / "scenario.toml", "--menu", stored / "menu.csv", "--json")
    assert_holds(strict_json(ran.out)["realised"], read_json(stored / "summary.json")["realised"])


@pytest.mark.usefixtures("blank_figures")
def test_a_stopped_sweep_resumes_with_its_rows_kept(tmp_path):
    out = shutil.copytree(FIXTURES / "sweep", tmp_path / "sweep")
    # A figure that no run would give shows that the row is read, and not worked out again.
    first, *rest = (out / "runs.jsonl").read_text().splitlines()
    marked = json.dumps(json.loads(first) | {"realised_welfare": 99.0})
    (out / "runs.jsonl").write_text("\n".join([marked, *rest, ""]))
    stored = pd.read_csv(out / "results.csv")
    stored.loc[0, "realised_welfare"] = 99.0

    vary = {"contract.margin": [0, 0.05], "mbs.load": [15, [10, 20]]}
    runs = sweep(SWEPT, vary, replications=2, out=out, jobs=1)
    assert (len(runs), runs.error.isna().all()) == (8, True)
    saved = pd.read_csv(out / "results.csv")
    keys = [*vary, "replication"]
    assert_same_in_stored_columns(stored[keys].merge(saved, on=keys), stored)
    # The margin moves no channel here, so a new run meets the users of its stored neighbour.
    second = saved[(saved.replication == 2) & (saved["mbs.load"] == "15")]
    assert second.realised_welfare.tolist() == approx([stored.realised_welfare.iloc[-1]] * 2)


@pytest.mark.usefixtures("blank_figures")
def test_a_finished_sweep_of_a_saved_scenario_opens_with_the_same_rows(command, tmp_path):
    """Its scenario spells out the defaults of the release, and replays a trace."""
    stored = FIXTURES / "sweep-format-1-trace"
    shutil.copytree(stored, tmp_path / "out")
    ran = command(
        *("sweep", FIXTURES / "run-format-1-trace" / "scenario.toml"),
        *("--set", "run.rounds=100", "--set", "run.ticks=10000"),
        *("--vary", "contract.margin=0,0.05", "--replications", 2, "--out", "out"),
    )
    assert ran.status == 0, ran.err
    for table in "results.csv", "summary.csv":
        assert_same_in_stored_columns(pd.read_csv(f"out/{table}"), pd.read_csv(stored / table))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The server on the sample database, with a copy of the unfinished game to play on."""
    folder = tmp_path_factory.mktemp("class")
    with contextlib.closing(sqlite3.connect(folder / "old.sqlite")) as database:
        database.executescript((CLASS / "games.sql").read_text(encoding="utf-8"))
        database.executescript(
            "INSERT INTO events SELECT NULL, 'XXXXX', kind, data FROM events "
            f"WHERE game = '{CODES['operator']}' ORDER BY id"
        )
    with serving(folder, "--data", "old.sqlite") as site:
        yield site


def test_a_class_database_keeps_its_secret_its_switch_and_its_games(site):
    assert site.secret == "samp-lese-cret-2345"
    assert site.browser().get("/explorer").status_code == 403
    unfinished = {
        "phase": "choosing",
        "round": 3,
        "rounds": 3,
        "joining": False,
        "paused": False,
        "players": [
            {"nickname": "Bot 1", "chosen": True},
            {"nickname": "Wren", "chosen": False},
            {"nickname": "Otter 🦦", "chosen": False},
        ],
    }
    assert_holds(Game(site, CODES["operator"]).view(), unfinished)
    assert_holds(Game(site, CODES["manager"]).view(), {"phase": "finished", "round": 2})


@pytest.mark.parametrize("kind", CODES)
def test_a_stored_game_has_the_same_exports_in_the_released_columns(site, kind):
    game = Game(site, CODES[kind])
    book = game.get("results.xlsx").raise_for_status().content
    sheets = pd.read_excel(io.BytesIO(book), sheet_name=None)
    for name in "choices", "markets":
        stored = pd.read_csv(CLASS / f"{kind}-{name}.csv")
        exported = pd.read_csv(io.BytesIO(game.get(f"{name}.csv").raise_for_status().content))
        assert_same_in_stored_columns(exported, stored)
        assert sheets[name][stored.columns].shape == stored.shape
    stored = read_json(CLASS / "workbooks.json")[kind]
    assert_holds(sheets["leaderboard"].to_dict("records"), stored["leaderboard"])
    about = openpyxl.load_workbook(io.BytesIO(book))["about"]
    assert_holds({row[0]: row[1] for row in about.values}, stored["about"])
    assert "Wren" in game.get("report.html").raise_for_status().text


def test_a_stored_game_goes_on_with_the_same_seats_and_draws(site):
    game = Game(site, "XXXXX")
    game.do("end")
    game.wait_for("finished")
    exported = pd.read_csv(io.BytesIO(game.get("choices.csv").content))
    last = exported[exported["round"] == 3].reset_index(drop=True)
    assert_same_in_stored_columns(last, pd.read_csv(CLASS / "operator-last-round.csv"))
