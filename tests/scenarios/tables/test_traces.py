import csv
import io
import pickle
import random

import numpy as np
import pytest

from uavmarket.market.errors import InputError
from uavmarket.scenarios.tables.traces import read_trace

NORTH = [3, 0, 5, 2, 4, 1]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("traces") / "users.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_trace(path)

    return read


def counts(trace):
    return {name: column.tolist() for name, column in trace.columns.items()}


def beside_north(name, cells):
    return f"{name};north\n" + "".join(f"{a};{b}\n" for a, b in zip(cells, NORTH, strict=True))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "-", "#N/A", "null", "undefined"])
def test_a_gap_is_left_out_and_never_read_as_zero(read, gap):
    trace = read(f" North ,mbs\n3,120\n{gap},118\n0,125.0\n")
    assert counts(trace) == {"North": [3, 0], "mbs": [120, 118, 125]}
    assert trace.columns["mbs"].dtype == np.int64
    assert trace.gaps == {"North": 1, "mbs": 0}
    assert trace.notes == ("Column 'North' has 1 gap, skipped and not read as zero.",)


def test_a_trailing_separator_is_no_part_of_a_name(read):
    assert counts(read("users,\n3,\n1,\n")) == {"users": [3, 1]}


def test_an_empty_line_is_a_gap_in_a_file_of_one_column(read):
    trace = read("Festival\nusers\n3\n\n1\n\n")
    assert (counts(trace), trace.gaps) == ({"users": [3, 1]}, {"users": 1})


@pytest.mark.parametrize(
    "text",
    [
        "Counts at the gate\nSite,12\n\ntime,a,b\n10:00,3,1200\n10:01,1,7\n",
        "Counts;;;\n;a;b;\n;3,0;1.200;\n;;;\n;1;7;\n",
        "a\tb\tweather\tTotal\n3\t1 200\tdry\t1203\n1\t7\twet\t8\n",
        ",a,b\n0,3,1200\n1,1,7\n",
        "a,b\n(users),(users)\n3,1200\n1,7\n",
        "Cell ID,a,b,notes\n77,3,1200,\n77,1,7,\n",
    ],
)
def test_a_trace_reads_the_same_however_it_was_saved(read, text):
    assert counts(read(text, "utf-16")) == {"a": [3, 1], "b": [1200, 7]}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Time (s)", [0, 7, 7, 9, 30, 31]),
        ("hour", [22, 23, 0, 1, 2, 3]),
        ("day", [1, 1, 1, 2, 2, 2]),
        ("t", [0, 1, 3, 4, 8, 9]),
        ("x", range(6)),
        ("x", range(600, 0, -100)),
        ("x", [f"2024-03-01T10:0{i}:00Z" for i in range(6)]),
        ("x", [f"0{i + 1}.03.2024" for i in range(6)]),
        ("x", [f"{i + 1}:30 PM" for i in range(6)]),
        ("x", [1_709_287_200 + i * i for i in range(6)]),
        ("x", [45_352, 45_352, 45_353, 45_353, 45_354, 45_354]),
        ("x", [f"{45_352 + i / 24:.5f}".replace(".", ",") for i in range(6)]),
    ],
)
def test_a_clock_is_never_taken_for_users(read, name, cells):
    trace = read(beside_north(name, cells))
    assert counts(trace) == {"north": NORTH}
    assert trace.notes[0] == f"Column '{name}' is a timestamp or an index, and was set aside."


@pytest.mark.parametrize("name", ["Times Square", "T", "day", "Operator no 1", "Day care"])
def test_an_operator_is_not_taken_for_a_clock(read, name):
    assert list(read(beside_north(name, [4, 9, 2, 2, 7, 8])).columns) == [name, "north"]


@pytest.mark.parametrize("load", [0.05, 1, 120, 45_000])
def test_poisson_counts_are_read_back_as_drawn(read, load):
    drawn = np.random.default_rng(1).poisson(load, (200, 30))
    lines = [[f"op{i}" for i in range(30)], *drawn.tolist()]
    trace = read("\n".join(",".join(map(str, line)) for line in lines))
    assert np.array_equal(np.column_stack(list(trace.columns.values())), drawn)


@pytest.mark.parametrize("form", ["2024-03-01 10:{:02}", "01/03/2024 10:{:02}", "17092872{:02}"])
def test_a_jump_in_the_timestamps_is_noted_with_its_row(read, form):
    steady = read(beside_north("time", map(form.format, [0, 5, 10, 15, 20, 25])))
    broken = read(beside_north("time", map(form.format, [0, 5, 10, 30, 35, 40])))
    assert len(steady.notes) == 1
    assert "jumps in 1 place, first at row 5" in broken.notes[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2,3\n5,0,7\n4,4,2\n", {"1": [5, 4], "2": [0, 4], "3": [7, 2]}),
        ("Title\n1,2,3\n5,0,7\n4,4,2\n", {"1": [5, 4], "2": [0, 4], "3": [7, 2]}),
        ("when,4,10\n10:00,5,9\n10:01,3,8\n", {"4": [5, 3], "10": [9, 8]}),
        ("Title\ntime,1.5,15\n10:00,5,9\n10:01,3,8\n", {"1.5": [5, 3], "15": [9, 8]}),
        (",773,767\n10:00,5,9\n10:01,3,8\n", {"773": [5, 3], "767": [9, 8]}),
        ("mbs,1\n120,5\n118,3\n", {"mbs": [120, 118], "1": [5, 3]}),
    ],
)
def test_headers_may_be_numbers_where_that_is_plain(read, text, expected):
    assert counts(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n-1,3\n", "row 3, column 'a': '-1' is not a count"),
        ("a,b\n1,2\n4,2.5\n", "row 3, column 'b': '2.5' is not a count"),
        ("a,b\n100001,2\n4,2\n", "row 2.*0 to 100,000"),
        ("a,b\nfive,2\n4,2\n3,1\n", "row 2.*'five' is not a number"),
        ("a,b\n5 users,2\n4 users,2\n", "row 2.*not a number"),
        ("time,a\n10:00,down\n10:01,3\n10:02,1\n", "row 2.*not a number"),
        ("a;b\n1.200;2\n4;2\n", "row 2.*1.2 or 1200"),
        ("a,A\n1,2\n4,2\n", "columns 1 and 2 are both"),
        ("a,,c\n1,5,3\n4,2,1\n", "column 2 has numbers but no name"),
        ("5,7\n4,2\n", "row 1.*not a header"),
        ("10:00,7\n10:01,2\n", "row 1.*not a header"),
        ("Mon,7\nTue,2\n", "row 1.*not a header"),
        ("time,weather\n10:00,dry\n10:01,wet\n", "no column counts users"),
        ("time,a\n10:00,7\n10:01,2\nTotal,9\n", "row 4.*totals"),
        ("tick,a\n1,7\n2,2\n,9\n", "row 4.*totals"),
        ("a,b\n1,2\n3,5,7\n4,1\n", "row 3.*3 cells"),
        ("a,b\n", "no rows"),
        ("users\n#VALUE!\n5\n2\n", "row 2.*not a number"),
        ("users\nabout 3\n5\n2\n", "row 2.*not a number"),
    ],
)
def test_what_is_not_a_trace_is_refused_with_its_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"users\.csv.*{message}"):
        read(text)


def test_a_name_is_found_whatever_its_case_and_spacing(read):
    trace = read("North Gate,MBS,A+,A-\n1,2,3,4\n")
    names = ("north_gate", "mbs", "a-", "south")
    assert [trace.find(name) for name in names] == ["North Gate", "MBS", "A-", None]


def test_a_guessed_code_page_is_noted(read):
    assert "cp1252" in read("Café\n3\n1\n", "cp1252").notes[0]


def test_a_trace_survives_pickling(read):
    trace = read("a,b\n1,2\n,3\n")
    assert pickle.loads(pickle.dumps(trace)) == trace != read("a,b\n1,2\n0,3\n")


NAMES = ["=1+1", "+a", "-b", "@c", "'=d", "e;=1", 'say "f", twice', "1", "2.5", "NA", "# g", "北"]


@pytest.mark.parametrize("width", [1, 2, 3, 4])
@pytest.mark.parametrize("first", NAMES)
def test_the_clean_copy_reads_back_the_same_and_holds_no_formula(read, first, width):
    rng = random.Random(f"{first}{width}")
    names = [first, *rng.sample([name for name in NAMES if name != first], width - 1)]
    drawn = [rng.choices(["", 0, 1, 2, 3, 500, 100_000], k=width) for _ in range(rng.randrange(13))]
    rows = [[17] * width, [17] * width, *drawn]
    out = io.StringIO()
    csv.writer(out).writerows([["time", *names], *([f"10:{i:02}", *r] for i, r in enumerate(rows))])
    trace = read(out.getvalue())
    expected = [[cell for cell in column if cell != ""] for column in zip(*rows, strict=True)]
    assert list(counts(trace).values()) == expected
    copy = read(trace.to_csv())
    assert (counts(copy), copy.gaps) == (counts(trace), trace.gaps)
    for separator in ",;":
        header = next(csv.reader(io.StringIO(trace.to_csv()), delimiter=separator))
        assert not any(cell.startswith(tuple("=+-@")) for cell in header)
