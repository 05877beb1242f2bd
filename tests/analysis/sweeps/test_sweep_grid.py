from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest

from uavmarket.analysis.sweeps.grid import make_grid
from uavmarket.analysis.sweeps.values import cell, parse_varied, values_of
from uavmarket.market.errors import InputError
from uavmarket.scenarios.reading.overrides import parse_value


def grid_of(vary, settings=None, replications=1, scenario="light-load"):
    return make_grid(scenario, settings or {}, vary, replications, lambda *_: nullcontext(abs))


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0:0.3:0.1", (0, 0.1, 0.2, 0.3)),
        ("1:3", (1, 2, 3)),
        ("100:135:20", (100, 120)),
        ("1:-1:-1", (1, 0, -1)),
        ("0, 1e-2:3e-2:1e-2, .5", (0, 0.01, 0.02, 0.03, 0.5)),
        ("rational, logit", ("rational", "logit")),
        ("600,best", (600, "best")),
        ("true,false", (True, False)),
        ("[100, 120],[140,160],90", ([100, 120], [140, 160], 90)),
        ("o'brien.csv, \"a,b.csv\",C:\\c'.csv", ("o'brien.csv", "a,b.csv", "C:\\c'.csv")),
        (range(1, 3), (1, 2)),
        (np.array([0.5, 1.5]), (0.5, 1.5)),
    ],
)
def test_values_are_read_as_they_were_meant(given, values):
    assert values_of("key", given) == values


def test_a_long_range_is_free_of_float_dust():
    assert values_of("key", "0:10:0.01") == tuple(float(Fraction(i, 100)) for i in range(1001))


@pytest.mark.parametrize("value", [0.1, "best", True, [100, 120.5], [{"load": 4, "column": "é"}]])
def test_set_reads_a_cell_back_as_its_value(value):
    assert parse_value(str(cell(value))) == value


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        ({"mbs.load": "1:5:0"}, "never reaches"),
        ({"mbs.load": "5:1"}, "never reaches"),
        ({"mbs.load": "1..5"}, "first:last:step"),
        ({"mbs.load": "1,,2"}, "spare comma"),
        ({"mbs.load": "1,1.0"}, "twice"),
        ({"mbs.load": "0:1:1e-99"}, "more than 100,000"),
        ({"mbs.load": 120}, "needs a list"),
        ({"mbs.load": []}, "needs a list"),
        ({"mbs.load": "100,nan"}, "mbs.load=nan"),
        ({"mbs.lode": "1,2"}, "did you mean load"),
        ({"mbs.load": "1:1000", "mbs.channels": "1:1000"}, "1,000,000 points"),
        ({"run.seed": "1,2"}, "ask for replications"),
        ({"types.1.load": "1,2", "types": [[{"load": 1}]]}, "would undo types.1.load"),
        ({"run.rounds": "9,5", "run.warmup_rounds": "0,5"}, "run.rounds=5, run.warmup_rounds=5"),
        ({"menu": [[{"load": 77, "channels": 1, "price": 1}]]}, "row for load 77"),
        (["mbs.load"], "must map keys"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(vary, complaint):
    with pytest.raises(InputError, match=complaint):
        grid_of(vary)


def test_a_key_is_varied_once_and_is_not_also_set():
    with pytest.raises(InputError, match="varied twice"):
        parse_varied(["mbs.load=1,2", "mbs.load =3"])
    with pytest.raises(InputError, match="both set and varied"):
        grid_of({"mbs.load": "1,2"}, {"mbs.load": 3})


def test_each_point_has_its_own_values():
    grid = grid_of({"types.2.load": "2.5,2.75", "mbs.load": "90,[100,110]"})
    found = [(each.types[1].load, each.mbs.load) for each in grid.scenarios]
    assert found == [(2.5, 90), (2.5, (100, 110)), (2.75, 90), (2.75, (100, 110))]


def test_seeds_have_eleven_digits_and_are_not_shared_between_base_seeds():
    grids = [grid_of({}, {"run.seed": base}) for base in (0, 1, 2, 2**63 - 1)]
    seeds = {grid.seed(replication) for grid in grids for replication in range(1, 1001)}
    assert len(seeds) == 4000
    assert {len(str(seed)) for seed in seeds} == {11}


def test_a_key_that_nothing_reads_is_noted():
    (note,) = grid_of({"operators.precision": "5,50"}).notes
    assert "operators.precision has no effect" in note


@pytest.mark.parametrize("key", ["demand.file", "types"])
def test_the_digest_follows_the_contents_of_each_varied_file(tmp_path, key):
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for file in files:
        file.write_text("load\n3\n4\n")
    settings = {"demand.kind": "trace"} if key == "demand.file" else {}

    def digest():
        return grid_of({key: files}, settings, scenario={"mbs": {"channels": 9, "load": 3}}).digest

    before = digest()
    assert digest() == before
    files[1].write_text("load\n3\n5\n")
    assert digest() != before


def test_moving_a_trace_leaves_the_sweep_the_same(tmp_path):
    digests = set()
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("north\n3\n4\n")
        demand = {"kind": "trace", "file": str(tmp_path / name)}
        digests.add(
            grid_of({}, scenario={"mbs": {"channels": 9, "load": 3}, "demand": demand}).digest
        )
    assert len(digests) == 1
