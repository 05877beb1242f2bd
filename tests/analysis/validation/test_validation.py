import json

import numpy as np
import pytest
from markets import played, played_with_users
from oracles import utility
from scipy import stats

from uavmarket.agents import SpectrumMarket
from uavmarket.agents.behaviours import Bandit
from uavmarket.analysis import validate
from uavmarket.analysis.validation.checks import realised_utility
from uavmarket.analysis.validation.evidence import Evidence
from uavmarket.analysis.validation.intervals import Estimates, critical_value
from uavmarket.market import InputError, optimal_menu
from uavmarket.scenarios import load_scenario

BEST = optimal_menu(range(1, 11), [1] * 10, 200, 120)


def checks_of(result):
    return {check.name: check for check in result.checks}


def menu_rows(change=lambda terms: terms.price):
    return [{"load": t.load, "channels": t.channels, "price": change(t)} for t in BEST.types]


def test_the_papers_markets_pass_on_nearly_every_seed():
    runs = enumerate(["light-load", "heavy-load"] * 20)
    verdicts = [validate(played(name, rounds=1, ticks=10**6, seed=s)).verdict for s, name in runs]
    # If 99% pass, three misses in 40 have a chance below 1%.
    assert verdicts.count("pass") >= 38 and "fail" not in verdicts


def test_the_intervals_cover_the_truth_together_at_their_level():
    keys = {"validation.alpha": 0.2, "run.rounds": 1}
    short, long = (load_scenario("light-load", keys | {"run.ticks": n}) for n in (30, 3000))
    truths = [utility(terms.load, terms.channels) for terms in BEST.types]

    def misses(scenario, seed):
        model = SpectrumMarket(scenario, rng=seed)
        model.step()
        evidence = Evidence(model)
        found = (realised_utility(group, evidence.standards) for group in evidence.groups)
        pairs = zip(found, truths, strict=True)
        return any(not each.interval[0] <= truth <= each.interval[1] for each, truth in pairs)

    early, late = (sum(misses(each, seed) for seed in range(200)) for each in (short, long))
    assert max(early, late) <= stats.binom.isf(1e-3, 200, 0.08)  # they have two fifths of alpha
    assert late  # nor are they needlessly wide, once the run is long


@pytest.mark.parametrize("ticks", [5, 50, 1000])
def test_an_interval_holds_its_level_however_rare_the_event(ticks):
    seen = np.arange(ticks + 1)
    shares = seen / ticks
    widths = Estimates(
        shares, shares * (1 - shares), np.ones(1), ticks, critical_value(0.01, 20)
    ).half_widths
    for chance in np.logspace(-6, np.log10(0.5), 300):
        assert (
            stats.binom.pmf(seen, ticks, chance)[abs(shares - chance) > widths].sum() <= 0.01 / 20
        )


def test_gains_and_their_variances_equal_those_of_the_ticks_themselves():
    market, users = played_with_users(rounds=2, ticks=300)
    own, menu = BEST.options[6], BEST.menu
    profits = np.minimum(users[:, 7, None], menu.channels) - menu.prices
    by_tick = profits - profits[:, [menu.places[own]]]
    by_tick = np.delete(by_tick, menu.places[own], axis=1)
    gains = next(Evidence(market).groups[6].gains()).found
    assert gains.means == pytest.approx(by_tick.mean(axis=0))
    assert gains.variances == pytest.approx(by_tick.var(axis=0))


@pytest.mark.parametrize(("change", "defector"), [(0.1, 5), (-0.1, 6)])
def test_a_price_moved_by_a_tenth_fails_and_names_who_defects(change, defector):
    rows = menu_rows(lambda t: t.price + change * (t.load == 5))
    result = validate(played("light-load", {"menu": rows}))
    assert result.verdict == result.types[defector - 1].verdict == "fail"
    assert result.types[defector - 1].best_deviation_gain == pytest.approx(0.1, abs=0.003)
    for name in ("self-selection", "incentive compatibility"):
        check = checks_of(result)[name]
        assert check.verdict == "fail" and f"type {defector} " in check.message.lower()
        assert "rounded" not in check.message


@pytest.mark.parametrize(("actual", "check"), [(5.5, "self-selection"), (6.5, "realised utility")])
def test_a_load_half_a_user_off_fails_and_is_named_as_the_cause(actual, check):
    result = validate(played("light-load", {"types.6.actual_load": actual}))
    assert [t.load for t in result.types if t.verdict != "pass"] == [6]
    assert checks_of(result)[check].verdict == "fail"
    assert f"actual load is {actual}" in checks_of(result)[check].message


def test_a_type_that_never_held_its_option_has_no_realised_utility():
    sixth = validate(played("mistaken-manager", rounds=1, ticks=10)).to_dict()["types"][5]
    assert sixth["realised_utility"] is None and sixth["utility_interval"] is None


def test_fifty_ticks_are_inconclusive_and_the_ticks_asked_for_settle_it():
    results = [validate(played(rounds=1, ticks=50, seed=seed)) for seed in range(30)]
    assert {result.verdict for result in results} == {"inconclusive"}
    needed = max(check.ticks_needed or 0 for check in results[0].checks)
    assert validate(played(rounds=1, ticks=needed)).verdict == "pass"


def test_a_short_run_names_a_tolerance_that_it_meets():
    message = validate(played(rounds=1, ticks=2000)).checks[1].message
    tolerance = float(message.split("validation.tolerance = ")[1].rstrip("."))
    again = validate(
        played("light-load", {"validation.tolerance": tolerance}, rounds=1, ticks=2000)
    )
    assert tolerance < 0.5 and {check.verdict for check in again.checks[:4]} == {"pass"}


def test_options_that_served_alike_in_every_tick_seen_prove_nothing():
    scenario = {"mbs": {"channels": 9, "load": 0}, "types": [{"load": 30}]}
    result = validate(played(scenario, rounds=1, ticks=50))
    assert result.types[0].realised_utility == 9 and result.verdict == "inconclusive"


def test_it_says_which_choices_the_tie_rule_decided():
    result = validate(played("pooling", rounds=1, ticks=1))
    assert [t.decided_by_tie for t in result.types] == [True, True, False, True]
    assert "types 3, 6, 14" in result.notes[0]
    assert not validate(played("pooling", {"contract.margin": 0.01}, rounds=1, ticks=1)).notes


@pytest.mark.parametrize(("spec", "words"), [(".2f", "2 decimals"), (".9f", "9 decimals")])
def test_a_menu_spoilt_only_by_rounding_is_told_so(spec, words):
    rows = menu_rows(lambda t: float(format(t.price, spec)))
    check = validate(played("light-load", {"menu": rows}, rounds=1, ticks=1)).checks[0]
    assert (
        check.verdict == "fail"
        and f"only because its prices were rounded to {words}" in check.message
    )


def test_rounding_is_not_blamed_for_what_bursts_do():
    rows = menu_rows(lambda t: round(t.price, 2))
    result = validate(played("overdispersed", {"menu": rows}, rounds=2))
    assert "Besides, the menu's prices were rounded" in result.checks[0].message
    assert "only because" not in str(result) and "overdispersed" in result.checks[3].message


def test_one_operators_gain_cannot_hide_anothers_loss_within_a_type():
    scenario = {
        "mbs": {"channels": 200, "load": 20},
        "types": [{"load": 10, "actual_load": 9}, {"load": 10, "actual_load": 11}],
        "menu": [{"channels": 40, "price": 1}],
    }
    result = validate(played(scenario, rounds=20))
    assert result.types[0].realised_utility == pytest.approx(10, abs=0.03)
    assert result.types[0].verdict == result.checks[1].verdict == "fail"


def test_a_lucky_coin_toss_is_not_a_pass():
    scenario = {"mbs": {"channels": 200, "load": 120}, "types": [{"load": 4, "behaviour": "logit"}]}
    runs = [played(scenario, rounds=1, ticks=1, seed=seed) for seed in range(20)]
    assert {validate(run).checks[0].verdict for run in runs} == {"inconclusive"}


def test_a_behaviour_from_python_is_flagged_as_not_in_the_scenario():
    result = validate(played(rounds=1, ticks=1, behaviour={3: Bandit}))
    assert result.notes[-1].endswith("will not repeat: Bandit.")


def test_the_fifteen_digits_that_a_spreadsheet_keeps_are_enough():
    rows = menu_rows(lambda t: float(f"{t.price:.15g}"))
    assert validate(played("light-load", {"menu": rows}, rounds=1, ticks=1)).own_option_share == 1


def test_without_loads_each_types_own_option_is_its_best_one():
    rows = [{"channels": 4, "price": 3}, {"channels": 9, "price": 6}, {"channels": 10, "price": 50}]
    market = played("light-load", {"menu": rows}, rounds=1, ticks=1)
    options = [(0, 0), (4, 3), (9, 6)]
    best = [max(options, key=lambda o: utility(load, o[0]) - o[1])[0] for load in range(1, 11)]
    assert [t.channels for t in validate(market).types] == best
    assert len(market.manager.contract.menu) == 4


def test_unexpected_bursts_make_types_2_to_5_lose_money_until_the_law_is_known():
    result = validate(played("overdispersed"))
    assert [t.load for t in result.types if t.realised_profit < 0] == [2, 3, 4, 5]
    check = checks_of(result)["individual rationality"]
    assert check.verdict == "fail" and "demand.known = true" in check.message
    assert validate(played("overdispersed", {"demand.known": True})).verdict == "pass"


def test_a_wrong_load_at_the_base_station_fails_its_cost(tmp_path):
    users = np.random.default_rng(1).poisson([5, 25], (20_000, 2))
    np.savetxt(tmp_path / "users.csv", users, "%d", ",", header="uav,mbs", comments="")
    scenario = {
        "mbs": {"channels": 30, "load": 20},
        "demand": {"kind": "trace", "file": tmp_path / "users.csv"},
    }
    check = checks_of(validate(played(scenario, rounds=1)))["realised utility"]
    assert check.verdict == "fail" and check.message.startswith("The base station lost")


def test_replaying_a_trace_again_adds_no_evidence(tmp_path):
    users = np.random.default_rng(1).negative_binomial(3, 1 / 3, 500)
    np.savetxt(tmp_path / "users.csv", users, "%d", header="uav", comments="")
    demand = {"kind": "trace", "file": tmp_path / "users.csv", "known": True}
    scenario = {"mbs": {"channels": 30, "load": 20}, "demand": demand}
    once, often = (validate(played(scenario, rounds=n, ticks=500)) for n in (1, 100))
    assert often.types[0].utility_interval == pytest.approx(once.types[0].utility_interval)
    assert often.verdict == "inconclusive" and "the trace has 500" in often.checks[1].message
    assert often.to_dict()["trace"][0]["dispersion"] == pytest.approx(users.var() / users.mean())


def test_logit_runs_are_told_what_the_theory_expects():
    (note,) = validate(played("logit", rounds=1, ticks=1)).notes
    assert "a revenue of 35.38" in note


def test_a_market_with_no_operator_is_not_a_pass():
    settings = {"radio.height_m": 674, "radio.uav_power_w": 0.05}
    assert validate(played("uav-ring", settings, rounds=1)).verdict == "inconclusive"


def test_the_warmup_is_left_out():
    market, users = played_with_users("light-load", {"run.warmup_rounds": 3}, rounds=4, ticks=20)
    assert validate(market).types[9].realised_utility == np.minimum(users[60:, 10], 16).mean()
    with pytest.raises(InputError, match="no round has been played"):
        validate(SpectrumMarket())


@pytest.mark.parametrize(
    "name", ["social-optimum", "pooling", "exclusion", "day-cycle", "calls", "logit"]
)
def test_the_bundled_markets_that_should_pass_do(name):
    result = validate(played(name))
    assert result.verdict == "pass"
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
