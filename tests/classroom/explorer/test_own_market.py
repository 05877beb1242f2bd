import json

import numpy as np
import pytest
from scipy.stats import poisson

from uavmarket.classroom.courses.markets import own_market
from uavmarket.classroom.explorer.knobs import ExplorerRequest, Knobs
from uavmarket.classroom.explorer.lesson import lesson
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.play.hosting.catalogue import MAX_LOAD, MAX_SEATS, MAX_TYPES, OwnMarket
from uavmarket.classroom.refusals import Refusal
from uavmarket.market.problem import MAX_CHANNELS


def market(channels, mbs_load, loads, counts=None):
    pairs = zip(loads, counts or [1] * len(loads), strict=True)
    types = [{"load": load, "count": count} for load, count in pairs]
    return {"mbs": {"channels": channels, "load": mbs_load}, "types": types}


def knobs(own):
    changes = {"channels": own["mbs"]["channels"], "mbs_load": own["mbs"]["load"]}
    return Knobs.of("classroom").model_dump() | changes | {"types": own["types"]}


def preview(own):
    return lesson(ExplorerRequest(knobs=knobs(own)))


def drawn_market(seed):
    """From anywhere in the accepted range, with small markets as likely as large ones."""
    rng = np.random.default_rng(seed)
    types = int(rng.integers(1, MAX_TYPES + 1))
    channels = round(MAX_CHANNELS ** rng.random())
    loads = MAX_LOAD ** rng.random() * rng.uniform(0.001, 1, types)
    counts = rng.integers(1, MAX_SEATS // types + 1, types)
    return market(channels, channels * rng.random(), loads.tolist(), counts.tolist())


OWN = market(70, 35, [20, 7, 14])


@pytest.mark.parametrize("kind", GAMES.values())
def test_the_games_own_markets_get_no_warning(kind):
    answer = lesson(ExplorerRequest(knobs=Knobs.of(kind.suggested["scenario"])))
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    ("own", "warning"),
    [
        (market(52, 24, [6]), "Nobody is screened"),
        (market(40, 10, [0.2, 3, 6], [3, 1, 1]), "sells nothing to 3 of the 5"),
        (market(100, 50, [10, 11], [3, 1]), "A single option earns"),
        (market(52, 24, [2, 12], [5, 1]), "no distortion"),
        (market(10, 0, [5, 8]), "Channels are scarce"),
        (market(20, 0, [0.5, 1]), "earns only"),
        (market(200, 0, [5, 5.1, 5.2]), "Prices are too close"),
        (market(20, 0, [0.1]), "Nothing sells at a margin of 10"),
        (market(60, 30, [3, 4, 5, 6]), "the menu has fewer options"),
        (market(200, 100, [5, 10, 15, 20, 25, 30]), "has 6 options"),
        (market(100, 40, [4, 9], [5, 2]), "14 rounds of “Be the operator”, or 8"),
    ],
)
def test_a_poor_lesson_is_named(own, warning):
    assert warning in " ".join(preview(own)["warnings"])


def test_the_preview_prices_a_lone_type_at_its_whole_worth():
    (row,) = preview(market(4, 0, [6]))["types"]
    worth = 100 * poisson.sf(np.arange(4), 6).sum()
    assert (row["optimal"], row["first_best"]) == (f"4 for {int(worth)}", "4")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (Knobs.of("uav-ring").model_dump(), "needs a list of types"),
        (Knobs.of("day-cycle").model_dump(), "load is fixed"),
        (knobs(market(10, 300, [3])), "nothing can be sold"),
        (knobs(market(52, 24, range(1, 12))), "at most 10 types"),
    ],
)
def test_the_preview_says_why_a_market_cannot_be_played(changes, cause):
    with pytest.raises(Refusal, match=cause):
        lesson(ExplorerRequest(knobs=changes))


def test_a_market_is_refused_as_a_file_would_be(site):
    for own, cause in (
        (market(52, 24, [51]), "no load may be above 50"),
        (market(52, 24, [3], [41]), "at most 40 operators"),
        (market(52, 24, range(1, 12)), "at most 10 types"),
        (market(0, 24, [3]), "mbs.channels must be a whole number from 1"),
        (market(52, 24, [-3]), "load must be a number above 0"),
        (market(52, 24, []), "no operators"),
        (market(10, 300, [3]), "Nothing can be sold"),
        (OWN | {"types": "types.csv"}, "market: "),
        (OWN | {"demand": {"kind": "trace", "file": "users.csv"}}, "market: "),
    ):
        reply = site.instructor.post("/api/teach", json={"market": own})
        assert (reply.status_code, cause in reply.json()["error"]) == (422, True), reply.text
    assert site.host.games == {}
    for path in ("/teach", "/explorer"):
        assert "link is damaged" in site.instructor.get(path, params={"market": "{"}).text


def test_only_the_instructor_makes_one_and_it_stays_secret_after_a_restart(serving):
    with serving() as site:
        student = site.visitor()
        assert student.post("/api/teach", json={"market": OWN}).status_code == 401
        assert student.post("/api/explorer/lesson", json={"knobs": knobs(OWN)}).status_code == 403
        assert "Play this" not in student.get("/explorer", params={"market": json.dumps(OWN)}).text
        code = site.create(game="operator", market=OWN)
    with serving() as site:
        game = site.host.find(code).game
        assert (game.market.loads, game.market.channels) == ((7, 14, 20), 70)
        assert (game.market.mbs.load, game.settings.scenario) == (35, "own-market")
        asked = site.visitor().post("/api/explorer/view", json={"knobs": knobs(OWN)})
        assert "answer to an unfinished game" in asked.json()["error"]


@pytest.mark.parametrize(
    "own",
    [
        market(MAX_SEATS, 0, [MAX_LOAD], [MAX_SEATS]),
        market(MAX_CHANNELS, 0, [0.001, 0.05]),
        *map(drawn_market, range(4)),
    ],
)
def test_every_game_plays_to_its_slides_on_any_accepted_market(own, tabletop):
    scenario = OwnMarket(**own).to_scenario()
    for name in GAMES:
        table = tabletop(source=scenario, game=name, menu="paper", rounds=2, rehearsal_students=3)
        for _ in range(2):
            played = table.play()
        game = table.game
        assert all(game.result(played, bot, bot.place[0])["round"] == 2 for bot in game.present)
        assert [0 <= grade <= 100 for grade in game.grades().values()] == [True] * 3
        assert game.slides()[-1].is_ranking


def test_homework_draws_each_students_market_around_the_instructors(site):
    homework = site.host.find(site.course().homework("manager", market=OWN)).game
    loads = np.array(type(homework)("", own_market(homework, seed=1)).market.loads)
    factors = loads / (7, 14, 20)
    assert 1 < factors.max() / factors.min() < 1.13**2 * 1.02  # two shifts, and rounding


def test_an_instructor_goes_from_the_form_to_the_explorer_and_back_by_keyboard(
    site, new_page, expect, audit
):
    page = new_page(site.link)
    page.get_by_role("link", name="make a market of your own").press("Enter")
    warnings, play = page.locator("#warnings"), page.get_by_role("button", name="Play this market")
    expect(warnings).to_have_text("This market suits all three games.")
    page.get_by_label("Load of type 4", exact=True).fill("")
    expect(warnings).to_contain_text("Load of type 4 must be a number")
    expect(play).to_be_disabled()
    page.get_by_label("Load of type 4", exact=True).fill("9.5")
    expect(warnings).to_contain_text("the loads further apart")
    audit(page)
    page.get_by_label("Load of type 4", exact=True).fill("14")
    expect(page.locator("#lesson-menu tbody th").last).to_have_text("14")
    expect(play).to_be_enabled()
    play.press("Enter")

    page.get_by_role("link", name="change it in the explorer").press("Enter")
    expect(page.get_by_label("Load of type 4", exact=True)).to_have_value("14")
    expect(play).to_be_enabled()
    shown = page.locator("#lesson-menu tbody td:nth-child(4)").all_text_contents()
    play.press("Enter")
    page.get_by_label("Be the manager").check()
    audit(page)
    page.get_by_role("button", name="Create the game").press("Enter")
    expect(page.locator(".eyebrow")).to_contain_text("own-market")
    (live,) = site.host.games.values()
    offer = live.game.created.offers["paper"]
    assert live.game.market.loads == (3, 6, 9, 14)
    assert shown[1:] == ["{} for {:,}".format(*offer.lots[own]) for own in offer.own[1:]]
