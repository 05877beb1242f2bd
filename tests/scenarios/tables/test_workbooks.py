"""Workbooks as the usual programs store them, and the other ways in for a trace."""

import io
import re
import sys
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from uavmarket.classroom.courses.rosters import read_roster
from uavmarket.classroom.refusals import Refusal
from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan
from uavmarket.scenarios.tables.sheets import read_grid

MBS = {"channels": 40, "load": 10}
FRAME = pd.DataFrame({"north": [3, 4, 5, 4], "south": [7, 9, 8, 8]})


def workbook(rows, edit=lambda book, sheet: None, **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, **options}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        edit(book, sheet)
    return data.getvalue()


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return data.getvalue()


def rewritten(data, *changes):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        parts = {name: re.sub(old, new, part) for name, part in parts.items()}
    return zipped(parts)


@pytest.fixture
def load(tmp_path):
    def load(key, data, **demand):
        if isinstance(data, bytes):
            (tmp_path / "table").write_bytes(data)
            data = tmp_path / "table"
        if key == "trace":
            return load_scenario({"mbs": MBS, "demand": {"kind": "trace", "file": data, **demand}})
        return load_scenario({"mbs": MBS, key: data})

    return load


def loads(scenario):
    trace = scenario.origin.trace
    return {name: trace.mean(name) for name in trace.columns}


def test_a_formula_that_was_never_calculated_is_refused_where_it_is_used(load):
    for key, rows in (
        ("types", [["load"], [2], ["=A2*2"]]),
        ("trace", [["pier", "park"], [2, "=A2*2"], [3, "=A3*2"]]),
        ("trace", [["time", "site", "users"], ["9:00", "a", 1], ["9:00", "=D1", 2]]),
    ):
        with pytest.raises(InputError, match=r"row \d.*'=.*never calculated"):
            load(key, workbook(rows))
    with pytest.raises(Refusal, match=r"row 2.*never calculated"):
        read_roster(workbook([["Student ID"], ["=1+1"]]), "roster")
    assert load("types", workbook([["load", "notes"], [2, "=A2"]])).types[0].load == 2


def test_a_stored_result_is_used_even_if_it_is_zero_or_empty(load):
    rows = [["pier", "park"], [2, 5], [4, "=A3-4"], [3, '=IF(1,"",1)']]
    as_excel = ' fullCalcOnLoad="1"', ""
    assert "every formula gives 0" in read_grid(rewritten(workbook(rows), as_excel), "b").notes[0]
    empty = r'(<c r="B4")(><f>.*?</f>)<v>0</v>', r'\1 t="str"\2<v></v>'
    assert loads(load("trace", rewritten(workbook(rows), as_excel, empty))) == {
        "pier": 3,
        "park": 2.5,
    }


def test_cells_merged_down_are_for_each_row_and_a_number_merged_across_is_refused(load):
    rows = [["load", "count", "precision"], [2], [5], [8, None, 3]]
    scenario = load("types", workbook(rows, lambda _, sheet: sheet.merge_range("B2:B4", 4)))
    assert [each.count for each in scenario.types] == [4, 4, 4]
    assert any(
        "B2:B4" in note for note in make_plan(load_scenario(scenario, {"run.seed": 2})).notes
    )
    with pytest.raises(InputError, match="merged cells B2:C2"):
        load("types", workbook(rows, lambda _, sheet: sheet.merge_range("B2:C2", 4)))


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
def test_pandas_merges_the_sites_of_a_long_table(load, engine):
    data, times = io.BytesIO(), pd.date_range("2025-06-01", periods=4, freq="h", name="time")
    long = FRAME.set_index(times).rename_axis(columns="site").unstack().to_frame("users")
    long.to_excel(data, engine=engine)
    assert loads(load("trace", data.getvalue())) == {"north": 4, "south": 8}


@pytest.mark.parametrize(
    ("code", "shown"),
    [("00000;@", "00417"), ('"S"0000', "S0417"), (r"000\-000", "000-417"), ("#,##0.00", "417")],
)
def test_an_id_is_read_as_it_is_shown_and_a_hidden_row_is_named(code, shown):
    def edit(book, sheet):
        sheet.write(1, 0, 417, book.add_format({"num_format": code}))
        sheet.set_row(2, options={"hidden": True})

    roster = read_roster(workbook([["Student ID"], [], ["00500"]], edit), "roster")
    assert [student for student, _ in roster.students] == [shown, "00500"]
    assert "hides 1 row" in roster.notes[0]


@pytest.mark.parametrize(
    "options", [{}, {"date_1904": True}, {"constant_memory": True, "in_memory": False}]
)
def test_cells_are_read_as_openpyxl_reads_them_in_strict_open_xml_too(options):
    def edit(book, sheet):
        sheet.write(1, 0, datetime(2025, 3, 1, 9, 5), book.add_format({"num_format": 22}))
        sheet.write(1, 2, time(9, 5), book.add_format({"num_format": "h:mm"}))
        sheet.write_rich_string(1, 27, "a", book.add_format({"bold": True}), "<b>")

    data = workbook([["é & x", 2.5, -3, True]], edit, **options)
    cells = openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows(values_only=True)
    expected = [["" if cell is None else str(cell) for cell in row] for row in cells]
    strict = (
        r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006",
        r"purl.oclc.org/ooxml/\1",
    )
    assert read_grid(data, "book").head() == expected
    assert read_grid(rewritten(data, strict), "book").head() == expected


@pytest.mark.parametrize("units", ["-,-", "[-],[-]", "---,---", "users,–"])
def test_a_row_of_units_may_be_dashes(load, units):
    assert [each.load for each in load("types", f"load,count\n{units}\n4,2".encode()).types] == [4]
    assert len(load("uavs", f"x_m,y_m\n{units}\n400,200".encode()).uavs) == 1
    assert load("trace", f"time,pier\n{units}\n9:00,2".encode()).origin.trace.ticks == 1


def test_a_zip_file_must_hold_one_table(load):
    text = FRAME.to_csv(index=False)
    parts = {"data/c.csv": text, "README.txt": "Counts", "__MACOSX/data/._c.csv": "\0"}
    assert loads(load("trace", zipped(parts))) == {"north": 4, "south": 8}
    with pytest.raises(InputError, match=r"holds 'a\.csv', 'b\.csv'"):
        load("trace", zipped({"a.csv": text, "b.csv": text}))
    with pytest.raises(InputError, match="unpacked, is larger than the limit"):
        load("trace", zipped({"a.csv": bytes(50_000_001)}))


def test_parquet_reads_as_its_frame_does(load):
    pytest.importorskip("pyarrow", reason="needs the extra `parquet`")
    data = FRAME.set_index(pd.date_range("2025-06-01", periods=4)).to_parquet()
    assert loads(load("trace", data)) == {"north": 4, "south": 8}
    with pytest.raises(InputError, match="damaged"):
        load("trace", data[:200])


def test_parquet_without_its_extra_says_what_to_install(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"uavmarket\[parquet\]"):
        load("trace", b"PAR1\0")


def test_a_frame_keeps_its_numbered_columns_its_gaps_and_its_times(load):
    times = pd.date_range("2025-06-01", periods=4, freq="h", tz="Europe/Paris")[::-1]
    frame = pd.DataFrame({41: [9, 7, np.nan, 2], 57: pd.array([1, None, 5, 3], "Int64")}, times)
    scenario = load("trace", frame, holdout=0.5)
    frame.iloc[3] = 0
    assert make_plan(scenario).markets[0].loads == pytest.approx([2, 4])
    assert loads(load_scenario(scenario, {"demand.columns": [41]})) == {"41": 6}
    assert load_scenario(scenario, {"demand.file": frame}) != scenario
    assert scenario.origin.files == ()
