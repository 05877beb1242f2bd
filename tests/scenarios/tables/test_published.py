"""Traces as they are published: long, with other columns, packed, or in workbooks."""

import gzip
import io
import itertools
import random
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uavmarket.market.errors import InputError
from uavmarket.scenarios.tables import delimited, text
from uavmarket.scenarios.tables.columns import read_table
from uavmarket.scenarios.tables.sheets import read_grid
from uavmarket.scenarios.tables.traces import Selection, read_trace

PIER, PARK = [3, 5, 2, 4], [11, 9, 14, 10]
TIMES = ["09:00", "09:05", "09:10", "09:15"]


@pytest.fixture
def read(tmp_path):
    def read(data, whole=True, **wanted):
        path = tmp_path / "users.csv"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_trace(path, Selection(**wanted), whole)

    return read


def counts(trace):
    return {name: column.tolist() for name, column in trace.columns.items()}


def long_table(header, row, sites=("41", "57"), times=TIMES):
    cells = [
        (t, s, c[i]) for i, t in enumerate(times) for s, c in zip(sites, (PIER, PARK), strict=True)
    ]
    rows = [row.format(t=t, s=s, n=n, i=i) for i, (t, s, n) in enumerate(cells)]
    return "\n".join([header, *rows])


def wide_table(**columns):
    rows = zip(*([name, *cells] for name, cells in columns.items()), strict=True)
    return "\n".join(",".join(map(str, row)) for row in rows)


def workbook(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,cell,users", "{t},{s},{n}"),
        ("time,cell_id,n_on", "{t},{s}.0,{n}"),
        ("q,time,w", "{s},{t},{n}"),
        ("ID,Date,Time,SensorID,Hourly_Counts", "{i},2024-03-01,{t},{s},{n}"),
        ("time;site;lat;rssi;battery;seen", "{t};{s};55,{s};-7{i},5;9{i};{n}"),
        ("time,site,users,dropped,remark", "{t},{s},{n},{i},sum"),
    ],
)
def test_a_long_table_is_pivoted_with_a_note(read, header, row):
    trace = read(long_table(header, row))
    assert counts(trace) == {"41": PIER, "57": PARK}
    assert "a row for each time and site" in trace.notes[0]


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"])
def test_shuffled_rows_are_put_in_order_and_a_missing_one_is_a_gap(read, form):
    moments = [(2023, 12, 31, 23), (2024, 1, 1, 0), (2024, 1, 1, 13), (2024, 2, 1, 1)]
    times = [datetime(*moment).strftime(form) for moment in moments]
    header, *rows = long_table("when,who,users", "{t},{s},{n}", ("pier", "park"), times).split("\n")
    del rows[2]
    random.Random(1).shuffle(rows)
    trace = read("\n".join([header, *rows]))
    assert counts(trace) == {"pier": [3, 2, 4], "park": PARK}
    assert trace.missing["pier"].tolist() == [1]


def test_times_without_dates_may_pass_midnight(read):
    table = long_table("time,cell,users", "{t},{s},{n}", times=["23:00", "23:30", "0:00", "0:30"])
    assert counts(read(table))["41"] == PIER


def test_names_settle_what_a_long_table_leaves_open(read):
    table = long_table("time,cell,label,in,out", "{t},{s},site {s},{n},1{n}")
    with pytest.raises(InputError, match=r'users_column = "in" or demand\.users_column = "out"'):
        read(table)
    assert counts(read(table, users_column="In", columns=("57",))) == {"57": PARK}
    assert list(read(table, users_column="in", site_column="label").columns) == [
        "site 41",
        "site 57",
    ]
    with pytest.raises(InputError, match="'cel', which is no column here; did you mean cell"):
        read(table, site_column="cel")
    assert "demand.site_column" in read(table, columns=("in",)).notes[0]


def test_two_rows_for_one_time_and_site_are_named(read):
    with pytest.raises(InputError, match="rows 3 and 10 are both for '57' at '09:00'"):
        read(long_table("time,cell,users", "{t},{s},{n}") + "\n09:00,57,8")


def test_the_parts_of_a_count_are_added_up_but_never_with_their_total(read):
    rows = "{t},{s},39,{n}\n{t},{s},33,1\n{t},{s},0,"
    trace = read(long_table("time,square_id,country_code,calls", rows))
    assert counts(trace) == {"41": [n + 1 for n in PIER], "57": [n + 1 for n in PARK]}
    assert "added up over 'country_code'" in trace.notes[1]
    for column, other in (("direction", "Total"), ("quantity", "rain")):
        table = long_table(f"time,site,{column},users", f"{{t}},{{s}},in,3\n{{t}},{{s}},{other},3")
        with pytest.raises(InputError, match=f"both for '41' at '09:00', and differ in '{column}'"):
            read(table)
    with pytest.raises(InputError, match=r"add up to over 100,000 users\. Set demand\.scale"):
        read(long_table("time,site,lane,users", "{t},{s},1,{n}\n{t},{s},2,100000"))


def test_a_total_of_the_other_columns_is_the_count(read):
    north, south = np.array(PIER + PARK), np.array(PARK + PIER)
    table = {"time": TIMES * 2, "site": "aaaabbbb", "north": north, "south": south}
    assert counts(read(wide_table(**table, total=north + south)))["a"] == [14, 14, 16, 14]
    with pytest.raises(InputError, match=r"demand\.users_column"):
        read(wide_table(**table, total=north * south))


def test_variables_are_doubted_by_name_but_sites_are_not(read):
    for column, doubts in (("variable", {"battery": "a measurement"}), ("site", {})):
        table = long_table(f"time,{column},value", "{t},{s},{n}", ("users", "battery"))
        assert read(table).doubts == doubts


def test_joined_files_read_as_one(read):
    table = wide_table(time=TIMES, pier=PIER)
    assert counts(read(f"{table}\n{table}")) == {"pier": PIER * 2}


def test_the_hour_that_comes_twice_is_kept(read):
    hours = [*range(60), 59, *range(60, 100)]
    rows = [f"{hour},{site},{at % 7}" for at, hour in enumerate(hours) for site in "ab"]
    assert counts(read("\n".join(["tick,site,users", *rows])))["b"] == [n % 7 for n in range(101)]


def test_counts_under_a_repeated_date_are_not_taken_for_sites(read):
    a, b = np.random.default_rng(1).poisson(500, (2, 24)).tolist()
    dates = [f"2024-03-0{1 + row // 3}" for row in range(24)]
    assert counts(read(wide_table(date=dates, Station=a, b=b))) == {"Station": a, "b": b}


def test_a_tick_on_every_row_keeps_a_table_wide(read):
    day, night = [3, 3, 9, 9, 1, 1], [4, 0, 2, 7, 5, 5]
    table = wide_table(tick=range(6), location="ababab", day=day, night=night)
    assert counts(read(table)) == {"day": day, "night": night}


def test_flags_calendar_numbers_and_sums_are_doubted(read):
    a, b, c = np.random.default_rng(1).poisson([[4], [9], [6]], (3, 28))
    days = np.arange(28) % 7
    table = wide_table(open=1 * (days < 5), d=days, battery_pct=90 - days, a=a, c=c, b=b, z=a + b)
    assert read(table).doubts == {
        "open": "a flag (it is only ever 0 or 1)",
        "d": "a calendar number",
        "battery_pct": "a measurement",
        "z": "the sum of 'a', 'b'",
    }
    chosen = read(table, columns=("b", "a"))
    assert (list(chosen.columns), chosen.doubts) == (["b", "a"], {})


@pytest.mark.parametrize("how", ["columns", "needed"])
def test_columns_that_nobody_asked_for_may_hold_anything(read, how):
    junk = {"x": [-1.5, "n/a", "total", 1e9], "X": ["#DIV/0!", 1, '"1,234"', 2], "": PARK}
    table = wide_table(time=TIMES, **junk, people=PIER)
    assert counts(read(table, **{how: ("People",)})) == {"people": PIER}


@pytest.mark.parametrize("ends", [(";", ";", "", ""), (";",) * 4, (";NA",) * 4])
def test_empty_columns_are_set_aside_with_a_note(read, ends):
    rows = [f"{t};{a};;{b}{end}" for t, a, b, end in zip(TIMES, PIER, PARK, ends, strict=True)]
    trace = read("\n".join(["time;pier;mill;park;yard", *rows]))
    assert counts(trace) == {"pier": PIER, "park": PARK}
    assert "'mill', 'yard'" in trace.notes[1]


def test_a_row_cut_short_and_a_footnote_are_set_aside_with_their_rows(read):
    trace = read(wide_table(time=TIMES, pier=PIER, park=PARK) + "\n09:20,1\nSource: the town")
    assert counts(trace) == {"pier": PIER, "park": PARK}
    assert [note[-2] for note in trace.notes if note.startswith("Set aside 1 row")] == ["7", "6"]


def test_many_short_rows_are_a_way_to_write_blanks(read):
    trace = read("time,a,b\n09:00,3,1\n09:05,5\n09:10,2\n09:15,4")
    assert (counts(trace), trace.gaps) == ({"a": PIER, "b": [1]}, {"a": 0, "b": 3})


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('time,a\n9:00,"1,204"\n9:05,987\n9:10,"1,151"', [1204, 987, 1151]),
        ('time,a\n9:00,"1,204"\n9:05,"2,000"', [1204, 2000]),
        ("time;a\n9:00;1.204\n9:05;987", [1204, 987]),
        ("time,a\n9:00,1.204\n9:05,2", [1.204, 2]),
        ("time;a\n9:00;1,204\n9:05;0,5", [1.204, 0.5]),
    ],
)
def test_thousands_are_told_from_decimals_in_a_column_of_counts(read, table, expected):
    assert counts(read(table, whole=False)) == {"a": expected}


@pytest.mark.parametrize("cell", ["3.4", "2400000"])
def test_averaged_and_huge_counts_name_the_scale(read, cell):
    with pytest.raises(InputError, match=r"row 2.*demand\.scale"):
        read(f"time,pier\n09:00,{cell}\n09:05,2")


def test_a_dead_sensor_is_noted_but_nights_and_quiet_sites_are_not(read):
    dead, nights, quiet = np.random.default_rng(1).poisson([[10], [10], [0.05]], (3, 240))
    dead[100:160] = 0
    nights[np.arange(240) % 24 < 9] = 0
    (note,) = read(wide_table(dead=dead, nights=nights, quiet=quiet)).notes
    assert "'dead' has a run of 60 zeros, from row 102 to row 161" in note


def test_a_packed_table_and_a_workbook_read_as_the_plain_one(read):
    plain = wide_table(time=TIMES, pier=PIER, park=PARK)
    times = [datetime(2024, 3, 1, 9, minute) for minute in range(4)]
    rows = [["Counts"], [], ["time", "pier", "park"], *zip(times, PIER, PARK, strict=True)]
    book = workbook([["Read me"], ["Counted by the town"]], rows)
    assert read(gzip.compress(plain.encode())) == read(book) == read(plain)


def test_a_workbooks_numbers_are_never_ambiguous_nor_its_formulas_blank(tmp_path):
    path = tmp_path / "types.xlsx"
    path.write_bytes(workbook([["load", "count"], [1.234, 2], ["2,5", None]]))
    rows = read_table(path, ["load"], ["count"])
    assert [row.values for row in rows] == [{"load": 1.234, "count": 2}, {"load": 2.5}]
    path.write_bytes(workbook([["load", "count"], [1, "=1+1"]]))
    with pytest.raises(InputError, match=r"row 2, column 'count': '=1\+1' is a formula that"):
        read_table(path, ["load"], ["count"])


def test_a_grid_keeps_cells_as_text():
    rows = [["id", "name"], ["007", "Ada"], ["1.50", "Bo"]]
    assert read_grid(b"id;name\n007;Ada\n1.50;Bo", "list").head() == rows
    assert read_grid(workbook(rows), "list").head() == rows


def test_what_unpacks_to_too_much_or_is_damaged_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_MEGABYTES", 1)
    archive, large = io.BytesIO(), b"1\n" * 600_000
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/worksheets/sheet1.xml", large)
    for data in (gzip.compress(large), archive.getvalue()):
        with pytest.raises(InputError, match="unpacked, is larger than the limit of 1 MB"):
            read(data)
        with pytest.raises(InputError, match="damaged"):
            read(data[:100])


CELLS = st.sampled_from(
    ["", "7", " 7", "007", "1.50", "NA", '"a,b"', '"c\nd"', "é\u200b", "123456"]
)


@given(st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=8), st.sampled_from(["", "\n"]))
def test_pandas_splits_as_the_csv_module_does(rows, end):
    table = "\n".join(map(",".join, [["1", "2", "3", "4"], *rows])) + end
    lines = table.split("\n")
    expected = list(delimited._rows("", lines, ","))
    grid = delimited._split_in_bulk(
        table, ",", [row for _, row in expected], len(table.splitlines())
    )
    if "c\nd" in table:
        assert grid is None
    else:
        assert list(zip(grid.lines.tolist(), grid.head(), strict=True)) == expected


def test_a_large_long_table_is_pivoted_alike(read, monkeypatch):
    rows = [f"{1_700_000_000 + t},{site},{t % 7}" for t in range(50) for site in "abc"]
    monkeypatch.setattr(delimited, "LARGE", 1_000)
    found = counts(read("\n".join(["time,site,users", *rows])))
    assert found == {site: [t % 7 for t in range(50)] for site in "abc"}


def test_a_large_file_keeps_its_counts_and_its_row_numbers(read, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE", 50_000)
    users = np.random.default_rng(1).poisson(9, 17_000).tolist()  # more than pandas reads at once
    rows = [f"{t},{n}" for t, n in zip(itertools.count(1_700_000_000_000), users)]
    assert len("\n".join(rows)) > delimited.LARGE
    assert counts(read("\n".join(["Title", "", "when,a", *rows]))) == {"a": users}
    with pytest.raises(InputError, match="row 17004, column 'a': 'x' is not"):
        read("\n".join(["when,a", "", *rows, "", "1800000000000,x"]))
