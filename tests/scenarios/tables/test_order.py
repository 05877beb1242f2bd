"""Recordings whose order or shape would be misread without a word."""

from datetime import datetime, timedelta

import pytest

from uavmarket.market import InputError
from uavmarket.scenarios.sites import read_sites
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
    ],
)
def test_dates_put_a_long_table_in_order(tmp_path, form):
    assert _newest_first(tmp_path, form).columns["a"].tolist() == list(range(30))


def test_dates_that_cannot_be_read_are_noted(tmp_path):
    trace = _newest_first(tmp_path, "%d Floréal %Y %H:%M (%j)")
    assert any("file's order is taken" in note for note in trace.notes)


def test_times_across_the_top_get_a_warning(tmp_path):
    trace = _read(tmp_path, ["site,08:00,09:00,10:00", "pier,3,9,4", "park,7,2,8", "mill,1,5,5"])
    assert any("transposing" in note for note in trace.notes)


@pytest.mark.parametrize(("others", "warned"), [(12, True), (950, False)])
def test_a_code_for_no_count_gets_a_warning(tmp_path, others, warned):
    trace = _read(tmp_path, ["pier", "4", "999", str(others), "7"])
    assert any("has 999 in row 3" in note for note in trace.notes) == warned


def test_sites_without_coordinates_are_told_of_degrees_too(tmp_path):
    (tmp_path / "sites.csv").write_text("name,geometry\npier,POINT (151.21 -33.865)\n")
    with pytest.raises(InputError, match="or latitude and longitude"):
        read_sites(tmp_path / "sites.csv")


def test_an_accent_typed_apart_makes_no_new_site(tmp_path):
    rows = ["09:00,caf\u00e9,3", "09:00,park,8", "09:05,cafe\u0301,4", "09:05,park,7"]
    path = tmp_path / "trace.csv"
    path.write_text("\n".join(["time,site,users", *rows]), encoding="utf-8")
    assert read_trace(path).columns["caf\u00e9"].tolist() == [3, 4]
