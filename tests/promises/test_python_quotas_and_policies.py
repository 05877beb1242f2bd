"""A program that uses quotas, open markets, policies or DataFrames keeps working.

Later changes may add to these tests, but not alter them. They import only public names.
"""

import pandas as pd
import pytest
from matplotlib.figure import Figure
from promises import added_names, released
from promises.added_names import SAMPLES, assert_holds, utility
from promises.released import lacking
from pytest import approx

from uavmarket.agents import ManagerBriefing, Policy, SpectrumMarket
from uavmarket.analysis import compare, sweep, validate
from uavmarket.analysis.figures import regret_figure
from uavmarket.market import STAY_OUT, InputError, Menu, Option, logit_outcome, optimal_menu
from uavmarket.scenarios import bundled_scenarios, load_scenario

MBS = {"channels": 60, "load": 45}
TWO_TYPES = {
    "mbs": MBS,
    "types": [{"load": 1}, {"load": 4, "count": 2}],
    "run": {"rounds": 4, "ticks": 20},
}
# Worth its price at a load of 4, and not at a load of 1.
PAIR = Option(2, 1.5)


class OneOption(Policy):
    def __init__(self, briefing):
        self.briefing = briefing

    def post(self, mbs):
        self.mbs = mbs
        return [(PAIR.channels, PAIR.price)]


class Listening(OneOption):
    def __init__(self, briefing):
        super().__init__(briefing)
        self.heard = []

    def learn(self, orders):
        self.heard.append(dict(orders.items()))


def played(*arguments, **keywords):
    model = SpectrumMarket(*arguments, **keywords)
    model.run_model()
    return model


def test_rationing_gives_a_menu_with_quotas():
    market = {"loads": [4], "counts": [5], "channels": 7, "mbs_load": 0}
    plain, rationed = optimal_menu(**market), optimal_menu(**market, rationing=True)
    assert plain.revenue == approx(5 * utility(4, 1))
    assert set(plain.menu.quotas) == {None}
    assert (rationed.revenue, rationed.bound) == approx(
        (3 * utility(4, 1) + 2 * utility(4, 2),) * 2
    )
    assert isinstance(rationed.menu, Menu)
    pairs = zip(rationed.menu, rationed.menu.quotas, strict=True)
    assert {option.channels: quota for option, quota in pairs if option.channels} == {1: None, 2: 2}
    assert not lacking(added_names.CONTRACT | {"options"}, rationed.to_dict())


def test_max_options_limits_the_menu():
    contract = optimal_menu([2, 5], [2, 1], 12, 0, max_options=1)
    for_all = max(3 * utility(2, size) for size in range(5))
    assert contract.revenue == approx(max(for_all, utility(5, 12)))
    assert len([option for option in contract.menu if option.channels]) == 1


def test_a_logit_outcome_says_whether_it_is_exact():
    assert logit_outcome(optimal_menu([1, 2], [1, 1], 60, 45), 10).exact


def test_the_new_bundled_scenarios_load():
    assert not lacking(added_names.BUNDLED, bundled_scenarios())
    assert load_scenario("open-market").population.loads == "uniform"
    assert load_scenario("learning-manager").manager.policy == "learning"


@pytest.mark.parametrize(
    ("key", "listed", "rest"),
    [
        ("types", [{"load": 2.5, "count": 3}, {"load": 5.0, "count": 1}], {}),
        ("uavs", [{"x_m": 900, "y_m": 200, "density_per_km2": 14}], {}),
        ("menu", [{"channels": 2, "price": 1.5, "quota": 1, "load": 4}], {"types": [{"load": 4}]}),
    ],
)
def test_a_list_may_be_a_dataframe(key, listed, rest):
    scenario = load_scenario({"mbs": MBS, key: pd.DataFrame(listed), **rest})
    assert_holds(getattr(scenario, key), listed)


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_a_sweep_takes_a_list_of_points(form):
    points = [{"mbs.load": 40, "contract.margin": 0.03}, {"mbs.load": 50, "contract.margin": 0.01}]
    runs = sweep(TWO_TYPES, form(points), replications=1, jobs=1)
    assert runs[["mbs.load", "contract.margin"]].to_dict("records") == points
    assert runs.error.isna().all()


def test_an_open_markets_contract_has_its_keys_as_attributes():
    contract = SpectrumMarket(SAMPLES / "open-types.toml").manager.contract
    assert not lacking(added_names.OPEN_CONTRACT, dir(contract))
    assert not lacking(added_names.OPEN_CONTRACT | {"options"}, contract.to_dict())
    assert not lacking(added_names.OPEN_CONTRACT_TYPE, dir(contract.types[0]))
    assert [option.channels for option in contract.menu if option.channels] == [2, 6]
    assert (contract.channels_sold, contract.refused) == approx((2 * 2 + 6, 0))


def test_a_population_is_as_large_as_its_types_unless_stated():
    assert len(played(TWO_TYPES, **{"population.stay_rounds": 2}).operators) == 3
    model = played(TWO_TYPES, **{"population.operators": 2})
    assert len(model.operators) == 2
    assert {operator.load for operator in model.operators} <= {1, 4}


def test_an_open_market_is_compared_with_the_papers_menu():
    schemes = compare(SAMPLES / "open-types.toml").schemes
    assert not lacking(added_names.OPEN_SCHEMES, schemes)


def test_a_validation_has_the_new_keys_as_attributes():
    result = validate(played(TWO_TYPES))
    assert [check.name for check in result.checks[:5]] == added_names.CHECKS
    assert not lacking(added_names.REALISED, dir(result.realised))
    assert not lacking(added_names.VALIDATION_TYPE, dir(result.types[-1]))
    assert result.types[-1].tolerance == approx(0.02)


def test_a_policy_is_made_from_a_briefing():
    keys = {"manager.max_load": 9, "contract.margin": 0.01, "contract.max_options": 2}
    policy = played(TWO_TYPES, policy=OneOption, **keys).manager.policy
    assert isinstance(policy, OneOption)
    briefing = policy.briefing
    assert isinstance(briefing, ManagerBriefing)
    assert_holds(briefing, {"max_load": 9, "operators": 3, "channels": 60})
    assert_holds(briefing, {"objective": "revenue", "margin": 0.01, "max_options": 2})
    assert 0 <= briefing.rng.random() < 1
    assert briefing.family.at(4).utilities(3)[-1] == approx(utility(4, 3))
    assert policy.mbs.utilities(60)[-1] == approx(utility(45, 60))


def test_a_policy_hears_each_rounds_orders_and_is_set_beside_the_informed_manager():
    model = played(TWO_TYPES, policy=Listening)
    assert model.manager.policy.heard == [{STAY_OUT: 1, PAIR: 2}] * 4
    result = validate(model)
    cost = utility(45, 60) - utility(45, 56)
    assert result.predicted.revenue == approx(2 * PAIR.price - cost)
    assert result.informed_revenue == approx(optimal_menu([1, 4], [1, 2], 60, 45).revenue)
    assert result.verdict in released.VERDICTS
    assert isinstance(regret_figure(model), Figure)


def test_a_policy_may_post_a_menu():
    class Posting(OneOption):
        def post(self, mbs):
            return Menu([PAIR])

    assert [each.channels for each in played(TWO_TYPES, policy=Posting).operators] == [0, 2, 2]


def test_a_policy_that_posts_no_menu_is_bad_input():
    class Silent(OneOption):
        def post(self, mbs):
            return None

    with pytest.raises(InputError):
        played(TWO_TYPES, policy=Silent)


def test_only_a_manager_who_is_not_informed_has_a_policy():
    assert SpectrumMarket(TWO_TYPES).manager.policy is None
    model = played(SAMPLES / "learning.toml")
    assert model.manager.policy is not None
    assert isinstance(regret_figure(model=model), Figure)
