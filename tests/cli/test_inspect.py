import json
from pathlib import Path

import pytest

FILES = {
    "wide": "time,pier,battery\n09:00,3,90\n09:05,,80\n09:10,5,70",
    "huge": "time,site,users\n9:00,a,2.5e6\n9:00,b,1e6\n9:30,a,3e6\n9:30,b,0",
    "types": "load,count\n4,2\n9,1",
    "menu": "channels,price\n3,2\n6,3.5",
    "sites": "samples,lat,lon\n7,50.004,8.003\n2,49.996,8.006",
}


def test_it_shows_the_times_the_sites_and_what_was_set_aside(command):
    Path("c.csv").write_text("time,pier,sky\n09:10,5,dry\n09:05,-1,wet\n09:00,3,dry")
    assert "demand.missing = [-1]" in command("inspect", "c.csv").err
    ran = command("inspect", "c.csv", "--set", "demand.missing = [-1]")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    shown = ["span from 09:00 to 09:10, in steps of 5 minutes", "order last to first"]
    assert {*shown, "not used 'sky'", "pier 2 1 4.000"} <= set(lines)
    Path("s.toml").write_text(ran.out[ran.out.index("# A scenario") :])
    assert json.loads(command("solve", "s.toml", "--json").out)["trace"][0]["load"] == 4


@pytest.mark.parametrize("name", FILES)
def test_the_scenario_that_it_ends_with_can_be_solved(command, name):
    Path("a file.csv").write_text(FILES[name])
    found = json.loads(command("inspect", "a file.csv", "--json").out)
    Path("s.toml").write_text(found["scenario"])
    assert ("list of" in found["reading"]["layout"]) == (name in ("types", "menu", "sites"))
    assert command("solve", "s.toml").status == 0
