import json
import math

import pytest

from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan
from uavmarket.scenarios.planning.positions import positions_m

MBS = {"channels": 60, "load": 30, "latitude": 55.61, "longitude": -12.44}
RADIO = {"height_m": 300, "density_per_km2": 12}
SITES = [(55.612, -12.425), (55.62, -12.463)]


def points(*coordinates, kind="Point"):
    features = [
        {
            "type": "Feature",
            "properties": {"name": "a"},
            "geometry": {"type": kind, "coordinates": c},
        }
        for c in coordinates
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def load(tmp_path):
    def load(text, mbs=MBS, radio=RADIO):
        path = tmp_path / ("sites.geojson" if text.startswith("{") else "sites.csv")
        path.write_text(text, encoding="utf-8")
        return load_scenario({"mbs": mbs, "radio": radio, "uavs": path})

    return load


@pytest.mark.parametrize(
    "text",
    [
        "name,latitude,longitude\nTotal,55.612,-12.425\npark,55.62,-12.463",
        "Stops\n\nstop_lon;stop_lat;height\n-12,425;55,612;n/a\n-12,463;55,62;3",
        "X,Y,Long name\n-12.425,55.612,a\n-12.463,55.62,b",
        "X,Y,Lat (°),Lng (°)\n1,2,55°36′43.2″N,12.425 W\n3,4,N55°37.2',-12.463",
        "Sitelat,Sitelng\n55 36 43.2 N,012-25-30W\n55d37m12s,12W27:46.8",
        "Masts\n\nname,the_geom\n-,degrees\na,POINT (-12.425 55.612)\nb,Point Z(-12.463 55.62 4)",
        'X,Y,Location\n347000,6165000,"(55.612, -12.425)"\n346000,6166000,"55.62,-12.463"',
        "lon_lat;name\n-12.425, 55.612;a\n-12.463, 55.62;b",
        "Latitude (N),Longitude (W)\n55.612,12.425\n55.62,12.463",
        "lat,ns,lon,ew\n55.612,N,12.425,W\n55.62,N,12.463,W",
        "lat,lat_min,lon,lon_min\n55,36.72,-12,25.5\n55,37.2,-12,27.78",
        "LatDeg,LatMin,LatSec,LonDeg,LonMin,LonSec,LonDir\n55,36,43.2,12,25,30,W\n55,37,12,12,27,46.8,W",
        "LAT_DMS,LAT_DD,LONG_DD,facing\n55 36 43,55.612,-12.425,E\n55 37 12,55.62,-12.463,E",
        points([-12.425, 55.612, 4], [-12.463, 55.62]),
    ],
)
def test_degrees_are_read_under_their_usual_headers(load, text):
    found = [(uav.latitude, uav.longitude) for uav in load(text).uavs]
    assert found == [pytest.approx(site, abs=1e-9) for site in SITES]


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 10), (55.61, 12.44), (-70, 179.999)])
def test_short_steps_follow_the_ellipsoids_radii_of_curvature(latitude, longitude):
    a, e2, step = 6_378_137, 0.00669437999014, 0.002
    w = math.sqrt(1 - e2 * math.sin(math.radians(latitude)) ** 2)
    north = math.radians(step) * a * (1 - e2) / w**3
    east = math.radians(step) * a / w * math.cos(math.radians(latitude))
    uavs = [
        {"latitude": latitude + step, "longitude": longitude},
        {"latitude": latitude, "longitude": (longitude + step + 180) % 360 - 180},
    ]
    mbs = MBS | {"latitude": latitude, "longitude": longitude}
    found = positions_m(load_scenario({"mbs": mbs, "uavs": uavs}))
    assert found == (pytest.approx((0, north), abs=0.01), pytest.approx((east, 0), abs=0.01))


def test_a_map_in_degrees_is_the_map_in_metres_and_is_saved_as_given(load, tmp_path):
    scenario = load("lat,lon,density_per_km2\n55.612,-12.425,5\n55.62,-12.463,")
    pairs = zip(positions_m(scenario), (5, 12), strict=True)
    uavs = [{"x_m": x, "y_m": y, "density_per_km2": density} for (x, y), density in pairs]
    in_metres = load_scenario({"mbs": MBS, "radio": {"height_m": 300}, "uavs": uavs})
    assert make_plan(scenario).coverage == make_plan(in_metres).coverage
    (tmp_path / "saved.toml").write_text(scenario.to_toml())
    assert load_scenario(tmp_path / "saved.toml") == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x_m,y_m\n12.441,55.612\n12.463,55.6215", r"look like degrees.*mbs\.latitude"),
        ("x_m,y_m\n-73.985,40.758", "look like degrees.*if they are metres, round them"),
        ("x_m,y_m\n12,55.5\n12.5,55", "look like degrees"),
        ("x,y\n500,100", "rename them x_m and y_m; if they are degrees"),
        ("WKT\nPOINT (347000 6165000)", "UTM"),
        ("name,street\npier,Quay", "or latitude and longitude"),
        ("lat,lon\n55 61 00,-12.4", "is not a latitude"),
        ("lat,lon\n55.6,-12.4\nNA,-12.5", "row 3: latitude has no value"),
        ("x_m,y_m\n12.441,55.612\n2.352,48.857", "look like degrees"),
        ("x_m,y_m\n347000,6165000\n346000,6166000", "UTM"),
        ("Easting,Northing\n347000,6165000\n346000,6166000", "UTM"),
        (points([347000, 6165000]), "UTM"),
        ("x_m,y_m,density_per_km2\n900,0,4\n900.0,0,5", "rows 2 and 3 are on the same spot"),
        ("lat,lon\n-12.425,55.612", "swapped"),
        ("lat,lon\n95,-12.4", "row 2: latitude must be"),
        ("lat,lon\n55.6 E,-12.4", "row 2: '55.6 E' is not a latitude"),
        ("lat,name\n55.6,a", "none named longitude"),
        (points([[0, 1], [1, 1]], kind="LineString"), "feature 1.*one Point"),
        ('{"features": [', "not valid JSON"),
    ],
)
def test_what_is_no_position_is_refused_with_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        make_plan(load(text))


def test_what_a_list_of_sites_lacks_is_asked_for(load):
    with pytest.raises(InputError, match=r"mbs\.latitude and mbs\.longitude"):
        make_plan(load("lat,lon\n55.6,-12.4", mbs={"channels": 60, "load": 30}))
    with pytest.raises(InputError, match=r"radio\.density_per_km2"):
        make_plan(load("lat,lon\n55.6,-12.4", radio={}))


def test_degrees_are_not_taken_for_metres_in_the_scenario_itself():
    with pytest.raises(InputError, match="look like degrees"):
        load_scenario({"mbs": MBS, "uavs": [{"x_m": x, "y_m": y} for y, x in SITES]})


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ("86.603,50.001\n-86.603,50.001\n0,-100", False),
        ("50,10\n52,12", False),
        ("8.093,5.871\n-9.513,3.094\n1.031,-9.951", False),
        ("120.125,150.375", False),
        ("50.5,10.5\n52.5,12.5", True),
        ("-73.98,40.75", True),
        ("93.969,34.202", True),  # 100 m away, at 20°
        ("61.80339887498949,19.02113032590307", True),
    ],
)
def test_a_small_map_in_metres_is_still_one_with_a_warning_if_in_doubt(load, rows, warned):
    scenario = load(f"x_m,y_m\n{rows}", radio=RADIO | {"height_m": 10})
    assert positions_m(scenario)[0] == tuple(map(float, rows.split()[0].split(",")))
    assert any("look like degrees" in note for note in make_plan(scenario).notes) == warned


@pytest.mark.parametrize(
    "text",
    [
        "cell,lat,lon\n1,55.6,-12.4\n2,55.61,-12.4\n3,55.60,-12.40",
        "x_m,y_m,density_per_km2\n900,0,\n0,500,4\n900.0,0,5",
        points([-12.4, 55.6], [-12.4, 55.61], [-12.4, 55.6]),
    ],
)
def test_the_sectors_of_a_mast_are_one_site(load, text):
    assert len(load(text).uavs) == 2


def test_a_citys_list_keeps_the_near_sites_whatever_was_kept_before(tmp_path):
    # At 50° north, a hundredth of a degree is 1,112 m northward and 717 m eastward.
    rows = [
        f"{50 + north / 100},{8 + east / 100}" for north in range(-8, 9) for east in range(-8, 9)
    ]
    (tmp_path / "city.csv").write_text("\n".join(["lat,lon", *rows, rows[0]]))
    source = {
        "uavs": tmp_path / "city.csv",
        "mbs": {"channels": 60, "load": 20, "latitude": 50, "longitude": 8},
        "radio": {"density_per_km2": 12, "height_m": 200},
    }
    with pytest.raises(InputError, match=r"289 uavs.*radio\.sites_within_m"):
        load_scenario(source)
    near = load_scenario(source, {"radio.sites_within_m": 1110, "uavs.3.density_per_km2": 5})
    assert [uav.longitude for uav in near.uavs] == [7.99, 8, 8.01]
    assert near.uavs[2].density_per_km2 == 5
    notes = " ".join(load_scenario(near, {"mbs.load": 9}).origin.notes)
    assert "290 rows were taken as 289 sites" in notes and "the 3 within 1,110 m" in notes
    wider = load_scenario(near, {"radio.sites_within_m": 1115, "uavs.4.density_per_km2": None})
    assert len(wider.uavs) == 5 and wider == load_scenario(source, {"radio.sites_within_m": 1115})
    with pytest.raises(InputError, match="no site is within"):
        load_scenario(near, {"mbs.latitude": 51})
