import pickle
from typing import get_args

import numpy as np
import pytest
from markets import played_with_users, rows_of

from uavmarket.agents.behaviours import BEHAVIOURS
from uavmarket.market import InputError, Law
from uavmarket.market.geography.radio import TERRAINS
from uavmarket.scenarios import bundled_scenarios, load_scenario
from uavmarket.scenarios.planning.plan import make_plan
from uavmarket.scenarios.reading.overrides import parse_setting
from uavmarket.scenarios.schema import demand
from uavmarket.scenarios.schema.map_keys import Radio
from uavmarket.scenarios.schema.scenario import Operators

MBS = "[mbs]\nchannels = 200\nload = 120\n"
SMALL = f"# Café prices\n{MBS}[[types]]\nload = 4\ncount = 2\n[[types]]\nload = 10\n"
UAV = "[[uavs]]\nx_m = 1000\ny_m = 0\ndensity_per_km2 = 10\n"


@pytest.fixture
def written(tmp_path):
    def write(text, name="mine.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_scenario_written_out_reads_back_the_same(name, written):
    scenario = load_scenario(name)
    assert load_scenario(written(scenario.to_toml())) == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_however_a_file_was_saved_it_reads_the_same(encoding, written):
    saved = written(SMALL.replace("\n", "\r\n"), "windows.toml", encoding)
    assert load_scenario(saved) == load_scenario(written(SMALL))


def test_spaces_pasted_from_a_web_page_are_spaces(written):
    assert load_scenario(written(SMALL.replace(" ", "\xa0"))) == load_scenario(written(SMALL))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (SMALL.replace("channels", "chanels"), "unknown key mbs.chanels; did you mean channels"),
        (SMALL + "[contrat]", "unknown key contrat; did you mean contract"),
        (SMALL + "[run]\nmargin = 1", "did you mean contract.margin"),
        (SMALL.replace("load = 4", "load = -4"), "types.1.load must be a number above 0"),
        (SMALL.replace("load = 10", "load = nan"), "types.2.load .* not nan"),
        (SMALL.replace("120", "inf"), "mbs.load .* not inf"),
        (SMALL.replace("120", "[120, -1]"), "mbs.load item 2"),
        (SMALL.replace("120", "[]"), "mbs.load is a list whose length"),
        (SMALL.replace("count = 2", "count = 2.5"), "types.1.count must be a whole number"),
        (SMALL.replace("count = 2", "count = true"), "types.1.count must be a whole number"),
        (SMALL.replace("count = 2", "count = 100000"), "100,001 operators .* limit is 100,000"),
        (SMALL.replace("200", "1e9"), "mbs.channels .* to 10,000"),
        (SMALL + '[demand]\nkind = "poison"', "did you mean poisson"),
        (SMALL + "[run]\nrounds = 5\nwarmup_rounds = 5", "leaves none to validate"),
        ("format = 2\n" + SMALL, "format is 2, but this uavmarket reads format 1"),
        (SMALL + "load =", "not valid TOML"),
        (MBS + "[types]\nload = 4", r"types must be a list of tables"),
        (MBS, "no operators"),
        (SMALL + UAV, r"both \[\[types\]\] and \[\[uavs\]\]"),
        (MBS + UAV + "[radio]\nheight_m = -5", "radio.height_m must be a number above 0"),
        (MBS + UAV + UAV, "UAVs 1 and 2"),
        (MBS + UAV + "[radio]\neta_los_db = 20\neta_nlos_db = 2", "swapped"),
        (SMALL + '[demand]\nkind = "spatial"', r"needs \[\[uavs\]\]"),
        (SMALL + "[[menu]]\nload = 4\nchannels = 3\nprice = 1", "no row for load 10"),
        (SMALL + "[[menu]]\nload = 5\nchannels = 3\nprice = 1", "a row for load 5"),
        (SMALL + "[[menu]]\nchannels = 0\nprice = 1", "staying out is free"),
    ],
)
def test_bad_input_is_refused_with_the_file_and_the_key(text, complaint, written):
    with pytest.raises(InputError, match=f"mine.toml: .*{complaint}"):
        make_plan(load_scenario(written(text)))


def test_a_misspelt_bundled_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean light-load"):
        load_scenario("lite-load")


def test_overrides_reach_sections_rows_and_lists():
    texts = [
        "run.rounds=20",
        "types.2.load=2.5",
        "mbs.load=[100, 150]",
        "contract.objective=welfare",
    ]
    overrides = dict(map(parse_setting, texts)) | {"run.seed": np.int64(7)}
    scenario = load_scenario("light-load", overrides)
    assert (scenario.run.rounds, scenario.run.seed, scenario.types[1].load) == (20, 7, 2.5)
    assert (scenario.mbs.load, scenario.contract.objective) == ((100, 150), "welfare")


@pytest.mark.parametrize("key", ["types.load", "types.11.load", "types.0.load", "mbs.load.x.y"])
def test_an_override_that_points_nowhere_is_refused(key):
    with pytest.raises(InputError, match=f"cannot set {key}"):
        load_scenario("light-load", {key: 1})


def test_types_from_a_spreadsheet_equal_types_written_out(written):
    written("My types\n\nLoad;Count;Notes\n4,0;2;small\n10;;\n", "types.csv", "utf-16")
    assert load_scenario(written('types = "types.csv"\n' + MBS)) == load_scenario(written(SMALL))


def test_a_bad_cell_is_refused_with_its_table_and_row(written):
    written("load,count\n4,2\n-10,1\n", "types.csv")
    with pytest.raises(InputError, match=r"types.csv, row 3: load must be a number above 0"):
        load_scenario(written('types = "types.csv"\n' + MBS))


def test_a_trace_gives_loads_for_each_column_or_for_the_types_named(written):
    written("time,North,South,MBS\n10:00,1,9,50\n10:01,3,,70\n10:02,2,5,60\n", "users.csv")
    trace = '[mbs]\nchannels = 80\n[demand]\nkind = "trace"\nfile = "users.csv"\n'
    (market,) = make_plan(load_scenario(written(trace))).markets
    assert (market.loads, market.counts, market.mbs.load) == ((2, 7), (1, 1), 60)
    plan = make_plan(load_scenario(written(trace + '[[types]]\ncolumn = "south"\ncount = 3')))
    assert (plan.markets[0].loads, plan.markets[0].counts) == ((7,), (3,))
    assert any("North" in note for note in plan.notes)


def test_uavs_alike_by_symmetry_are_one_type_and_an_idle_one_stays_out(written):
    twin, idle = UAV.replace("1000", "-1000"), UAV.replace("1000", "10")
    plan = make_plan(load_scenario(written(MBS + UAV + twin + idle + "[radio]\nheight_m = 600")))
    assert plan.markets[0].counts == (2,)
    assert "UAV 3" in plan.notes[0]


def test_a_setting_that_nothing_reads_gets_a_note():
    (note,) = make_plan(load_scenario("light-load", {"operators.precision": 5})).notes
    assert note.startswith("operators.precision has no effect")


def test_every_name_that_the_schema_allows_is_implemented():
    def allowed(section, key):
        return set(get_args(section.model_fields[key].annotation))

    assert allowed(Operators, "behaviour") == set(BEHAVIOURS)
    assert allowed(Radio, "terrain") == set(TERRAINS)


def test_a_new_kind_of_demand_is_one_class_and_one_line(monkeypatch):
    class Steady(Law):
        def gains(self, channels):
            return np.clip(self.load - np.arange(channels), 0, 1)

    class Clockwork(demand.DemandKind):
        def law(self, load):
            return Steady(load)

    monkeypatch.setitem(demand.KINDS, "clockwork", Clockwork)
    settings = {"demand.kind": "clockwork", "demand.known": True}
    model, users = played_with_users("light-load", settings, rounds=2, ticks=5)
    assert users.tolist() == [[120, *range(1, 11)]] * 10
    assert rows_of(model).revenue.tolist() == pytest.approx([model.manager.contract.revenue] * 2)


@pytest.mark.parametrize(
    "text",
    [
        ".".join(["q"] * 50_000) + " = 1",
        "[" + " . ".join(['"#"'] * 50_000) + "]",
        "a = {" + ".".join(["'q'"] * 50_000) + " = 1}",
        "a = " + "[" * 50_000,
        "".join(f'["t{i}"]\n' for i in range(1_000)),
        "a = [" + "1," * 2_100_000 + "]",
    ],
    ids=range(6),
)
def test_a_file_of_pathological_shape_is_refused_unparsed(text, written, monkeypatch):
    monkeypatch.delattr("tomllib.loads")
    with pytest.raises(InputError, match=r"mine\.toml: this cannot be read as a scenario"):
        load_scenario(written(text))


def test_dots_and_brackets_in_comments_and_text_are_harmless(written):
    odd = "[a." * 50
    assert load_scenario(written(f"# it's {odd}\n{SMALL}column = '{odd}'")).types[1].column == odd
