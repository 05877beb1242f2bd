"""A client written against the server of release 0.1.0 keeps working.

Later changes may add to these tests, but not alter them. They play on a scenario of their own, with
every setting given, and read statuses, JSON and columns: never the wording of a page.
"""

import io
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
from promises import released
from promises.client import Game, eventually, serving
from promises.released import FIXTURES, lacking, names, read_rows, rows
from pytest import approx

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market import optimal_menu

OWN = """\
[mbs]
channels = 30
load = 10

[[types]]
load = 2

[[types]]
load = 5

[[types]]
load = 8
"""
SETTINGS = {
    "game": "operator",
    "scenario": "own",
    "rounds": 2,
    "round_seconds": 0,
    "break_seconds": 0,
    "menu": "by_round",
    "margin": 10,
    "table": "by_round",
    "redeal": True,
    "rehearsal_students": 0,
    "rehearsal_precision": 10.0,
}
KNOBS = {
    "scenario": "light-load",
    "types": [{"load": 2, "count": 1, "actual_load": None}, {"load": 5, "count": 2}],
    "height_m": None,
    "mbs_load": 10,
    "channels": 30,
    "objective": "revenue",
    "margin": 0.05,
    "behaviour": "rational",
    "precision": 20,
    "dispersion": 1,
    "known": False,
    "rounds": 3,
    "ticks": 50,
    "warmup_rounds": 0,
    "seed": 4,
    "prices": [],
}

EVERY_VIEW = names("phase round rounds paused joining seconds version")
PLAYER = names("number nickname ready market connected chosen")
EXPLORER_VIEW = names("""
    played mbs_load channels_sold tolerance types menu prices predicted curves rational map
    operators result notes
""")
EXPLORER_JOBS = "view", "scenario.toml", "report.html"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "own.toml").write_text(OWN)
    (folder / "other.toml").write_text(OWN)
    with serving(folder, "--scenario", "own.toml", "--scenario", "other.toml") as site:
        assert (folder / "classroom.sqlite").exists()
        yield site


def create(site, **changes):
    reply = site.instructor.post("/api/teach", json=SETTINGS | changes)
    assert reply.status_code == 201, reply.text
    return Game(site, reply.json()["code"])


def explore(browser, job="view", played=0, **changes):
    question = {"knobs": KNOBS | changes, "played": played, "tab": "first"}
    return browser.post(f"/api/explorer/{job}", json=question)


def is_page(reply):
    return reply.status_code == 200 and reply.headers["content-type"].startswith("text/html")


def redirection(reply):
    return reply.status_code, reply.headers.get("location")


def refusal(reply):
    """The status of an answer that says what was wrong."""
    assert reply.json()["error"].strip()
    return reply.status_code


def exported(game, kind, name):
    """The rows of a CSV export, which has at least the columns of the released sample."""
    reply = game.get(name).raise_for_status()
    assert reply.headers["content-type"].startswith("text/csv")
    assert reply.headers["content-disposition"].startswith("attachment")
    table = rows(reply.text)
    assert not lacking(read_rows(FIXTURES / "classroom-format-1" / f"{kind}-{name}")[0], table[0])
    return table


def test_the_secret_signs_the_instructor_in(site):
    browser = site.browser()
    assert redirection(browser.get("/signin")) == (303, "/teach")
    assert browser.get("/signin", params={"secret": "wrong"}).status_code == 401
    assert browser.get("/teach").status_code == 401
    assert redirection(browser.get("/signin", params={"secret": site.secret})) == (303, "/teach")
    assert is_page(browser.get("/teach"))


def test_the_instructors_routes_need_the_secret(site):
    code, browser = create(site).code, site.browser()
    for page in "", "/projector", "/debrief", "/report.html", "/choices.csv", "/results.xlsx":
        assert browser.get(f"/teach/{code}{page}").status_code == 401
    assert refusal(browser.get(f"/api/teach/{code}")) == 401
    assert refusal(browser.post(f"/api/teach/{code}", json={"action": "end"})) == 401
    assert refusal(browser.post("/api/teach", json=SETTINGS)) == 401
    assert refusal(browser.post("/api/explorer/switch", json={"open": False})) == 401


def test_a_code_leads_from_the_front_page_to_its_game(site):
    code, browser = create(site).code, site.browser()
    assert is_page(browser.get("/"))
    assert redirection(browser.get("/", params={"code": code.lower()})) == (303, f"/play/{code}")
    for path in "/?code=00000", "/play/00000", "/teach/00000", f"/teach/{code}/nothing.csv":
        assert site.instructor.get(path).status_code == 404
    for path in "/api/play/00000", "/api/teach/00000":
        assert refusal(site.instructor.get(path)) == 404


def test_each_page_is_served_with_the_files_that_it_names(site):
    code = create(site).code
    projector = f"/teach/{code}/projector"
    pages = "/", "/teach", "/explorer", f"/play/{code}", f"/teach/{code}", projector
    for path in *pages, f"{projector}?address={site.origin}":
        page = site.instructor.get(path)
        assert is_page(page), path
        for file in re.findall(r'"(/static/[^"]+)"', page.text):
            assert site.instructor.get(file).status_code == 200, file


@pytest.mark.parametrize(
    "changes",
    [
        *({"menu": menu} for menu in ("paper", "margin", "by_round", "by_market")),
        *({"table": table} for table in ("shown", "hidden", "by_round", "by_market")),
        *({"scenario": name} for name in ("other", "classroom", "light-load")),
        {"game": "manager", "scenario": "classroom-manager"},
        {"rounds": 30, "round_seconds": 1800, "break_seconds": 600, "margin": 2, "redeal": False},
    ],
    ids=str,
)
def test_each_setting_makes_a_game_that_waits_in_its_lobby(site, changes):
    view = create(site, **changes).view()
    assert not lacking(EVERY_VIEW | names("players treatments markets bots"), view)
    assert (view["phase"], view["round"], view["players"]) == ("lobby", 0, [])
    assert view["rounds"] == (SETTINGS | changes)["rounds"]


def test_every_setting_has_a_default(site):
    assert site.instructor.post("/api/teach", json={}).status_code == 201


def test_a_bad_request_gets_a_4xx_and_a_sentence(site):
    game, post = create(site), site.instructor.post
    for changes in {"rounds": 0}, {"game": "no-such-game"}, {"scenario": "no-such-name"}:
        assert refusal(post("/api/teach", json=SETTINGS | changes)) == 422
    assert refusal(post("/api/teach", data={"rounds": 2})) == 415
    assert refusal(post("/api/teach", json={"scenario": "x" * 20_000})) == 413
    assert refusal(game.send("no-such-action")) == 422
    assert refusal(game.send("open", number=1)) == 409
    assert refusal(game.send("remove", number=1)) == 404
    assert refusal(site.browser().get(f"/api/play/{game.code}")) == 400
    assert refusal(game.visitor().choose(1, 0)) == 403
    assert refusal(game.visitor().post("join", nickname="")) == 422


def test_a_student_joins_passes_the_check_and_can_be_removed(site):
    game = create(site)
    student = game.visitor()
    assert student.view()["status"] == "stranger"
    view = student.post("join", nickname="Otter 🦦").json()
    assert not lacking(EVERY_VIEW, view)
    assert (view["status"], view["nickname"]) == ("reading", "Otter 🦦")
    assert refusal(game.visitor().post("join", nickname="Otter 🦦")) == 409
    view = student.pass_check()
    assert (view["status"], view["history"]) == ("playing", [])
    (player,) = game.view()["players"]
    assert not lacking(PLAYER, player)
    assert (player["nickname"], player["ready"]) == ("Otter 🦦", True)
    assert game.do("remove", number=player["number"])["players"] == []
    assert student.view()["status"] == "removed"
    assert refusal(student.choose(1, 0)) == 403


def test_the_instructor_can_close_joining_and_pause(site):
    game = create(site, round_seconds=600)
    assert game.do("close_joining")["joining"] is False
    assert refusal(game.visitor().post("join", nickname="Wren")) == 403
    assert game.do("open_joining")["joining"] is True
    student = game.student("Wren")
    assert 0 < game.do("open", number=1)["seconds"] <= 600
    assert game.do("pause")["paused"] is True
    assert refusal(student.choose(1, 0)) == 409
    assert game.do("resume")["paused"] is False
    assert student.choose(1, 0).status_code == 200


def test_a_poll_after_the_latest_version_waits_for_news(site):
    game = create(site)
    student = game.student("Wren")
    version = student.view()["version"]
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(student.view, after=version)
        with pytest.raises(TimeoutError):
            poll.result(timeout=0.1)
        game.do("open", number=1)
        assert poll.result()["version"] != version
    assert student.view(after=version)["phase"] == "choosing"


def test_the_operators_game_is_played_to_its_exports(site):
    game = create(site)
    wren, heron = game.student("Wren"), game.student("Heron")
    view = game.do("open", number=1)
    assert (view["phase"], view["round"], view["markets"], view["bots"]) == ("choosing", 1, 1, 1)
    turn = wren.view()["turn"]
    assert not lacking(names("choice load chances menu profits"), turn)
    assert (turn["choice"], turn["profits"], turn["menu"][0]) == (None, None, [0, 0])
    assert turn["load"] in (2, 5, 8)
    assert refusal(wren.choose(1, 99)) == 422
    assert wren.choose(1, 1).json()["turn"]["choice"] == 1
    assert wren.choose(1, 1).status_code == 200
    assert refusal(wren.choose(1, 0)) == 409
    heron.choose(1, 0).raise_for_status()
    game.wait_for("results")
    (result,) = wren.view()["history"]
    channels, price = result["held"]
    assert (result["round"], result["load"], result["held"]) == (1, turn["load"], turn["menu"][1])
    assert (result["missing"], result["refused"]) == (False, False)
    assert result["served"] == sum(min(users, channels) for users in result["users"])
    assert result["profit"] == 10 * result["served"] - price

    game.do("open", number=2)
    turn = wren.view()["turn"]
    assert len(turn["profits"]) == len(turn["menu"])
    wren.choose(2, 0).raise_for_status()
    game.do("close", number=2)
    assert refusal(heron.choose(2, 0)) == 409
    eventually(heron.view, lambda view: len(view["history"]) == 2)
    assert heron.view()["history"][1]["missing"] is True
    game.do("end")
    game.wait_for("finished")
    standing = wren.view()["standing"]
    assert not lacking({"rank", "score"}, standing)
    assert (standing["nickname"], standing["rounds"], standing["of"]) == ("Wren", 2, 2)

    choices = exported(game, "operator", "choices.csv")
    assert sorted(row["kind"] for row in choices) == ["bot"] * 2 + ["student"] * 4
    (row,) = (row for row in choices if (row["nickname"], row["round"]) == ("Wren", "1"))
    assert (row["game"], int(row["price"])) == (game.code, price)
    assert int(row["profit"]) == result["profit"]
    markets = exported(game, "operator", "markets.csv")
    assert [(row["menu"], row["missing"]) for row in markets] == [("paper", "0"), ("margin", "1")]
    assert is_page(game.get("debrief"))


def test_the_managers_game_is_played_to_its_exports(site):
    game = create(site, game="manager")
    wren, heron = game.student("Wren"), game.student("Heron")
    game.do("open", number=1)
    assert wren.view()["turn"]["choice"] is None
    assert refusal(wren.choose(1, [[31, 100]])) == 422
    wren.choose(1, [[1, 50]]).raise_for_status()  # worth 86 points even to the smallest operator
    game.do("end")
    game.wait_for("finished")
    (result,) = wren.view()["history"]
    assert not lacking(names("round missing revenue"), result)
    assert (result["menu"], result["sold"], result["payments"]) == ([[0, 0], [1, 50]], 3, 150)
    optimum = 100 * optimal_menu([2, 5, 8], [1, 1, 1], 30, 10).revenue
    assert (result["expected"], result["score"]) == (150, approx(100 * 150 / optimum, abs=0.1))
    assert [(each["load"], each["choice"]) for each in result["types"]] == [(2, 1), (5, 1), (8, 1)]
    assert not lacking(names("count refused profits"), result["types"][0])
    assert heron.view()["history"][0]["missing"] is True
    assert wren.view()["standing"]["rank"] == 1

    (row,) = (row for row in exported(game, "manager", "choices.csv") if row["nickname"] == "Wren")
    assert (row["channels"], row["price"], row["buyers"]) == ("1", "50", "3")
    assert len(exported(game, "manager", "markets.csv")) == 2
    assert is_page(game.get("report.html"))
    book = openpyxl.load_workbook(io.BytesIO(game.get("results.xlsx").content))
    assert not lacking(names("choices markets leaderboard about"), book.sheetnames)
    about = {row[0]: row[1] for row in book["about"].values}
    assert not lacking(names("uavmarket created seed") | set(SETTINGS), about)
    assert (about["format"], about["code"], about["game"]) == (1, game.code, "manager")


@pytest.mark.parametrize("kind", ["operator", "manager"])
def test_the_bots_of_a_rehearsal_play_a_round_by_themselves(site, kind):
    game = create(site, game=kind, rehearsal_students=3, rehearsal_precision=5)
    game.do("open", number=1)
    game.wait_for("results")
    assert {row["kind"] for row in exported(game, kind, "choices.csv")} == {"rehearsal"}


def test_the_explorer_shows_the_optimal_menu_before_any_round(site):
    view = explore(site.instructor).raise_for_status().json()
    contract = optimal_menu([2, 5], [1, 2], 30, 10, margin=0.05)
    assert not lacking(EXPLORER_VIEW, view)
    assert (view["played"], view["result"], view["map"]) == (0, None, None)
    assert [(each["channels"], each["price"]) for each in view["menu"]] == list(contract.menu)
    split = [view["predicted"][key] for key in ("revenue", "profit", "welfare")]
    assert split == approx(
        [contract.revenue, contract.welfare - contract.revenue, contract.welfare]
    )
    assert not lacking(released.CONTRACT_TYPE | {"colour"}, view["types"][0])
    assert not lacking(names("channels optimal price"), view["prices"][0])
    assert not lacking(names("type load profits own best true_profit"), view["curves"][0])


def test_the_explorer_takes_a_price_set_by_hand(site):
    channels = optimal_menu([2, 5], [1, 2], 30, 10, margin=0.05).menu[-1].channels
    view = explore(site.instructor, prices=[{"channels": channels, "price": 9}]).json()
    assert (view["prices"][-1]["channels"], view["prices"][-1]["price"]) == (channels, 9)
    assert view["rational"]["revenue"] < view["predicted"]["revenue"]


def test_the_explorer_draws_a_map(site):
    ring = {"scenario": "uav-ring", "types": [], "height_m": 600}
    drawn = explore(site.instructor, **ring).raise_for_status().json()["map"]
    assert not lacking(names("area_km2 radius_m"), drawn)
    assert (drawn["height_m"], len(drawn["uavs"])) == (600, 10)
    assert not lacking(names("at load colour outlines"), drawn["uavs"][0])


def test_the_explorers_downloads_repeat_the_rounds_that_it_played(site):
    view = eventually(
        lambda: explore(site.instructor, played=2).raise_for_status().json(),
        lambda view: view["played"] == 2,
    )
    assert not lacking(names("type own chosen held users"), view["operators"][0])
    assert not lacking(names("summary sentence realised"), view["result"])
    assert not lacking(released.VALIDATION, view["result"]["summary"])
    text = explore(site.instructor, "scenario.toml", played=2).json()["text"]
    model = SpectrumMarket(tomllib.loads(text))
    model.run_model()
    assert validate(model).realised.welfare == approx(view["result"]["realised"]["welfare"])
    assert "<html" in explore(site.instructor, "report.html", played=2).json()["text"]


def test_the_explorer_refuses_a_bad_market_and_a_report_of_nothing(site):
    assert refusal(explore(site.instructor, channels=0)) == 422
    assert refusal(explore(site.instructor, scenario="no-such-name")) == 422
    assert refusal(explore(site.instructor, "report.html")) == 409


def test_the_switch_shuts_the_explorer_to_students_and_opens_it_again(site):
    student = site.browser()
    assert is_page(student.get("/explorer"))
    assert (
        site.instructor.post("/api/explorer/switch", json={"open": False}).json()["open"] is False
    )
    assert student.get("/explorer").status_code == 403
    assert [refusal(explore(student, job, played=1)) for job in EXPLORER_JOBS] == [403] * 3
    assert is_page(site.instructor.get("/explorer"))
    assert site.instructor.post("/api/explorer/switch", json={"open": True}).json()["open"] is True
    assert explore(student).status_code == 200
