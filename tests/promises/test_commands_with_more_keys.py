"""A script that reads the JSON of open markets, quotas, holdouts and maps in degrees keeps working.

Later changes may add to these tests, but not alter them. They never read the wording of a message.
"""

import math
import re
from itertools import pairwise
from pathlib import Path

import pytest
from promises import added_names, released
from promises.added_names import SAMPLES, assert_holds, utility
from promises.released import lacking, names, rows, strict_json
from pytest import approx


@pytest.fixture
def ask(command):
    """The one object that a command prints with --json, for a sample scenario."""

    def run(name, sample, *settings):
        flags = [f"--set={setting}" for setting in settings]
        ran = command(name, SAMPLES / f"{sample}.toml", *flags, "--json")
        assert ran.status == 0, ran.err
        answer = strict_json(ran.out)
        assert answer["format"] == 1
        return answer

    return run


def test_the_bundled_scenarios_are_listed(command):
    assert not lacking(added_names.BUNDLED, re.findall(r"[a-z-]+", command("scenarios").out))


def test_solve_gives_a_bound_the_posted_options_and_a_row_for_each_rationed_option(ask):
    answer = ask("solve", "rationing")
    one, two = utility(4, 1), utility(4, 2)
    assert (answer["revenue"], answer["bound"]) == approx((3 * one + 2 * two,) * 2)
    options = [
        {"channels": 1, "price": one, "quota": None},
        {"channels": 2, "price": two, "quota": 2},
    ]
    assert_holds(answer["options"], options)
    assert [(row["count"], row["channels"]) for row in answer["types"]] == [(3, 1), (2, 2)]


def test_solve_prints_quotas_as_run_reads_them(command):
    scenario = SAMPLES / "rationing.toml"
    printed = command("solve", scenario, "--csv").out
    assert [(row["channels"], row["quota"]) for row in rows(printed)] == [("1", ""), ("2", "2")]
    Path("menu.csv").write_text(printed)
    ran = command("run", scenario, "--menu", "menu.csv", "--json")
    assert strict_json(ran.out)["realised"]["revenue"] == approx(
        3 * utility(4, 1) + 2 * utility(4, 2)
    )


@pytest.mark.parametrize("sample", ["rationing", "open-types", "learning", "holdout"])
def test_run_gives_five_checks_with_intervals_and_tolerances(ask, sample):
    answer = ask("run", sample, "validation.tolerance=0.125")
    assert not lacking(released.VALIDATION, answer)
    assert not lacking(added_names.CHECKS, [check["name"] for check in answer["checks"]])
    for check in answer["checks"]:
        assert not lacking(released.CHECK, check)
        assert check["verdict"] in released.VERDICTS
    for figure in "revenue", "welfare":
        low, high = answer["realised"][f"{figure}_interval"]
        assert low <= answer["realised"][figure] <= high
    for row in answer["types"]:
        assert not lacking(added_names.VALIDATION_TYPE, row)
        low, high = row["own_option_interval"]
        assert low <= row["own_option_share"] <= high
        assert row["tolerance"] == 0.125


def test_solve_gives_an_open_markets_expectations(ask):
    answer = ask("solve", "open-types")
    assert not lacking(added_names.OPEN_CONTRACT | {"options", "mbs_load"}, answer)
    small = utility(2, 2)
    large = small + utility(5, 6) - utility(5, 2)
    types = [
        {"low": 2.0, "high": 2.0, "count": 2.0, "channels": 2, "price": small, "filled": 1.0},
        {"low": 5.0, "high": 5.0, "count": 1.0, "channels": 6, "price": large, "filled": 1.0},
    ]
    assert_holds(answer, {"types": types, "payments": 2 * small + large, "refused": 0.0})


@pytest.mark.parametrize(("sample", "revenue"), [("open-uniform", 3.056), ("open-gamma", 3.202)])
def test_continuous_loads_are_cut_into_ranges_that_share_an_option(ask, sample, revenue):
    answer = ask("solve", sample)
    # These menus are not proved optimal, so a later release may find better ones.
    assert revenue <= answer["revenue"] <= answer["bound"]
    assert len(answer["options"]) <= 3
    for row in answer["types"]:
        assert not lacking(added_names.OPEN_CONTRACT_TYPE, row)
        assert row["low"] <= row["load"] <= row["high"]
    for lower, upper in pairwise(answer["types"]):
        assert lower["high"] == approx(upper["low"])
    assert sum(row["count"] for row in answer["types"]) == approx(2)
    assert sum(row["count"] * row["load"] for row in answer["types"]) == approx(2 * 3, rel=1e-4)


def test_a_learning_run_gives_what_the_informed_manager_expects(ask):
    informed = ask("solve", "learning", "manager.policy=informed")
    assert ask("run", "learning")["informed_revenue"] == approx(informed["revenue"])


def test_compare_gives_an_open_markets_schemes(ask):
    schemes = ask("compare", "open-types")["schemes"]
    assert not lacking(added_names.OPEN_SCHEMES, schemes)
    for name in added_names.OPEN_SCHEMES:
        assert not lacking(released.SCHEME, schemes[name])
    rising = ["papers_menu", "optimal", "best_mechanism", "complete_information"]
    for lower, higher in pairwise(rising):
        assert schemes[lower]["revenue"] <= schemes[higher]["revenue"] + 1e-9


@pytest.mark.parametrize("name", ["solve", "run"])
def test_a_holdout_gives_both_parts_of_the_trace_and_both_menus_on_each(ask, name):
    answer = ask(name, "holdout")
    trace = [
        {"column": "north", "ticks": 8, "load": 2.0, "later": {"ticks": 8, "load": 3.0}},
        {"column": "south", "ticks": 8, "load": 5.0, "later": {"ticks": 8, "load": 4.0}},
    ]
    assert_holds(answer["trace"], trace)
    assert not lacking(names("gaps dispersion"), answer["trace"][0]["later"])
    entries = {(entry["menu"], entry["part"]): entry for entry in answer["holdout"]}
    for menu in "fitted", "poisson":
        for part in "earlier", "later":
            for view in "predicted", "as_planned", "informed":
                figures = entries[menu, part][view]
                assert figures["welfare"] == approx(figures["revenue"] + figures["profit"])
    fitted = entries["fitted", "earlier"]
    assert fitted["as_planned"]["welfare"] == approx(fitted["predicted"]["welfare"])


@pytest.mark.parametrize("name", ["solve", "run"])
def test_uavs_in_degrees_are_given_in_metres(ask, name):
    # A hundredth of a degree at the equator, on the WGS 84 ellipsoid.
    east = 6_378_137 * math.radians(0.01)
    north = east * (1 - 0.00669438)
    first, second = ask(name, "degrees")["uavs"]
    assert (first["x_m"], first["y_m"]) == approx((0, north), abs=0.01)
    assert (second["x_m"], second["y_m"]) == approx((east, 0), abs=0.01)
    assert first["load"] == approx(12 * first["area_km2"])
