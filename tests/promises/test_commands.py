"""A script written against the commands of release 0.1.0 keeps working.

Later changes may add to these tests, but not alter them. They read statuses, JSON and files, and
never the wording of a message.
"""

import importlib.util
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from promises import released
from promises.released import (
    FIXTURES,
    WORTH_TO_LARGE,
    files,
    lacking,
    names,
    read_json,
    read_rows,
    rows,
    strict_json,
)
from pytest import approx

pytestmark = pytest.mark.usefixtures("blank_figures")

SAMPLES = FIXTURES / "scenario-format-1"
OPERATOR_COLUMNS = names("""
    operator load actual_load behaviour own_option_share usual_channels usual_price orders_refused
    users users_served paid profit
""")
POINT_COLUMNS = names("""
    runs passed inconclusive failed errors own_option_share own_option_share_low
    own_option_share_high predicted_revenue realised_revenue realised_revenue_low
    realised_revenue_high predicted_welfare realised_welfare realised_welfare_low
    realised_welfare_high
""")
BY_HEIGHT = "height_m objective area_km2 channels_sold payments cost revenue welfare load_uav1"
PAPER_COLUMNS = {
    "fig2": "curve load channels users",
    "fig4": "panel mbs_load objective load count channels price utility profit",
    "fig5": "mbs_load objective total revenue welfare",
    "fig6": "mbs_load objective channels_sold payments cost revenue welfare",
    "fig7": BY_HEIGHT,
    "fig7-50mw": BY_HEIGHT,
    "fig8": "terrain ground_m elevation_deg loss_db",
}
CLUSTER = """
import sys
from distributed import LocalCluster

with LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
    dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False},
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def one_channel(tmp_path):
    (tmp_path / "one.toml").write_text(released.ONE_CHANNEL)


@pytest.fixture
def ask(command):
    """The one object that a command prints with --json."""

    def run(*arguments):
        ran = command(*arguments, "--json")
        assert ran.status == 0, ran.err
        answer = strict_json(ran.out)
        assert answer["format"] == 1
        return answer

    return run


def setting(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("run", "--seed --menu --set --out --overwrite --save-arrivals --json --check"),
        ("solve", "--set --json --csv"),
        ("scenarios", ""),
        ("compare", "--set --out --overwrite --json"),
        ("sweep", "--vary --replications --out --jobs --scheduler --set --json"),
        ("reproduce", "--out --overwrite --json"),
        ("serve", "--host --port --data --scenario"),
    ],
)
@pytest.mark.parametrize("asking", ["--help", "-h"])
def test_help_lists_each_command_and_its_flags(command, name, flags, asking):
    overview, details = command(asking), command(name, asking)
    assert (overview.status, details.status) == (0, 0)
    assert name in overview.out
    assert not lacking(flags.split(), re.findall(r"--[a-z-]+", details.out))


def test_version_prints_the_name_and_a_number(command):
    ran = command("--version")
    assert ran.status == 0
    assert re.match(r"uavmarket \d+\.\d+", ran.out)


@pytest.mark.parametrize("name", ["run", "solve", "compare"])
def test_without_json_a_command_prints_its_result_for_a_person(command, name):
    ran = command(name, "one.toml")
    assert (ran.status, bool(ran.out.strip())) == (0, True)


def test_the_default_scenario_is_the_papers_fig_4a(ask):
    short = setting("run.rounds=1", "run.ticks=5")
    assert ask("solve") == ask("solve", "light-load")
    assert ask("solve")["channels_sold"] == 60
    assert ask("run", *short)["predicted"]["revenue"] == approx(37.52, abs=0.005)
    schemes = ask("compare")["schemes"]
    published = {
        "optimal": 37.52,
        "social": 23.83,
        "complete_information": 50.27,
        "linear_price": 30.02,
        "single_option": 29.77,
    }
    assert {name: schemes[name]["revenue"] for name in published} == approx(published, abs=0.005)


@pytest.mark.parametrize("name", sorted(released.BUNDLED))
def test_a_bundled_scenario_is_listed_and_printed_as_toml(command, name):
    listing, printed = command("scenarios"), command("scenarios", name)
    assert (listing.status, printed.status) == (0, 0)
    assert name in listing.out.split()
    assert tomllib.loads(printed.out)["mbs"]["channels"] > 0


def test_a_printed_scenario_solves_as_its_name_does(command, ask):
    Path("mine.toml").write_text(command("scenarios", "pooling").out, encoding="utf-8")
    assert ask("solve", "mine.toml")["types"] == ask("solve", "pooling")["types"]


def test_solve_prints_the_contract_with_types_in_rising_order(ask):
    answer = ask("solve", "one.toml", *setting("types.1.load=3", "contract.margin=0.01"))
    assert not lacking(released.CONTRACT | {"mbs_load"}, answer)
    assert [lacking(released.CONTRACT_TYPE, each) for each in answer["types"]] == [[], []]
    assert [(each["load"], each["channels"]) for each in answer["types"]] == [(2, 0), (3, 1)]
    assert answer["revenue"] == approx(0.950213 - 0.01)  # 1 - exp(-3), less the margin


def test_solve_adds_the_cycle_when_the_mbs_load_is_a_list(ask):
    answer = ask("solve", "one.toml", *setting("mbs.load=[0, 50]"))
    assert (answer["mbs_load"], answer["channels_sold"]) == (0, 1)
    assert [(m["mbs_load"], m["channels_sold"]) for m in answer["cycle"]] == [(0, 1), (50, 0)]
    assert not lacking(released.CONTRACT, answer["cycle"][1])


def test_run_prints_the_validation(ask):
    answer = ask("run", "one.toml", "--seed", 9, *setting("run.warmup_rounds=1"))
    assert not lacking(released.VALIDATION, answer)
    assert (answer["seed"], answer["rounds"], answer["ticks"]) == (9, 2, 50)
    assert answer["verdict"] in released.VERDICTS
    assert [check["name"] for check in answer["checks"][:4]] == released.CHECKS
    assert not any(lacking(released.CHECK, check) for check in answer["checks"])
    assert [lacking(released.VALIDATION_TYPE, each) for each in answer["types"]] == [[], []]
    for totals in answer["predicted"], answer["realised"]:
        assert totals["revenue"] == approx(WORTH_TO_LARGE)
        assert 0 < totals["welfare"] <= 1


@pytest.mark.parametrize("name", ["solve", "run"])
def test_a_map_adds_the_height_and_each_uavs_area_and_load(ask, name):
    answer = ask(name, SAMPLES / "map.toml")
    assert answer["height_m"] == 300
    assert [uav["load"] / uav["area_km2"] for uav in answer["uavs"]] == approx([14, 8])


@pytest.mark.parametrize("name", ["solve", "run"])
def test_a_trace_adds_what_was_found_in_each_column(ask, name):
    found = {each["column"]: each for each in ask(name, SAMPLES / "trace.toml")["trace"]}
    north = found["north"]  # 3, 5, 1, 4, 2, 3 and 3, with one gap
    assert (north["ticks"], north["gaps"], north["load"]) == (7, 1, approx(3))
    assert 0 < north["dispersion"] < 1


def test_the_best_height_of_the_ring_is_near_the_papers(ask):
    assert ask("solve", "uav-ring")["height_m"] == approx(674.7, abs=2)


@pytest.mark.parametrize(
    ("sample", "assignment"),
    [
        *(
            ("types", f"operators.behaviour={b}")
            for b in ("rational", "logit", "estimator", "bandit")
        ),
        *(("types", f"demand.kind={kind}") for kind in ("poisson", "overdispersed", "calls")),
        *(("types", f"contract.objective={goal}") for goal in ("revenue", "welfare")),
        *(
            ("map", f"radio.terrain={terrain}")
            for terrain in ("paper", "suburban", "urban", "dense-urban", "high-rise")
        ),
    ],
)
def test_each_word_that_a_key_took_still_runs(ask, sample, assignment):
    assert ask("run", SAMPLES / f"{sample}.toml", "--set", assignment)["types"]


def test_run_posts_the_menu_that_solve_prints_as_csv(command, ask):
    ran = command("solve", "one.toml", "--csv", *setting("contract.margin=0.1"))
    row = rows(ran.out)[-1]
    terms = [float(row[column]) for column in ("load", "channels", "price")]
    assert (ran.status, terms) == (0, approx([2, 1, WORTH_TO_LARGE - 0.1]))
    Path("menu.csv").write_text(ran.out)
    assert ask("run", "one.toml", "--menu", "menu.csv")["realised"]["revenue"] == approx(terms[2])


@pytest.mark.parametrize(
    ("assignment", "verdict", "status"),
    [
        ("validation.tolerance=0.05", "pass", 0),
        ("types.2.actual_load=0.5", "fail", 1),
        ("validation.tolerance=0.000001", "inconclusive", 3),
    ],
)
def test_only_check_turns_the_verdict_into_the_exit_status(command, assignment, verdict, status):
    long = setting("run.rounds=100", "run.ticks=5000", "contract.margin=0.1", assignment)
    ran = command("run", "one.toml", *long, "--check", "--json")
    assert (strict_json(ran.out)["verdict"], ran.status) == (verdict, status)
    assert command("run", "one.toml", *long).status == 0


@pytest.mark.parametrize(
    "arguments",
    [
        "run missing.toml",
        "run one.toml --set mbs.channels=0 --json",
        "run one.toml --set mbs.chanels=3",
        "run one.toml --menu missing.csv",
        "run one.toml --save-arrivals",
        "run one.toml --no-such-flag",
        "solve one.toml --json --csv",
        "solve one.toml --set format=999",
        "scenarios no-such-name",
        "compare missing.toml",
        "sweep one.toml --vary mbs.channels=1,0 --out grid",
        "sweep one.toml --vary run.seed=1,2 --out grid",
        "serve --port 0 --scenario missing.toml",
        "no-such-command",
    ],
)
def test_bad_input_exits_with_2_and_explains_on_standard_error(command, arguments):
    ran = command(*arguments.split())
    assert (ran.status, ran.out, bool(ran.err.strip())) == (2, "", True)


def test_a_runs_folder_has_its_files_and_columns(ask):
    answer = ask("run", "one.toml", "--out", "out", "--save-arrivals")
    assert not lacking(released.RUN_FILES | {"arrivals.csv"}, files("out"))
    summary = read_json("out/summary.json")
    assert {key: summary[key] for key in answer} == answer
    libraries = names("uavmarket mesa numpy scipy pandas matplotlib python")
    assert not lacking(libraries, summary["versions"])
    for name, length, columns in (
        ("rounds", 3, released.ROUND_COLUMNS | {"round"}),
        ("operators", 2, OPERATOR_COLUMNS),
        ("arrivals", 150, names("tick mbs operator_1 operator_2")),
        ("menu", 2, names("load channels price")),
    ):
        table = read_rows(f"out/{name}.csv")
        assert (len(table), lacking(columns, table[0])) == (length, []), name
    assert ask("run", "out/scenario.toml") == answer
    assert ask("run", "one.toml", "--menu", "out/menu.csv")["realised"] == answer["realised"]


def test_a_folder_has_every_menu_of_a_cycle_and_the_copy_of_a_trace(ask):
    ask("run", "one.toml", *setting("mbs.load=[0, 50]"), "--out", "cycle")
    assert {float(row["mbs_load"]) for row in read_rows("cycle/menu.csv")} == {0, 50}
    answer = ask("run", SAMPLES / "trace.toml", "--out", "trace")
    assert "replayed.csv" in files("trace")
    assert ask("run", "trace/scenario.toml")["realised"] == answer["realised"]


@pytest.mark.parametrize(("name", "saved"), [("run", "summary"), ("compare", "comparison")])
def test_earlier_results_are_replaced_only_with_overwrite(command, name, saved):
    assert command(name, "one.toml", "--out", "out").status == 0
    before = read_json(f"out/{saved}.json")
    again = name, "one.toml", *setting("contract.margin=0.1"), "--out", "out"
    assert (command(*again).status, read_json(f"out/{saved}.json")) == (2, before)
    assert command(*again, "--overwrite").status == 0
    assert read_json(f"out/{saved}.json") != before


def test_compare_prints_and_saves_each_scheme(ask):
    answer = ask("compare", "one.toml", "--out", "out")
    assert not lacking({"schemes", "notes"}, answer)
    assert not any(lacking(released.SCHEME, answer["schemes"][name]) for name in released.SCHEMES)
    assert not lacking(released.COMPARISON_FILES, files("out"))
    saved, table = read_json("out/comparison.json"), read_rows("out/comparison.csv")
    assert {key: saved[key] for key in answer} == answer
    assert not lacking(released.SCHEME, table[0])
    assert not lacking(released.SCHEMES, [row["scheme"] for row in table])


def test_sweep_prints_a_row_a_point_and_saves_a_row_a_run(command, ask):
    grid = "--vary", "contract.margin=0:0.1:0.1", "--vary", "mbs.load=[0,0],[0,50]"
    flags = *setting("run.rounds=2"), "--out", "out", "--jobs", 1
    answer = ask("sweep", "one.toml", *grid, *flags, "--replications", 2)
    assert not lacking(names("scenario vary confidence notes"), answer)
    assert (answer["replications"], answer["runs"], answer["errors"]) == (2, 8, 0)
    assert not lacking(released.SWEEP_FILES, files("out"))
    assert read_json("out/sweep.json")["format"] == 1
    varied = {"contract.margin", "mbs.load"}
    revenues = [(WORTH_TO_LARGE - margin) * share for margin in (0, 0.1) for share in (1, 0.5)]
    for points in answer["points"], read_rows("out/summary.csv"):
        assert not lacking(POINT_COLUMNS | varied, points[0])
        assert [float(point["realised_revenue"]) for point in points] == approx(revenues)
    runs = read_rows("out/results.csv")
    assert (len(runs), lacking(released.SWEEP_COLUMNS | varied, runs[0])) == (8, [])

    assert command("sweep", "one.toml", *grid, *flags, "--replications", 1).status == 2
    assert command("sweep", "one.toml", *grid[:2], *flags, "--replications", 2).status == 2
    assert read_rows("out/results.csv") == runs


@pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="needs the extra `cluster`")
def test_sweep_runs_on_the_workers_of_a_scheduler(ask):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as cluster:
        address = cluster.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        grid = "--vary", "contract.margin=0.1"
        (point,) = ask("sweep", "one.toml", *grid, "--out", "out", "--scheduler", address)["points"]
    assert point["realised_revenue"] == approx(WORTH_TO_LARGE - 0.1)


def test_reproduce_prints_the_claims_and_saves_each_figure_with_its_data(command, ask):
    Path("out").mkdir()
    Path("out/summary.json").write_text("{}")
    assert command("reproduce", "--out", "out").status == 2
    claims = ask("reproduce", "--out", "out", "--overwrite")["claims"]
    assert not lacking(released.CLAIM, claims[0])
    summary = read_json("out/summary.json")
    assert (summary["format"], summary["claims"], "versions" in summary) == (1, claims, True)
    assert not lacking(released.CLAIM, read_rows("out/claims.csv")[0])
    for figure, columns in PAPER_COLUMNS.items():
        assert not lacking({"report.html", f"{figure}.png", f"{figure}.pdf"}, files("out"))
        assert not lacking(columns.split(), read_rows(f"out/{figure}.csv")[0])
