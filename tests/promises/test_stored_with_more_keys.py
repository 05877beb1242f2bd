"""Stored open markets, learning managers, quotas and holdouts open, and give the same figures.

Later changes may add to these tests, but not alter them. In no sample can an order be refused.
"""

import json
import shutil
import tomllib

import pandas as pd
import pytest
from promises.added_names import SAMPLES, assert_holds
from promises.released import FIXTURES, read_json, strict_json

from uavmarket.analysis import sweep
from uavmarket.scenarios import load_scenario

pytestmark = pytest.mark.usefixtures("blank_figures")

RUNS = ["open-types", "learning", "rationing", "quota", "holdout"]
# A later release may judge a run differently, but must find the same in it.
JUDGEMENTS = {
    *("verdict", "checks", "notes", "versions", "tolerance"),
    *("utility_interval", "own_option_interval", "revenue_interval", "welfare_interval"),
}


def assert_same_in_stored_columns(found, stored, apart_from=()):
    kept = pd.read_csv(stored).drop(columns=list(apart_from))
    pd.testing.assert_frame_equal(
        pd.read_csv(found)[kept.columns], kept, check_dtype=False, rtol=1e-7
    )


@pytest.mark.parametrize("name", [*RUNS, "open-uniform", "open-gamma", "degrees"])
def test_every_key_of_a_scenario_is_read_and_written_back(name):
    path = SAMPLES / f"{name}.toml"
    stored, scenario = tomllib.loads(path.read_text(encoding="utf-8")), load_scenario(path)
    assert_holds(scenario, stored, apart_from={"file", "format"})
    assert_holds(tomllib.loads(scenario.to_toml()), stored, apart_from={"file", "format"})


def test_the_keys_that_a_scenario_leaves_out_describe_the_same_market():
    source = {
        "mbs": {"channels": 60, "load": 45},
        "types": [{"load": 2}, {"load": 5}],
        "population": {"operators": 3},
    }
    defaults = {
        "contract": {"rationing": False, "max_options": None},
        "population": {"stay_rounds": 1, "loads": "types"},
    }
    assert_holds(load_scenario(source), defaults)
    learning = load_scenario(source, {"manager.policy": "learning"})
    assert learning.manager.max_load == 30
    assert load_scenario(source, {"manager.max_load": 8}).manager.policy == "informed"


@pytest.mark.parametrize("name", RUNS)
def test_a_runs_folder_repeats_with_the_same_figures_and_tables(command, name):
    stored = FIXTURES / f"run-format-1-{name}"
    ran = command("run", stored / "scenario.toml", "--json", "--out", "again")
    assert ran.status == 0, ran.err
    summary = read_json(stored / "summary.json")
    assert_holds(strict_json(ran.out), summary, apart_from=JUDGEMENTS)
    assert_holds(read_json("again/summary.json"), summary, apart_from=JUDGEMENTS)
    for table in stored.glob("*.csv"):
        assert_same_in_stored_columns(f"again/{table.name}", table)


def test_a_stored_menu_with_quotas_can_be_posted_again(command):
    stored = FIXTURES / "run-format-1-rationing"
    ran = command("run", stored / "scenario.toml", "--menu", stored / "menu.csv", "--json")
    assert ran.status == 0, ran.err
    realised = read_json(stored / "summary.json")["realised"]
    assert_holds(strict_json(ran.out)["realised"], realised, apart_from=JUDGEMENTS)


def test_a_comparisons_folder_is_recognised_and_repeats(command, tmp_path):
    stored = FIXTURES / "comparison-format-1-open-types"
    out = shutil.copytree(stored, tmp_path / "out")
    arguments = "compare", SAMPLES / "open-types.toml", "--out", out
    assert command(*arguments).status == 2
    assert command(*arguments, "--overwrite").status == 0
    found, kept = (read_json(folder / "comparison.json") for folder in (out, stored))
    assert_holds(found, kept, apart_from={"terms", "notes"})
    table = pd.read_csv(out / "comparison.csv", index_col="scheme")
    assert_holds(table.to_dict("index"), kept["schemes"], apart_from={"terms"})


def test_a_stopped_sweep_of_an_open_market_resumes_with_its_rows_kept(tmp_path):
    stored = FIXTURES / "sweep-format-1-open-types"
    out = shutil.copytree(stored, tmp_path / "out")
    # The last run is lost. A figure that no run would give shows that the first is not repeated.
    first, *middle, _ = (out / "runs.jsonl").read_text().splitlines()
    marked = json.dumps(json.loads(first) | {"realised_welfare": 99.0})
    (out / "runs.jsonl").write_text("\n".join([marked, *middle, ""]))
    expected = pd.read_csv(stored / "results.csv")
    expected.loc[0, "realised_welfare"] = 99.0
    expected.to_csv(tmp_path / "expected.csv", index=False)

    vary = {"population.operators": [2, 3], "contract.max_options": [1, 2]}
    sweep(SAMPLES / "open-types.toml", vary, replications=1, out=out, jobs=1)
    assert_same_in_stored_columns(out / "results.csv", tmp_path / "expected.csv", ["verdict"])
