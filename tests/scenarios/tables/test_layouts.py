"""A trace is read right or not at all, and a refusal's advice leads to the right loads."""

import random
import re
import tomllib
from datetime import datetime, timedelta
from statistics import fmean

import pytest
from recordings import DATED, ORDERS, YEARLESS, written

from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.recording import make_recording

START = datetime(2025, 3, 1)
HOURS = [f"{START + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in range(48)]


@pytest.fixture
def record(tmp_path):
    def record(lines, **keys):
        path = tmp_path / "users.csv"
        path.write_text(lines if isinstance(lines, str) else "\n".join(lines), encoding="utf-8")
        demand = {"kind": "trace", "file": path, **keys}
        scenario = load_scenario({"mbs": {"channels": 40, "load": 10}, "demand": demand})
        return make_recording(scenario, scenario.origin.trace)

    return record


def loads(recording):
    return {name: recording.known.mean(name) for name in recording.known.columns}


def advice(record, lines, **keys):
    """The settings that the refusal offers to paste, in its order."""
    with pytest.raises(InputError) as refusal:
        record(lines, **keys)
    found = re.findall(r'demand\.(\w+ = (?:"[^"]*"|\[[^]]*\]|\d+))', str(refusal.value))
    return [tomllib.loads(each) for each in found]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("layout", ["wide", "by time", "by site", "across"])
def test_the_earlier_half_is_right_or_else_the_keys_of_the_time_make_it_so(record, layout, order):
    rng = random.Random(layout + order)
    forms = [DATED[0], DATED[2], DATED[7], YEARLESS[1]] if layout == "across" else DATED + YEARLESS
    refused = 0
    for form in forms:
        table = written(rng, layout, order, form)
        try:
            found = record(table.text, holdout=0.5)
        except InputError as error:
            assert "needs the order of time" in str(error)
            refused += 1
            found = record(table.text, holdout=0.5, **table.time_keys)
        earlier = {site: users[: len(users) // 2] for site, users in table.counts.items()}
        assert {site: users.tolist() for site, users in found.known.columns.items()} == earlier
    assert refused <= 3


def test_dates_that_fit_either_way_are_asked_about_only_for_a_holdout(record):
    dates = ["01/03/2025", "01/04/2025", "02/03/2025", "02/04/2025"]
    lines = ["date,pier", *(f"{date},{n}" for date, n in zip(dates, (2, 9, 4, 7), strict=True))]
    lines = [lines[0], *lines[:0:-1]]
    assert loads(record(lines)) == {"pier": 5.5}
    day_first, month_first = advice(record, lines, holdout=0.5)
    assert loads(record(lines, holdout=0.5, **day_first)) == {"pier": 3}
    assert loads(record(lines, holdout=0.5, **month_first)) == {"pier": 5.5}


@pytest.mark.parametrize(
    ("times", "earlier"),
    [
        ("22:00 23:00 00:00 01:00", 3),
        ("01:00 00:00 23:00 22:00", 8),
        ("Sat Sun Mon Tue", 3),
        ("10:00 12:00 11:00 13:00", None),
        ("spring autumn summer winter", None),
    ],
)
def test_times_without_a_date_are_in_order_only_if_the_rows_show_it(record, times, earlier):
    lines = ["time,pier", *map("{},{}".format, times.split(), (2, 4, 9, 7))]
    keys = {} if earlier else advice(record, lines, holdout=0.5)[-1]
    assert loads(record(lines, holdout=0.5, **keys)) == {"pier": earlier or 3}


def test_a_format_that_does_not_fit_is_refused(record):
    with pytest.raises(InputError, match=r"'time', such as '2025-03-01 00:00', do not all fit"):
        record(["time,pier", f"{HOURS[0]},3", f"{HOURS[1]},1"], time_format="%d/%m")


def test_names_that_were_taken_for_one_site_are_said_to_be(record):
    found = record(["time,site,users", "9:00,AP 1,2", "9:00,b,7", "9:05,ap1,4", "9:05,b,7"])
    assert loads(found) == {"AP 1": 3, "b": 7}
    assert any("one site: 'AP 1' and 'ap1'" in note for note in found.notes)


def test_sites_with_clocks_of_their_own_are_asked_about(record):
    cells = {"11-1": 3, "1-11": 13, "7-2": 7}
    rows = [f"{t[:-1]}{n},{c},{cells[c]}" for t in HOURS for n, c in enumerate(cells)]
    lines = ["time,cell,users", *rows]
    as_sites, as_one = advice(record, lines)
    assert loads(record(lines, **as_sites)) == cells
    assert loads(record(lines, **as_one)) == {"users": pytest.approx(23 / 3)}


def test_a_survey_is_not_taken_for_a_site_and_one_made_twice_is_named(record):
    surveys = [
        (901, 21, 0, 4),
        (902, 22, 0, 6),
        (903, 21, 24, 6),
        (904, 22, 24, 8),
        (905, 21, 24, 2),
    ]
    rows = [f"{n},{s},{HOURS[day + h]},{users}" for n, s, day, users in surveys for h in range(12)]
    lines = ["count_info_id,arterycode,timecount,count", *rows]
    found = record(lines, **advice(record, lines)[1])
    assert loads(found) == {"21": 4, "22": 7}
    assert any("rows 26 and 50 are both for '21'" in note for note in found.notes)


@pytest.mark.parametrize("site", ["", "pier"])
def test_a_count_that_is_listed_twice_counts_once(record, site):
    users = [14, 2, 3, 1] * 6
    rows = [
        f"{t},{sky},{n}"
        for t, n in zip(HOURS, users, strict=False)
        for sky in ("rain", "fog")[: 1 + (n > 9)]
    ]
    found = record(
        ["time,sky,users,site", *(f"{row},{site}" for row in rows)],
        site_column="site" if site else None,
    )
    assert found.known.columns[site or "users"].tolist() == users
    assert any("Set aside 6" in note for note in found.notes)


def test_other_counts_at_one_time_are_kept_and_named(record):
    times = [*HOURS, HOURS[-1]]
    found = record(["time,pier", *(f"{time},{at % 5}" for at, time in enumerate(times))])
    assert found.known.ticks == 49
    assert any("as in rows 49 and 50" in note for note in found.notes)


def test_the_hour_after_the_clocks_go_back_is_no_copy(record):
    rows = [f"2024-10-27 0{hour}:00,{n}" for hour, n in ((0, 4), (1, 3), (2, 0), (2, 0), (3, 1))]
    assert record(["time,pier", *rows]).known.ticks == 5


@pytest.mark.parametrize("heading", ["{}", "h{:02}", "Hour {}", "{}:00-{}:59"])
def test_numbered_hours_are_read_or_asked_about(record, heading):
    hours = [heading.format(hour, hour) for hour in range(24)]
    rows = [
        f"{site},{','.join(str(n + h % 3) for h in range(24))}" for site, n in (("a", 2), ("b", 8))
    ]
    lines = [f"Sensor,{','.join(hours)}", *rows]
    keys = advice(record, lines)[0] if heading == "{}" else {}
    assert loads(record(lines, **keys)) == {"a": 3, "b": 9}


def test_days_across_the_top_follow_one_another(record):
    found = record(["time,2025-03-03,2025-03-01,2025-03-02", "09:00,5,1,3", "10:00,6,2,4"])
    assert found.known.columns["users"].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "second", ["Floor,Time,Clients", "Floor,Time,Clients,Guests", "Area,Time,Users"]
)
def test_each_table_of_a_report_can_be_chosen(record, second):
    def rows(label, mean, width):
        return [f"{label},{HOURS[at]},{mean + at % 3 - 1}" + ",1" * (width - 3) for at in range(6)]

    lines = ["All floors", "Area,Time,Users", *rows("sum", 9, 3), "", "Each floor", second]
    lines += rows("sum" if "Area" in second else "Hall", 5, len(second.split(",")))
    options = advice(record, lines)
    assert options == [{"header_row": 2}, {"header_row": 11}]
    assert [next(iter(loads(record(lines, **keys)).values())) for keys in options] == [9, 5]


def test_a_small_summary_under_a_table_is_named_and_left_out(record):
    found = record(["time,a,b", *(f"{time},3,8" for time in HOURS), "site,mean", "a,3", "b,8"])
    assert loads(found) == {"a": 3, "b": 8}
    assert any("other tables" in note and "row 50" in note for note in found.notes)


@pytest.mark.parametrize("code", ["-1", "-99.0", "ERR"])
def test_a_code_for_no_count_is_a_gap_once_it_is_named(record, code):
    lines = ["time,north,south", "9:00,3,7", f"9:05,{code},8", "9:10,5,9", "9:15,4,8"]
    (keys,) = advice(record, lines)
    assert loads(record(lines, **keys)) == {"north": 4, "south": 8}


def test_a_code_for_no_count_may_yet_name_a_site(record):
    lines = ["time,site_id,users", "9:00,999,3", "9:00,7,999", "9:05,999,5", "9:05,7,6"]
    assert loads(record(lines, missing=999)) == {"999": 4, "7": 6}


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%H:%M:%S", "seconds"])
@pytest.mark.parametrize("tick", [60, 7])
def test_sessions_in_progress_are_counted_as_one_would_by_hand(record, form, tick):
    rng, opening = random.Random(1), 23 * 3600  # so they pass midnight
    starts = sorted(opening + rng.randrange(7200) for _ in range(60))
    sessions = [(start, start + rng.randrange(2400), rng.choice((11, 25))) for start in starts]
    day = 20_167 * 86_400 if "%Y" in form else 0  # 20 March 2025

    def shown(seconds):
        time = datetime(1970, 1, 1) + timedelta(seconds=day + seconds)
        return seconds if form == "seconds" else f"{time:{form}}"

    lines = ["start,end,base station", *(f"{shown(a)},{shown(b)},{s}" for a, b, s in sessions)]
    keys = {key: value for each in advice(record, lines) for key, value in each.items()}
    found = record(lines, **keys | {"tick_seconds": tick}).known
    ticks = [t for t in range(starts[0], max(b for _, b, _ in sessions)) if (day + t) % tick == 0]
    for site in (11, 25):
        by_hand = [sum(a <= t < b and s == site for a, b, s in sessions) for t in ticks]
        assert found.columns[str(site)].tolist() == by_hand


def test_a_logs_date_may_have_its_own_column_and_an_open_session_is_named(record):
    lines = ["date,on,off", "2025-03-21,00:00,02:00", "2025-03-20,23:00,01:00", "2025-03-21,1:00,"]
    found = record(lines, start_column="on", end_column="off", tick_seconds=3600)
    assert found.known.columns["users"].tolist() == [1, 2, 1]
    assert any("1 row without 'off'" in note for note in found.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start_column": "on"}, "needs both"),
        ({"start_column": "off", "end_column": "on"}, "row 2.*ends before it starts"),
        ({"start_column": "on", "end_column": "off", "tick_seconds": 0.001}, "tick_seconds = "),
        ({"header_row": 9}, "past the end"),
        ({"time_columns": "one"}, "did you mean on"),
        ({"time_format": "dd/mm"}, "codes of strptime"),
        ({"missing": [True]}, "demand.missing item 1"),
    ],
)
def test_a_key_that_does_not_suit_the_file_is_refused(record, keys, message):
    with pytest.raises(InputError, match=message):
        record(["on,off", f"{HOURS[0]},{HOURS[9]}", f"{HOURS[3]},{HOURS[4]}"], **keys)


def test_counts_for_intervals_are_no_log(record):
    users = [at * at % 7 for at in range(47)]
    lines = ["start,end,pier", *map("{},{},{}".format, HOURS, HOURS[1:], users)]
    assert loads(record(lines)) == {"pier": fmean(users)}


def test_a_day_across_the_top_may_run_past_midnight(record):
    found = record(["date,6pm,12am,6am", "2025-03-02,4,5,6", "2025-03-01,1,2,3"])
    assert found.known.columns["users"].tolist() == [1, 2, 3, 4, 5, 6]


def test_a_site_that_is_named_only_in_its_first_row_is_not_pooled(record):
    rows = [
        f"{site * (at == 0)},{HOURS[at]},{n + at % 2}"
        for site, n in (("a", 1), ("b", 9))
        for at in range(6)
    ]
    with pytest.raises(InputError, match="Fill it in down the column"):
        record(["site,time,users", *rows], **advice(record, ["site,time,users", *rows])[0])


def test_a_titled_table_that_may_continue_another_is_joined_with_a_warning(record):
    lines = ["Hall", "time,users", *(f"{time},3" for time in HOURS[:4])]
    lines += ["Lab", "time,users", *(f"{time},9" for time in HOURS[4:8])]
    assert any("'Lab' was joined" in note for note in record(lines).notes)
    assert [loads(record(lines, header_row=row))["users"] for row in (2, 8)] == [3, 9]


def test_a_log_whose_sessions_start_together_is_still_one(record):
    rows = [f"{HOURS[at // 2]},{HOURS[at // 2 + 1 + at % 5]},{11 + at % 2}" for at in range(40)]
    assert advice(record, ["login,logout,cell", *rows])[0] == {"start_column": "login"}


def test_a_column_of_hours_beside_the_date_is_no_operator(record):
    rows = [f"{time[:10]},{at % 24},{at // 24 + at % 2}" for at, time in enumerate(HOURS)]
    assert loads(record(["dteday,hr,cnt", *rows[::-1]], holdout=0.5)) == {"cnt": 0.5}


@pytest.mark.parametrize("header", ["uav,mbs", "station,harbour", "cell,north"])
@pytest.mark.parametrize("timed", [False, True])
def test_counts_under_a_word_for_a_site_are_still_counts(record, header, timed):
    draw = random.Random(1)
    rows = [(draw.randint(2, 8), draw.randint(10, 30)) for _ in HOURS]
    lines = [header, *(f"{first},{second}" for first, second in rows)]
    if timed:
        lines = [f"{time},{line}" for time, line in zip(["time", *HOURS], lines, strict=True)]
    found = loads(record(lines))
    assert found[header.split(",")[0]] == pytest.approx(fmean(first for first, _ in rows))


def test_numbers_that_come_round_under_a_word_for_a_site_name_the_sites(record):
    lines = ["site,traffic", *(f"{row % 3 + 1},{5 * (row % 3) + row % 2}" for row in range(90))]
    keys = advice(record, lines)[0]
    assert list(loads(record(lines, **keys)).values()) == pytest.approx([0.5, 5.5, 10.5])
