import html
import json
import re

import pytest


@pytest.fixture
def settled(expect):
    def wait(page):
        expect(page.locator("#stage")).to_have_attribute("aria-busy", "false", timeout=60_000)
        return page

    return wait


@pytest.fixture
def hall(site, new_page, settled):
    page = new_page(site.link)
    page.goto(f"{site.origin}/explorer")
    return settled(page)


def marks(page, chart):
    return page.locator(f"#{chart}-chart .mark").count()


def test_a_lecture_plays_resets_twice_changes_a_price_and_downloads(
    hall, settled, expect, audit, command, tmp_path
):
    assert [marks(hall, c) for c in ("menu", "profit", "welfare", "intervals")] == [10, 10, 2, 0]
    first_rounds = []
    hall.get_by_label("Speed").select_option("fast")
    for _ in range(2):
        hall.get_by_role("button", name="Step").press("Enter")
        expect(hall.locator("#verdict")).to_contain_text("Inconclusive")
        assert (marks(hall, "intervals"), marks(hall, "operators")) == (10, 10)
        assert hall.locator("#operators-chart .users").count()
        first_rounds.append(hall.locator("#numbers").text_content())
        hall.get_by_role("button", name="Play").click()
        expect(hall.locator("#round")).to_have_text("Round 100 of 100")
        expect(hall.locator("#verdict")).to_contain_text("Pass")
        hall.get_by_role("button", name="Reset").click()
        expect(hall.locator("#round")).to_have_text("Round 0 of 100")
        assert marks(settled(hall), "intervals") == 0
    assert first_rounds[0] == first_rounds[1]

    hall.get_by_label("Change from the optimal price").press("ArrowRight")
    expect(hall.locator("#defectors")).to_contain_text("Load 6 takes 4 channels, not 5")
    hall.get_by_label("Speed").select_option("steady")
    hall.get_by_role("button", name="Play").click()
    expect(hall.locator("#verdict")).to_contain_text("Fail")
    hall.get_by_role("button", name="Pause").click()
    for name in ("Scenario", "Report"):
        with hall.expect_download() as download:
            hall.get_by_role("button", name=name, exact=True).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    result = json.loads(command("run", tmp_path / "light-load-scenario.toml", "--json").out)
    assert result["rounds"] < 100
    expect(hall.locator("#round")).to_have_text(f"Round {result['rounds']} of 100")
    for check in result["checks"]:
        expect(hall.locator("#checks")).to_contain_text(check["message"])
    expect(hall.locator("#numbers")).to_contain_text(
        f"{result['types'][9]['realised_utility']:.3f}"
    )
    report = html.unescape((tmp_path / "light-load-report.html").read_text("utf-8"))
    assert hall.locator("#sentence").text_content() in report
    audit(hall)
    hall.get_by_role("button", name="Optimal", exact=True).click()
    expect(hall.locator("#defectors")).to_contain_text("Nobody")


def test_knobs_redraw_the_charts_and_late_answers_never_stand(hall, settled, expect):
    sold = hall.locator("#menu-aside")
    hall.get_by_label("Maximise").select_option("welfare")
    expect(sold).to_have_text("sells 71 of 200 channels")  # Fig. 4(b)

    held = []
    hall.route("**/view", lambda route: held.append(route), times=1)
    hall.get_by_role("button", name="Step").click()
    while not held:
        hall.wait_for_timeout(10)
    hall.get_by_label("Base station’s load").fill("160")
    held[0].continue_()
    expect(sold).to_have_text("sells 45 of 200 channels")  # Fig. 4(d)
    expect(settled(hall).locator("#round")).to_have_text("Round 0 of 100")

    hall.get_by_text("Edit the types").click()
    hall.get_by_label("Load of type 2", exact=True).fill("2,5")
    expect(hall.locator("#numbers tbody th").nth(1)).to_have_text("2.5")
    hall.get_by_label("Load of type 2", exact=True).fill("-1")
    expect(hall.get_by_role("alert")).to_contain_text("Load of type 2 must be a number from 0.1")
    expect(hall.get_by_role("button", name="Play")).to_be_disabled()
    for _ in range(2):
        hall.get_by_role("button", name="Remove type 2").click()
    hall.get_by_role("button", name="Add a type").click()
    assert marks(settled(hall), "menu") == 9
    expect(hall.get_by_role("alert")).to_be_empty()

    hall.get_by_label("Start from").select_option("uav-ring")
    height = hall.locator("#map-aside")
    expect(height).to_have_text("from 675 m")
    assert marks(hall, "map") == 10
    hall.get_by_role("button", name="Enlarge: Coverage").click()
    expect(hall.locator("#menu-panel")).to_be_hidden()
    hall.get_by_label("UAV height").fill("2000")
    expect(height).to_have_text("from 2,000 m")
    assert (marks(hall, "map"), marks(hall, "menu")) == (0, 0)
    hall.get_by_label("Use the best height").check()
    expect(height).to_have_text("from 675 m")


def test_a_phone_has_its_own_market_until_the_instructor_turns_it_off(
    hall, site, new_page, settled, expect, audit
):
    phone = new_page(site.origin, phone=True)
    phone.get_by_role("link", name="explore the market").click()
    settled(phone).get_by_label("Start from").select_option("day-cycle")
    for page in (phone, hall, phone):
        page.get_by_role("button", name="Step").click()
    expect(phone.locator("#menu-aside")).to_contain_text("at load 50")
    expect(hall.locator("#round")).to_have_text("Round 1 of 100")
    audit(phone)

    hall.goto(f"{site.origin}/teach/{site.create(game='manager')}")
    with hall.expect_response(re.compile("switch$")):
        hall.get_by_label("Students may use it").uncheck()
    phone.get_by_role("button", name="Step").click()
    expect(phone.get_by_role("alert")).to_contain_text("turned the explorer off")
    hall.goto(f"{site.origin}/teach")
    expect(hall.get_by_label("Students may use it")).not_to_be_checked()
