"""Drafts, personal codes, the game face to face and the explorer's open markets keep their routes.

Later changes may add to these tests, but not alter them. They read statuses and JSON: never the
wording of a page, nor how a new game is dealt or graded.
"""

import tomllib

import pytest
from promises.class_client import (
    NOTHING,
    NUMBER,
    answer,
    create_game,
    csv_rows,
    is_page,
    mistyped,
    picked,
    refusal,
)
from promises.client import eventually, serving

OWN = """\
[mbs]
channels = 30
load = 10

[[types]]
load = 3

[[types]]
load = 8
"""
OPEN_KNOBS = {
    "scenario": "open-market",
    "types": [],
    "height_m": None,
    "mbs_load": 20,
    "channels": 100,
    "objective": "revenue",
    "margin": 0,
    "behaviour": "rational",
    "precision": 20,
    "dispersion": 1,
    "known": False,
    "rounds": 3,
    "ticks": 20,
    "warmup_rounds": 0,
    "seed": 4,
    "prices": [],
    "stay_rounds": 2,
    "learning": False,
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stages")
    (folder / "own.toml").write_text(OWN)
    with serving(folder, "--scenario", "own.toml") as site:
        yield site


def explore(site, job="view", played=0, **changes):
    question = {"knobs": OPEN_KNOBS | changes, "played": played, "tab": "first"}
    return site.instructor.post(f"/api/explorer/{job}", json=question)


@pytest.mark.parametrize(("kind", "choice"), [("operator", 1), ("manager", [[2, 100]])])
def test_a_draft_counts_when_the_round_closes_unless_it_is_withdrawn(site, kind, choice):
    game = create_game(site, game=kind, scenario="own")
    wren, heron = game.student("Wren"), game.student("Heron")
    game.do("open", number=1)
    for student in wren, heron:
        assert answer(student.post("draft", round=1, choice=choice))["draft"] == choice
    assert picked(wren.view()["turn"], "draft choice") == (choice, None)
    assert answer(heron.post("draft", round=1, choice=None))["draft"] is None
    assert refusal(wren.post("draft", round=1, choice="one")) == 422
    assert refusal(wren.post("next", round=2)) == 403
    game.do("close", number=1)
    game.wait_for("results")
    assert refusal(wren.post("draft", round=1, choice=choice)) == 409
    assert [each.view()["history"][0]["missing"] for each in (wren, heron)] == [False, True]
    (row,) = (row for row in csv_rows(game.get("choices.csv")) if row["nickname"] == "Wren")
    assert row["unconfirmed"] == "True"


def test_a_personal_code_takes_a_seat_back_in_a_game_with_no_class(site):
    game = create_game(site, scenario="own")
    code = game.student("Wren").view()["personal_code"]
    path = f"/api/teach/{game.code}/personal-code"
    number = game.view()["players"][0]["number"]
    assert answer(site.instructor.get(path, params={"number": number}))["personal_code"] == code
    assert refusal(site.instructor.get(path, params={"number": 99})) == 404
    other = game.visitor()
    assert refusal(other.post("resume", personal_code="00000-00000")) == 404
    view = answer(other.post("resume", personal_code=code))
    assert picked(view, "status nickname") == ("playing", "Wren")


def test_a_game_has_an_opening_and_can_be_cleared_of_those_who_are_not_ready(site):
    game = create_game(site, scenario="own")
    assert is_page(game.get("opening", address=site.origin))
    game.student("Wren")
    answer(game.visitor().post("join", nickname="Heron"))
    assert [each["nickname"] for each in game.do("remove_unready")["players"]] == ["Wren"]


def test_face_to_face_a_manager_writes_and_then_operators_choose(site):
    game = create_game(site, game="face_to_face", scenario="own")
    students = [game.student(nickname) for nickname in ("Wren", "Heron", "Otter")]
    view = game.do("open", number=1)
    assert not mistyped(view, doing=str, closing=str, explorer=bool, interlude=NOTHING)
    assert (view["stage"], sum(each["due"] for each in view["players"])) == (1, 1)
    manager, buyer, refuser = sorted(students, key=lambda each: each.view()["turn"]["role"])
    assert picked(manager.view()["turn"], "role menu") == ("manager", None)
    assert picked(buyer.view()["turn"], "role menu") == ("operator", None)
    assert refusal(buyer.choose(1, 0)) == 409
    answer(manager.choose(1, [[2, 150]]))
    turn = eventually(buyer.view, lambda view: view["stage"] == 2)["turn"]
    assert picked(turn, "menu by_bot") == ([[0, 0], [2, 150]], False)
    assert not mistyped(turn, load=NUMBER, chances=list, profits=list)
    assert not mistyped(manager.view()["turn"], profits_by_load=list)
    assert picked(game.do("close", number=1, stage=1), "phase stage") == ("choosing", 2)
    answer(buyer.choose(1, 1))
    answer(refuser.choose(1, 0))
    assert not mistyped(game.wait_for("results"), interlude=dict)

    (sold,), (bought,) = manager.view()["history"], buyer.view()["history"]
    assert picked(sold, "role buyers payments sold missing") == ("manager", [1, 1], 150, 2, False)
    assert not mistyped(sold, points=NUMBER, score=NUMBER, unfilled=int, bots=int, menu=list)
    assert picked(bought, "role held by_bot") == ("operator", [2, 150], False)
    assert not mistyped(bought, points=NUMBER, managers_revenue=NUMBER, best=list, users=list)
    assert bought["profit"] == 10 * bought["served"] - 150

    game.do("open", number=2)
    game.do("close", number=2, stage=1)
    assert eventually(buyer.view, lambda view: view["stage"] == 2)["turn"]["by_bot"] is True
    game.do("end")
    game.wait_for("finished")
    assert not mistyped(buyer.view()["standing"], rank=int, score=NUMBER, of=int)
    assert is_page(game.get("debrief"))


def test_the_explorer_plays_an_open_market(site):
    view = eventually(lambda: answer(explore(site, played=2)), lambda view: view["played"] == 2)
    assert not mistyped(view, remark=str, informed=NOTHING, predicted=dict, result=dict, menu=list)
    assert not mistyped(view["types"][0], load=NUMBER, count=NUMBER, row=int, quota=NOTHING)
    assert not mistyped(view["prices"][0], channels=int, optimal=NUMBER, price=NUMBER)
    assert not mistyped(view["operators"][0], load=NUMBER, own=int, chosen=int, users=list)
    saved = tomllib.loads(answer(explore(site, "scenario.toml", played=2))["text"])
    assert saved["population"]["stay_rounds"] == 2


def test_the_explorer_has_a_learning_manager_only_in_an_open_market(site):
    view = answer(explore(site, learning=True))
    assert not mistyped(view["informed"], revenue=NUMBER, profit=NUMBER, welfare=NUMBER)
    assert view["prices"] == []
    fixed = {"scenario": "light-load", "types": [{"load": 2, "count": 1}], "stay_rounds": None}
    assert refusal(explore(site, learning=True, **fixed)) == 422
