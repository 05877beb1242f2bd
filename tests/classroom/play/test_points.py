import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import poisson

from uavmarket.classroom.play.data.points import shortfalls, whole_point_offer
from uavmarket.classroom.play.hosting.catalogue import playable_scenarios
from uavmarket.market import InputError
from uavmarket.market.problem import Goal, Market
from uavmarket.market.solver import solve
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan


@st.composite
def markets(draw):
    tenths = draw(st.lists(st.integers(5, 300), min_size=1, max_size=6, unique=True))
    counts = [draw(st.integers(1, 4)) for _ in tenths]
    channels = draw(st.integers(10, 200))
    return Market.of([n / 10 for n in tenths], counts, channels, channels * draw(st.floats(0, 1)))


def profit(load, lot):
    return 100 * poisson.sf(range(lot.channels), load).sum() - lot.price


@given(markets(), st.integers(2, 40))
def test_a_margin_survives_whole_point_prices(market, margin):
    offer = whole_point_offer(market, margin)
    for load, own in zip(market.loads, offer.own, strict=True):
        profits = [profit(load, lot) for lot in offer.lots]
        best = profits.pop(own)
        assert all(best - other >= margin - 1e-6 for other in profits)


@given(markets())
@example(Market.of([0.5, 22.3, 22.4, 22.5], [1, 1, 2, 4], 10, 0))
def test_the_papers_menu_stays_a_near_tie_that_favours_the_own_option(market):
    offer = whole_point_offer(market, 0)
    paper = solve(market, Goal(quotas=False))  # a class chooses all at once
    assert [offer.lots[j].channels for j in offer.own] == [w for w, _ in paper.options]
    for t, (load, own) in enumerate(zip(market.loads, offer.own, strict=True)):
        if own and own not in offer.own[:t]:
            lead = profit(load, offer.lots[own]) - profit(load, offer.lots[own - 1])
            assert -1e-6 <= lead <= 1


@pytest.mark.parametrize(
    "scenario", playable_scenarios().values(), ids=lambda each: each.name[-14:]
)
def test_in_every_offered_scenario_a_near_tie_costs_nothing_and_a_margin_does(scenario):
    market = make_plan(scenario).markets[0]
    paper, margin = whole_point_offer(market, 0), whole_point_offer(market, 10)
    for t, own in enumerate(paper.own):
        assert shortfalls(paper.profits[t])[own] == 0
        if own and own not in paper.own[:t]:
            assert shortfalls(paper.profits[t])[own - 1] == 0
        assert [j for j, lost in enumerate(shortfalls(margin.profits[t])) if lost < 10] == [
            margin.own[t]
        ]


def test_the_classroom_scenario_gives_each_of_four_types_its_own_option(command):
    market = make_plan(load_scenario("classroom")).markets[0]
    assert whole_point_offer(market, 0).own == whole_point_offer(market, 10).own == (1, 2, 3, 4)
    assert command("run", "classroom", "--check").status == 0


def test_a_scenario_that_the_instructions_do_not_describe_is_refused_with_the_reason():
    with pytest.raises(InputError, match=r'overdispersed .* demand\.kind must be "poisson"'):
        playable_scenarios([load_scenario("overdispersed")])
