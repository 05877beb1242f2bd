"""Recordings whose order or shape would be misread without a word."""

from datetime import datetime, timedelta

import pytest

from uavmarket.market import InputError
from uavmarket.scenarios.tables.traces import read_trace

TIMES = [datetime(2024, 4, 28, 15) + timedelta(hours=24 * day + day % 2) for day in range(30)]


def _read(tmp_path, lines):
    (tmp_path / "trace.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_trace(tmp_path / "trace.csv")


def _newest_first(tmp_path, form):
    rows = [f"{time:{form}};{site};{at}" for at, time in enumerate(TIMES) for site in "ab"]
    return _read(tmp_path, ["time;site;users", *rows[::-1]])


@pytest.mark.parametrize(
    "form",
    [
        "%B %d, %Y %I:%M:%S %p",
        "%b %d, %Y, %I:%M %p",
        "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%d-%b-%y",
        "%Y-%m-%d %I:%M %p",
        "%Y/%m/%d %I:%M:%S %p",
        "%d.%m.%y, %H:%M",
        "%m/%d/%Y %I:%M%p",
        "%a %b %d %H:%M:%S %Y",
        "%a %b %d %H:%M:%S GMT+00:00 %Y",
        "%Y-%m-%d %H:%M:%S CEST",
    ],
)
def test_dates_put_a_long_table_in_order(tmp_path, form):
    assert _newest_first(tmp_path, form).columns["a"].tolist() == list(range(30))


def test_dates_that_cannot_be_read_are_noted(tmp_path):
    trace = _newest_first(tmp_path, "%d Floréal %Y %H:%M (%j)")
    assert any("order of time is not known" in note for note in trace.notes)


def test_times_across_the_top_with_no_site_or_day_get_a_warning(tmp_path):
    trace = _read(tmp_path, ["08:00,09:00,10:00,note", "3,9,4,", "7,2,8,", "1,5,5,"])
    assert any("named by times" in note for note in trace.notes)


@pytest.mark.parametrize(("others", "warned"), [(12, True), (950, False)])
def test_a_code_for_no_count_gets_a_warning(tmp_path, others, warned):
    trace = _read(tmp_path, ["pier", "4", "999", str(others), "7"])
    assert any("has 999 in row 3" in note for note in trace.notes) == warned


@pytest.mark.parametrize("site", ["a4:11:22:33:44:5{}", "10.0.1.{}", "100003090-35324225{}"])
def test_an_address_is_a_site_and_no_time(tmp_path, site):
    rows = [f"{time},{site.format(n)},{at}" for at, time in enumerate(TIMES) for n in (1, 2)]
    trace = _read(tmp_path, ["time,host,clients", *rows])
    assert trace.columns[site.format(2)].tolist() == list(range(30))


def test_a_date_of_installation_is_no_part_of_the_time(tmp_path):
    rows = [f"{time},201{n}-02-22,s{n},{at}" for at, time in enumerate(TIMES) for n in (1, 2)]
    trace = _read(tmp_path, ["when,installed,who,seen", *rows])
    assert trace.columns["s2"].tolist() == list(range(30))


def test_months_by_name_put_a_long_table_in_order(tmp_path):
    rows = [f"{t:%Y,%B,%d,%H},{site},{at}" for at, t in enumerate(TIMES) for site in "ab"]
    trace = _read(tmp_path, ["Year,Month,Day,HourDay,site,users", *rows[::-1]])
    assert trace.columns["a"].tolist() == list(range(30))


@pytest.mark.parametrize(
    ("label", "seconds", "warning"),
    [
        (lambda at, n: "", 0, "many share a time"),
        (lambda at, n: f"rain {at // 4 % 2}", 2, None),
        (lambda at, n: f"shift {n}", 8 * 3600, None),
    ],
)
def test_sites_that_may_be_pooled_in_one_column_get_a_warning(tmp_path, label, seconds, warning):
    rows = [
        f"{time + timedelta(seconds=n * seconds)},{label(at, n)},{at * n % 7}"
        for at, time in enumerate(TIMES)
        for n in range(3)
    ]
    warnings = [n for n in _read(tmp_path, ["time,key,users", *rows]).notes if "Warning" in n]
    assert [warning in note for note in warnings] == [True] * bool(warning)


def test_sites_that_take_turns_in_one_column_are_refused(tmp_path):
    rows = [f"{t + timedelta(seconds=2 * n)},hall {n},{n}" for t in TIMES for n in range(3)]
    with pytest.raises(InputError, match=r'demand\.site_column = "key"'):
        _read(tmp_path, ["time,key,users", *rows])


def test_an_accent_typed_apart_makes_no_new_site(tmp_path):
    rows = ["09:00,caf\u00e9,3", "09:00,park,8", "09:05,cafe\u0301,4", "09:05,park,7"]
    path = tmp_path / "trace.csv"
    path.write_text("\n".join(["time,site,users", *rows]), encoding="utf-8")
    assert read_trace(path).columns["caf\u00e9"].tolist() == [3, 4]
