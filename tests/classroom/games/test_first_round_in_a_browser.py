"""What a novice reads before round 1, and has to reason with in it."""

import re

import pytest
from classroom_tour import Tour
from scipy.stats import poisson

from uavmarket.classroom.games import GAMES

MOST_WORDS = 130  # of the rules and the check, without what is folded away


def test_the_rules_are_short(site, new_page):
    words = []

    def count(name, page):
        if name == "rules":
            words.append(len(page.locator("#read").inner_text().split()))

    tour = Tour(site, new_page, "en", count)
    for game in GAMES:
        tour.join(tour.phone, tour.create(game), game)
    assert len(words) == len(GAMES)
    assert max(words) <= MOST_WORDS


def test_an_option_is_weighed_by_how_often_its_extra_channels_are_busy(site, new_page, expect):
    tour = Tour(site, new_page, "en", lambda *_: None)
    code, phone = tour.create("operator"), tour.phone
    tour.join(phone, code, "operator")
    site.command(code, "open", 1)
    phone.get_by_label(re.compile("^4 channels")).check()
    # It costs 371, and one channel 95. Three channels that are always busy would earn 300.
    expect(phone.locator("#aid")).to_contain_text(re.compile("2 to 4 add 276 .* over 92%"))
    expect(phone.locator("#busy rect:not(.other)")).to_have_count(3)
    shown = re.findall(r"(\d+)%", phone.locator("#busy").get_attribute("aria-label"))
    busy = 100 * poisson.sf(range(len(shown)), int(phone.locator("#load").inner_text()))
    assert list(map(int, shown)) == pytest.approx(busy.tolist(), abs=0.6)
